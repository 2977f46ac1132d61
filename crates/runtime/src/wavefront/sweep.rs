//! What a wavefront leaves behind on one rank.

use parking_lot::Mutex;
use strandline_bands::BandStore;
use strandline_kernels::Tile;
use strandline_model::Score;

use super::grid::{Grid, Slot};
use crate::{Error, wire};

/// The inputs of this rank's tiles, from which any of them can be recomputed, and its best tiles.
pub(crate) struct Sweep {
    pub grid: Grid,
    /// Absent when only the score is wanted.
    store: Option<BandStore>,
    best: Mutex<(Option<Score>, Vec<Slot>)>,
}

impl Sweep {
    pub fn new(grid: Grid, store: Option<BandStore>) -> Self {
        Self { grid, store, best: Mutex::default() }
    }

    /// Keeps a tile, given the best `score` of an alignment that ends in it.
    pub fn keep(&self, slot: Slot, tile: &Tile, score: Option<Score>) -> Result<(), Error> {
        if let Some(store) = &self.store {
            store.put(slot, &wire::encode(tile))?;
        }
        let (best, slots) = &mut *self.best.lock();
        if score > *best {
            (*best, *slots) = (score, Vec::new());
        }
        if self.store.is_some() && score.is_some() && score == *best {
            slots.push(slot);
        }
        Ok(())
    }

    pub fn spilled(&self) -> u64 {
        self.store.as_ref().map_or(0, BandStore::spilled)
    }

    /// The best score of an alignment that ends in one of these tiles.
    pub fn best(&self) -> Option<Score> {
        self.best.lock().0
    }

    /// The tiles in which an alignment of the optimal `score` ends, in order.
    pub fn slots_with(&self, score: Score) -> Vec<Slot> {
        let (best, slots) = &*self.best.lock();
        let mut slots = if *best == Some(score) { slots.clone() } else { Vec::new() };
        slots.sort_unstable();
        slots
    }

    /// A tile that an optimal path crosses.
    pub fn tile(&self, slot: Slot) -> Result<Tile, Error> {
        let store = self.store.as_ref().expect("only a traced fill is traced");
        Ok(store.get(slot, wire::decode)?.expect("pruning spares every tile of an optimal path"))
    }
}
