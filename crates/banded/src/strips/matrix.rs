//! The strips that were filled: their borders, a checkpoint for each block, and the cells of as
//! many blocks as a small cache holds. Reading another cell refills its block.
//!
//! Cells just outside a strip count as reached by a gap from the nearest cell inside, so every
//! score is at most the true one, and exact if an optimal path to its cell stays inside.

use std::ops::Range;

use strandline_model::Score;
use strandline_simd::Lane;

use super::block::{BASE, CHECKPOINT, CORNER, DELETIONS, Fill, SCORES};
use super::frame::{Frame, Ramp};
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
    /// The tilted `F` below the `first` cell, which no lane yields.
    insertion: Score,
    /// Where the borders have the `first` cell.
    start: usize,
}

/// The memory of a [`Matrix`].
pub(super) struct Scratch<T> {
    pub letters: Letters,
    /// `H` of a cell and `F` below it.
    pub borders: Vec<[T; 2]>,
    pub checkpoints: Buffer,
    /// In local mode, the score that the least value of each lane stands for in each block.
    pub levels: Vec<u16>,
    /// Slots for the cells of one block each, by step, row and lane.
    pub cells: Buffer,
    /// The block in each slot.
    pub owners: Vec<usize>,
    pub strips: Vec<Strip>,
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        let (letters, borders, checkpoints, levels, cells, owners, strips) = Default::default();
        Self { letters, borders, checkpoints, levels, cells, owners, strips }
    }
}

