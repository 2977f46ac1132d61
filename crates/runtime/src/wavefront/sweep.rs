//! What a wavefront leaves behind on one rank.

use std::collections::BTreeSet;

use parking_lot::Mutex;
use strandline_bands::BandStore;
use strandline_kernels::{Border, Side, Tile};
use strandline_model::Score;

use super::grid::{Grid, Slot};
use crate::{Error, wire};

/// The inputs of the blocks that this rank keeps, from which any of them can be recomputed, and the
/// best of the blocks that it has seen.
pub(crate) struct Sweep {
    pub grid: Grid,
    /// Absent when only the score is wanted.
    store: Option<BandStore>,
    best: Mutex<(Option<Score>, BTreeSet<Slot>)>,
}

/// Each tile has two places in the store.
pub(crate) type Shelf = (usize, usize);

pub(crate) fn shelf((band, column): Slot, side: Side) -> Shelf {
    (band, 2 * column + usize::from(side == Side::Left))
}

impl Sweep {
    pub fn new(grid: Grid, store: Option<BandStore>) -> Self {
        Self { grid, store, best: Mutex::default() }
    }

    /// The inputs of a tile that are to be kept.
    pub fn on_lines<'t>(&self, slot: Slot, tile: &'t Tile) -> Vec<(Shelf, &'t Border)> {
        let inputs = [(Side::Top, &tile.top), (Side::Left, &tile.left)].into_iter();
        let kept =
            inputs.filter(|&(side, _)| self.store.is_some() && self.grid.is_line(slot, side));
        kept.filter_map(|(side, border)| Some((shelf(slot, side), border.as_ref()?))).collect()
    }

    pub fn keep(&self, shelf: Shelf, border: &Border) -> Result<(), Error> {
        Ok(self.store.as_ref().map_or(Ok(()), |store| store.put(shelf, &wire::encode(border)))?)
    }

    /// An input of a tile on a line, unless it was pruned.
    pub fn border(&self, slot: Slot, side: Side) -> Result<Option<Border>, Error> {
        let store = self.store.as_ref().expect("only a traced fill is traced");
        Ok(store.get(shelf(slot, side), wire::decode)?)
    }

    /// Notes the best `score` of an alignment that ends in a tile.
    pub fn note_best(&self, slot: Slot, score: Option<Score>) {
        let (best, blocks) = &mut *self.best.lock();
        if score > *best {
            (*best, *blocks) = (score, BTreeSet::new());
        }
        if self.store.is_some() && score.is_some() && score == *best {
            blocks.insert(self.grid.block_of(slot));
        }
    }

    pub fn spilled(&self) -> u64 {
        self.store.as_ref().map_or(0, BandStore::spilled)
    }

    /// The best score that was noted.
    pub fn best(&self) -> Option<Score> {
        self.best.lock().0
    }

    /// The blocks in which the optimal `score` was noted, in order.
    pub fn blocks_with(&self, score: Score) -> Vec<Slot> {
        let (best, blocks) = &*self.best.lock();
        blocks.iter().copied().filter(|_| *best == Some(score)).collect()
    }
}
