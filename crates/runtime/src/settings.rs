//! What a caller tells the engine.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use strandline_bands::{BandStore, Claim};

use crate::{Error, Partition};

/// How work is laid out. No setting changes a result.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How bands are dealt to ranks.
    pub partition: Partition,
    /// The rows and columns of a tile, instead of the fastest that fit.
    pub tile: Option<(usize, usize)>,
    /// Bytes for each rank, instead of [`crate::World::default_memory`].
    pub memory: Option<u64>,
    /// Where borders spill, instead of the system's temporary directory.
    pub scratch: Option<PathBuf>,
    /// Where finished work is saved, and looked for.
    pub checkpoint: Option<PathBuf>,
}

/// How a caller follows and stops the work.
#[derive(Default)]
#[non_exhaustive]
pub struct Watch {
    /// Set on any rank, it ends the job with [`crate::ErrorKind::Stopped`] after the tiles in hand.
    pub stop: Arc<AtomicBool>,
    /// Called now and then, on the main thread, with the fraction done of the current matrix.
    pub progress: Option<Box<dyn Fn(f64)>>,
}

impl Settings {
    /// Whether the checkpoint's directory is that of another job than `job`.
    pub fn has_other_checkpoint(&self, job: &[u8]) -> bool {
        self.checkpoint.as_ref().is_some_and(|dir| Claim::is_of_another_job(dir, job))
    }

    pub(crate) fn scratch_dir(&self) -> PathBuf {
        self.scratch.clone().unwrap_or_else(std::env::temp_dir)
    }

    pub(crate) fn check(&self, ranks: usize) -> Result<(), Error> {
        if let Partition::Speed(Some(speeds)) = &self.partition
            && (speeds.len() != ranks
                || !speeds.iter().all(|speed| speed.is_normal() && *speed > 0.0))
        {
            return Err(Error::usage(format!(
                "--speeds needs one positive number for each of the {ranks} rank(s)"
            )));
        }
        if self.tile.is_some_and(|(rows, cols)| rows == 0 || cols == 0) {
            return Err(Error::usage("--tile needs at least one row and one column"));
        }
        if let Some(dir) = &self.scratch {
            BandStore::new(0, dir)
                .put((0, 0), &[0])
                .map_err(|error| Error::usage(error.to_string()))?;
        }
        Ok(())
    }
}
