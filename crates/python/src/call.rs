//! Running a call of the library: the GIL, Ctrl-C, warnings and errors.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{panic, thread};

use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use strandline_align::{Cancel, Error, ErrorKind, Result};

use crate::warnings;

/// Fewer cells take microseconds, which is less than another thread needs to take over the GIL.
const CELLS_TO_RELEASE: u64 = 1 << 17;
/// Fewer cells are done before Ctrl-C would seem unheard, even without vectors.
const CELLS_TO_WATCH: u64 = 1 << 26;
/// For work whose time the lengths do not bound.
pub const UNBOUNDED: u64 = u64::MAX;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// How long a cancelled call is waited for.
const GRACE: Duration = Duration::from_millis(200);
/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// An aligner whose calls can be ended.
pub trait Cancellable: Send + Sync + 'static {
    fn heeding(&self, cancel: &Cancel) -> Self;
}

/// Does `work` that takes about as long as so many `cells` of a pair.
pub fn run<A: Cancellable, T: Send + 'static>(
    py: Python<'_>,
    aligner: &A,
    cells: u64,
    work: impl Fn(&A) -> Result<T> + Send + Sync + 'static,
) -> PyResult<T> {
    let outcome = match cells {
        ..CELLS_TO_RELEASE => work(aligner),
        CELLS_TO_RELEASE..CELLS_TO_WATCH => py.detach(|| work(aligner)),
        _ => {
            let cancel = Cancel::default();
            let aligner = aligner.heeding(&cancel);
            // `work` comes back, so that the objects that it holds are dropped under the GIL.
            let task = move || (work(&aligner), warnings::take(), work);
            let (outcome, messages, _) = py.detach(|| watch(&cancel, task))?;
            warnings::issue(py, messages)?;
            outcome
        }
    };
    finish(py, outcome)
}

/// Python runs signal handlers only on its main thread, and only when asked. So `task` gets a thread
/// of its own while this one asks, and is cancelled if a handler raises an exception. Some steps of
/// the library cannot stop midway, and a task that is in one is left to end on its own.
fn watch<T: Send + 'static>(
    cancel: &Cancel,
    task: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (running, ended) = channel::<()>();
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _until_the_end = running;
        task()
    })?;
    while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        // An interpreter that is shutting down has no handlers to run.
        if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
            cancel.cancel();
            _ = ended.recv_timeout(GRACE);
            return Err(raised);
        }
    }
    Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
}

/// Hands Python the `outcome` of a call on this thread, after its warnings.
pub fn finish<T>(py: Python<'_>, outcome: Result<T>) -> PyResult<T> {
    warnings::issue(py, warnings::take())?;
    outcome.map_err(exception)
}

pub fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Resources => PyMemoryError::new_err(error.to_string()),
        ErrorKind::Failed => PyOSError::new_err(error.to_string()),
        _ => value_error(error),
    }
}

pub fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