/// A band of the matrix of one pair.
pub(super) struct Matrix<'a, T> {
    pub costs: &'a Costs,
    pub frame: &'a Frame<T>,
    pub rows: usize,
    pub cols: usize,
    pub scratch: &'a mut Scratch<T>,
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
        let costs = self.costs;
        let ramp = Ramp::along_edge(
            costs,
            Cell { row: 0, col: 1, score: costs.edge(0, 1) },
            costs.mode.frees_target_ends(),
        );
        self.scratch.borders[0] = Ramp::cell(costs, 0);
        ramp.write(costs, &mut self.scratch.borders[1..=self.cols]);
        Some(Border {
            first: Cell { row: 0, col: 0, score: 0 },
            right: self.cols,
            insertion: 0,
            start: 0,
        })
    }

    /// Whether there is memory for strips that are this wide on average.
    pub fn affords(&self, width: usize) -> bool {
        let steps =
            (width + self.frame.lanes).saturating_mul(self.rows.div_ceil(self.frame.height()));
        steps <= self.memory && self.bytes(steps / self.frame.steps, steps) <= self.memory
    }

    fn levels(&self, blocks: usize) -> usize {
        if self.costs.is_local() { blocks * self.frame.lanes } else { 0 }
    }

    fn bytes(&self, blocks: usize, borders: usize) -> usize {
        (blocks * CHECKPOINT * self.frame.lanes + 2 * borders) * T::BYTES
            + self.levels(blocks) * size_of::<u16>()
    }

    fn reserve(&mut self, blocks: usize, borders: usize) -> Option<()> {
        if self.bytes(blocks, borders) > self.memory {
            return None;
        }
        let (checkpoints, levels) = (blocks * CHECKPOINT * self.frame.lanes, self.levels(blocks));
        let (scratch, slots) = (&mut *self.scratch, blocks.min(self.slots));
        scratch.checkpoints.grow::<T>(checkpoints);
        scratch.cells.grow::<T>(slots * self.frame.steps * self.frame.height());
        scratch.owners.resize(slots, usize::MAX);
        scratch.levels.resize(levels.max(scratch.levels.len()), 0);
        scratch.borders.resize(borders.max(scratch.borders.len()), [T::wrap(0); 2]);
        Some(())
    }

    /// Shows `visit` every `stride`th cell of a border from its first, and then its last.
    #[inline(always)]
    pub fn sample(&self, border: &Border, stride: usize, mut visit: impl FnMut(Cell)) {
        let (mut cell, tilt) = (border.first, self.costs.tilt);
        let bits = &self.scratch.borders[border.start..][..=border.right - cell.col];
        let (mut at, mut before) = (0, bits[0][0].into());
        visit(cell);
        while at + 1 < bits.len() {
            let length = stride.min(bits.len() - 1 - at);
            (at, cell.col) = (at + length, cell.col + length);
            let here = bits[at][0].into();
            cell.score += T::wrap(here - before).into() - tilt * length as Score;
            before = here;
            visit(cell);
        }
    }

    /// Fills the strip below `border`, from the column after its cell `corner` up to column `right`.
    /// The border ends with the cell `last`. Returns the strip's last row.
    pub fn fill_below(
        &mut self,
        border: &Border,
        [corner, last]: [Cell; 2],
        right: usize,
    ) -> Option<Border> {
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

        let beyond = Ramp::in_gap(costs, costs.tilted(last) - costs.gap(1) + costs.tilt);
        beyond.write(costs, &mut self.scratch.borders[end..end.max(above + 1 + steps)]);
        let column = self.enter(&strip, border, corner);
        self.fill(&strip, 0..blocks.len(), first_block.min(self.slots - 1)..self.slots);
        let (start, row) = (below + strip.lag() - 1, top + rows);
        self.scratch.borders[start][0] = T::wrap(column.at(rows - 1));
        let score = column.at(rows - 1) - costs.tilt * (row + left) as Score;
        Some(Border {
            first: Cell { row, col: left, score },
            right,
            insertion: column.at(rows),
            start,
        })
    }

    /// Writes the first checkpoint of a strip, and returns its column `left` below the `corner`.
    fn enter(&mut self, strip: &Strip, border: &Border, corner: Cell) -> Ramp {
        let (costs, frame, lanes) = (self.costs, self.frame, self.frame.lanes);
        let [above, insertion] = self.scratch.borders[strip.above];
        let first = Cell { row: corner.row + 1, ..corner };
        let column = if strip.left == 0 {
            Ramp::along_edge(
                costs,
                Cell { score: costs.edge(first.row, 0), ..first },
                costs.mode.frees_query_ends(),
            )
        } else if corner == border.first {
            Ramp::in_gap(costs, border.insertion)
        } else {
            Ramp::in_gap(
                costs,
                costs.tilted(Cell { score: costs.restore(insertion, first), ..first }),
            )
        };
        let saved = &mut self.scratch.checkpoints.values_mut::<T>()
            [strip.first_block * CHECKPOINT * lanes..];
        let [score, deletion] = Ramp::cell(costs, column.at(frame.height()));
        saved[..CHECKPOINT * lanes].fill(score);
        saved[DELETIONS * lanes..][..ROWS * lanes].fill(deletion);
        let sloping = column.sloping().min(frame.height());
        for index in 0..sloping {
            let (row, lane) = (index % ROWS, lanes - 1 - index / ROWS);
            let [score, deletion] = Ramp::cell(costs, column.at(index));
            (saved[(SCORES + row) * lanes + lane], saved[(DELETIONS + row) * lanes + lane]) =
                (score, deletion);
        }
        // The corner of a lane is the last row of the lane above.
        let last_rows = (SCORES + ROWS - 1) * lanes;
        saved.copy_within(last_rows + 1..last_rows + lanes, CORNER * lanes);
        saved[CORNER * lanes + lanes - 1] = above;
        if costs.is_local() {
            let corners = (1..lanes).map(|lag| column.at(lag * ROWS - 1));
            let levels = &mut self.scratch.levels[strip.first_block * lanes..][..lanes];

            for (level, score) in
                levels.iter_mut().rev().zip([corner.score].into_iter().chain(corners))
            {
                *level = (score as u16).saturating_sub(frame.depth());
            }
        }
        column
    }

    /// The checkpoints at which the blocks of a strip start. One more follows them.
    pub fn blocks(&self, strip: &Strip) -> Range<usize> {
        let count = (strip.steps + self.frame.steps - 1) >> self.frame.steps.trailing_zeros();
        strip.first_block..strip.first_block + count
    }

    /// The cells of one block of a strip by step, row and lane, each less its lane's base.
    #[inline(always)]
    pub fn cells(&mut self, strip: usize, index: usize) -> &[T] {
        let block = self.scratch.strips[strip].first_block + index;
        let (slot, size) = (block & (self.slots - 1), self.frame.steps * self.frame.height());
        if self.scratch.owners[slot] != block {
            self.fill(&{ self.scratch.strips[strip] }, index..index + 1, slot..slot + 1);
        }
        &self.scratch.cells.values()[slot * size..][..size]
    }

    fn fill(&mut self, strip: &Strip, blocks: Range<usize>, slots: Range<usize>) {
        Fill { costs: self.costs, frame: self.frame, scratch: self.scratch, strip, blocks, slots }
            .run();
    }
}

impl<T: Lane> Scores for Matrix<'_, T> {
    #[inline(always)]
    fn leap(&self) -> usize {
        self.frame.leap
    }

    #[inline(always)]
    fn score_near(&mut self, guess: Cell) -> Option<Score> {
        let (frame, lanes) = (self.frame, self.frame.lanes);
        let number = (guess.row - 1) >> frame.height().trailing_zeros();
        let strip = &self.scratch.strips[number];
        if guess.col <= strip.left || guess.col > strip.right {
            return None;
        }
        let (lag, row) = ((guess.row - 1 - strip.top) / ROWS, (guess.row - 1) % ROWS);
        let (lane, step) = (lanes - 1 - lag, guess.col - 1 - strip.left + lag);
        let index = step >> frame.steps.trailing_zeros();
        let block = strip.first_block + index;
        let bits =
            self.cells(number, index)[((step & (frame.steps - 1)) * ROWS + row) * lanes + lane];
        let base = self.scratch.checkpoints.values::<T>()
            [((block + 1) * CHECKPOINT + BASE) * lanes + lane];
        Some(self.costs.restore(T::wrap(bits.into() + base.into()), guess))
    }
}
