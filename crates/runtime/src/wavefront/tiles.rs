//! The tiles of one fill, from the job's settings, its room and its checkpoint.

use serde::{Deserialize, Serialize};
use strandline_kernels::Shape;

use super::Place;
use crate::cost::{Demand, Tiling};
use crate::journal::Entry;
use crate::{Engine, Error, Partition, wire};

/// How a fill is cut, and what the checkpoint has of it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Layout {
    pub tiling: Tiling,
    pub has_spans: bool,
    /// Format version 1 saved every tile.
    pub has_tiles: bool,
}

impl Engine<'_> {
    fn demand(&self, shape: Shape, traced: bool, other_letters: usize) -> Demand {
        let share = match &self.settings.partition {
            Partition::Speed(Some(speeds)) => {
                speeds.iter().copied().fold(0.0, f64::max) / speeds.iter().sum::<f64>()
            }
            // Before the ranks are measured, allow for one that is twice as fast as their mean.
            Partition::Speed(None) => (2.0 / self.world.group.size() as f64).min(1.0),
            Partition::Cyclic | Partition::Equal => 1.0 / self.world.group.size() as f64,
        };
        Demand {
            shape,
            workers: self.world.workers,
            threads: self.world.threads(),
            share,
            traced,
            is_saved: self.has_checkpoint(),
            other_letters,
        }
    }

    /// Fails on all ranks if no tiles let a matrix of this `shape` fit in memory.
    pub(crate) fn check_memory(&self, shape: Shape, traced: bool) -> Result<(), Error> {
        let tiling = self.demand(shape, traced, 0).tiling(None, &self.room, None);
        self.world
            .group
            .agree(tiling.map(drop).map_err(|refusal| refusal.explain(&self.scratch(), None)))
    }

    /// Chooses the tiles and blocks of a fill. A resumed fill keeps those that it saved, if they fit.
    pub(super) fn layout(&self, shape: Shape, traced: bool, at: &Place) -> Result<Layout, Error> {
        let (demand, journal) =
            (self.demand(shape, traced, at.other_letters(&shape)), &self.journal);
        let old_tile: Option<(usize, usize)> = journal.recall(Entry::Tiling(at.number));
        let layout = |tiling: Tiling, has_spans| Layout {
            tiling,
            has_spans,
            has_tiles: old_tile == Some(tiling.tile),
        };
        let afresh = || {
            tracing::warn!(
                "the checkpoint's blocks need more --memory or --scratch than this run has; \
                 starting afresh"
            );
        };
        if let Some((tile, block)) = journal.recall(Entry::Blocks(at.number)) {
            match demand.fit(tile, block, &self.room, None) {
                Ok(tiling) => return Ok(layout(tiling, true)),
                Err(_) => afresh(),
            }
        }
        let choose = |tile| demand.tiling(tile, &self.room, journal.free_bytes());
        let resumed = old_tile.and_then(|tile| choose(Some(tile)).inspect_err(|_| afresh()).ok());
        let tiling = resumed.map_or_else(|| choose(self.settings.tile), Ok).map_err(|refusal| {
            refusal.explain(&self.scratch(), self.settings.checkpoint.as_deref())
        })?;
        journal.save(Entry::Blocks(at.number), &wire::encode(&(tiling.tile, tiling.block)))?;
        Ok(layout(tiling, false))
    }
}
