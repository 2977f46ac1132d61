//! How far a run has come: a bar on a terminal, and now and then a log line elsewhere.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

const BAR_DELAY: Duration = Duration::from_millis(500);
const BAR_INTERVAL: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;
const FIRST_LINE: Duration = Duration::from_secs(10);
const LONGEST_SILENCE: Duration = Duration::from_secs(600);

/// The bar now on the screen, which log lines from any thread must step around.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `print` with the bar off the screen.
pub fn with_bar_hidden<T>(print: impl FnOnce() -> T) -> T {
    match &*bar() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// The progress of a run, one task after another. Clones share it.
#[derive(Clone)]
pub struct Progress(Rc<RefCell<State>>);

struct State {
    on_terminal: bool,
    started: Instant,
    /// How long after `started` the next report is due; never, if nobody is listening.
    due: Option<Duration>,
    task: &'static str,
    pace: Option<Pace>,
}

impl Progress {
    /// Shows nothing unless `visible`, and nothing in a run that is soon over.
    pub fn new(visible: bool) -> Self {
        let on_terminal = visible
            && io::stderr().is_terminal()
            && std::env::var_os("TERM").is_some_and(|terminal| terminal != "dumb");
        let due = visible.then_some(if on_terminal { BAR_DELAY } else { FIRST_LINE });
        let state = State { on_terminal, started: Instant::now(), due, task: "", pace: None };
        Self(Rc::new(RefCell::new(state)))
    }

    /// Does `work` under the name `task`, and then clears the screen for what is printed next.
    pub fn task<T>(&self, task: &'static str, work: impl FnOnce() -> T) -> T {
        {
            let state = &mut *self.0.borrow_mut();
            (state.task, state.pace) = (task, None);
        }
        let outcome = work();
        if let Some(bar) = bar().take() {
            bar.finish_and_clear();
        }
        outcome
    }

    /// Says how much of the current task is done.
    pub fn advance(&self, fraction: f64) {
        let state = &mut *self.0.borrow_mut();
        let Some(due) = state.due else { return };
        let now = state.started.elapsed();
        let done = fraction.clamp(0.0, 1.0);
        let left = state.pace.get_or_insert(Pace::new(now, done)).time_left(now, done);
        if now < due {
            return;
        }
        let left = left.map_or(String::new(), |left| format!(", {} left", HumanDuration(left)));
        let status = format!("{:.0}%{left}", (100.0 * done).floor());
        if state.on_terminal {
            draw(state.task, done, status);
            state.due = Some(now + BAR_INTERVAL);
        } else {
            tracing::info!("{}: {status}", state.task);
            state.due = Some(next_line(now));
        }
    }
}

fn draw(task: &'static str, done: f64, status: String) {
    let mut bar = bar();
    let bar = bar.get_or_insert_with(|| {
        let style = ProgressStyle::with_template("{prefix} [{wide_bar}] {msg:24}");
        let style = style.expect("the template is well formed").progress_chars("=> ");
        ProgressBar::new(BAR_STEPS).with_style(style).with_prefix(task)
    });
    bar.update(|state| state.set_pos((done * BAR_STEPS as f64) as u64));
    bar.set_message(status);
}

/// Log lines thin out, so that a job of days stays readable.
fn next_line(now: Duration) -> Duration {
    now + (2 * now).min(LONGEST_SILENCE)
}

/// The speed since the first report of real work. Work that came from a checkpoint took no time,
/// and so must not count.
struct Pace {
    since: Duration,
    from: f64,
    latest: f64,
}

impl Pace {
    fn new(now: Duration, done: f64) -> Self {
        Self { since: now, from: done, latest: done }
    }

    fn time_left(&mut self, now: Duration, done: f64) -> Option<Duration> {
        // A step back is a new pass over the matrix, as for the other strand.
        if self.from == 0.0 || done < self.latest {
            *self = Self::new(now, done);
        }
        self.latest = done;
        let seconds = (now - self.since).as_secs_f64() * (1.0 - done) / (done - self.from);
        Duration::try_from_secs_f64(seconds).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn seconds(count: u64) -> Duration {
        Duration::from_secs(count)
    }

    #[test]
    fn time_left_ignores_resumed_work_and_earlier_passes() {
        let mut pace = Pace::new(seconds(0), 0.0);
        assert_eq!(pace.time_left(seconds(1), 0.5), None);
        assert_eq!(pace.time_left(seconds(11), 0.625), Some(seconds(30)));
        assert_eq!(pace.time_left(seconds(50), 0.25), None);
        assert_eq!(pace.time_left(seconds(51), 0.5), Some(seconds(2)));
    }

    #[test]
    fn log_lines_thin_out_to_one_in_ten_minutes() {
        let times = std::iter::successors(Some(FIRST_LINE), |&now| Some(next_line(now)));
        assert_eq!(times.take(6).collect::<Vec<_>>(), [10, 30, 90, 270, 810, 1410].map(seconds));
    }
}
