//! Smith-Waterman-Gotoh in saturating lanes, at **nine vector operations for each vector of cells**.
//!
//! The lowest value of a lane stands for 0, so saturation applies the floor for nothing, and a byte
//! holds scores up to 254. With `X` the best path that does not end in a deletion:
//!
//! - `X[i,j] = max(H[i-1,j-1] + s(i,j), F[i,j])`, and `best = max(best, X[i,j])`: three operations
//! - `H[i,j] = max(X[i,j], E[i,j])`, and `T = X[i,j] - open - extend`: two
//! - `E[i,j+1] = max(E[i,j] - extend, T)`, and `F[i+1,j] = max(F[i,j] - extend, T)`: four
//!
//! A second gap piece has an `E`, an `F` and a `T` of its own: seven operations more.
//!
//! Opening gaps from `X` rather than `H` keeps the cells of a row from waiting for each other. It
//! forbids an insertion right after a deletion, but the same two gaps in the other order cost no more.
//!
//! Looking up scores adds three operations a column for each *distinct* letter of the query, and a
//! step in which some lane starts a record adds half an operation to each cell.

use std::marker::PhantomData;

use strandline_model::{CODES, Score};
use strandline_simd::{Lane, Simd, lanes_mut};

use crate::packing::COLS;
use crate::plan::Plan;
use crate::sweep::{Recurrence, Step};

pub(crate) struct Local<S: Simd, T, const PIECES: usize> {
    simd: S,
    /// For each row, `H` in the last column computed and each piece's `E` in the next.
    column: Vec<(S::Vector, [S::Vector; PIECES])>,
    best: S::Vector,
    first_letter: [S::Vector; PIECES],
    extend: [S::Vector; PIECES],
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane, const PIECES: usize> Recurrence<S> for Local<S, T, PIECES> {
    #[inline(always)]
    fn new(simd: S, plan: &Plan, rows: usize) -> Self {
        let (mut first_letter, mut extend) = ([simd.zero(); PIECES], [simd.zero(); PIECES]);
        for (piece, costs) in plan.scoring.gap_pieces().iter().enumerate() {
            first_letter[piece] = simd.splat::<T>(costs.cost(1));
            extend[piece] = simd.splat::<T>(costs.extend);
        }
        Self {
            simd,
            column: vec![(simd.zero(), [simd.zero(); PIECES]); rows],
            best: simd.splat::<T>(T::MIN),
            first_letter,
            extend,
            lane: PhantomData,
        }
    }

    #[inline(always)]
    fn advance(&mut self, step: Step<S::Vector>) {
        let highest = self.simd.splat::<T>(T::MAX);
        match step.fresh {
            Some(fresh) => self.down::<true>(step, self.simd.xor(fresh, highest)),
            None => self.down::<false>(step, highest),
        }
    }

    #[inline(always)]
    fn finish(&mut self, lane: usize) -> Option<Score> {
        let best = std::mem::replace(&mut lanes_mut(&mut self.best)[lane], T::wrap(T::MIN)).into();
        (best < T::MAX).then_some(best - T::MIN)
    }
}

impl<S: Simd, T: Lane, const PIECES: usize> Local<S, T, PIECES> {
    /// Computes the columns of a step from top to bottom, after lowering the last one to `cap`.
    #[inline(always)]
    fn down<const CAPPED: bool>(&mut self, step: Step<S::Vector>, cap: S::Vector) {
        let Self { simd, first_letter, extend, mut best, .. } = *self;
        let mut diagonal = [simd.splat::<T>(T::MIN); COLS];
        // The loop fills AVX2's registers. With `f` by column first, it spills and is a tenth slower.
        let mut f = [diagonal; PIECES];
        for (cell, &code) in self.column.iter_mut().zip(step.query) {
            let pairs = &step.profile[usize::from(code) % CODES];
            let (mut h, mut e) = *cell;
            if CAPPED {
                h = simd.min::<T>(h, cap);
                for e in &mut e {
                    *e = simd.min::<T>(*e, cap);
                }
            }
            for column in 0..COLS {
                let mut x = simd.saturating_add::<T>(diagonal[column], pairs[column]);
                for f in &f {
                    x = simd.max::<T>(x, f[column]);
                }
                best = simd.max::<T>(best, x);
                diagonal[column] = std::mem::replace(&mut h, x);
                for piece in 0..PIECES {
                    h = simd.max::<T>(h, e[piece]);
                    let opened = simd.saturating_sub::<T>(x, first_letter[piece]);
                    e[piece] =
                        simd.max::<T>(simd.saturating_sub::<T>(e[piece], extend[piece]), opened);
                    let extended = simd.saturating_sub::<T>(f[piece][column], extend[piece]);
                    f[piece][column] = simd.max::<T>(extended, opened);
                }
            }
            *cell = (h, e);
        }
        self.best = best;
    }
}
