//! Ending a run that waits for a rank which will never answer.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use signal_hook::low_level::exit;
use strandline_runtime::Stall;

use crate::failure::Status;

/// Names a file that rank 0 creates when the job stalls. A launcher may wait for a silent host for
/// ever, so the job scripts look for that file instead.
const NOTE_VARIABLE: &str = "STRANDLINE_STALL_NOTE";
/// Even on thousands of ranks, MPI seldom takes longer to start.
const SLOW_START: Duration = Duration::from_secs(30);
const LONE_TASK: &str = "every task of a step must run the program, so if this one is to work \
                         alone, give --mpi never";

/// Does something unless it is dropped in time.
#[must_use]
pub struct Countdown {
    _cancel: Sender<()>,
}

impl Countdown {
    fn new(time: Duration, action: impl FnOnce() + Send + 'static) -> Self {
        let (_cancel, cancelled) = channel();
        let wait = move || {
            (cancelled.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then(action);
        };
        std::thread::Builder::new().name("countdown".into()).spawn(wait).ok();
        Self { _cancel }
    }
}

/// Explains a start of MPI that takes long, and ends one that takes longer than the `timeout`.
pub fn while_starting(timeout: Duration) -> [Countdown; 2] {
    let warn = || tracing::warn!("MPI is still waiting for the other ranks; {LONE_TASK}");
    let give_up = move || {
        let seconds = timeout.as_secs_f64();
        tracing::error!("not all ranks started within {seconds} s (--stall-timeout); {LONE_TASK}");
        exit(Status::Failed as i32);
    };
    [Countdown::new(SLOW_START, warn), Countdown::new(timeout, give_up)]
}

/// Exits with `status` if MPI takes longer than the `timeout` to end. All else is done by then.
pub fn while_ending(timeout: Duration, status: Option<Status>) -> Countdown {
    Countdown::new(timeout, move || {
        tracing::warn!("MPI did not end within --stall-timeout; the results are not affected");
        exit(status.map_or(0, |status| status as i32));
    })
}

/// Ends this rank at once, since the others cannot be met.
pub fn end(stall: &Stall, is_root: bool, has_checkpoint: bool) -> ! {
    let (status, remedy) = match has_checkpoint {
        true => (Status::Stopped, "the same command resumes from the checkpoint, on any hosts"),
        false => (Status::Failed, "with --checkpoint DIR, a job can resume on other hosts"),
    };
    crate::signals::remove_unfinished_file();
    crate::last_word::take_turn(|_| tracing::error!("{stall} (--stall-timeout); {remedy}"));
    if let Some(note) = std::env::var_os(NOTE_VARIABLE).filter(|_| is_root) {
        std::fs::write(note, "").ok();
    }
    let own = rustix::system::uname();
    if is_root && stall.hosts().any(|host| host.as_bytes() != own.nodename().to_bytes()) {
        crate::mpirun::dismiss();
    }
    exit(status as i32)
}
