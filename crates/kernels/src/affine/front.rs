//! The recurrences in vector lanes: one step of a [strip](super::strip), between its borders.

use std::marker::PhantomData;

use strandline_simd::{Lane, Simd};

use super::layout::{COLS, MAX_ROWS};
use super::lookup::Lookup;
use super::plan::Plan;

// The values of `plan::Recurrence`, as constants that a type can take.
pub(super) const LINEAR: u8 = 0;
pub(super) const AFFINE: u8 = 1;
pub(super) const LOCAL: u8 = 2;

/// The last column that each lane computed.
pub(super) struct Column<V> {
    /// `H` in each row.
    pub scores: [V; MAX_ROWS],
    /// `E` of the next column.
    pub gaps: [V; MAX_ROWS],
}

/// What the lanes keep in registers from step to step.
pub(super) struct Front<S: Simd, T, const RECURRENCE: u8> {
    pub simd: S,
    /// `H` just above the lane's rows, in its last column.
    pub corner: S::Vector,
    /// For each column of a step, the piece of border that passes between lanes.
    pub steps: [S::Vector; COLS],
    pub gaps: [S::Vector; COLS],
    /// For each column of a step, all ones in the lanes for which it lies within the strip.
    pub inside: [S::Vector; COLS],
    /// In local mode: the lane's value for a score of 0, and its highest `H` since it last anchored.
    pub floor: S::Vector,
    pub peak: S::Vector,
    /// What the first letter of a gap costs in the lanes, and each further one.
    first: S::Vector,
    further: S::Vector,
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane, const RECURRENCE: u8> Front<S, T, RECURRENCE> {
    #[inline(always)]
    pub fn new(simd: S, plan: &Plan) -> Self {
        let lowest = simd.splat::<T>(T::MIN);
        let further = plan.codec.extend - plan.tilt();
        Self {
            simd,
            corner: simd.splat::<T>(plan.anchor),
            steps: [simd.zero(); COLS],
            gaps: [simd.zero(); COLS],
            inside: [simd.zero(); COLS],
            floor: lowest,
            peak: lowest,
            first: simd.splat::<T>(plan.codec.open + further),
            further: simd.splat::<T>(further),
            lane: PhantomData,
        }
    }

    /// The cell that a step and a gap of a border lead to, as `(H, gap score of the next cell)`.
    #[inline(always)]
    pub fn decode(
        &self,
        before: S::Vector,
        step: S::Vector,
        gap: S::Vector,
    ) -> (S::Vector, S::Vector) {
        let score = self.simd.add::<T>(before, self.simd.sub::<T>(step, self.first));
        (score, self.simd.sub::<T>(self.extended(score), gap))
    }

    /// The inverse of [`Self::decode`].
    #[inline(always)]
    pub fn encode(
        &self,
        before: S::Vector,
        score: S::Vector,
        gap: S::Vector,
    ) -> (S::Vector, S::Vector) {
        let step = self.simd.add::<T>(self.simd.sub::<T>(score, before), self.first);
        (step, self.simd.sub::<T>(self.extended(score), gap))
    }

    #[inline(always)]
    fn extended(&self, gap: S::Vector) -> S::Vector {
        if RECURRENCE == LOCAL { self.simd.sub::<T>(gap, self.further) } else { gap }
    }

    /// One cell, from `diag = H[i-1,j-1] + s`, `e = E[i,j]` and `f = F[i,j]`.
    /// Returns `H[i,j]`, `E[i,j+1]` and `F[i+1,j]`.
    #[inline(always)]
    fn cell(&self, diag: S::Vector, e: S::Vector, f: S::Vector) -> [S::Vector; 3] {
        let simd = self.simd;
        let level = simd.max::<T>(diag, e);
        if RECURRENCE == LOCAL {
            let score = simd.max::<T>(simd.max::<T>(level, self.floor), f);
            let opened = simd.sub::<T>(score, self.first);
            return [
                score,
                simd.max::<T>(self.extended(e), opened),
                simd.max::<T>(self.extended(f), opened),
            ];
        }
        let score = simd.max::<T>(level, f);
        if RECURRENCE == LINEAR {
            return [score; 3];
        }
        // Reopening `f` never beats keeping it, so it may open from `level`: one more operation, but
        // the next row waits for one instead of three. AVX2 is short of units rather than of time.
        let e_opened = simd.sub::<T>(score, self.first);
        let f_opened = if S::BYTES == 32 { e_opened } else { simd.sub::<T>(level, self.first) };
        [score, simd.max::<T>(e, e_opened), simd.max::<T>(f, f_opened)]
    }

    /// `new`, or `old` in the lanes for which column `col` of the step lies outside the strip.
    #[inline(always)]
    fn if_inside<const RAGGED: bool>(
        &self,
        col: usize,
        new: S::Vector,
        old: S::Vector,
    ) -> S::Vector {
        if RAGGED { self.simd.select(self.inside[col], new, old) } else { new }
    }

    /// Computes one step, turning `steps` and `gaps` from each lane's top border into its bottom one.
    #[inline(always)]
    pub fn step<const RAGGED: bool>(
        &mut self,
        column: &mut Column<S::Vector>,
        rows: usize,
        lookup: &impl Lookup<S>,
    ) {
        let simd = self.simd;
        // `above[c]` is `H` in the row before, one column left of column `c`.
        let mut above = [self.corner; COLS + 1];
        let mut f = [self.corner; COLS];
        for col in 0..COLS {
            let (score, gap) = self.decode(above[col], self.steps[col], self.gaps[col]);
            (above[col + 1], f[col]) = (self.if_inside::<RAGGED>(col, score, above[col]), gap);
        }
        self.corner = above[COLS];

        for row in 0..rows {
            let mut left = column.scores[row];
            let mut e = if RECURRENCE == LINEAR { left } else { column.gaps[row] };
            for col in 0..COLS {
                let diag = simd.add::<T>(above[col], lookup.score(row, col));
                let [score, next_e, next_f] = self.cell(diag, e, f[col]);
                (above[col], f[col]) = (left, next_f);
                left = self.if_inside::<RAGGED>(col, score, left);
                e = self.if_inside::<RAGGED>(col, next_e, e);
                if RECURRENCE == LOCAL {
                    self.peak =
                        self.if_inside::<RAGGED>(col, simd.max::<T>(self.peak, score), self.peak);
                }
            }
            (column.scores[row], above[COLS]) = (left, left);
            if RECURRENCE != LINEAR {
                column.gaps[row] = e;
            }
        }

        for col in 0..COLS {
            let (step, gap) = self.encode(above[col], above[col + 1], f[col]);
            (self.steps[col], self.gaps[col]) =
                (step, if RECURRENCE == LINEAR { simd.zero() } else { gap });
        }
    }

    /// Shifts each lane's scores so that its corner has the value `anchor`.
    #[inline(always)]
    pub fn anchor(&mut self, column: &mut Column<S::Vector>, rows: usize, anchor: S::Vector) {
        let shift = self.simd.sub::<T>(self.corner, anchor);
        for row in 0..rows {
            column.scores[row] = self.simd.sub::<T>(column.scores[row], shift);
            if RECURRENCE != LINEAR {
                column.gaps[row] = self.simd.sub::<T>(column.gaps[row], shift);
            }
        }
        self.corner = anchor;
    }
}
