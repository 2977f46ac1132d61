//! Which of a rank's tiles can be filled next. No threads or messages here, only bookkeeping.
//!
//! A band is filled from left to right, one tile at a time. A tile is filled if either of its
//! borders survived pruning, so a band jumps over whatever lies between such tiles.

use std::collections::{BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};
use strandline_kernels::{Border, Filled, Tile};

use super::grid::{Edges, Grid, Slot};

/// What a band tells the one below: all is said of the first `settled` columns of tiles.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Handoff {
    pub band: usize,
    settled: usize,
    /// The top border of the last of those columns.
    top: Option<Border>,
}

/// How far a band has got.
#[derive(Default)]
pub(crate) struct Band {
    /// The next column, and its left border.
    pub column: usize,
    pub left: Option<Border>,
    /// The top borders that have arrived, by column, of the first `settled` columns.
    pub tops: VecDeque<(usize, Border)>,
    pub settled: usize,
    pub busy: bool,
}

/// The bands of a grid. `None` is one that is finished or another rank's.
pub(crate) type Bands = Vec<Option<Box<Band>>>;

impl Edges {
    /// The bands that `is_mine`, before any tile is filled.
    pub fn into_bands(self, is_mine: impl Fn(usize) -> bool) -> Bands {
        let band = |(band, left)| is_mine(band).then(|| Box::new(Band { left, ..Band::default() }));
        let mut bands: Bands = self.lefts.into_iter().enumerate().map(band).collect();
        if let Some(Some(first)) = bands.first_mut() {
            first.settled = self.tops.len();
            first
                .tops
                .extend((0..).zip(self.tops).filter_map(|(column, top)| Some((column, top?))));
        }
        bands
    }
}

pub(crate) struct Schedule<'a> {
    grid: &'a Grid,
    /// Whether the next rank waits for the last of all these bands.
    is_one_stretch: bool,
    bands: Bands,
    /// The tiles that can be filled, each after its [`Self::urgency`], as column and band.
    ready: BTreeSet<([usize; 2], usize, usize)>,
    outgoing: Vec<Handoff>,
    /// The bands that have passed over their last tiles.
    cut_short: Vec<usize>,
    /// This rank's tiles: all, and those not yet filled or passed over.
    tiles: usize,
    tiles_left: usize,
}

impl<'a> Schedule<'a> {
    pub fn new(grid: &'a Grid, mut bands: Bands, is_one_stretch: bool) -> Self {
        let (columns, own) = (grid.columns(), bands.iter().flatten());
        let tiles_left = own.clone().map(|band| columns - band.column).sum();
        let tiles = own.count() * columns;
        bands.iter_mut().for_each(|band| drop(band.take_if(|band| band.column == columns)));
        let (ready, outgoing, cut_short) = Default::default();
        let mut schedule =
            Self { grid, is_one_stretch, bands, ready, outgoing, cut_short, tiles, tiles_left };
        for band in 0..grid.bands() {
            schedule.review(band).into_iter().for_each(|last_word| schedule.deliver(last_word));
        }
        schedule
    }

    /// Blocks go by antidiagonals, and one is finished before the next is begun, since a checkpoint
    /// keeps whole blocks. But one stretch goes by columns, so that the next rank can start early.
    fn urgency(&self, slot: Slot) -> [usize; 2] {
        let (row, column) = self.grid.block_of(slot);
        if self.is_one_stretch { [0; 2] } else { [row + column, row] }
    }

    pub fn is_finished(&self) -> bool {
        self.tiles_left == 0
    }

    /// The fraction of this rank's tiles that are behind it.
    pub fn progress(&self) -> f64 {
        1.0 - self.tiles_left as f64 / self.tiles.max(1) as f64
    }

    pub fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    /// The most urgent tile whose borders are there.
    pub fn take(&mut self) -> Option<(Slot, Tile)> {
        let (_, column, index) = self.ready.pop_first()?;
        let band = self.bands[index].as_mut().expect("a ready band is unfinished");
        self.tiles_left -= column - band.column;
        (band.column, band.busy) = (column, true);
        let has_top = band.tops.front().is_some_and(|&(first, _)| first == column);
        let top = if has_top { band.tops.pop_front().map(|(_, top)| top) } else { None };
        let (rows, cols) = self.grid.extent((index, column));
        Some(((index, column), Tile { rows, cols, top, left: band.left.take() }))
    }

    /// Takes back the outputs of a tile.
    pub fn complete(&mut self, (index, column): Slot, filled: Filled) {
        let band = self.bands[index].as_mut().expect("a busy band is unfinished");
        (band.column, band.left, band.busy) = (column + 1, filled.right, false);
        self.tiles_left -= 1;
        self.deliver(Handoff { band: index + 1, settled: column + 1, top: filled.bottom });
        if let Some(last_word) = self.review(index) {
            self.deliver(last_word);
        }
    }

    /// Gives `handoff` to its band, here or by way of [`Self::take_outgoing`].
    pub fn deliver(&mut self, handoff: Handoff) {
        // One handoff can finish a whole cascade of bands that have nothing to fill.
        let mut next = Some(handoff);
        while let Some(handoff) = next.take().filter(|handoff| handoff.band < self.bands.len()) {
            let Some(band) = &mut self.bands[handoff.band] else {
                return self.outgoing.push(handoff);
            };
            band.tops.extend(handoff.top.map(|top| (handoff.settled - 1, top)));
            band.settled = handoff.settled;
            next = self.review(handoff.band);
        }
    }

    /// The handoffs for bands of other ranks, in order.
    pub fn take_outgoing(&mut self) -> Vec<Handoff> {
        std::mem::take(&mut self.outgoing)
    }

    /// The bands that have ended since the last call, other than by filling their last tile.
    pub fn take_cut_short(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.cut_short)
    }

    /// Marks a band as ready or finished, if it is. Returns what it must still tell the band below.
    fn review(&mut self, index: usize) -> Option<Handoff> {
        let (band, columns) =
            (self.bands[index].as_ref().filter(|band| !band.busy)?, self.grid.columns());
        let next = if band.left.is_some() {
            Some(band.column)
        } else {
            band.tops.front().map(|&(column, _)| column)
        };
        if let Some(column) = next.filter(|&column| column < band.settled) {
            self.ready.insert((self.urgency((index, column)), column, index));
            return None;
        }
        if band.settled < columns {
            return None;
        }
        let passed_over = columns - band.column;
        self.tiles_left -= passed_over;
        self.bands[index] = None;
        self.cut_short.extend((passed_over > 0).then_some(index));
        (passed_over > 0).then_some(Handoff { band: index + 1, settled: columns, top: None })
    }
}
