//! One row of a link from the row above, in vector lanes and in a scalar twin.
//!
//! Rows are striped: each lane holds a run of consecutive columns, so only a horizontal gap crosses
//! lanes. A first pass finds the gap that leaves each lane, and a second lets it enter the next.

use bytemuck::{cast_slice, cast_slice_mut};
use strandline_simd::{Isa, MAX_LANES, Simd, VectorJob, lanes, lanes_mut};

use super::Link;

/// Below every score, and far enough from the end of the range to be lowered as much again.
pub const NEVER: i32 = i32::MIN / 2;
/// More steps than any path takes through the columns that fill up the last lanes.
pub const MAX_PADDING: i64 = MAX_LANES as i64;

/// The cells of a row after column 0: those of `H`, and then those of `F`, each striped.
pub type Row = [i32];

/// Makes and reads the rows of a link.
pub struct Sweeper<'a> {
    link: &'a Link<'a>,
    isa: Isa,
    lanes: usize,
    /// The columns of a lane.
    run: usize,
    /// For each letter code, its scores against the joiner, striped.
    profile: Vec<Vec<i32>>,
}

impl<'a> Sweeper<'a> {
    pub fn new(link: &'a Link<'a>, isa: Isa) -> Self {
        let lanes = isa.vector_bytes().map_or(1, |bytes| bytes / size_of::<i32>());
        let run = link.joiner.len().div_ceil(lanes).max(1);
        let mut sweeper = Self { link, isa, lanes, run, profile: Vec::new() };
        let letters = sweeper.striped(|column| link.joiner.get(column - 1).copied().unwrap_or(0));
        let scores = |code| letters.iter().map(|&letter| link.scoring.pair(code, letter)).collect();
        sweeper.profile = (0..link.scoring.alphabet().letters().len() as u8).map(scores).collect();
        sweeper
    }

    fn striped<T>(&self, cell: impl Fn(usize) -> T) -> Vec<T> {
        let columns = (1..=self.run).flat_map(|at| (0..self.lanes).map(move |k| k * self.run + at));
        columns.map(cell).collect()
    }

    fn place(&self, column: usize) -> usize {
        (column - 1) % self.run * self.lanes + (column - 1) / self.run
    }

    /// The length of a [`Row`].
    pub fn row_length(&self) -> usize {
        2 * self.run * self.lanes
    }

    fn edge(&self, row: usize) -> i32 {
        -self.link.scoring.gap_cost(row) as i32
    }

    /// `H` in any column of `row`, whose `cells` these are.
    pub fn best(&self, cells: &Row, row: usize, column: usize) -> i32 {
        if column == 0 { self.edge(row) } else { cells[self.place(column)] }
    }

    /// `F` in a column after 0.
    pub fn gap(&self, cells: &Row, column: usize) -> i32 {
        cells[cells.len() / 2 + self.place(column)]
    }

    /// Row 0.
    pub fn first(&self) -> Vec<i32> {
        let (open, extend) = (self.link.opens[0], self.link.scoring.gap_extend());
        let mut cells = self.striped(|column| -open - column as i32 * extend);
        cells.resize(self.row_length(), NEVER);
        cells
    }

    /// Turns the `cells` of the row above into those of `row`.
    pub fn advance(&self, cells: &mut Row, row: usize) {
        let scoring = self.link.scoring;
        let step = Step {
            scores: &self.profile[usize::from(self.link.anchor[row - 1])],
            corner: self.edge(row - 1),
            edge: self.edge(row),
            open_down: scoring.gap_open(),
            open_across: self.link.opens[row],
            extend: scoring.gap_extend(),
        };
        if self.isa.run(InLanes(step, cells)).is_none() {
            step.scalar(cells);
        }
    }
}

#[derive(Clone, Copy)]
struct Step<'a> {
    scores: &'a [i32],
    /// `H` in column 0, of the row above and of this one.
    corner: i32,
    edge: i32,
    open_down: i32,
    open_across: i32,
    extend: i32,
}

impl Step<'_> {
    fn scalar(self, cells: &mut Row) {
        let (bests, gaps) = cells.split_at_mut(self.scores.len());
        let (mut diagonal, mut left, mut across) = (self.corner, self.edge, NEVER);
        for ((best, down), score) in bests.iter_mut().zip(gaps).zip(self.scores) {
            *down = (*down).max(*best - self.open_down) - self.extend;
            across = across.max(left - self.open_across) - self.extend;
            left = (diagonal + score).max(*down).max(across);
            diagonal = std::mem::replace(best, left);
        }
    }
}

struct InLanes<'a>(Step<'a>, &'a mut Row);

impl VectorJob for InLanes<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(step, cells) = self;
        let width = S::BYTES / size_of::<i32>();
        let extend = simd.splat::<i32>(step.extend.into());
        let open_down = simd.splat::<i32>(step.open_down.into());
        let open_across = simd.splat::<i32>(step.open_across.into());
        let (bests, gaps) = cells.split_at_mut(step.scores.len());

        // The first column of a lane follows the last of the lane before.
        let (mut diagonal, last) = (simd.zero(), &bests[bests.len() - width..]);
        lanes_mut(&mut diagonal)[0] = step.corner;
        lanes_mut(&mut diagonal)[1..].copy_from_slice(&last[..width - 1]);
        let mut leaving = simd.splat::<i32>(NEVER.into());
        let cells = bests.chunks_exact_mut(width).zip(gaps.chunks_exact_mut(width));
        for ((best, gap), scores) in cells.zip(step.scores.chunks_exact(width)) {
            let up = simd.load(cast_slice(best));
            let down = simd.max::<i32>(simd.load(cast_slice(gap)), simd.sub::<i32>(up, open_down));
            let down = simd.sub::<i32>(down, extend);
            let paired = simd.add::<i32>(diagonal, simd.load(cast_slice(scores)));
            let cell = simd.max::<i32>(paired, down);
            leaving = simd.max::<i32>(leaving, simd.sub::<i32>(cell, open_across));
            leaving = simd.sub::<i32>(leaving, extend);
            store::<S>(gap, down);
            store::<S>(best, cell);
            diagonal = up;
        }

        let (mut across, mut entering) = (simd.zero(), step.edge - step.open_across - step.extend);
        let through_lane = (bests.len() / width) as i32 * step.extend;
        for (lane, &leaving) in lanes_mut(&mut across).iter_mut().zip(lanes::<i32, _>(&leaving)) {
            *lane = entering;
            entering = leaving.max(entering - through_lane);
        }
        for best in bests.chunks_exact_mut(width) {
            let cell = simd.load(cast_slice(best));
            store::<S>(best, simd.max::<i32>(cell, across));
            across = simd.max::<i32>(across, simd.sub::<i32>(cell, open_across));
            across = simd.sub::<i32>(across, extend);
        }
    }
}

#[inline(always)]
fn store<S: Simd>(cells: &mut [i32], vector: S::Vector) {
    cast_slice_mut(cells).copy_from_slice(lanes::<u8, _>(&vector));
}
