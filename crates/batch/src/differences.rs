//! All modes but local, in differences of neighbouring cells (Suzuki and Kasahara, "Introducing
//! difference recurrence relations for faster semi-global alignment of long sequences"), at **nine
//! vector operations for each vector of cells, or four with linear gaps**.
//!
//! Scores are *tilted* by `extend * (i + j)`, so that gaps extend for free. Relative to `H[i-1,j-1]`,
//! let `up` be `H[i-1,j]`, `left` be `H[i,j-1]`, and `e` and `f` be `E[i,j]` and `F[i,j]`. Then
//!
//! - `h = max(s(i,j) + 2 * extend, e, f)`, and `t = h - open`
//! - the cell to the right gets `left = h - up`, and `e = max(e, t) - up`
//! - the cell below gets `up = h - left`, and `f = max(f, t) - left`
//!
//! All of these lie between `-3 * open` and `max(s, 0) + 2 * extend + open`, whatever the sequences.
//! So the scheme alone decides the width of the lanes, and none ever saturates.

use std::marker::PhantomData;

use strandline_model::{CODES, Mode, Score};
use strandline_simd::{Lane, MAX_LANES, Simd, lanes};

use crate::packing::COLS;
use crate::plan::{PAD, Plan};
use crate::sweep::{Recurrence, Step};

pub(crate) struct Differences<S: Simd, T, const AFFINE: bool> {
    simd: S,
    mode: Mode,
    open: Score,
    extend: Score,
    /// See [`Plan::edge`].
    top_edge: [Score; 2],
    left_edge: [Score; 2],
    /// The `left` and `e` of each row in the next column.
    column: Vec<[S::Vector; 2]>,
    /// The plain score of the last row in column 0.
    start: Score,
    /// For each lane, what the last row has gained since column 0, and the most that it had.
    gained: [Score; MAX_LANES],
    most_gained: [Score; MAX_LANES],
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane, const AFFINE: bool> Recurrence<S> for Differences<S, T, AFFINE> {
    #[inline(always)]
    fn new(simd: S, plan: &Plan, rows: usize) -> Self {
        let Plan { mode, open, extend, .. } = *plan;
        Self {
            simd,
            mode,
            open,
            extend,
            top_edge: plan.edge(mode.frees_target_ends()),
            left_edge: plan.edge(mode.frees_query_ends()),
            column: vec![[simd.zero(); 2]; rows],
            start: if mode.frees_query_ends() { 0 } else { -open - extend * rows as Score },
            gained: [0; MAX_LANES],
            most_gained: [0; MAX_LANES],
            lane: PhantomData,
        }
    }

    #[inline(always)]
    fn advance(&mut self, step: Step<S::Vector>) {
        let simd = self.simd;
        if let Some(fresh) = step.fresh {
            self.restart(fresh);
        }
        // Row 0 stands still over padding, which is all that can precede a record's first letter.
        let (mut is_pad, mut top) = (*step.codes, *step.codes);
        let mut is_first = step.fresh.unwrap_or(simd.zero());
        let (first, other) = (simd.splat::<T>(self.top_edge[0]), simd.splat::<T>(self.top_edge[1]));
        for column in 0..COLS {
            is_pad[column] = simd.equal::<i8>(step.codes[column], simd.splat::<i8>(PAD.into()));
            top[column] = simd.and_not(simd.select(is_first, first, other), is_pad[column]);
            is_first = is_pad[column];
        }
        for (bottom, is_pad) in self.down(&step, top).into_iter().zip(is_pad) {
            let plain = simd.and_not(simd.sub::<T>(bottom, simd.splat::<T>(self.extend)), is_pad);
            for (lane, &change) in lanes::<T, _>(&plain).iter().enumerate() {
                self.gained[lane] += change.into();
                self.most_gained[lane] = self.most_gained[lane].max(self.gained[lane]);
            }
        }
    }

    #[inline(always)]
    fn finish(&mut self, lane: usize) -> Option<Score> {
        let in_corner = self.start + std::mem::take(&mut self.gained[lane]);
        let in_last_row = self.start + std::mem::take(&mut self.most_gained[lane]);
        let mut best = if self.mode.frees_target_ends() { in_last_row } else { in_corner };
        if self.mode.frees_query_ends() {
            let mut in_last_column = 0;
            for [left, _] in &self.column {
                in_last_column += lanes::<T, _>(left)[lane].into() - self.extend;
                best = best.max(in_last_column);
            }
        }
        Some(best)
    }
}

impl<S: Simd, T: Lane, const AFFINE: bool> Differences<S, T, AFFINE> {
    /// Puts column 0 in the `fresh` lanes.
    #[inline(always)]
    fn restart(&mut self, fresh: S::Vector) {
        let simd = self.simd;
        let (first, others) = self.column.split_at_mut(1);
        for (rows, edge) in [first, others].into_iter().zip(self.left_edge) {
            let (edge, opened) = (simd.splat::<T>(edge), simd.splat::<T>(edge - self.open));
            for [left, e] in rows {
                *left = simd.select(fresh, edge, *left);
                if AFFINE {
                    *e = simd.select(fresh, opened, *e);
                }
            }
        }
    }

    /// Takes the `up` of a step's columns from row 0 to the last row.
    #[inline(always)]
    fn down(&mut self, step: &Step<S::Vector>, mut up: [S::Vector; COLS]) -> [S::Vector; COLS] {
        let (simd, open) = (self.simd, self.simd.splat::<T>(self.open));
        let mut f = up;
        for f in &mut f {
            *f = simd.sub::<T>(*f, open);
        }
        for (cell, &code) in self.column.iter_mut().zip(step.query) {
            let pairs = &step.profile[usize::from(code) % CODES];
            let [mut left, mut e] = *cell;
            for column in 0..COLS {
                // With nothing to pay for opening, a gap is as good as the cell that it leaves.
                let (deleted, inserted) = if AFFINE { (e, f[column]) } else { (left, up[column]) };
                let h = simd.max::<T>(simd.max::<T>(pairs[column], deleted), inserted);
                if AFFINE {
                    let opened = simd.sub::<T>(h, open);
                    e = simd.sub::<T>(simd.max::<T>(e, opened), up[column]);
                    f[column] = simd.sub::<T>(simd.max::<T>(f[column], opened), left);
                }
                (left, up[column]) = (simd.sub::<T>(h, up[column]), simd.sub::<T>(h, left));
            }
            cell[0] = left;
            if AFFINE {
                cell[1] = e;
            }
        }
        up
    }
}
