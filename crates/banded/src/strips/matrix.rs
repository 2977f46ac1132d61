//! The strips that were filled: their borders, a checkpoint for each block, and the cells of as
//! many blocks as a small cache holds. Reading another cell refills its block.
//!
//! Cells just outside a strip count as reached by a gap from the nearest cell inside, so every
//! score is at most the true one, and exact if an optimal path to its cell stays inside.

use std::ops::Range;

use strandline_model::Score;
use strandline_simd::Lane;

use super::block::{CHECKPOINT, CORNER, DELETIONS, Fill, PEAK, SCORES};
use super::frame::Frame;
use super::letters::Letters;
use super::{MAX_STEPS, ROWS};
use crate::Pair;
use crate::buffer::Buffer;
use crate::costs::Costs;
use crate::walk::{Cell, Scores};

/// The most bytes of cells that are kept, so that they stay in the second-level cache.
const CACHE_BYTES: usize = 256 << 10;

/// The cells in the `rows` after row `top`, and the columns after `left` up to `right`.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    pub top: usize,
    pub rows: usize,
    pub left: usize,
    pub right: usize,
    pub steps: usize,
    /// The index of its first checkpoint.
    pub first_block: usize,
    /// Where the borders have cell `(top, left)`, and what the first step yields.
    pub above: usize,
    pub below: usize,
}

impl Strip {
    /// The steps by which the last row trails the first.
    #[inline(always)]
    pub fn lag(&self) -> usize {
        (self.rows - 1) / ROWS
    }
}

/// The part of a row that was filled.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub first: Cell,
    pub right: usize,
    /// Where the borders have the `first` cell.
    start: usize,
}

/// The memory of a [`Matrix`].
pub(super) struct Scratch<T> {
    pub letters: Letters,
    /// `H` of a cell and `F` below it.
    pub borders: Vec<[T; 2]>,
    pub checkpoints: Buffer,
    /// Slots for the cells of one block each, by step, row and lane.
    pub cells: Buffer,
    /// The block in each slot.
    pub owners: Vec<usize>,
    strips: Vec<Strip>,
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        let (letters, borders, checkpoints, cells, owners, strips) = Default::default();
        Self { letters, borders, checkpoints, cells, owners, strips }
    }
}

/// A band of the matrix of one pair.
pub(super) struct Matrix<'a, T> {
    pub costs: &'a Costs,
    pub frame: &'a Frame<T>,
    pub rows: usize,
    pub cols: usize,
    scratch: &'a mut Scratch<T>,
    /// The bytes for borders and checkpoints.
    memory: usize,
    /// The slots of the cache, a power of two.
    slots: usize,
}

impl<'a, T: Lane> Matrix<'a, T> {
    /// `None`, here and below, means that `memory` does not suffice.
    pub fn new(
        costs: &'a Costs,
        frame: &'a Frame<T>,
        scratch: &'a mut Scratch<T>,
        pair: Pair,
        memory: usize,
    ) -> Option<Self> {
        let memory = memory.min(u32::MAX as usize);
        let slot_bytes = frame.steps * frame.height() * T::BYTES;
        let slots = 1 << (CACHE_BYTES.min(memory / 4) >> slot_bytes.ilog2()).checked_ilog2()?;
        let memory = memory - slots * slot_bytes;
        let memory = memory - scratch.letters.set(costs, frame, pair, memory)?;
        Some(Self {
            costs,
            frame,
            rows: pair[0].len(),
            cols: pair[1].len(),
            scratch,
            memory,
            slots,
        })
    }

    /// Forgets all strips, and returns row 0.
    pub fn restart(&mut self) -> Option<Border> {
        self.scratch.strips.clear();
        self.scratch.owners.clear();
        self.reserve(0, self.cols + 1)?;
        let (costs, frame) = (self.costs, self.frame);
        for (col, border) in self.scratch.borders[..=self.cols].iter_mut().enumerate() {
            let bits = frame.encode(Cell { row: 0, col, score: costs.edge(0, col) });
            *border = [bits, frame.opened(costs, bits)];
        }
        Some(Border { first: Cell { row: 0, col: 0, score: 0 }, right: self.cols, start: 0 })
    }

