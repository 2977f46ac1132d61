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
pub(super) struct Column<V, const PIECES: usize> {
    /// `H` in each row.
    pub scores: [V; MAX_ROWS],
    /// For each gap piece, `E` of the next column.
    pub gaps: [[V; MAX_ROWS]; PIECES],
}

/// What the lanes keep in registers from step to step.
pub(super) struct Front<S: Simd, T, const RECURRENCE: u8, const PIECES: usize> {
    pub simd: S,
    /// `H` just above the lane's rows, in its last column.
    pub corner: S::Vector,
    /// For each column of a step, the part of a border that passes between lanes.
    pub steps: [S::Vector; COLS],
    pub gaps: [[S::Vector; COLS]; PIECES],
    /// For each column of a step, all ones in the lanes for which it lies within the strip.
    pub inside: [S::Vector; COLS],
    /// In local mode: the lane's value for a score of 0, and its highest `H` since it last anchored.
    pub floor: S::Vector,
    pub peak: S::Vector,
    /// For each piece, what the first letter of a gap costs in the lanes, and each further one.
    first: [S::Vector; PIECES],
    further: [S::Vector; PIECES],
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane, const RECURRENCE: u8, const PIECES: usize> Front<S, T, RECURRENCE, PIECES> {
    #[inline(always)]
    pub fn new(simd: S, plan: &Plan) -> Self {
        let lowest = simd.splat::<T>(T::MIN);
        let (mut first, mut further) = ([simd.zero(); PIECES], [simd.zero(); PIECES]);
        for (piece, costs) in plan.codec.pieces()[..PIECES].iter().enumerate() {
            first[piece] = simd.splat::<T>(costs.cost(1) - plan.tilt());
            further[piece] = simd.splat::<T>(costs.extend - plan.tilt());
        }
        Self {
            simd,
            corner: simd.splat::<T>(plan.anchor),
            steps: [simd.zero(); COLS],
            gaps: [[simd.zero(); COLS]; PIECES],
            inside: [simd.zero(); COLS],
            floor: lowest,
            peak: lowest,
            first,
            further,
            lane: PhantomData,
        }
    }

    /// The `H` that a step of a border leads to.
    #[inline(always)]
    pub fn decode_step(&self, before: S::Vector, step: S::Vector) -> S::Vector {
        self.simd.add::<T>(before, self.simd.sub::<T>(step, self.first[0]))
    }

    /// The inverse of [`Self::decode_step`].
    #[inline(always)]
    pub fn encode_step(&self, before: S::Vector, score: S::Vector) -> S::Vector {
        self.simd.add::<T>(self.simd.sub::<T>(score, before), self.first[0])
    }

    /// Turns the gap of a border's cell into the `E` or `F` of the next cell, and that back again.
    #[inline(always)]
    pub fn convert_gap(&self, piece: usize, score: S::Vector, gap: S::Vector) -> S::Vector {
        self.simd.sub::<T>(self.extended(piece, score), gap)
    }

    /// In tilted scores, the last piece extends for free.
    #[inline(always)]
    fn extended(&self, piece: usize, gap: S::Vector) -> S::Vector {
        let is_free = RECURRENCE != LOCAL && piece == PIECES - 1;
        if is_free { gap } else { self.simd.sub::<T>(gap, self.further[piece]) }
    }

    /// One cell, from `diag = H[i-1,j-1] + s`, `e = E[i,j]` and `f = F[i,j]`.
    /// Returns `H[i,j]`, and leaves `E[i,j+1]` in `e` and `F[i+1,j]` in `f`.
    #[inline(always)]
    fn cell(
        &self,
        diag: S::Vector,
        e: &mut [S::Vector; PIECES],
        f: &mut [S::Vector; PIECES],
    ) -> S::Vector {
        let simd = self.simd;
        let mut level = diag;
        for &e in e.iter().rev() {
            level = simd.max::<T>(level, e);
        }
        let mut score = if RECURRENCE == LOCAL { simd.max::<T>(level, self.floor) } else { level };
        for &f in f.iter().rev() {
            score = simd.max::<T>(score, f);
        }
        if RECURRENCE == LINEAR {
            (e[0], f[0]) = (score, score);
            return score;
        }
        // Reopening the only `f` never beats keeping it, so it may open from `level`: one more
        // operation, but the next row waits for one instead of three. AVX2 is short of units
        // rather than of time.
        let opens_early = RECURRENCE == AFFINE && PIECES == 1 && S::BYTES != 32;
        for piece in 0..PIECES {
            let e_opened = simd.sub::<T>(score, self.first[piece]);
            let f_opened =
                if opens_early { simd.sub::<T>(level, self.first[piece]) } else { e_opened };
            e[piece] = simd.max::<T>(self.extended(piece, e[piece]), e_opened);
            f[piece] = simd.max::<T>(self.extended(piece, f[piece]), f_opened);
        }
        score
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
        column: &mut Column<S::Vector, PIECES>,
        rows: usize,
        lookup: &impl Lookup<S>,
    ) {
        let simd = self.simd;
        // `above[c]` is `H` in the row before, one column left of column `c`.
        let mut above = [self.corner; COLS + 1];
        let mut f = [[self.corner; PIECES]; COLS];
        for col in 0..COLS {
            let score = self.decode_step(above[col], self.steps[col]);
            above[col + 1] = self.if_inside::<RAGGED>(col, score, above[col]);
            for (piece, f) in f[col].iter_mut().enumerate() {
                *f = self.convert_gap(piece, score, self.gaps[piece][col]);
            }
        }
        self.corner = above[COLS];

        for row in 0..rows {
            let mut left = column.scores[row];
            let mut e = [left; PIECES];
            if RECURRENCE != LINEAR {
                for (e, gaps) in e.iter_mut().zip(&column.gaps) {
                    *e = gaps[row];
                }
            }
            for col in 0..COLS {
                let diag = simd.add::<T>(above[col], lookup.score(row, col));
                let mut next_e = e;
                let score = self.cell(diag, &mut next_e, &mut f[col]);
                above[col] = left;
                left = self.if_inside::<RAGGED>(col, score, left);
                for (e, next_e) in e.iter_mut().zip(next_e) {
                    *e = self.if_inside::<RAGGED>(col, next_e, *e);
                }
                if RECURRENCE == LOCAL {
                    self.peak =
                        self.if_inside::<RAGGED>(col, simd.max::<T>(self.peak, score), self.peak);
                }
            }
            (column.scores[row], above[COLS]) = (left, left);
            if RECURRENCE != LINEAR {
                for (gaps, e) in column.gaps.iter_mut().zip(e) {
                    gaps[row] = e;
                }
            }
        }

        for col in 0..COLS {
            self.steps[col] = self.encode_step(above[col], above[col + 1]);
            if RECURRENCE != LINEAR {
                for (piece, &f) in f[col].iter().enumerate() {
                    self.gaps[piece][col] = self.convert_gap(piece, above[col + 1], f);
                }
            }
        }
    }

    /// Shifts each lane's scores so that its corner has the value `anchor`.
    #[inline(always)]
    pub fn anchor(
        &mut self,
        column: &mut Column<S::Vector, PIECES>,
        rows: usize,
        anchor: S::Vector,
    ) {
        let shift = self.simd.sub::<T>(self.corner, anchor);
        for row in 0..rows {
            column.scores[row] = self.simd.sub::<T>(column.scores[row], shift);
            if RECURRENCE != LINEAR {
                for gaps in &mut column.gaps {
                    gaps[row] = self.simd.sub::<T>(gaps[row], shift);
                }
            }
        }
        self.corner = anchor;
    }
}
