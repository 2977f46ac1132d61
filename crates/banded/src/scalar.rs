//! The full matrix, one cell at a time in 64 bits: the twin of the vector kernels.

use strandline_model::{Alignment, Score};

use crate::Pair;
use crate::costs::Costs;
use crate::ends;
use crate::walk::{self, Cell, Scores, Walker};

/// The cells beyond row 0 and column 0, row by row.
struct Matrix {
    cols: usize,
    scores: Vec<Score>,
}

impl Scores for Matrix {
    fn leap(&self) -> usize {
        1
    }

    fn score_near(&mut self, guess: Cell) -> Option<Score> {
        Some(self.scores[(guess.row - 1) * self.cols + guess.col - 1])
    }
}

/// Aligns a pair whose matrix fits in `memory` bytes. A gap of length `k` costs `open + k * extend`:
/// - `E[i,j] = max(E[i,j-1], H[i,j-1] - open) - extend`
/// - `F[i,j] = max(F[i-1,j], H[i-1,j] - open) - extend`
/// - `H[i,j] = max(H[i-1,j-1] + s(i,j), E[i,j], F[i,j])`, and in local mode at least 0
pub(crate) fn align(
    costs: &Costs,
    pair @ [query, target]: Pair,
    memory: usize,
    walker: Option<&mut Walker>,
) -> Option<Alignment> {
    let (rows, cols, mode) = (query.len(), target.len(), costs.mode);
    let area = rows.checked_mul(cols).filter(|&area| area <= memory / size_of::<Score>())?;
    let mut matrix = Matrix { cols, scores: Vec::with_capacity(area) };
    let mut first = ends::on_edge(costs, rows, cols);
    let floor = if costs.is_local() { 0 } else { Score::MIN };
    // `H` in the row above, and `F` in this one.
    let mut above: Vec<[Score; 2]> = (1..=cols.min(area))
        .map(|col| [costs.edge(0, col), costs.edge(0, col) - costs.gap(1)])
        .collect();
    for (row, &letter) in (1..).zip(query) {
        let (mut diagonal, mut deletion) =
            (costs.edge(row - 1, 0), costs.edge(row, 0) - costs.gap(1));
        for ((col, &other), above) in (1..).zip(target).zip(&mut above) {
            let [up, insertion] = *above;
            let score =
                (diagonal + costs.pair(letter, other)).max(insertion).max(floor).max(deletion);
            *above = [score, insertion.max(score - costs.open) - costs.extend];
            (diagonal, deletion) = (up, deletion.max(score - costs.open) - costs.extend);
            matrix.scores.push(score);
            let ends_query = row == rows && (col == cols || mode.frees_target_ends());
            if costs.is_local() || ends_query || col == cols && mode.frees_query_ends() {
                ends::offer(Cell { row, col, score }, &mut first);
            }
        }
    }
    Some(walk::alignment(walker, costs, pair, &mut matrix, first?))
}
