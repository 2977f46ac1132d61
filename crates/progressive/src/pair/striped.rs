//! The vector kernel. Each lane holds one stretch of consecutive columns.
//!
//! A row takes two passes: the first finds `M` and each stretch's best start of a horizontal gap,
//! and the second, knowing those of all earlier stretches, finds `H`. For a row with `k` kinds of
//! letter that is `17 + 2k` vector operations for a vector of cells: against a single sequence,
//! 1.2 for a cell with AVX-512 and 2.4 with AVX2.

use bytemuck::{cast_slice, cast_slice_mut};
use strandline_simd::{Simd, VectorJob, lanes, lanes_mut};

use super::grid::{Block, Columns, GAINS};
use crate::floats::FloatLanes;
use crate::scores::KINDS;

impl VectorJob for &mut Columns<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (problem, odds) = (self.problem, &self.problem.scores.odds);
        let weights: &mut [S::Vector] = cast_slice_mut(self.weights);
        let (kinds, stretch) = (odds.len(), weights.len() / (odds.len() + 1));
        let (filled, weights) = weights.split_at_mut(stretch);
        let mut column = [simd.zero(); KINDS];
        for (at, &filled) in filled.iter().enumerate() {
            let scale = simd.each(
                filled,
                filled,
                #[inline(always)]
                |filled, _| 1.0 / filled.max(f32::MIN_POSITIVE),
            );
            for (kind, shares) in column[..kinds].iter_mut().enumerate() {
                *shares = simd.fmul(weights[kind * stretch + at], scale);
            }
            for (kind, odds) in odds.iter().enumerate() {
                let mut mean = simd.zero();
                for (&odds, &shares) in odds.iter().zip(&column[..kinds]) {
                    mean = simd.fadd(mean, simd.fmul(simd.fsplat(odds), shares));
                }
                weights[kind * stretch + at] = simd.each(
                    mean,
                    filled,
                    #[inline(always)]
                    |mean, filled| problem.gain(mean, filled),
                );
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

            // The first cell of a stretch follows the last of the one before.
            let mut diagonal = simd.fsplat(row.lead);
            let ends = lanes::<f32, _>(&above[stretch - 1]);
            lanes_mut(&mut diagonal)[1..].copy_from_slice(&ends[..ends.len() - 1]);
            let (split, mut horizontal) = (simd.fsplat(row.split), simd.fsplat(f32::NEG_INFINITY));
            let mut kinds = row.column.present();
            let (kind, weight) = kinds.next().expect("no column is empty");
            let (gains, weight) = (table(GAINS + kind), simd.fsplat(weight));
            for at in 0..stretch {
                paired[at] = simd.fadd(diagonal, simd.fmul(weight, gains[at]));
                diagonal = above[at];
            }
            for (kind, weight) in kinds {
                for (paired, &gains) in paired.iter_mut().zip(table(GAINS + kind)) {
                    *paired = simd.fadd(*paired, simd.fmul(simd.fsplat(weight), gains));
                }
            }
            for (&paired, &open) in paired.iter().zip(opens) {
                horizontal = simd.fmax(horizontal, simd.fsub(paired, simd.fmul(split, open)));
            }
            let mut best = f32::NEG_INFINITY;
            for lane in lanes_mut::<f32, _>(&mut horizontal) {
                (*lane, best) = (best, if *lane > best { *lane } else { best });
            }

            let (open, close) = (simd.fsplat(row.open), simd.fsplat(row.close));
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
