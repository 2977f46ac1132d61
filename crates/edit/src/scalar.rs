//! The whole matrix, one cell at a time: the twin of the vector kernel.

use strandline_model::{Alignment, Move, Op};

use crate::Rules;

const MAX_CELLS: usize = 4_000_000;

/// `D[i,j] = min(D[i-1,j-1] + mismatch(i,j), D[i-1,j] + 1, D[i,j-1] + 1)`, unless that takes too
/// much memory.
pub(crate) fn align(rules: Rules, pair: [&[u8]; 2], traced: bool) -> Option<Alignment> {
    let [query, target] = pair;
    let width = target.len() + 1;
    let cells = width.checked_mul(query.len() + 1).filter(|&cells| cells <= MAX_CELLS)?;
    // The edits of the best path that enters a cell by `step`.
    let arrival = |matrix: &[i32], i: usize, j: usize, step: Move| match step {
        Move::Diag if i > 0 && j > 0 => {
            let matches =
                query[i - 1] == target[j - 1] && !rules.alphabet.is_ambiguous(query[i - 1]);
            Some(matrix[(i - 1) * width + j - 1] + i32::from(!matches))
        }
        Move::Up if i > 0 => Some(matrix[(i - 1) * width + j] + 1),
        Move::Left if j > 0 => Some(matrix[i * width + j - 1] + 1),
        _ => None,
    };
    let mut matrix = Vec::with_capacity(cells);
    for i in 0..=query.len() {
        for j in 0..=target.len() {
            let arrivals =
                [Move::Diag, Move::Up, Move::Left].map(|step| arrival(&matrix, i, j, step));
            matrix.push(arrivals.into_iter().flatten().min().unwrap_or(0));
        }
    }

    let cigar = traced.then(|| {
        let (mut i, mut j, mut columns) = (query.len(), target.len(), Vec::new());
        let order = rules.tie_break.order();
        while let Some(step) =
            order.iter().find(|&&step| arrival(&matrix, i, j, step) == Some(matrix[i * width + j]))
        {
            let op = match step {
                Move::Diag if query[i - 1] == target[j - 1] => Op::Match,
                Move::Diag => Op::Mismatch,
                Move::Up => Op::Insertion,
                Move::Left => Op::Deletion,
            };
            columns.push((op, 1));
            (i, j) = (i - usize::from(op.takes_query()), j - usize::from(op.takes_target()));
        }
        columns.into_iter().rev().collect()
    });
    Some(rules.alignment(pair, matrix[cells - 1], cigar))
}
