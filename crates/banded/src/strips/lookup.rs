//! The scores of the columns of two letters that a step meets.

use strandline_simd::{BLOCK, Lane, MAX_LANES, Simd, block_at, gather};

use super::letters::Letters;
use super::{MAX_STEPS, ROWS};
use crate::costs::Costs;

/// The tilted scores of the cells of one strip.
pub(super) trait Lookup<'a, S: Simd> {
    fn new<T: Lane>(simd: S, costs: &Costs, letters: &'a Letters, top: usize) -> Self;
    /// Readies a block of `steps`, whose highest lane starts after column `col`.
    fn start<T: Lane>(&mut self, simd: S, col: usize, steps: usize);
    fn scores<T: Lane>(&self, simd: S, step: usize, row: usize) -> S::Vector;
}

/// Compares codes.
pub(super) struct Uniform<'a, S: Simd> {
    query: [S::Vector; ROWS],
    target: &'a [u8],
    window: &'a [u8],
    scores: [S::Vector; 2],
}

impl<'a, S: Simd> Lookup<'a, S> for Uniform<'a, S> {
    #[inline(always)]
    fn new<T: Lane>(simd: S, costs: &Costs, letters: &'a Letters, top: usize) -> Self {
        let tilt = 2 * costs.tilt;
        Self {
            query: letters.query.values().as_chunks().0[top * T::BYTES / S::BYTES / ROWS],
            target: letters.target.values(),
            window: &[],
            scores: [
                simd.splat::<T>(costs.matched + tilt),
                simd.splat::<T>(costs.mismatched + tilt),
            ],
        }
    }

    #[inline(always)]
    fn start<T: Lane>(&mut self, _: S, col: usize, _: usize) {
        self.window = &self.target[col * T::BYTES..][..MAX_STEPS * T::BYTES + S::BYTES];
    }

    #[inline(always)]
    fn scores<T: Lane>(&self, simd: S, step: usize, row: usize) -> S::Vector {
        let is_equal = simd.equal::<T>(self.query[row], simd.load(&self.window[step * T::BYTES..]));
        simd.select(is_equal, self.scores[0], self.scores[1])
    }
}

/// Transposes a stretch of each lane's rows of the profile.
pub(super) struct Profiled<'a, S: Simd> {
    profile: &'a [u8],
    /// For each row and lane, the byte of the profile that it meets when the highest lane is in
    /// column 1.
    offsets: [[u32; MAX_LANES]; ROWS],
    /// The greatest of the offsets.
    furthest: usize,
    scores: [[S::Vector; MAX_STEPS]; ROWS],
}

impl<'a, S: Simd> Lookup<'a, S> for Profiled<'a, S> {
    #[inline(always)]
    fn new<T: Lane>(simd: S, _: &Costs, letters: &'a Letters, top: usize) -> Self {
        let mut offsets = [[0; MAX_LANES]; ROWS];
        let query = letters.query.values::<T>()[top..].chunks_exact(S::BYTES / T::BYTES);
        for (offsets, rows) in offsets.iter_mut().zip(query) {
            for (lane, (offset, &row)) in offsets.iter_mut().zip(rows).enumerate() {
                *offset =
                    (row.into() as u32 * letters.length as u32 + lane as u32) * T::BYTES as u32;
            }
        }
        let furthest =
            offsets.as_flattened().iter().fold(0, |most, &offset| offset.max(most)) as usize;
        Self {
            profile: letters.profile.values(),
            offsets,
            furthest,
            scores: [[simd.zero(); MAX_STEPS]; ROWS],
        }
    }

    #[inline(always)]
    fn start<T: Lane>(&mut self, simd: S, col: usize, steps: usize) {
        for (offsets, scores) in self.offsets.iter().zip(&mut self.scores) {
            for first in (0..steps).step_by(T::PER_BLOCK) {
                let profile = &self.profile[(col + first) * T::BYTES..][..self.furthest + BLOCK];
                gather::<S, T>(
                    simd,
                    #[inline(always)]
                    |lane| {
                        let offset = offsets[lane] as usize;
                        // SAFETY: no offset exceeds `furthest`, after which `profile` has a block.
                        block_at(unsafe { profile.get_unchecked(offset..offset + BLOCK) })
                    },
                    &mut scores[first..],
                );
            }
        }
    }

    #[inline(always)]
    fn scores<T: Lane>(&self, _: S, step: usize, row: usize) -> S::Vector {
        self.scores[row][step]
    }
}