    fn reserve(&mut self, blocks: usize, borders: usize) -> Option<()> {
        let checkpoints = blocks * CHECKPOINT * self.frame.lanes;
        if (checkpoints + 2 * borders) * T::BYTES > self.memory {
            return None;
        }
        let (scratch, slots) = (&mut *self.scratch, blocks.min(self.slots));
        scratch.checkpoints.grow::<T>(checkpoints);
        scratch.cells.grow::<T>(slots * self.frame.steps * self.frame.height());
        scratch.owners.resize(slots, usize::MAX);
        scratch.borders.resize(borders.max(scratch.borders.len()), [T::wrap(0); 2]);
        Some(())
    }

    /// The cell of `border` in column `col`, at most a stride from a `known` one.
    #[inline(always)]
    pub fn along(&self, border: &Border, known: Cell, col: usize) -> Cell {
        let [bits, _] = self.scratch.borders[border.start + col - border.first.col];
        let score = known.score - self.frame.tilt * (col as Score - known.col as Score);
        let guess = Cell { row: known.row, col, score };
        Cell { score: self.frame.decode(bits, guess), ..guess }
    }

    /// Fills the strip below `border`, from the column after that of its cell `corner` up to column
    /// `right`. Returns the last row.
    pub fn fill_below(&mut self, border: &Border, corner: Cell, right: usize) -> Option<Border> {
        let (costs, frame) = (self.costs, self.frame);
        let (top, left) = (corner.row, corner.col);
        let rows = frame.height().min(self.rows - top);
        let steps = right - left + (rows - 1) / ROWS;
        let (above, end) = (
            border.start + left - border.first.col,
            border.start + border.right - border.first.col + 1,
        );
        let below = end.max(above + 1 + steps) + MAX_STEPS + frame.lanes;
        let first_block = self.scratch.strips.last().map_or(0, |last| self.blocks(last).end + 1);
        let strip = Strip { top, rows, left, right, steps, first_block, above, below };
        let blocks = self.blocks(&strip);
        self.reserve(blocks.end + 1, below + steps)?;
        self.scratch.strips.push(strip);

        let borders = &mut self.scratch.borders;
        let beyond = frame.opened(costs, borders[end - 1][0]);
        borders[end..end.max(above + 1 + steps)].fill([beyond, frame.opened(costs, beyond)]);
        let (first, insertion) = self.enter(&strip, corner);
        self.fill(&strip, 0..blocks.len(), first_block.min(self.slots - 1)..self.slots);
        let start = below + strip.lag() - 1;
        self.scratch.borders[start] = [frame.encode(first), insertion];
        Some(Border { first, right, start })
    }

    /// Writes the first checkpoint of a strip, which is its column `left`. Returns the last cell of
    /// that, and `F` below it.
    fn enter(&mut self, strip: &Strip, corner: Cell) -> (Cell, T) {
        let (costs, frame, lanes) = (self.costs, self.frame, self.frame.lanes);
        let [above, insertion] = self.scratch.borders[strip.above];
        let is_free = costs.is_local() || strip.left == 0 && costs.mode.frees_query_ends();
        let (bits, rise) = if is_free {
            (frame.encode(Cell { score: 0, ..corner }), frame.tilt)
        } else {
            (insertion, 0)
        };
        let saved = &mut self.scratch.checkpoints.values_mut::<T>()
            [strip.first_block * CHECKPOINT * lanes..];
        // One vector of the rows `row`, `row + ROWS` and so on after `top`.
        let mut write = |part: usize, row: usize, bits: T| {
            let mut bits = bits.into() + rise * (row + ROWS * lanes) as Score;
            for lane in &mut saved[part * lanes..][..lanes] {
                bits -= rise * ROWS as Score;
                *lane = T::wrap(bits);
            }
        };
        for row in 0..ROWS {
            write(SCORES + row, row + 1, bits);
            write(DELETIONS + row, row + 1, frame.opened(costs, bits));
        }
        write(CORNER, 0, bits);
        saved[CORNER * lanes + lanes - 1] = above;
        let row = strip.top + strip.rows;
        let guess = Cell { row, col: strip.left, score: corner.score - costs.gap(strip.rows) };
        (Cell { score: if is_free { 0 } else { frame.decode(bits, guess) }, ..guess }, insertion)
    }

