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

use strandline_model::{Move, Score};
use strandline_simd::Lane;

use super::Limits;
use super::border::Border;
use super::matrix::Matrix;
use super::peaks;
use crate::ends;
use crate::walk::Cell;

/// The most columns between the cells of a border that are sampled.
const MAX_STRIDE: usize = 8;
/// However high the hope, this many diagonals stay live on each side of the most promising cell.
const NARROWEST: Score = 16;

/// A pass that cannot be exact has no path to follow once it is this wide, and an eighth of a row more.
const LOST_WIDTH: usize = 512;

/// What one pass over the matrix found.
pub(super) struct Pass {
    /// The first of the best ends. In local mode it is yet to be [located](peaks::locate).
    pub end: Cell,
    pub is_exact: bool,
}

/// Fills a band that holds all paths that score `hope`, or failing those a good one. `None` if the
/// band is beyond the `limits`.
pub(super) fn fill<T: Lane>(matrix: &mut Matrix<T>, hope: Score, limits: Limits) -> Option<Pass> {
    let (costs, rows, cols) = (matrix.costs, matrix.rows, matrix.cols);
    let mut first = ends::on_edge(costs, rows, cols);
    let (mut border, mut highest_threshold) = (matrix.restart()?, Score::MIN);
    let stride = matrix.frame.leap.min(MAX_STRIDE);
    // A cell promises at most this much more than the next sample, which a gap from it reaches.
    let margin = costs.open + (stride - 1) as Score * costs.diagonal();
    // Insertions that the lengths call for lower no promise, so a path that makes them too soon leads
    // for as many rows.
    let slack =
        costs.open + NARROWEST * costs.diagonal() + costs.best * rows.saturating_sub(cols) as Score;
    let ahead = |cell: Cell| costs.most_ahead(rows - cell.row, cols - cell.col);
    let mut promises = Vec::with_capacity(cols / stride + 2);
    while border.first.row < rows {
        promises.resize((border.right - border.first.col).div_ceil(stride) + 1, 0);
        let (mut slots, mut most) = (promises.iter_mut(), Score::MIN);
        matrix.sample(&border, stride, |cell| {
            let promise = cell.score + ahead(cell);
            most = most.max(promise);
            slots.next().into_iter().for_each(|slot| *slot = promise);
        });
        let threshold = hope.min(most - slack);
        let threshold = first.map_or(threshold, |end| threshold.max(end.score));
        highest_threshold = highest_threshold.max(threshold);
        let is_live = |promise: &Score| promise + margin >= threshold;
        let Some(from) = promises.iter().position(is_live) else { break };
        let to = promises.iter().rposition(is_live).unwrap_or(from);
        let [corner, last_live, last] =
            [from.saturating_sub(1), to, promises.len() - 1].map(|index| {
                let cell = Cell {
                    col: border.right.min(border.first.col + index * stride),
                    ..border.first
                };
                Cell { score: promises[index] - ahead(cell), ..cell }
            });
        // Once the threshold falls with the best path, the band must be able to follow that rightwards.
        let drift = if threshold < hope { stride } else { 0 };
        let right = cols.min(last_live.col + drift + matrix.frame.height().min(rows - corner.row));
        let width = right - corner.col;
        if corner.row == 0 {
            // The band narrows as it goes, and is about as wide on average as its right half is here.
            let is_unpruned = 2 * width > cols && rows.saturating_mul(cols) > limits.unpruned_cells;
            if is_unpruned || !matrix.affords(width) {
                return None;
            }
        } else if width > cols / 8 + LOST_WIDTH
            && most + margin < highest_threshold
            && let Some(end) = first.filter(|end| end.score < highest_threshold)
        {
            return Some(Pass { end, is_exact: false });
        }
        border = matrix.fill_below(&border, [corner, last], right)?;

        if costs.is_local() {
            ends::offer(peaks::of_last_strip(matrix)?, &mut first);
        } else if right == cols && costs.mode.frees_query_ends() {
            offer_last_column(matrix, &border, corner.row, &mut first);
        }
    }
    if border.first.row == rows && !costs.is_local() {
        if costs.mode.frees_target_ends() {
            matrix.sample(&border, 1, |cell| ends::offer(cell, &mut first));
        } else {
            first = Some(last_cell(matrix, &border)).filter(|cell| cell.col == cols);
        }
    }
    first.map(|end| Pass { end, is_exact: end.score >= highest_threshold })
}

fn last_cell<T: Lane>(matrix: &Matrix<T>, border: &Border) -> Cell {
    let mut last = border.first;
    matrix.sample(border, matrix.frame.leap, |cell| last = cell);
    last
}

/// Offers the ends in the last column of the strip between row `top` and `border`. The last row's
/// comes after the others of that row, so it only sets the score to match.
fn offer_last_column<T: Lane>(
    matrix: &mut Matrix<T>,
    border: &Border,
    top: usize,
    first: &mut Option<Cell>,
) {
    let corner = last_cell(matrix, border);
    let mut best = first.filter(|end| end.score >= corner.score).unwrap_or(corner);
    ends::search_back(matrix.costs, matrix, corner, (Move::Up, corner.row - top - 1), &mut best);
    if best.row < matrix.rows {
        ends::offer(best, first);
    }
}
