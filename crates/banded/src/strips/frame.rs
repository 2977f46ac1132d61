//! How scores of any size fit into narrow lanes.
//!
//! A lane fills a block relative to its first corner `A`. In [tilted](Costs::tilt) scores, let a gap
//! of `k` letters cost `open + k * slope`, and a pair of letters earn from `low` to `high`. Take a
//! cell `B` at most `k` columns to the right of `A`, and at most [`ROWS`] below.
//! - The best path to `B` starts after `A`, or crosses the row or column of `A`. From there one gap
//!   leads to `A`, and at most `k` pairs to `B`. So `B <= A + open + k * (high + slope)`.
//! - At most `ROWS` pairs and one gap lead from `A` to `B`, or two gaps along the border above. The
//!   gap states lie at most one more opening below their cells.
//!
//! A local lane whose corner is close to 0 takes its least value for 0, so that saturation is the
//! floor. Any other cannot get that low.

use std::marker::PhantomData;

use strandline_model::Score;
use strandline_simd::{Isa, Lane};

use super::{MAX_STEPS, ROWS};
use crate::costs::Costs;
use crate::walk::Cell;

/// The sizes and offsets that suit a scheme, in lanes of type `T`.
pub(super) struct Frame<T> {
    pub isa: Isa,
    pub lanes: usize,
    /// The steps in a block, a power of two.
    pub steps: usize,
    /// See [`Costs::leap`].
    pub leap: usize,
    /// What a lane holds for the first corner of a block.
    pub corner: Score,
    lane: PhantomData<T>,
}

impl<T: Lane> Frame<T> {
    pub fn new(costs: &Costs, isa: Isa) -> Option<Self> {
        let (open, slope) = (costs.open, costs.extend - costs.tilt);
        let [low, high] = [costs.worst, costs.best].map(|score| score + 2 * costs.tilt);
        let detour = open.max(ROWS as Score * (-low - slope));
        let corner = |steps: usize| T::MIN + 2 * open + detour + (steps + 1) as Score * slope;
        let fits =
            |&steps: &usize| corner(steps) + open + steps as Score * (high + slope) <= T::MAX;
        let steps = [MAX_STEPS, MAX_STEPS / 2, MAX_STEPS / 4].into_iter().find(fits)?;
        let (lanes, leap) = (isa.vector_bytes()? / T::BYTES, costs.leap::<T>());
        (leap > 0).then(|| Self {
            isa,
            lanes,
            steps,
            leap,
            corner: corner(steps),
            lane: PhantomData,
        })
    }

    /// The rows in a strip.
    #[inline(always)]
    pub fn height(&self) -> usize {
        ROWS * self.lanes
    }

    /// How far scores can fall within a block.
    #[inline(always)]
    pub fn depth(&self) -> u16 {
        (self.corner - T::MIN) as u16
    }

    /// The local score of a lane's `value`, if its least stands for `level`. It saturates.
    #[inline(always)]
    pub fn score(level: u16, value: T) -> u16 {
        level.saturating_add((value.into() - T::MIN) as u16)
    }
}

/// The tilted scores of cells in a line that were not filled: on the edge of the matrix, or in a gap.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    first: Score,
    rise: Score,
    floor: Score,
}

impl Ramp {
    pub fn in_gap(costs: &Costs, first: Score) -> Self {
        Self { first, rise: costs.tilt - costs.extend, floor: Self::floor(costs) }
    }

    pub fn along_edge(costs: &Costs, first: Cell, is_free: bool) -> Self {
        let gap = Self::in_gap(costs, costs.tilted(first));
        if is_free { Self { rise: costs.tilt, ..gap } } else { gap }
    }

    #[inline(always)]
    fn floor(costs: &Costs) -> Score {
        if costs.is_local() { 0 } else { Score::MIN }
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> Score {
        self.floor.max(self.first + self.rise * index as Score)
    }

    /// The cells from this one on are all the same.
    pub fn sloping(&self) -> usize {
        match self.rise {
            0 => 0,
            1.. => usize::MAX,
            _ => (self.first.max(0) / -self.rise) as usize + 1,
        }
    }

    /// The low bits of a tilted `score`, and of a gap that opens after it.
    #[inline(always)]
    pub fn cell<T: Lane>(costs: &Costs, score: Score) -> [T; 2] {
        [score, Self::floor(costs).max(score - costs.gap(1) + costs.tilt)].map(T::wrap)
    }

    /// Writes the first cells as a border.
    pub fn write<T: Lane>(&self, costs: &Costs, border: &mut [[T; 2]]) {
        let (sloping, level) = border.split_at_mut(self.sloping().min(border.len()));
        level.fill(Self::cell(costs, self.at(sloping.len())));
        for (index, cell) in sloping.iter_mut().enumerate() {
            *cell = Self::cell(costs, self.at(index));
        }
    }
}
