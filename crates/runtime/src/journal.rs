//! The journal: all finished work that a checkpoint holds, each piece under a key of its kind.

mod history;

use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_bands::{Checkpoint, Claim, Key};
use strandline_kernels::Tile;
use strandline_model::Phase;

pub use self::history::History;
use crate::ledger::Ledger;
use crate::{Error, World, wire};

/// What a record is about.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'a> {
    /// The size of the tiles of the numbered fill.
    Tiling(u64),
    /// The outputs of one of its tiles.
    Tile(u64, &'a Tile),
    /// The results of some of the `count` tasks of a crew's step.
    Lot { step: u64, count: usize, tasks: &'a Range<usize> },
    /// The result of a task, by a hash of all that decides it.
    Task(u128),
    /// A driver's own record.
    Note(u64),
}

impl Entry<'_> {
    /// The key in format version 1. Kinds never meet: only tiles and tasks have a last word above 0,
    /// only tasks and notes have `u64::MAX` for the second, and only a lot has tasks.
    fn key(self) -> Key {
        let words = |range: &Range<usize>| [range.start as u64, range.end as u64];
        match self {
            Self::Tiling(fill) => [fill, 0, 0, 0, 0],
            Self::Tile(fill, tile) => {
                let ([top, bottom], [left, right]) = (words(&tile.rows), words(&tile.cols));
                [fill, top, bottom, left, right]
            }
            Self::Lot { step, count, tasks } => {
                [step, count as u64, tasks.start as u64, tasks.end as u64, 0]
            }
            Self::Task(hash) => [(hash >> 64) as u64, u64::MAX, hash as u64, u64::MAX, 1],
            Self::Note(name) => [name, u64::MAX, 0, u64::MAX, 0],
        }
    }
}

/// One rank's access to the journal. Without a checkpoint, it recalls nothing and saves nothing.
#[derive(Default)]
pub(crate) struct Journal(Option<Checkpoint>);

impl Journal {
    /// Rank 0 claims the directory and reads it; then each rank starts its own log there.
    pub fn open(world: &World, dir: &Path, job: &[u8]) -> Result<(Option<Claim>, Self), Error> {
        let refused = |error: strandline_bands::Error| Error::usage(error.to_string());
        let claimed = world.is_root().then(|| Claim::take(dir, job)).transpose();
        let (claim, contents) = world.agree(claimed.map_err(refused))?.unzip();
        let contents = world.broadcast(0, contents);
        if world.is_root() && contents.records() > 0 {
            tracing::info!("resuming from the checkpoint in {}", dir.display());
        }
        let joined = Checkpoint::join(dir, contents, world.rank()).map_err(refused);
        Ok((claim, Self(Some(world.agree(joined)?))))
    }

    pub fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    /// What any rank of an earlier run saved last as `entry`, if that is still whole.
    pub fn load(&self, entry: Entry) -> Option<Vec<u8>> {
        self.0.as_ref()?.load(entry.key())
    }

    pub fn recall<T: DeserializeOwned>(&self, entry: Entry) -> Option<T> {
        postcard::from_bytes(&self.load(entry)?).ok()
    }

    pub fn save(&self, entry: Entry, bytes: &[u8]) -> Result<(), Error> {
        Ok(self.0.as_ref().map_or(Ok(()), |checkpoint| checkpoint.save(entry.key(), bytes))?)
    }

    /// The result that an earlier run saved as `entry`, or else that of `work`, which is then saved.
    pub fn once<T: Serialize + DeserializeOwned>(
        &self,
        entry: Entry,
        ledger: &Ledger,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(saved) = self.recall(entry) {
            return Ok(saved);
        }
        let result = work()?;
        if self.is_kept() {
            let began = Instant::now();
            self.save(entry, &wire::encode(&result))?;
            ledger.rebook_thread(Phase::Spill, began);
        }
        Ok(result)
    }

    /// Waits until all that this rank saved is on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        Ok(self.0.as_ref().map_or(Ok(()), Checkpoint::sync)?)
    }
}
