//! Which of a rank's tiles can be filled next. No threads or messages here, only bookkeeping.
//!
//! A band is filled from left to right, one tile at a time. A tile is filled if either of its
//! borders survived pruning, so a band jumps over whatever lies between such tiles.

use std::collections::{BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};
use strandline_kernels::{Border, Filled, Kernel, Side, Tile};

use super::grid::{Grid, Slot};

/// What a band tells the one below: all is said of the first `settled` columns of tiles.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Handoff {
    pub band: usize,
    settled: usize,
    /// The top border of the last of those columns.
    top: Option<Border>,
}

#[derive(Default)]
struct Band {
    /// The first band of the stretch that this rank owns around this one.
    stretch: usize,
    /// The next column, and its left border.
    column: usize,
    left: Option<Border>,
    /// The top borders that have arrived, by column.
    tops: VecDeque<(usize, Border)>,
    settled: usize,
    busy: bool,
}

pub(crate) struct Schedule<'a> {
    grid: &'a Grid,
    /// `None` for a band that is finished or another rank's.
    bands: Vec<Option<Box<Band>>>,
    /// A stretch goes column by column, so that the next rank can start early.
    ready: BTreeSet<(usize, usize, usize)>,
    outgoing: Vec<Handoff>,
    /// This rank's tiles: all, and those not yet filled or passed over.
    tiles: usize,
    tiles_left: usize,
}

impl<'a> Schedule<'a> {
    /// The schedule of the bands of `grid` that `is_mine`, within `region`.
    pub fn new(
        kernel: &dyn Kernel,
        region: &Tile,
        grid: &'a Grid,
        is_mine: impl Fn(usize) -> bool,
    ) -> Self {
        let mut bands: Vec<Option<Box<Band>>> = Vec::new();
        for (band, left) in kernel.split(region, Side::Left, &grid.row_cuts).into_iter().enumerate()
        {
            let stretch = bands.last().and_then(Option::as_ref).map_or(band, |above| above.stretch);
            bands.push(is_mine(band).then(|| Box::new(Band { stretch, left, ..Band::default() })));
        }
        let tiles = bands.iter().flatten().count() * grid.columns();
        let mut schedule = Self {
            grid,
            bands,
            ready: BTreeSet::new(),
            outgoing: Vec::new(),
            tiles,
            tiles_left: tiles,
        };
        if grid.bands() > 0 && is_mine(0) {
            for (column, top) in
                kernel.split(region, Side::Top, &grid.col_cuts).into_iter().enumerate()
            {
                schedule.deliver(Handoff { band: 0, settled: column + 1, top });
            }
        }
        schedule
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
            self.ready.insert((band.stretch, column, index));
            return None;
        }
        if band.settled < columns {
            return None;
        }
        let passed_over = columns - band.column;
        self.tiles_left -= passed_over;
        self.bands[index] = None;
        (passed_over > 0).then_some(Handoff { band: index + 1, settled: columns, top: None })
    }
}
