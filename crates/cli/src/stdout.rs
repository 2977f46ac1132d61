//! Results on standard output.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::LazyLock;

use strandline_formats::{BlockWriter, TextBlock};
use strandline_runtime::Engine;

use crate::failure::{Failure, Result};
use crate::progress;

const BUFFER_BYTES: usize = 1 << 16;
/// So much may be held back under any budget, since the process itself takes as much.
const LEAST_BUDGET: u64 = 16 << 20;

/// Lets `write` print through a buffer. A reader that has seen enough, like `head`, is no failure.
pub fn print(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    try_print(write).map(drop)
}

/// The same, and says whether the reader is still there.
fn try_print(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<bool> {
    // A handle of our own avoids the line buffering of `io::Stdout`.
    static SHORTCUT: LazyLock<Option<OwnedFd>> = LazyLock::new(crate::mpirun::output_shortcut);
    let stdout = io::stdout();
    let printed =
        SHORTCUT.as_ref().map_or(stdout.as_fd(), AsFd::as_fd).try_clone_to_owned().and_then(
            |descriptor| {
                let mut out = BufWriter::with_capacity(BUFFER_BYTES, File::from(descriptor));
                write(&mut out)?;
                out.flush()
            },
        );
    match printed {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write to standard output: {error}")))
        }
        printed => Ok(printed.is_ok()),
    }
}

/// Prints blocks as they come, or holds them back until [`Self::finish`].
pub struct Printer<'a> {
    engine: &'a Engine<'a>,
    writer: BlockWriter,
    /// Whether anything more is wanted, or what went wrong.
    state: Result<bool>,
}

impl<'a> Printer<'a> {
    /// A run with a checkpoint holds back all, so that one that is stopped prints nothing.
    pub fn new(engine: &'a Engine) -> Self {
        let writer = BlockWriter::new(engine.scratch(), engine.has_checkpoint());
        Self { engine, writer, state: Ok(true) }
    }

    /// Takes the next block, and says whether more are wanted.
    pub fn print(&mut self, block: TextBlock) -> bool {
        if self.state == Ok(true) {
            self.state = self.take(block);
        }
        self.state == Ok(true)
    }

    fn take(&mut self, block: TextBlock) -> Result<bool> {
        if !self.writer.holds(&block) {
            return progress::with_bar_hidden(|| try_print(|out| self.writer.write(out, block)));
        }
        self.writer.write(&mut io::sink(), block).map_err(|error| {
            let dir = self.engine.scratch();
            Failure::failed(format!(
                "{}: cannot hold the output until the end: {error}; give --scratch another directory",
                dir.display()
            ))
        })?;
        if self.writer.bytes() as u64 > self.engine.memory().max(LEAST_BUDGET) {
            return Err(Failure::usage(
                "SAM's header and names, or VCF's variants, exceed the memory budget; raise \
                 --memory, split the input, or use --format paf",
            ));
        }
        Ok(true)
    }

    /// Prints what was held back.
    pub fn finish(self) -> Result<()> {
        if self.state? { print(|out| self.writer.finish(out)) } else { Ok(()) }
    }
}
