//! Which columns each strip needs.
//!
//! The *promise* of a cell is its score plus the most that a path could earn after it. A cell is
//! *live* if that reaches a threshold. If the optimum reaches it too, then on the row above a strip:
//! - An optimal path crosses at a live cell, or starts later and no further left than some live cell.
//!   It never turns back, so the strip can start at the first live cell.
//! - If the path goes on to a diagonal further right, it pays for the deletion and earns at most
//!   `best` in each row. Deleting at once promises no less, so that diagonal's cell in this row is
//!   live too. The strip can end where the diagonal of the last live cell leaves it.
//!
//! So a pass whose score reaches all its thresholds has filled every optimal path. Any other pass
//! still finds the score of a real path, which is a safe threshold for the next.

use strandline_model::Score;
use strandline_simd::Lane;

use super::matrix::{Border, Matrix};
use crate::costs::Costs;
use crate::walk::{Cell, Scores};

/// However high the hope, this many diagonals stay live on each side of the most promising cell.
const NARROWEST: Score = 16;

/// What one pass over the matrix found.
pub(super) struct Pass {
    /// The first of the best ends. In local mode it is yet to be [located](Matrix::locate).
    pub end: Cell,
    pub is_exact: bool,
}

/// The most promise that a path loses by moving to the next diagonal, apart from opening the gap.
pub(super) fn diagonal_cost(costs: &Costs) -> Score {
    costs.best + 2 * costs.extend
}

/// Fills a band that holds all paths that score `hope`, or failing those a good one.
pub(super) fn fill<T: Lane>(matrix: &mut Matrix<T>, hope: Score) -> Option<Pass> {
    let (costs, rows, cols) = (matrix.costs, matrix.rows, matrix.cols);
    let mut first = Cell::edge_end(costs, rows, cols);
    let (mut border, mut highest_threshold) = (matrix.restart()?, Score::MIN);
    let mut samples = Vec::with_capacity(cols.min(1024) / matrix.frame.stride + 2);
    // A cell promises at most this much more than the next sample, which a gap from it reaches.
    let margin = costs.open + (matrix.frame.stride - 1) as Score * diagonal_cost(costs);
    let promise = |cell: &Cell| cell.score + costs.most_ahead(rows - cell.row, cols - cell.col);
    while border.first.row < rows {
        samples.clear();
        samples
            .extend(cells(matrix, &border, matrix.frame.stride).map(|cell| (cell, promise(&cell))));
        let most = samples.iter().map(|&(_, promise)| promise).max()?;
        let threshold = hope.min(most - costs.open - NARROWEST * diagonal_cost(costs));
        let threshold = first.map_or(threshold, |end| threshold.max(end.score));
        highest_threshold = highest_threshold.max(threshold);
        let is_live = |&(_, promise): &(Cell, Score)| promise + margin >= threshold;
        let (Some(from), Some(to)) =
            (samples.iter().position(is_live), samples.iter().rposition(is_live))
        else {
            break;
        };
        let (corner, last_live) = (samples[from.saturating_sub(1)].0, samples[to].0);
        let right = cols.min(last_live.col + matrix.frame.height().min(rows - corner.row));
        border = matrix.fill_below(&border, corner, right)?;

        if costs.is_local() {
            matrix.peak()?.offer(&mut first);
        } else if right == cols && costs.mode.frees_query_ends() {
            offer_last_column(matrix, &border, corner.row, &mut first);
        }
    }
    if border.first.row == rows && !costs.is_local() {
        if costs.mode.frees_target_ends() {
            cells(matrix, &border, 1).for_each(|cell| cell.offer(&mut first));
        } else {
            first =
                cells(matrix, &border, matrix.frame.stride).last().filter(|cell| cell.col == cols);
        }
    }
    first.map(|end| Pass { end, is_exact: end.score >= highest_threshold })
}

/// Every `stride`th cell of a border, from its first, and then its last.
#[inline(always)]
fn cells<T: Lane>(
    matrix: &Matrix<T>,
    border: &Border,
    stride: usize,
) -> impl Iterator<Item = Cell> {
    std::iter::successors(Some(border.first), move |&cell| {
        (cell.col < border.right)
            .then(|| matrix.along(border, cell, border.right.min(cell.col + stride)))
    })
}

/// Offers the ends in the last column of the strip between row `top` and `border`.
fn offer_last_column<T: Lane>(
    matrix: &mut Matrix<T>,
    border: &Border,
    top: usize,
    first: &mut Option<Cell>,
) {
    let mut cell = cells(matrix, border, matrix.frame.stride).last().unwrap_or(border.first);
    let mut best = (cell.row < matrix.rows).then_some(cell);
    for row in (top + 1..cell.row).rev() {
        let guess = Cell { row, score: cell.score + matrix.costs.extend, ..cell };
        cell =
            Cell { score: matrix.score_near(guess).expect("the strip has this column"), ..guess };
        if best.is_none_or(|best| cell.score >= best.score) {
            best = Some(cell);
        }
    }
    best.into_iter().for_each(|end| end.offer(first));
}
