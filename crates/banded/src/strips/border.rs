//! From the last row of one strip to the next strip.
//!
//! Cells just outside a strip count as reached by a gap from the nearest cell inside, so every
//! score is at most the true one, and exact if an optimal path to its cell stays inside.

use strandline_model::Score;
use strandline_simd::Lane;

use super::block::{CHECKPOINT, CORNER, DELETIONS, SCORES};
use super::matrix::{Matrix, Strip};
use super::{MAX_STEPS, ROWS};
use crate::costs::Costs;
use crate::walk::Cell;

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

impl<T: Lane> Matrix<'_, T> {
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
        // The upper lanes run past `right`, and load whole vectors of the border above.
        let below = end.max(above + 1 + steps) + MAX_STEPS + frame.lanes;
        let first_block = self.scratch.strips.last().map_or(0, |last| self.blocks(last).end + 1);
        let strip = Strip { top, rows, left, right, steps, first_block, above, below };
        self.reserve(self.blocks(&strip).end + 1, below + steps)?;
        self.scratch.strips.push(strip);

        let beyond = Ramp::in_gap(costs, costs.tilted(last) - costs.gap(1) + costs.tilt);
        beyond.write(costs, &mut self.scratch.borders[end..end.max(above + 1 + steps)]);
        let column = self.enter(&strip, border, corner);
        self.fill_whole(&strip);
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
}

/// The tilted scores of cells in a line that were not filled: on the edge of the matrix, or in a gap.
#[derive(Clone, Copy)]
struct Ramp {
    first: Score,
    rise: Score,
    floor: Score,
}

impl Ramp {
    fn in_gap(costs: &Costs, first: Score) -> Self {
        Self { first, rise: costs.tilt - costs.extend, floor: Self::floor(costs) }
    }

    fn along_edge(costs: &Costs, first: Cell, is_free: bool) -> Self {
        let gap = Self::in_gap(costs, costs.tilted(first));
        if is_free { Self { rise: costs.tilt, ..gap } } else { gap }
    }

    #[inline(always)]
    fn floor(costs: &Costs) -> Score {
        if costs.is_local() { 0 } else { Score::MIN }
    }

    #[inline(always)]
    fn at(&self, index: usize) -> Score {
        self.floor.max(self.first + self.rise * index as Score)
    }

    /// The cells from this one on are all the same.
    fn sloping(&self) -> usize {
        match self.rise {
            0 => 0,
            1.. => usize::MAX,
            _ => (self.first.max(0) / -self.rise) as usize + 1,
        }
    }

    /// The low bits of a tilted `score`, and of a gap that opens after it.
    #[inline(always)]
    fn cell<T: Lane>(costs: &Costs, score: Score) -> [T; 2] {
        [score, Self::floor(costs).max(score - costs.gap(1) + costs.tilt)].map(T::wrap)
    }

    /// Writes the first cells as a border.
    fn write<T: Lane>(&self, costs: &Costs, border: &mut [[T; 2]]) {
        let (sloping, level) = border.split_at_mut(self.sloping().min(border.len()));
        level.fill(Self::cell(costs, self.at(sloping.len())));
        for (index, cell) in sloping.iter_mut().enumerate() {
            *cell = Self::cell(costs, self.at(index));
        }
    }
}
