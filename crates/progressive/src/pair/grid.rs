//! Filling the grid a block of rows at a time, and tracing back through it. Only one block is
//! kept, with the state before each, so memory grows with the square root of the rows.

use std::ops::Range;

use strandline_primitives::{Blocks, block_height};
use strandline_simd::Isa;

use super::costs::Problem;
use super::{Pair, scalar};
use crate::workspace::Workspace;

/// The row of [`Block::tables`] where the gains start.
pub(super) const GAINS: usize = 4;

/// Columns to score: a row of their total weights and then a row for each kind. The weights of
/// each kind are replaced by what a row gains for each unit of weight that it has of that kind.
pub(super) struct Columns<'a> {
    pub problem: &'a Problem<'a>,
    pub weights: &'a mut [f32],
}

/// Rows to fill. Every row of cells is `stride` long, in the order of [`Grid::slots`].
pub(super) struct Block<'a> {
    pub problem: &'a Problem<'a>,
    pub rows: Range<usize>,
    pub stride: usize,
    /// The columns' `split`, `open`, `close` and weight, and then their gains against each kind.
    pub tables: &'a [f32],
    /// `F` of the first row, which becomes that of the row after the last.
    pub vertical: &'a mut [f32],
    /// `H` of the row before the first, and then room for `M` and `H` of each row.
    pub cells: &'a mut [f32],
}

struct Grid<'a> {
    problem: &'a Problem<'a>,
    isa: Isa,
    /// Where each column is within a row: each lane takes one stretch of consecutive columns.
    slots: Vec<usize>,
    stride: usize,
    tables: &'a [f32],
    /// `F` and the cells of the present block, as in [`Block`].
    memory: &'a mut [f32],
    /// The state before a block is the first two rows of `memory`.
    blocks: Blocks<f32>,
}

/// The paired rows and columns of the best alignment. Among equals, gaps go leftmost.
pub(super) fn best_pairs(
    problem: &Problem,
    isa: Isa,
    kept_cells: usize,
    memory: &mut Workspace,
) -> Vec<Pair> {
    let mut grid = Grid::new(problem, isa, kept_cells, memory);
    let mut pairs = vec![grid.best_end()];
    while let Some(&[i @ 1..=usize::MAX, j @ 1..=usize::MAX]) = pairs.last() {
        pairs.push(grid.last_pair(i - 1, j - 1));
    }
    pairs.reverse();
    pairs
}

impl<'a> Grid<'a> {
    fn new(problem: &'a Problem, isa: Isa, kept_cells: usize, memory: &'a mut Workspace) -> Self {
        let (rows, cols) = (problem.rows.len(), problem.cols);
        let lanes = isa.vector_bytes().map_or(1, |bytes| bytes / 4);
        let stretch = cols.len().div_ceil(lanes);
        let stride = stretch * lanes;
        let slots = (0..lanes).flat_map(|lane| (lane..stride).step_by(lanes));
        let slots: Vec<usize> = slots.take(cols.len()).collect();
        let block_rows = block_height(rows, stride, kept_cells);
        let kinds = problem.scores.odds.len();
        let memory = memory.reserve((GAINS + kinds + 2 + 2 * block_rows) * stride);
        let (tables, memory) = memory.split_at_mut((GAINS + kinds) * stride);
        tables.fill(0.0);
        for (place, &slot) in cols.iter().zip(&slots) {
            let costs = [place.split, place.open, place.close, place.column.filled];
            for (row, &value) in costs.iter().enumerate() {
                tables[row * stride + slot] = value;
            }
            for (kind, weight) in place.column.present() {
                tables[(GAINS + kind) * stride + slot] = weight;
            }
        }
        let mut columns = Columns { problem, weights: &mut tables[(GAINS - 1) * stride..] };
        if isa.run(&mut columns).is_none() {
            scalar::weigh(&mut columns);
        }
        // The row above the grid holds what it scores to start at the next column.
        memory[..2 * stride].fill(f32::NEG_INFINITY);
        for (&slot, next) in slots.iter().zip(&cols[1..]) {
            memory[stride + slot] = next.lead;
        }
        Self { problem, isa, slots, stride, tables, memory, blocks: Blocks::new(rows, block_rows) }
    }

    fn fill(&mut self, rows: Range<usize>) {
        let (vertical, cells) = self.memory.split_at_mut(self.stride);
        let (problem, stride, tables) = (self.problem, self.stride, self.tables);
        let mut block = Block { problem, rows, stride, tables, vertical, cells };
        if self.isa.run(&mut block).is_none() {
            scalar::fill(&mut block);
        }
    }

    /// `M` and `H` of a cell in the present block or, after refilling, an earlier one.
    #[inline(always)]
    fn cell(&mut self, i: usize, j: usize) -> (f32, f32) {
        if i < self.blocks.first_row() {
            let rows = self.blocks.rewind(i, &mut self.memory[..2 * self.stride]);
            self.fill(rows);
        }
        let at = 2 * (i - self.blocks.first_row() + 1) * self.stride + self.slots[j];
        (self.memory[at], self.memory[at + self.stride])
    }

    /// Fills every block, and returns the last pair of the best alignment.
    fn best_end(&mut self) -> Pair {
        let Problem { rows, cols, .. } = self.problem;
        let (last_row, last_col, stride) = (rows.len() - 1, cols.len() - 1, self.stride);
        let mut best = (f32::NEG_INFINITY, [0, 0]);
        let mut offer =
            |score: f32, pair| best = if score >= best.0 { (score, pair) } else { best };
        while let Some(block) = self.blocks.advance(&self.memory[..2 * stride]) {
            self.fill(block.clone());
            for i in block.clone() {
                offer(self.cell(i, last_col).0 + rows[i].trail, [i, last_col]);
            }
            // `H` of the block's last row is what the next block starts from.
            let last = (2 * block.len() + 1) * stride;
            self.memory.copy_within(last..last + stride, stride);
        }
        for j in 0..cols.len() {
            offer(self.cell(last_row, j).0 + cols[j].trail, [last_row, j]);
        }
        best.1
    }

    /// The pair that `H[i,j]` was reached from. Repeating the kernel's arithmetic finds it exactly.
    fn last_pair(&mut self, i: usize, j: usize) -> Pair {
        let Problem { rows, cols, .. } = self.problem;
        let (paired, ready) = self.cell(i, j);
        if paired == ready {
            return [i, j];
        }
        let (split, close) = (rows[i].split, rows[i].split * cols[j].close);
        if let Some(k) =
            (0..j).rfind(|&k| self.cell(i, k).0 - split * cols[k].open - close == ready)
        {
            return [i, k];
        }
        let (split, close) = (cols[j].split, cols[j].split * rows[i].close);
        let k = (0..i).rfind(|&k| self.cell(k, j).0 - split * rows[k].open - close == ready);
        [k.expect("a score that no pair or horizontal gap explains ends a vertical gap"), j]
    }
}
