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
