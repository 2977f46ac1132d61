//! One pair at a time, in strips of rows that span only the columns of the band.
//!
//! Each lane holds [`ROWS`] consecutive rows, and runs one column behind the lane above it. One
//! *step* advances every lane by a column, and a few steps make a *block*:
//!
//! ```text
//!              left                      right
//!   top        + - - - - - - - - - - - - + - - -    the border above
//!   lane 3     | 0 1 2 3 4 5 6 7 8 9 ... |          the step that fills each column
//!   lane 2     | 1 2 3 4 5 6 7 8 9 ...   |
//!   lane 1     | 2 3 4 5 6 7 8 9 ...     |
//!   lane 0     | 3 4 5 6 7 8 9 ...       |          its last row is the border below
//! ```
//!
//! `frame` fits scores into lanes, `letters` scores the columns, `block` has the recurrence,
//! `matrix` keeps what was filled, and `band` chooses the columns of each strip.

mod band;
mod block;
mod frame;
mod letters;
mod matrix;

use strandline_model::{Alignment, Score};
use strandline_simd::{Isa, Lane};

use self::frame::Frame;
use self::matrix::{Matrix, Scratch};
use crate::Pair;
use crate::costs::Costs;
use crate::walk::{self, Walker};

/// The rows in one lane.
const ROWS: usize = 4;
/// The most steps in a block.
const MAX_STEPS: usize = 32;
/// A first pass that follows the best path costs about as much as this many more columns of band.
const FIRST_PASS_COLS: Score = 200;

/// The kernel for lanes of type `T`.
pub(crate) struct Strips<T> {
    frame: Frame<T>,
    scratch: Scratch<T>,
    /// How far recent pairs fell short of the most that they could score, for each pair of letters.
    /// It only steers the first guess at a band.
    loss_rate: f32,
}

impl<T: Lane> Strips<T> {
    /// `None` if `isa` has no vectors, or the scores do not fit.
    pub fn new(costs: &Costs, isa: Isa) -> Option<Self> {
        let loss_rate = costs.best as f32 * if costs.has_uniform_bases { 0.1 } else { 1.0 };
        Some(Self { frame: Frame::new(costs, isa)?, scratch: Scratch::default(), loss_rate })
    }

    /// Aligns two sequences that are not empty, unless that takes more than `memory` bytes.
    pub fn align(
        &mut self,
        costs: &Costs,
        pair @ [query, target]: Pair,
        memory: usize,
        walker: Option<&mut Walker>,
    ) -> Option<Alignment> {
        let perfect = costs.most_ahead(query.len(), target.len());
        let length = query.len().min(target.len()) as f32;
        let hope = perfect - self.allowance(costs, length);
        let mut matrix = Matrix::new(costs, &self.frame, &mut self.scratch, pair, memory)?;
        let mut pass = band::fill(&mut matrix, hope)?;
        if !pass.is_exact {
            pass = band::fill(&mut matrix, pass.end.score)?;
        }
        let loss_rate = (perfect - pass.end.score) as f32 / length;
        self.loss_rate +=
            (loss_rate - self.loss_rate) * if loss_rate > self.loss_rate { 0.5 } else { 0.1 };
        let end = if walker.is_some() { matrix.locate(pass.end) } else { pass.end };
        Some(walk::alignment(walker, costs, pair, &mut matrix, end))
    }

    /// The loss to allow for in the first pass. Too little costs a second pass, and too much a wider
    /// band, so a pair that is likely to need a wide one gets none and finds its loss first.
    fn allowance(&self, costs: &Costs, length: f32) -> Score {
        let expected = (self.loss_rate * length) as Score;
        let diagonal = band::diagonal_cost(costs);
        let margin = expected / 4 + 2 * costs.open + 4 * diagonal;
        let is_wide =
            2 * margin > FIRST_PASS_COLS * diagonal && length > 5.0 * FIRST_PASS_COLS as f32;
        if is_wide { 0 } else { expected + margin }
    }
}