    /// The checkpoints at which the blocks of a strip start. One more follows them.
    fn blocks(&self, strip: &Strip) -> Range<usize> {
        let count = (strip.steps + self.frame.steps - 1) >> self.frame.steps.trailing_zeros();
        strip.first_block..strip.first_block + count
    }

    fn fill(&mut self, strip: &Strip, blocks: Range<usize>, slots: Range<usize>) {
        Fill { costs: self.costs, frame: self.frame, scratch: self.scratch, strip, blocks, slots }
            .run();
    }

    /// In local mode, the highest score of each lane in a block.
    fn peaks(&self, block: usize) -> &[T] {
        let lanes = self.frame.lanes;
        &self.scratch.checkpoints.values()[((block + 1) * CHECKPOINT + PEAK) * lanes..][..lanes]
    }

    /// In local mode, the highest score of the last strip, unless it saturated. Only the row is set,
    /// to the strip's `top`.
    pub fn peak(&self) -> Option<Cell> {
        let strip = self.scratch.strips.last()?;
        let highest = |block| {
            self.peaks(block).iter().fold(i16::MIN, |peak, &bits| peak.max(bits.into() as i16))
        };
        let peak = Score::from(self.blocks(strip).map(highest).max()?);
        (peak < T::MAX).then_some(Cell { row: strip.top, col: 0, score: peak - T::MIN })
    }

    /// The cell that `end` stands for: itself, or for a [`Self::peak`] the first with its score.
    /// Padding never comes first, since it only repeats or lowers the score of an earlier cell.
    pub fn locate(&mut self, end: Cell) -> Cell {
        if !self.costs.is_local() || end.score == 0 {
            return end;
        }
        let (frame, strip) = (self.frame, self.scratch.strips[end.row / self.frame.height()]);
        let is_peak = |&bits: &T| bits.into() == end.score + T::MIN;
        let lane = self
            .blocks(&strip)
            .filter_map(|block| self.peaks(block).iter().rposition(is_peak))
            .max();
        let lane = lane.expect("some lane has the peak");
        let lag = frame.lanes - 1 - lane;
        for row in (1..=ROWS).map(|row| strip.top + lag * ROWS + row) {
            for (index, block) in self.blocks(&strip).enumerate() {
                let steps = index * frame.steps..(index + 1) * frame.steps;
                if is_peak(&self.peaks(block)[lane]) {
                    let cols =
                        steps.filter_map(|step| Some(strip.left + 1 + step.checked_sub(lag)?));
                    let mut cells = cols.map(|col| Cell { row, col, ..end });
                    if let Some(cell) = cells.find(|&cell| self.score_near(cell) == Some(end.score))
                    {
                        return cell;
                    }
                }
            }
        }
        unreachable!("the peak of a block is one of its cells")
    }
}

impl<T: Lane> Scores for Matrix<'_, T> {
    #[inline(always)]
    fn score_near(&mut self, guess: Cell) -> Option<Score> {
        let (frame, lanes) = (self.frame, self.frame.lanes);
        let strip = &self.scratch.strips[(guess.row - 1) >> frame.height().trailing_zeros()];
        if guess.col <= strip.left || guess.col > strip.right {
            return None;
        }
        let (lag, row) = ((guess.row - 1 - strip.top) / ROWS, (guess.row - 1) % ROWS);
        let (lane, step) = (lanes - 1 - lag, guess.col - 1 - strip.left + lag);
        let index = step >> frame.steps.trailing_zeros();
        let block = strip.first_block + index;
        let slot = block & (self.slots - 1);
        if self.scratch.owners[slot] != block {
            self.fill(&{ *strip }, index..index + 1, slot..slot + 1);
        }
        let step = slot * frame.steps + (step & (frame.steps - 1));
        let mut bits = self.scratch.cells.values::<T>()[(step * ROWS + row) * lanes + lane].into();
        if !self.costs.is_local() {
            let corner = self.scratch.checkpoints.values::<T>()
                [(block * CHECKPOINT + CORNER) * lanes + lane];
            bits += corner.into() - frame.corner;
        }
        Some(frame.decode(T::wrap(bits), guess))
    }
}
