//! The scalar twin of `striped`.

use super::grid::{Block, Columns, GAINS};

pub(super) fn weigh(columns: &mut Columns) {
    let (problem, stride) = (columns.problem, columns.problem.cols.len());
    for (j, col) in problem.cols.iter().enumerate() {
        let scale = 1.0 / col.column.filled;
        for (kind, odds) in problem.scores.odds.iter().enumerate() {
            let mean =
                col.column.present().map(|(other, weight)| odds[other] * (weight * scale)).sum();
            columns.weights[(kind + 1) * stride + j] = problem.gain(mean, col.column.filled);
        }
    }
}

pub(super) fn fill(block: &mut Block) {
    let (stride, gains) = (block.stride, &block.tables[GAINS * block.stride..]);
    for (done, row) in block.problem.rows[block.rows.clone()].iter().enumerate() {
        let (above, rest) = block.cells[2 * done * stride..].split_at_mut(stride);
        let (paired, ready) = rest.split_at_mut(stride);
        let mut horizontal = f32::NEG_INFINITY;
        for (j, (col, vertical)) in block.problem.cols.iter().zip(&mut *block.vertical).enumerate()
        {
            let diagonal = if j == 0 { row.lead } else { above[j - 1] };
            let gain =
                |sum: f32, (kind, weight): (usize, f32)| sum + weight * gains[kind * stride + j];
            paired[j] = row.column.present().fold(diagonal, gain);
            ready[j] = paired[j]
                .max(horizontal - row.split * col.close)
                .max(*vertical - col.split * row.close);
            horizontal = horizontal.max(paired[j] - row.split * col.open);
            *vertical = vertical.max(paired[j] - col.split * row.open);
        }
    }
}
