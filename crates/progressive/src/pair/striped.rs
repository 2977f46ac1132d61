//! The vector kernel. Each lane holds one stretch of consecutive columns.
//!
//! A row takes two passes: the first finds `M` and each stretch's best start of a horizontal gap,
//! and the second, knowing those of all earlier stretches, finds `H`. A vector of cells takes 17
//! vector operations in a row with one kind of letter, which is 1.1 for a cell with AVX-512 and 2.1
//! with AVX2, and `18 + 2k` in a row with `k` kinds.

use bytemuck::{cast_slice, cast_slice_mut};
use strandline_simd::{Simd, VectorJob, lanes, lanes_mut};

use super::grid::{Block, Columns, GAINS};
use crate::scores::KINDS;

impl VectorJob for &mut Columns<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (problem, odds) = (self.problem, &self.problem.scores.odds);
        let weights: &mut [S::Vector] = cast_slice_mut(self.weights);
        let (kinds, stretch) = (odds.len(), weights.len() / (odds.len() + 1));
        let (filled, weights) = weights.split_at_mut(stretch);
        let mut column = [(0, simd.zero()); KINDS];
        for (at, &filled) in filled.iter().enumerate() {
            let mut scale = filled;
            for scale in lanes_mut::<f32, _>(&mut scale) {
                // Lanes beyond the last column are empty.
                *scale = 1.0 / scale.max(f32::MIN_POSITIVE);
            }
            // A kind that no lane has would add only zeros, and in a small profile most are such.
            let mut present = 0;
            for kind in 0..kinds {
                let weight = weights[kind * stretch + at];
                column[present] = (kind, simd.mul_f32(weight, scale));
                present += usize::from(lanes::<u32, _>(&weight).iter().fold(0, |a, b| a | b) != 0);
            }
            for (kind, odds) in odds.iter().enumerate() {
                let mut mean = simd.zero();
                for &(other, shares) in &column[..present] {
                    mean = simd.add_f32(mean, simd.mul_f32(simd.splat_f32(odds[other]), shares));
                }
                for (odds, &filled) in lanes_mut(&mut mean).iter_mut().zip(lanes(&filled)) {
                    *odds = problem.gain(*odds, filled);
                }
                weights[kind * stretch + at] = mean;
            }
        }
    }
}

impl VectorJob for &mut Block<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let stretch = self.stride / (S::BYTES / 4);
        let tables: &[S::Vector] = cast_slice(self.tables);
        let table = |row: usize| &tables[row * stretch..][..stretch];
        let (splits, opens, closes) = (table(0), table(1), table(2));
        let vertical = &mut cast_slice_mut::<_, S::Vector>(self.vertical)[..stretch];
        let cells: &mut [S::Vector] = cast_slice_mut(self.cells);
        for (done, row) in self.problem.rows[self.rows.clone()].iter().enumerate() {
            let (above, rest) = cells[2 * done * stretch..].split_at_mut(stretch);
            let (paired, rest) = rest.split_at_mut(stretch);
            let ready = &mut rest[..stretch];

            let (split, mut horizontal) =
                (simd.splat_f32(row.split), simd.splat_f32(f32::NEG_INFINITY));
            // The first cell of a stretch follows the last of the one before.
            let mut diagonal = shift_up(simd, row.lead, &above[stretch - 1]);
            let mut kinds = row.column.present();
            let (kind, weight) = kinds.next().expect("no column is empty");
            let (gains, weight) = (table(GAINS + kind), simd.splat_f32(weight));
            // Most rows have one kind, and for them this loop is the whole first pass.
            for at in 0..stretch {
                paired[at] = simd.add_f32(diagonal, simd.mul_f32(weight, gains[at]));
                diagonal = above[at];
                horizontal = opened(simd, horizontal, paired[at], split, opens[at]);
            }
            if row.column.present().nth(1).is_some() {
                for (kind, weight) in kinds {
                    for (paired, &gains) in paired.iter_mut().zip(table(GAINS + kind)) {
                        *paired =
                            simd.add_f32(*paired, simd.mul_f32(simd.splat_f32(weight), gains));
                    }
                }
                horizontal = simd.splat_f32(f32::NEG_INFINITY);
                for (&paired, &open) in paired.iter().zip(opens) {
                    horizontal = opened(simd, horizontal, paired, split, open);
                }
            }

            let mut best = f32::NEG_INFINITY;
            for lane in lanes_mut::<f32, _>(&mut horizontal) {
                (*lane, best) = (best, if *lane > best { *lane } else { best });
            }
            let (open, close) = (simd.splat_f32(row.open), simd.splat_f32(row.close));
            for at in 0..stretch {
                let (paired, vertical, splits) = (paired[at], &mut vertical[at], splits[at]);
                let across = simd.sub_f32(horizontal, simd.mul_f32(split, closes[at]));
                let down = simd.sub_f32(*vertical, simd.mul_f32(splits, close));
                horizontal = opened(simd, horizontal, paired, split, opens[at]);
                *vertical = opened(simd, *vertical, paired, splits, open);
                ready[at] = simd.max_f32(simd.max_f32(paired, down), across);
            }
        }
    }
}

/// The better of a `gap` and one that opens after `paired`.
#[inline(always)]
fn opened<S: Simd>(
    simd: S,
    gap: S::Vector,
    paired: S::Vector,
    split: S::Vector,
    open: S::Vector,
) -> S::Vector {
    simd.max_f32(gap, simd.sub_f32(paired, simd.mul_f32(split, open)))
}

/// `first`, and then all but the last lane of `rest`.
#[inline(always)]
fn shift_up<S: Simd>(simd: S, first: f32, rest: &S::Vector) -> S::Vector {
    let (mut shifted, rest) = (simd.splat_f32(first), lanes::<f32, _>(rest));
    lanes_mut(&mut shifted)[1..].copy_from_slice(&rest[..rest.len() - 1]);
    shifted
}
