//! Smith-Waterman-Gotoh in saturating lanes, at **nine vector operations for each vector of cells**.
//!
//! The lowest value of a lane stands for 0, so saturation applies the floor for nothing, and a byte
//! holds scores up to 254. With `X` the best path that does not end in a deletion:
//!
//! - `X[i,j] = max(H[i-1,j-1] + s(i,j), F[i,j])`, and `best = max(best, X[i,j])`: three operations
//! - `H[i,j] = max(X[i,j], E[i,j])`, and `T = X[i,j] - open - extend`: two
//! - `E[i,j+1] = max(E[i,j] - extend, T)`, and `F[i+1,j] = max(F[i,j] - extend, T)`: four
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

pub(crate) struct Local<S: Simd, T> {
    simd: S,
    /// For each row, `H` in the last column computed and `E` in the next.
    column: Vec<[S::Vector; 2]>,
    best: S::Vector,
    first_letter: S::Vector,
    extend: S::Vector,
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane> Recurrence<S> for Local<S, T> {
    #[inline(always)]
    fn new(simd: S, plan: &Plan, rows: usize) -> Self {
        Self {
            simd,
            column: vec![[simd.zero(); 2]; rows],
            best: simd.splat::<T>(T::MIN),
            first_letter: simd.splat::<T>(plan.open + plan.extend),
            extend: simd.splat::<T>(plan.extend),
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

impl<S: Simd, T: Lane> Local<S, T> {
    /// Computes the columns of a step from top to bottom, after lowering the last one to `cap`.
    #[inline(always)]
    fn down<const CAPPED: bool>(&mut self, step: Step<S::Vector>, cap: S::Vector) {
        let Self { simd, first_letter, extend, mut best, .. } = *self;
        let mut diagonal = [simd.splat::<T>(T::MIN); COLS];
        let mut f = diagonal;
        for (cell, &code) in self.column.iter_mut().zip(step.query) {
            let pairs = &step.profile[usize::from(code) % CODES];
            let [mut h, mut e] = *cell;
            if CAPPED {
                (h, e) = (simd.min::<T>(h, cap), simd.min::<T>(e, cap));
            }
            for column in 0..COLS {
                let paired = simd.saturating_add::<T>(diagonal[column], pairs[column]);
                let x = simd.max::<T>(paired, f[column]);
                best = simd.max::<T>(best, x);
                diagonal[column] = std::mem::replace(&mut h, simd.max::<T>(x, e));
                let opened = simd.saturating_sub::<T>(x, first_letter);
                e = simd.max::<T>(simd.saturating_sub::<T>(e, extend), opened);
                f[column] = simd.max::<T>(simd.saturating_sub::<T>(f[column], extend), opened);
            }
            *cell = [h, e];
        }
        self.best = best;
    }
}
