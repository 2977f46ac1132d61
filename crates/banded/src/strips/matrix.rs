//! The strips that were filled: their borders, a checkpoint for each block, and the cells of as
//! many blocks as a small cache holds. Reading another cell refills its block.

use std::ops::Range;

use strandline_model::Score;
use strandline_simd::Lane;

use super::ROWS;
use super::block::{BASE, CHECKPOINT, Fill};
use super::frame::Frame;
use super::letters::Letters;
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
        let ([rows, cols], memory) = (pair.map(<[u8]>::len), memory - slots * slot_bytes);
        let mut matrix = Self { costs, frame, rows, cols, scratch, memory, slots };
        if !matrix.affords(cols.min(frame.height()).max(cols.saturating_sub(rows))) {
            return None;
        }
        matrix.memory -= matrix.scratch.letters.set(costs, frame, pair, memory / 4)?;
        Some(matrix)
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

    /// Makes room for so many checkpoints and cells of borders.
    pub fn reserve(&mut self, blocks: usize, borders: usize) -> Option<()> {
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

    /// Fills a new strip, and keeps its cells as far as the cache has unused slots.
    pub fn fill_whole(&mut self, strip: &Strip) {
        self.fill(
            strip,
            0..self.blocks(strip).len(),
            strip.first_block.min(self.slots - 1)..self.slots,
        );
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
