//! Log lines on standard error.

use std::fmt;
use std::io::{self, Write};
use std::time::Instant;

use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

use crate::progress;

/// Shows events up to `level`. Other ranks would mostly repeat rank 0, so they speak only of
/// errors unless detail was asked for.
pub fn start(level: LevelFilter, rank: usize) {
    let muted = rank > 0 && level < LevelFilter::DEBUG;
    tracing_subscriber::fmt()
        .with_max_level(if muted { LevelFilter::ERROR } else { level })
        .log_internal_errors(false)
        .with_writer(|| AboveProgress)
        .event_format(Line { rank, started: Instant::now() })
        .init();
}

struct Line {
    rank: usize,
    started: Instant,
}

impl<S, N> FormatEvent<S, N> for Line
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut line: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        match *event.metadata().level() {
            Level::ERROR => write!(line, "error: ")?,
            Level::WARN => write!(line, "warning: ")?,
            Level::INFO => {}
            _ => write!(line, "[{:.3} s] ", self.started.elapsed().as_secs_f64())?,
        }
        if self.rank > 0 {
            write!(line, "rank {}: ", self.rank)?;
        }
        context.format_fields(line.by_ref(), event)?;
        writeln!(line)
    }
}

/// Standard error, with the progress bar kept out of the way.
struct AboveProgress;

impl Write for AboveProgress {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        progress::with_bar_hidden(|| io::stderr().write_all(line)).map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
