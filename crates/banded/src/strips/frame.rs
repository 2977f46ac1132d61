//! How scores of any size fit into narrow lanes.
//!
//! Local scores are kept whole, as their excess over the least value of a 16-bit lane, so that
//! saturation is the floor of 0. The other modes keep the low bits of `H[i,j] + extend * (i + j)`.
//! With that *tilt*, a gap costs `open` whatever its length, and a pair of letters earns from
//! `low = worst + 2 * extend` to `high = best + 2 * extend`.
//!
//! Take a cell `A`, and a cell `B` at most `k` rows below it and `k` columns to its right. Two gaps
//! lead from `A` to `B`, so `B >= A - 2 * open`. The best path to `B` crosses the row or the column
//! of `A`, from where one gap leads to `A` and at most `k` pairs to `B`, so `B <= A + open + k * high`.
//! Gap states lie at most one more opening below. So a lane can fill a block relative to its first
//! corner, and the low bits of a cell give its score if that of a cell nearby is known.

use std::marker::PhantomData;

use strandline_model::Score;
use strandline_simd::{Isa, Lane};

use super::{MAX_STEPS, ROWS};
use crate::costs::Costs;
use crate::walk::Cell;

/// The most columns between the cells of a border that are read to choose a band.
const MAX_STRIDE: Score = 8;

/// The sizes and offsets that suit a scheme, in lanes of type `T`.
pub(super) struct Frame<T> {
    pub isa: Isa,
    pub lanes: usize,
    /// The steps in a block, a power of two.
    pub steps: usize,
    /// Cells of a row that are this far apart differ by less than half the range of a lane.
    pub stride: usize,
    /// What each letter before a cell adds to its score.
    pub tilt: Score,
    /// What a lane holds for the first corner of a block.
    pub corner: Score,
    is_local: bool,
    lane: PhantomData<T>,
}

impl<T: Lane> Frame<T> {
    pub fn new(costs: &Costs, isa: Isa) -> Option<Self> {
        let (open, is_local) = (costs.open, costs.is_local());
        let high = (costs.best + 2 * costs.extend).max(1);
        let low = (costs.worst + if is_local { 0 } else { 2 * costs.extend }).min(0);
        // A walk guesses the score of a cell from a neighbour, in any state.
        if is_local && T::BYTES == 1 || high - low + 3 * open > T::MAX {
            return None;
        }
        let corner = T::MIN + 2 * open + open.max(-low);
        let fits = |&steps: &usize| is_local || corner + open + steps as Score * high <= T::MAX;
        Some(Self {
            isa,
            lanes: isa.vector_bytes()? / T::BYTES,
            steps: [MAX_STEPS, MAX_STEPS / 2, MAX_STEPS / 4].into_iter().find(fits)?,
            stride: ((T::MAX - open) / high).min(MAX_STRIDE) as usize,
            tilt: if is_local { 0 } else { costs.extend },
            corner,
            is_local,
            lane: PhantomData,
        })
    }

    /// The rows in a strip.
    #[inline(always)]
    pub fn height(&self) -> usize {
        ROWS * self.lanes
    }

    /// The bits that stand for a cell's score.
    #[inline(always)]
    pub fn encode(&self, Cell { row, col, score }: Cell) -> T {
        T::wrap(if self.is_local {
            score + T::MIN
        } else {
            score + self.tilt * (row + col) as Score
        })
    }

    /// The score that `bits` stand for, in a cell whose score is near the `guess`.
    #[inline(always)]
    pub fn decode(&self, bits: T, guess: Cell) -> Score {
        if self.is_local {
            return bits.into() - T::MIN;
        }
        guess.score + T::wrap(bits.into() - self.encode(guess).into()).into()
    }

    /// The bits of the cells that a gap reaches from a cell with these `bits`. In local mode, where
    /// a path may start anywhere, 0 serves as well.
    #[inline(always)]
    pub fn opened(&self, costs: &Costs, bits: T) -> T {
        T::wrap(if self.is_local { T::MIN } else { bits.into() - costs.open })
    }
}
