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
/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// An aligner whose calls can be ended.
pub trait Cancellable: Sync {
    fn heeding(&self, cancel: &Cancel) -> Self;
}

/// Does `work` that takes about as long as so many `cells` of a pair.
pub fn run<A: Cancellable, T: Send>(
    py: Python<'_>,
    aligner: &A,
    cells: u64,
    work: impl FnOnce(&A) -> Result<T> + Send,
) -> PyResult<T> {
    match cells {
        ..CELLS_TO_RELEASE => finish(py, work(aligner)),
        CELLS_TO_RELEASE..CELLS_TO_WATCH => finish(py, py.detach(|| work(aligner))),
        _ => {
            let cancel = Cancel::default();
            let (outcome, messages) = py.detach(|| {
                watch(&cancel, || (work(&aligner.heeding(&cancel)), warnings::take()))
            })?;
            warnings::issue(py, messages)?;
            finish(py, outcome)
        }
    }
}

/// Python runs signal handlers only on its main thread, and only when asked. So `work` gets a thread
/// of its own while this one asks, and is cancelled if a handler raises an exception.
fn watch<T: Send>(cancel: &Cancel, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    thread::scope(|scope| {
        let (running, ended) = channel::<()>();
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            let _until_the_end = running;
            work()
        })?;
        while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            // An interpreter that is shutting down has no handlers to run.
            let handled = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            handled.inspect_err(|_| cancel.cancel())?;
        }
        Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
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
