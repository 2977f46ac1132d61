//! What signals do to a run.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::{Handle, Signals};
use signal_hook::low_level::{emulate_default_handler, signal_name};

use crate::failure::{Failure, Result};
use crate::last_word;

/// A launcher kills all ranks as soon as one ends, so those on other hosts give the speaker this long.
const LINGER: Duration = Duration::from_millis(200);

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WATCHER: OnceLock<Handle> = OnceLock::new();
static UNFINISHED_FILE: OnceLock<PathBuf> = OnceLock::new();

/// Set once a run with a checkpoint has been asked to save and stop.
pub fn stop_flag() -> Arc<AtomicBool> {
    Arc::clone(&STOP)
}

/// Installs the handlers that last for the whole run.
pub fn install(has_checkpoint: bool, is_launched: bool) -> Result<()> {
    // Caught, a file size limit fails the write that meets it instead of killing the process.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(refused)?;
    if has_checkpoint {
        for signal in [SIGTERM, SIGUSR1] {
            signal_hook::flag::register(signal, stop_flag()).map_err(refused)?;
        }
    }
    let mut signals = Signals::new([SIGTERM, SIGUSR1]).map_err(refused)?;
    WATCHER.set(signals.handle()).ok();
    let watch = move || {
        for signal in &mut signals {
            let name = signal_name(signal).unwrap_or("a signal");
            let goes_on = has_checkpoint && signal != SIGINT;
            (!goes_on).then(remove_unfinished_file);
            last_word::take_turn(|is_first| match is_first.filter(|_| signal != SIGINT) {
                Some(true) if goes_on => {
                    tracing::warn!("{name} arrived; the checkpoint keeps the work done so far");
                }
                Some(true) => tracing::error!(
                    "ended by {name}, as after a time limit or the loss of a rank; \
                     with --checkpoint DIR, a job can resume"
                ),
                _ => {}
            });
            if goes_on {
                continue;
            }
            if is_launched {
                std::thread::sleep(LINGER);
            }
            emulate_default_handler(signal).ok();
        }
    };
    std::thread::Builder::new().name("signals".into()).spawn(watch).map(drop).map_err(refused)
}

/// From now on, a signal that ends the run first removes `file`, if it still exists.
pub fn remove_when_killed(file: PathBuf) -> Result<()> {
    UNFINISHED_FILE.set(file).ok();
    WATCHER.get().map_or(Ok(()), |watcher| watcher.add_signal(SIGINT)).map_err(refused)
}

/// Removes that file, for a run that ends without unwinding.
pub fn remove_unfinished_file() {
    UNFINISHED_FILE.get().map(std::fs::remove_file);
}

fn refused(error: io::Error) -> Failure {
    Failure::failed(format!("cannot handle signals: {error}"))
}
