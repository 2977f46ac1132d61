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
//! `frame` fits scores into lanes, `letters` and `lookup` score the columns, and `block` has the
//! recurrence. `matrix` keeps what was filled, `border` leads from one strip to the next, `band`
//! chooses the columns of each, and `peaks` finds where a local alignment ends.

mod band;
mod block;
mod border;
mod frame;
mod letters;
mod lookup;
mod matrix;
mod peaks;

use strandline_model::{Alignment, Score};
use strandline_simd::{Isa, Lane};

use self::frame::Frame;
use self::matrix::{Matrix, Scratch};
use crate::Pair;
use crate::costs::Costs;
use crate::forecast::Forecast;
use crate::walk::{self, Walker};

/// The rows in one lane.
const ROWS: usize = 4;
/// The most steps in a block.
const MAX_STEPS: usize = 32;
/// A first pass that follows the best path costs about as much as this many more columns of band.
const FIRST_PASS_COLS: Score = 200;

/// What a pair may take before it is declined.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// In bytes.
    pub memory: usize,
    /// The size of a matrix that has no narrow band.
    pub unpruned_cells: usize,
}

/// The kernel for lanes of type `T`.
pub(crate) struct Strips<T> {
    frame: Frame<T>,
    scratch: Scratch<T>,
}

impl<T: Lane> Strips<T> {
    /// `None` if `isa` has no vectors, or the scores do not fit.
    pub fn new(costs: &Costs, isa: Isa) -> Option<Self> {
        Some(Self { frame: Frame::new(costs, isa)?, scratch: Scratch::default() })
    }

    /// Aligns two sequences that are not empty, unless they are beyond the `limits`. One pass
    /// suffices if they score at least the `hope`.
    pub fn align(
        &mut self,
        costs: &Costs,
        pair: Pair,
        hope: Score,
        limits: Limits,
        walker: Option<&mut Walker>,
    ) -> Option<Alignment> {
        let mut matrix = Matrix::new(costs, &self.frame, &mut self.scratch, pair, limits.memory)?;
        let mut pass = band::fill(&mut matrix, hope, limits)?;
        if !pass.is_exact {
            pass = band::fill(&mut matrix, pass.end.score, limits)?;
        }
        let end = if walker.is_some() { peaks::locate(&mut matrix, pass.end) } else { pass.end };
        Some(walk::alignment(walker, costs, pair, &mut matrix, end))
    }
}

/// The score to hope for. Too high a one costs a second pass, and too low a one a wider band. Where
/// a narrow pass costs less than the margin, or little beside the band, it comes first and finds a
/// score.
pub(crate) fn hope(costs: &Costs, forecast: &Forecast, [query, target]: Pair) -> Score {
    let loss = forecast.loss(costs, query.len().min(target.len()));
    let diagonal = if costs.mode.frees_query_ends() { costs.best } else { costs.diagonal() };
    let is_costly = 2 * loss.margin > FIRST_PASS_COLS * diagonal
        || loss.expected > 10 * FIRST_PASS_COLS * diagonal;
    let is_wide = is_costly && target.len() as Score > 5 * FIRST_PASS_COLS;
    costs.most_ahead(query.len(), target.len()) - if is_wide { 0 } else { loss.allowance() }
}

/// About how many steps so many `lanes` take for a band of `rows` by `width`, setting out included.
pub(crate) fn steps(lanes: usize, rows: usize, width: usize) -> usize {
    rows + rows / ROWS + (rows / (ROWS * lanes) + 1) * (width + 2 * MAX_STEPS)
}
