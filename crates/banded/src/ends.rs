//! Where an alignment ends. Of equally good ends, the first by row and then by column wins.

use strandline_model::{Move, Score};

use crate::costs::Costs;
use crate::walk::{Cell, Scores};

/// The end in row 0 or column 0, if there is one. It comes before all others.
pub(crate) fn on_edge(costs: &Costs, rows: usize, cols: usize) -> Option<Cell> {
    let (row, col) = match (costs.mode.frees_query_ends(), costs.mode.frees_target_ends()) {
        (true, _) => (0, 0),
        (_, true) => (rows, 0),
        _ => (rows, cols),
    };
    (row == 0 || col == 0).then(|| Cell { row, col, score: costs.edge(row, col) })
}

/// Makes `end` the `first` if it scores more. Ends must be offered in order.
#[inline(always)]
pub(crate) fn offer(end: Cell, first: &mut Option<Cell>) {
    if first.is_none_or(|first| end.score > first.score) {
        *first = Some(end);
    }
}

/// The first of the best ends of a matrix that is not local, given its last `corner`.
#[inline(always)]
pub(crate) fn first_end(costs: &Costs, scores: &mut impl Scores, corner: Cell) -> Cell {
    let mut best = corner;
    if costs.mode.frees_target_ends() {
        search_back(costs, scores, corner, (Move::Left, corner.col - 1), &mut best);
    }
    if costs.mode.frees_query_ends() {
        search_back(costs, scores, corner, (Move::Up, corner.row - 1), &mut best);
    }
    on_edge(costs, corner.row, corner.col).filter(|end| end.score >= best.score).unwrap_or(best)
}

/// Looks at up to `count` cells above or to the left of `cell`, nearest first, and makes each that
/// scores as much the `best`. It leaps over those from which a gap would have raised `cell`.
pub(crate) fn search_back(
    costs: &Costs,
    scores: &mut impl Scores,
    mut cell: Cell,
    (step, mut count): (Move, usize),
    best: &mut Cell,
) {
    let leap = scores.leap();
    while count > 0 && costs.best * cell.row.min(cell.col) as Score >= best.score {
        let is_far_below = leap <= count && cell.score + costs.gap(leap) < best.score;
        let length = if is_far_below { leap } else { 1 };
        let guess = cell.back_in_gap(costs, step, length);
        let Some(score) = scores.score_near(guess) else { return };
        (cell, count) = (Cell { score, ..guess }, count - length);
        if score >= best.score {
            *best = cell;
        }
    }
}
