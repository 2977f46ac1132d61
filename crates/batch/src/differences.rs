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
//!
//! Of two gap pieces, each has its own `e` and `f`. The one for long gaps gives the `open` and the
//! `extend` above, and the other pays the rest of its `extend` at every cell.

use std::marker::PhantomData;

use strandline_model::{CODES, Mode, Score};
use strandline_simd::{Lane, MAX_LANES, Simd, lanes};

use crate::packing::COLS;
use crate::plan::{PAD, Plan};
use crate::sweep::{Recurrence, Step};

pub(crate) struct Differences<S: Simd, T, const AFFINE: bool, const PIECES: usize> {
    simd: S,
    mode: Mode,
    tilt: Score,
    /// For each piece, what opening a gap costs, and each letter of it in tilted scores.
    open: [S::Vector; PIECES],
    extend: [S::Vector; PIECES],
    /// The [`Plan::edge`] of row 0 at its first letter, and at later ones while any is `unpaid`.
    top_edge: [Score; 2],
    /// For each lane, how far the tilted score of row 0 has yet to fall.
    unpaid: S::Vector,
    /// The [`Plan::edge`] of column 0, as runs of rows.
    left_edge: Vec<(usize, Score)>,
    /// The `left` of each row in the next column, and each piece's `e`.
    column: Vec<(S::Vector, [S::Vector; PIECES])>,
    /// The plain score of the last row in column 0.
    start: Score,
    /// For each lane, what the last row has gained since column 0, and the most that it had.
    gained: [Score; MAX_LANES],
    most_gained: [Score; MAX_LANES],
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane, const AFFINE: bool, const PIECES: usize> Recurrence<S>
    for Differences<S, T, AFFINE, PIECES>
{
    #[inline(always)]
    fn new(simd: S, plan: &Plan, rows: usize) -> Self {
        let Plan { mode, tilt, ref scoring, .. } = *plan;
        let (mut open, mut extend) = ([simd.zero(); PIECES], [simd.zero(); PIECES]);
        for (piece, costs) in scoring.gap_pieces().iter().enumerate() {
            open[piece] = simd.splat::<T>(costs.open);
            extend[piece] = simd.splat::<T>(costs.extend - tilt);
        }
        let first_piece = scoring.gap_pieces()[0];
        let top_edge = if mode.frees_target_ends() {
            [tilt; 2]
        } else {
            [tilt - first_piece.cost(1), tilt - first_piece.extend]
        };
        let left_edge: Vec<Score> =
            (1..=rows).map(|k| plan.edge(mode.frees_query_ends(), k)).collect();
        Self {
            simd,
            mode,
            tilt,
            open,
            extend,
            top_edge,
            unpaid: simd.zero(),
            left_edge: left_edge.chunk_by(Score::eq).map(|run| (run.len(), run[0])).collect(),
            column: vec![(simd.zero(), [simd.zero(); PIECES]); rows],
            start: if mode.frees_query_ends() { 0 } else { -scoring.gap_cost(rows) },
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
            if PIECES > 1 && !self.mode.frees_target_ends() {
                // Row 0 is one gap, which falls no further than the last piece's opening.
                let unpaid = simd.select(is_first, self.open[PIECES - 1], self.unpaid);
                top[column] = simd.max::<T>(top[column], simd.sub::<T>(simd.zero(), unpaid));
                self.unpaid = simd.add::<T>(unpaid, top[column]);
            }
            is_first = is_pad[column];
        }
        for (bottom, is_pad) in self.down(&step, top).into_iter().zip(is_pad) {
            let plain = simd.and_not(simd.sub::<T>(bottom, simd.splat::<T>(self.tilt)), is_pad);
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
            for (left, _) in &self.column {
                in_last_column += lanes::<T, _>(left)[lane].into() - self.tilt;
                best = best.max(in_last_column);
            }
        }
        Some(best)
    }
}

impl<S: Simd, T: Lane, const AFFINE: bool, const PIECES: usize> Differences<S, T, AFFINE, PIECES> {
    /// A gap that takes one more letter. The last piece does so for free.
    #[inline(always)]
    fn extended(simd: S, extend: &[S::Vector; PIECES], piece: usize, gap: S::Vector) -> S::Vector {
        if piece == PIECES - 1 { gap } else { simd.sub::<T>(gap, extend[piece]) }
    }

    /// For each piece, a gap of one letter after the cell `h`.
    #[inline(always)]
    fn opened(&self, h: S::Vector) -> [S::Vector; PIECES] {
        let mut gaps = self.open;
        for (piece, gap) in gaps.iter_mut().enumerate() {
            *gap = Self::extended(self.simd, &self.extend, piece, self.simd.sub::<T>(h, *gap));
        }
        gaps
    }

    /// Puts column 0 in the `fresh` lanes.
    #[inline(always)]
    fn restart(&mut self, fresh: S::Vector) {
        let (simd, mut row) = (self.simd, 0);
        for &(rows, edge) in &self.left_edge {
            let edge = simd.splat::<T>(edge);
            let opened = self.opened(edge);
            for (left, e) in &mut self.column[row..row + rows] {
                *left = simd.select(fresh, edge, *left);
                if AFFINE {
                    for (e, opened) in e.iter_mut().zip(opened) {
                        *e = simd.select(fresh, opened, *e);
                    }
                }
            }
            row += rows;
        }
    }

    /// Takes the `up` of a step's columns from row 0 to the last row.
    #[inline(always)]
    fn down(&mut self, step: &Step<S::Vector>, mut up: [S::Vector; COLS]) -> [S::Vector; COLS] {
        let Self { simd, open, extend, .. } = *self;
        let mut f = [open; COLS];
        for (f, up) in f.iter_mut().zip(up) {
            *f = self.opened(up);
        }
        for (cell, &code) in self.column.iter_mut().zip(step.query) {
            let pairs = &step.profile[usize::from(code) % CODES];
            let (mut left, mut e) = *cell;
            for (column, f) in f.iter_mut().enumerate() {
                let mut h = pairs[column];
                for piece in 0..PIECES {
                    // With nothing to pay for opening, a gap is as good as the cell that it leaves.
                    let (deleted, inserted) =
                        if AFFINE { (e[piece], f[piece]) } else { (left, up[column]) };
                    h = simd.max::<T>(simd.max::<T>(h, deleted), inserted);
                }
                if AFFINE {
                    for piece in 0..PIECES {
                        let opened = simd.sub::<T>(h, open[piece]);
                        let deleted =
                            Self::extended(simd, &extend, piece, simd.max::<T>(e[piece], opened));
                        let inserted =
                            Self::extended(simd, &extend, piece, simd.max::<T>(f[piece], opened));
                        e[piece] = simd.sub::<T>(deleted, up[column]);
                        f[piece] = simd.sub::<T>(inserted, left);
                    }
                }
                (left, up[column]) = (simd.sub::<T>(h, up[column]), simd.sub::<T>(h, left));
            }
            cell.0 = left;
            if AFFINE {
                cell.1 = e;
            }
        }
        up
    }
}
