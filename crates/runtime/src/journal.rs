//! The journal: all finished work that a checkpoint holds, each piece under a key of its kind.

mod history;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_bands::{Checkpoint, Claim, Contents, Key, free_bytes};
use strandline_kernels::Tile;
use strandline_model::Phase;

pub use self::history::History;
use crate::ledger::Ledger;
use crate::{Error, World, wire};

/// What a record is about.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'a> {
    /// The size of the tiles and of the blocks of the numbered fill.
    Blocks(u64),
    /// What a band of a grid made from one column of tiles on.
    Span { grid: u64, band: usize, start: usize },
    /// In format version 1, the size of the tiles of the numbered fill.
    Tiling(u64),
    /// In format version 1, the outputs of one of its tiles.
    Tile(u64, &'a Tile),
    /// The results of some of the `count` tasks of a crew's step.
    Lot { step: u64, count: usize, tasks: &'a Range<usize> },
    /// The result of a task, by a hash of all that decides it.
    Task(u128),
    /// A driver's own record.
    Note(u64),
}

impl Entry<'_> {
    /// Kinds never meet. Those with `u64::MAX` for the second word differ in the last. Of the others,
    /// only tiles have a last word above 0, and only a lot has tasks.
    fn key(self) -> Key {
        let words = |range: &Range<usize>| [range.start as u64, range.end as u64];
        match self {
            Self::Blocks(fill) => [fill, u64::MAX, 0, 0, 2],
            Self::Span { grid, band, start } => [grid, u64::MAX, band as u64, start as u64, 3],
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
pub(crate) struct Journal {
    checkpoint: Option<Checkpoint>,
    dir: PathBuf,
    /// The ranks that write there.
    ranks: usize,
}

impl Journal {
    /// Rank 0 claims the directory, all ranks index it, and each starts its own log there.
    pub fn open(world: &World, dir: &Path, job: &[u8]) -> Result<(Option<Claim>, Self), Error> {
        let claimed = world.is_root().then(|| Claim::take_unread(dir, job)).transpose();
        let (claim, contents) = world.agree(claimed.map_err(refused))?.unzip();
        let contents =
            world.timed(Phase::Read, || index(world, dir, world.broadcast(0, contents)))?;
        if world.is_root() && contents.records() > 0 {
            tracing::info!("resuming from the checkpoint in {}", dir.display());
            if contents.is_older() {
                tracing::info!(
                    "an earlier release wrote it; where this one cuts, prunes or aligns \
                     differently, that part is done again"
                );
            }
        }
        let joined = Checkpoint::join(dir, contents, world.rank()).map_err(refused);
        let checkpoint = Some(world.agree(joined)?);
        Ok((claim, Self { checkpoint, dir: dir.to_owned(), ranks: world.size() }))
    }

    pub fn is_kept(&self) -> bool {
        self.checkpoint.is_some()
    }

    /// The bytes that each rank can still save, if any are saved.
    pub fn free_bytes(&self) -> Option<u64> {
        self.is_kept().then(|| free_bytes(&self.dir, self.ranks))
    }

    /// What any rank of an earlier run saved last as `entry`, if that is still whole.
    pub fn load(&self, entry: Entry) -> Option<Vec<u8>> {
        self.checkpoint.as_ref()?.load(entry.key())
    }

    pub fn recall<T: DeserializeOwned>(&self, entry: Entry) -> Option<T> {
        postcard::from_bytes(&self.load(entry)?).ok()
    }

    pub fn save(&self, entry: Entry, bytes: &[u8]) -> Result<(), Error> {
        Ok(self.checkpoint.as_ref().map_or(Ok(()), |own| own.save(entry.key(), bytes))?)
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
        Ok(self.checkpoint.as_ref().map_or(Ok(()), Checkpoint::sync)?)
    }
}

fn refused(error: strandline_bands::Error) -> Error {
    Error::usage(error.to_string())
}

/// Each rank reads its share of the logs, and writes its shard of the index. Collective.
fn index(world: &World, dir: &Path, mut contents: Contents) -> Result<Contents, Error> {
    let found = world.agree(contents.scan(dir, world.rank(), world.size()).map_err(refused))?;
    let own = world.group.deliver(found.into_iter().enumerate().filter(|(_, all)| !all.is_empty()));
    let own = own.into_iter().flatten().collect();
    let keys = world.agree(contents.write_shard(dir, world.rank(), own).map_err(refused))?;
    contents.use_index(&world.all_gather(keys));
    Ok(contents)
}
