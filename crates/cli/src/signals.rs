//! What signals do to a run.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::failure::{Failure, Result};

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Set once a run with a checkpoint has been asked to save and stop.
pub fn stop_flag() -> Arc<AtomicBool> {
    Arc::clone(&STOP)
}

/// Installs the handlers that last for the whole run.
pub fn install(has_checkpoint: bool) -> Result<()> {
    // Caught, a file size limit fails the write that meets it instead of killing the process.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(refused)?;
    if has_checkpoint {
        for signal in [SIGTERM, SIGUSR1] {
            signal_hook::flag::register(signal, stop_flag()).map_err(refused)?;
        }
    }
    Ok(())
}

/// From now on, a signal that ends the run first removes `file`, if it still exists.
pub fn remove_when_killed(file: PathBuf, has_checkpoint: bool) -> Result<()> {
    let fatal: &[i32] = if has_checkpoint { &[SIGINT] } else { &[SIGINT, SIGTERM, SIGUSR1] };
    let mut signals = Signals::new(fatal).map_err(refused)?;
    let watch = move || {
        for signal in &mut signals {
            std::fs::remove_file(&file).ok();
            emulate_default_handler(signal).ok();
        }
    };
    std::thread::Builder::new().name("signals".into()).spawn(watch).map(drop).map_err(refused)
}

fn refused(error: io::Error) -> Failure {
    Failure::failed(format!("cannot handle signals: {error}"))
}
