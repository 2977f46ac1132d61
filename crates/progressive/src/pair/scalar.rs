//! The scalar twin of `striped`.

use super::costs::Problem;
use super::grid::Block;
use crate::scores::KINDS;

/// Turns a row of weights for each kind into a row of gains against each kind.
pub(super) fn weigh(gains: &[[f32; KINDS]], counts: &mut [f32]) {
    let stride = counts.len() / gains.len();
    for j in 0..stride {
        let column: Vec<f32> = counts[j..].iter().step_by(stride).copied().collect();
        for (kind, gains) in gains.iter().enumerate() {
            counts[kind * stride + j] =
                gains.iter().zip(&column).fold(0.0, |sum, (g, w)| sum + g * w);
        }
    }
}

pub(super) fn fill(block: &mut Block) {
    let Problem { rows, cols, row_columns, .. } = block.problem;
    let (stride, gains) = (block.stride, &block.tables[3 * block.stride..]);
    for (done, i) in block.rows.clone().enumerate() {
        let (above, rest) = block.cells[2 * done * stride..].split_at_mut(stride);
        let (paired, ready) = rest.split_at_mut(stride);
        let kinds = row_columns[i].kinds.iter().enumerate().filter(|&(_, &weight)| weight > 0.0);
        let kinds: Vec<_> = kinds.collect();
        let mut horizontal = f32::NEG_INFINITY;
        for (j, vertical) in block.vertical.iter_mut().enumerate() {
            let diagonal = if j == 0 { rows.lead[i] } else { above[j - 1] };
            paired[j] = kinds.iter().fold(diagonal, |sum, &(k, w)| sum + w * gains[k * stride + j]);
            ready[j] = paired[j]
                .max(horizontal - rows.split[i] * cols.close[j])
                .max(*vertical - cols.split[j] * rows.close[i]);
            horizontal = horizontal.max(paired[j] - rows.split[i] * cols.open[j]);
            *vertical = vertical.max(paired[j] - cols.split[j] * rows.open[i]);
        }
    }
}
