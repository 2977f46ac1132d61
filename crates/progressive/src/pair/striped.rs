//! The vector kernel. Each lane holds one stretch of consecutive columns.
//!
//! A row takes two passes: the first finds `M` and each stretch's best start of a horizontal gap,
//! and the second, knowing those of all earlier stretches, finds `H`. For a row with `k` kinds of
//! letter that is `17 + 2k` vector operations for a vector of cells: against a single sequence,
//! 1.2 for a cell with AVX-512 and 2.4 with AVX2.

use bytemuck::{cast_slice, cast_slice_mut};
use strandline_simd::{Simd, VectorJob, lanes, lanes_mut};

use super::costs::Problem;
use super::grid::Block;
use crate::floats::FloatLanes;
use crate::scores::KINDS;

/// Turns a row of weights for each kind into a row of gains against each kind.
pub(super) struct Weigh<'a> {
    pub gains: &'a [[f32; KINDS]],
    pub counts: &'a mut [f32],
}

impl VectorJob for Weigh<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let counts: &mut [S::Vector] = cast_slice_mut(self.counts);
        let (kinds, stretch) = (self.gains.len(), counts.len() / self.gains.len());
        let mut column = [simd.zero(); KINDS];
        for at in 0..stretch {
            for (kind, weights) in column[..kinds].iter_mut().enumerate() {
                *weights = counts[kind * stretch + at];
            }
            for (kind, gains) in self.gains.iter().enumerate() {
                let mut sum = simd.zero();
                for (&gain, &weights) in gains.iter().zip(&column[..kinds]) {
                    sum = simd.fadd(sum, simd.fmul(simd.fsplat(gain), weights));
                }
                counts[kind * stretch + at] = sum;
            }
        }
    }
}

impl VectorJob for &mut Block<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Problem { rows, row_columns, .. } = self.problem;
        let stretch = self.stride / (S::BYTES / 4);
        let tables: &[S::Vector] = cast_slice(self.tables);
        let table = |row: usize| &tables[row * stretch..][..stretch];
        let (splits, opens, closes) = (table(0), table(1), table(2));
        let vertical = &mut cast_slice_mut::<_, S::Vector>(self.vertical)[..stretch];
        let cells: &mut [S::Vector] = cast_slice_mut(self.cells);
        for (done, i) in self.rows.clone().enumerate() {
            let (above, rest) = cells[2 * done * stretch..].split_at_mut(stretch);
            let (paired, rest) = rest.split_at_mut(stretch);
            let ready = &mut rest[..stretch];

            // The first cell of a stretch follows the last of the one before.
            let mut first = simd.fsplat(rows.lead[i]);
            let ends = lanes::<f32, _>(&above[stretch - 1]);
            lanes_mut(&mut first)[1..].copy_from_slice(&ends[..ends.len() - 1]);
            paired[0] = first;
            paired[1..].copy_from_slice(&above[..stretch - 1]);
            for (kind, &weight) in row_columns[i].kinds.iter().enumerate() {
                if weight > 0.0 {
                    for (paired, &gains) in paired.iter_mut().zip(table(3 + kind)) {
                        *paired = simd.fadd(*paired, simd.fmul(simd.fsplat(weight), gains));
                    }
                }
            }

            let split = simd.fsplat(rows.split[i]);
            let mut horizontal = simd.fsplat(f32::NEG_INFINITY);
            for (&paired, &open) in paired.iter().zip(opens) {
                horizontal = simd.fmax(horizontal, simd.fsub(paired, simd.fmul(split, open)));
            }
            let mut best = f32::NEG_INFINITY;
            for lane in lanes_mut::<f32, _>(&mut horizontal) {
                (*lane, best) = (best, if *lane > best { *lane } else { best });
            }

            let (open, close) = (simd.fsplat(rows.open[i]), simd.fsplat(rows.close[i]));
            for at in 0..stretch {
                let across = simd.fsub(horizontal, simd.fmul(split, closes[at]));
                let down = simd.fsub(vertical[at], simd.fmul(splits[at], close));
                ready[at] = simd.fmax(simd.fmax(paired[at], down), across);
                horizontal =
                    simd.fmax(horizontal, simd.fsub(paired[at], simd.fmul(split, opens[at])));
                vertical[at] =
                    simd.fmax(vertical[at], simd.fsub(paired[at], simd.fmul(splits[at], open)));
            }
        }
    }
}
