//! A fill in the checkpoint: what crosses the lines of its grid, and nothing else.
//!
//! A band saves a *span* whenever it reaches a line, or pruning ends its run of tiles. Each span is
//! filed under the column where the one before ended, so a later run finds an unbroken start of
//! each band. It goes on from the last line that all bands of a row of blocks had reached, and the
//! rows above it too. Whatever way earlier runs pruned, their borders are exact on optimal paths.

use std::collections::HashMap;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_kernels::{Border, Filled, Side};
use strandline_model::Score;

use super::grid::{Edges, Grid, Slot};
use super::schedule::Bands;
use super::sweep::{Sweep, shelf};
use crate::journal::{Entry, Journal};
use crate::ranks::Group;
use crate::{Error, wire};

/// Part of checkpoint format version 2.
#[derive(Default, Serialize, Deserialize)]
struct Span {
    /// The column after its last tile, and the border there.
    end: usize,
    right: Option<Border>,
    /// By column, if the band is the last of its blocks.
    bottoms: Vec<(usize, Border)>,
    best: Option<Score>,
    /// What the driver made of its tiles.
    notes: Vec<ByteBuf>,
}

pub(crate) struct Logbook<'a> {
    journal: &'a Journal,
    /// What the journal calls the grid.
    name: u64,
    grid: &'a Grid,
    /// For each band that has begun, where its next span starts, and that span so far.
    open: Mutex<HashMap<usize, (usize, Span)>>,
}

impl<'a> Logbook<'a> {
    pub fn new(journal: &'a Journal, name: u64, grid: &'a Grid) -> Self {
        Self { journal, name, grid, open: Mutex::default() }
    }

    /// Adds the next tile of a band.
    pub fn add(&self, slot: Slot, filled: &Filled, note: Option<&ByteBuf>) -> Result<(), Error> {
        if !self.journal.is_kept() {
            return Ok(());
        }
        let (grid, (band, column)) = (self.grid, slot);
        let (start, mut span) = self.open.lock().remove(&band).unwrap_or_default();
        (span.end, span.best) = (column + 1, span.best.max(filled.best));
        span.notes.extend(note.cloned());
        if band + 1 < grid.bands() && grid.is_line((band + 1, column), Side::Top) {
            span.bottoms.extend(filled.bottom.clone().map(|bottom| (column, bottom)));
        }
        let right = filled.right.as_ref().filter(|_| span.end < grid.columns());
        if right.is_some() && !grid.is_line((band, span.end), Side::Left) {
            self.open.lock().insert(band, (start, span));
            return Ok(());
        }
        self.open.lock().insert(band, (span.end, Span::default()));
        self.save(band, start, &Span { right: right.cloned(), ..span })
    }

    /// Records that pruning spares no more tiles of a band.
    pub fn cut_short(&self, band: usize) -> Result<(), Error> {
        let (start, _) = self.open.lock().remove(&band).unwrap_or_default();
        self.save(band, start, &Span { end: self.grid.columns(), ..Span::default() })
    }

    fn save(&self, band: usize, start: usize, span: &Span) -> Result<(), Error> {
        self.journal.save(Entry::Span { grid: self.name, band, start }, &wire::encode(span))
    }

    /// The unbroken spans of earlier runs from the start of a band.
    fn spans(&self, band: usize) -> impl Iterator<Item = Span> {
        let at = move |start| self.journal.recall(Entry::Span { grid: self.name, band, start });
        std::iter::successors(at(0), move |span: &Span| at(span.end))
    }

    /// Gives `sweep` what was saved of the rows of blocks that this rank `keeps`. Returns for every
    /// row the columns of tiles that are done. Collective.
    pub fn restore(
        &self,
        group: &Group,
        sweep: &Sweep,
        edges: &Edges,
        keeps: impl Fn(usize) -> bool,
    ) -> Result<Vec<usize>, Error> {
        let rows = (0..self.grid.block_rows()).filter(|&row| keeps(row));
        let own = rows.map(|row| Ok((row, self.restore_row(sweep, edges, row)?)));
        let mut all =
            group.all_gather(group.agree(own.collect::<Result<Vec<_>, Error>>())?).concat();
        all.sort_unstable();
        let within_above = |above: &mut usize, (_, own): (_, usize)| {
            *above = own.min(*above);
            Some(*above)
        };
        Ok(all.into_iter().scan(usize::MAX, within_above).collect())
    }

    /// Returns the last line that all bands of the `row` have reached.
    fn restore_row(&self, sweep: &Sweep, edges: &Edges, row: usize) -> Result<usize, Error> {
        let (grid, [(first, _), (last, _)]) = (self.grid, self.grid.corners_of((row, 0)));
        let keep = |slot, side, border: Option<&Border>| {
            border.map_or(Ok(()), |border| sweep.keep(shelf(slot, side), border))
        };
        for (column, top) in edges.tops.iter().enumerate().filter(|_| row == 0) {
            keep((0, column), Side::Top, top.as_ref())?;
        }
        let above = first.checked_sub(1).into_iter().flat_map(|band| self.spans(band));
        for (column, top) in above.flat_map(|span| span.bottoms) {
            keep((first, column), Side::Top, Some(&top))?;
        }
        let mut least = grid.columns();
        for band in first..=last {
            keep((band, 0), Side::Left, edges.lefts[band].as_ref())?;
            let mut end = 0;
            for span in self.spans(band) {
                end = span.end;
                keep((band, end), Side::Left, span.right.as_ref())?;
                sweep.note_best((band, end - 1), span.best);
            }
            least = least.min(end);
        }
        Ok(if least == grid.columns() { least } else { least - least % grid.block })
    }

    /// Moves this rank's `bands` past the columns that are `done`, and returns the notes on those.
    pub fn skip(&self, bands: &mut Bands, done: &[usize]) -> Vec<ByteBuf> {
        let (mut notes, done) = (Vec::new(), |band: usize| done[band / self.grid.block]);
        let spans = |band| self.spans(band).take_while(move |span| span.end <= done(band));
        for (index, band) in bands.iter_mut().enumerate() {
            let Some(band) = band else { continue };
            band.column = done(index);
            band.left.take_if(|_| band.column > 0);
            for Span { end, right, notes: own, .. } in spans(index) {
                band.left = right.filter(|_| end == band.column);
                notes.extend(own);
                self.open.lock().insert(index, (end, Span::default()));
            }
            if let Some(above) = index.checked_sub(1) {
                band.settled = done(above);
                if band.settled > band.column {
                    band.tops = spans(above).flat_map(|span| span.bottoms).collect();
                }
            }
            band.tops.retain(|&(column, _)| column >= band.column);
        }
        notes
    }
}
