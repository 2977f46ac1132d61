//! The tiles of one fill, from the job's settings, its room and its checkpoint.

use strandline_kernels::Shape;

use super::Place;
use crate::cost::{Demand, Room, Tiling};
use crate::journal::Entry;
use crate::{Engine, Error, Partition, wire};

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
            other_letters,
        }
    }

    /// Fails on all ranks if no tiles let a matrix of this `shape` fit in memory.
    pub(crate) fn check_memory(&self, shape: Shape, traced: bool) -> Result<(), Error> {
        let tiling =
            self.demand(shape, traced, 0).tiling(None, &Room { checkpoint: None, ..self.room });
        self.world
            .group
            .agree(tiling.map(drop).map_err(|refusal| refusal.explain(&self.scratch(), None)))
    }

    /// Chooses the tiles of a fill. A resumed fill keeps those that it saved, if they fit.
    pub(super) fn tiling(
        &self,
        shape: Shape,
        traced: bool,
        place: &Place,
    ) -> Result<Tiling, Error> {
        let (demand, room) = (self.demand(shape, traced, place.other_letters(&shape)), self.room);
        if let Some(saved) = self.journal.recall(Entry::Tiling(place.number)) {
            match demand.tiling(Some(saved), &Room { checkpoint: None, ..room }) {
                Ok(tiling) => return Ok(tiling),
                Err(_) => tracing::warn!(
                    "the checkpoint's tiles need more --memory or --scratch than this run has; starting afresh"
                ),
            }
        }
        let tiling = demand.tiling(self.settings.tile, &room).map_err(|refusal| {
            refusal.explain(&self.scratch(), self.settings.checkpoint.as_deref())
        })?;
        self.journal.save(Entry::Tiling(place.number), &wire::encode(&tiling.tile))?;
        Ok(tiling)
    }
}
