//! The vector kernel, on one strip of rows. Each lane has a few rows of the strip, and in one
//! *step* computes [`COLS`] columns of them, one step behind the lane above:
//!
//! ```text
//!   lane 2   . . . . # #        What a lane hands down is a part of a border, in the encoding
//!   lane 1   . . # #            of `border`. So lanes share no scale: each keeps its scores
//!   lane 0   # #                relative to an anchor of its own (see `plan`).
//! ```
//!
//! The loop over a lane's rows thus moves nothing between lanes, and cannot overflow.

use strandline_model::Score;
use strandline_simd::{Chain, Lane, MAX_LANES, Simd, lanes, lanes_mut};

use super::border::Planes;
use super::front::{Column, Front, LINEAR, LOCAL};
use super::layout::{COLS, Layout, collect, deal};
use super::lookup::Lookup;
use super::plan::Plan;
use super::trail::StripTrail;

/// One strip with the planes of its borders, which a sweep replaces by its outputs.
pub(super) struct Strip<'a> {
    pub plan: &'a Plan,
    pub layout: Layout,
    pub corner: Score,
    pub query: &'a [u8],
    pub target: &'a [u8],
    pub left: Planes<&'a mut [u8]>,
    pub top: Planes<&'a mut [u8]>,
    pub trail: Option<&'a mut StripTrail>,
}

impl Strip<'_> {
    /// Computes the strip, and in local mode returns its highest score.
    #[inline(always)]
    pub fn sweep<S: Simd, T: Lane, L: Lookup<S>, const RECURRENCE: u8, const PIECES: usize>(
        mut self,
        simd: S,
    ) -> Score {
        let Self { plan, layout, target, .. } = self;
        let (rows, lag, width) = (layout.rows.min(L::ROWS), layout.lanes - 1, S::BYTES / T::BYTES);
        let (anchor, lowest) = (simd.splat::<T>(plan.anchor), simd.splat::<T>(T::MIN));
        let mut front = Front::<S, T, RECURRENCE, PIECES>::new(simd, plan);
        let mut column = self.load_left(&front);
        let mut lookup = L::new(simd, plan, layout, self.query, target);
        let chain = Chain::new::<T>(simd, layout.lanes);

        // Added to a lane's values, its offset gives (tilted) scores. Only the floor, the peak and
        // the trail need those.
        let needs_offsets = RECURRENCE == LOCAL || self.trail.is_some();
        let mut offsets = [0; MAX_LANES];
        if needs_offsets {
            self.first_offsets::<S, T>(column.scores[rows - 1], &mut offsets);
        }
        let mut peaks = [0; MAX_LANES];

        let steps = target.len().div_ceil(COLS) + lag;
        for first_step in (0..steps).step_by(plan.period) {
            if RECURRENCE == LOCAL {
                let mut floor = lowest;
                for (floor, offset) in lanes_mut(&mut floor).iter_mut().zip(offsets) {
                    *floor = T::wrap(T::MIN.max(-offset));
                }
                (front.floor, front.peak) = (floor, lowest);
            }
            if let Some(trail) = &mut self.trail {
                trail.record_column(&column, &offsets[..width]);
            }
            for step in first_step..steps.min(first_step + plan.period) {
                lookup.advance(chain, step, target);
                if lag <= step && (step + 1) * COLS <= target.len() {
                    self.step::<S, T, RECURRENCE, PIECES, false>(
                        &mut front,
                        &mut column,
                        &lookup,
                        chain,
                        step,
                        rows,
                    );
                } else {
                    self.step::<S, T, RECURRENCE, PIECES, true>(
                        &mut front,
                        &mut column,
                        &lookup,
                        chain,
                        step,
                        rows,
                    );
                }
            }
            let (corner, peak) = (front.corner, front.peak);
            if RECURRENCE == LOCAL {
                for ((best, &peak), offset) in
                    peaks.iter_mut().zip(lanes::<T, _>(&peak)).zip(offsets)
                {
                    // A lane that computed nothing still has the lowest value, which no score has.
                    *best = if peak.into() == T::MIN {
                        *best
                    } else {
                        (offset + peak.into()).max(*best)
                    };
                }
                if let Some(trail) = &mut self.trail {
                    trail.record_peaks(peak);
                }
            }
            if needs_offsets {
                for (offset, &corner) in offsets.iter_mut().zip(lanes::<T, _>(&corner)) {
                    *offset += corner.into() - plan.anchor;
                }
            }
            front.anchor(&mut column, rows, anchor);
        }
        self.store_right(&front, &column);
        peaks[..layout.lanes].iter().copied().fold(0, Score::max)
    }

    /// One step, with the top border entering the first lane and the bottom one leaving the last.
    /// `RAGGED` is for the steps in which some lane has not started or has finished.
    #[inline(always)]
    fn step<S: Simd, T: Lane, const RECURRENCE: u8, const PIECES: usize, const RAGGED: bool>(
        &mut self,
        front: &mut Front<S, T, RECURRENCE, PIECES>,
        column: &mut Column<S::Vector, PIECES>,
        lookup: &impl Lookup<S>,
        chain: Chain<S>,
        step: usize,
        rows: usize,
    ) {
        let Planes { steps, gaps } = &mut self.top;
        for col in 0..COLS {
            let entering = step * COLS + col;
            let inside = !RAGGED || entering < self.target.len();
            let read = |plane: &[u8]| if inside { T::read(plane, entering).into() } else { 0 };
            front.steps[col] = chain.pass::<T>(front.steps[col], read(steps));
            if RECURRENCE != LINEAR {
                for (handed, plane) in front.gaps.iter_mut().zip(&*gaps) {
                    handed[col] = chain.pass::<T>(handed[col], read(plane));
                }
            }
            if RAGGED {
                front.inside[col] = chain.pass::<T>(front.inside[col], -i64::from(inside));
            }
        }
        if let Some(trail) = &mut self.trail {
            trail.record_step(front.steps, front.gaps);
        }
        front.step::<RAGGED>(column, rows, lookup);
        for col in 0..COLS {
            let leaving = (step * COLS + col).wrapping_sub((self.layout.lanes - 1) * COLS);
            if !RAGGED || leaving < self.target.len() {
                let step = front.steps[col];
                lanes::<T, _>(&step)[0].write(steps, leaving);
                if RECURRENCE != LINEAR {
                    for (handed, plane) in front.gaps.iter().zip(&mut *gaps) {
                        let gap = handed[col];
                        lanes::<T, _>(&gap)[0].write(plane, leaving);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn load_left<S: Simd, T: Lane, const RECURRENCE: u8, const PIECES: usize>(
        &self,
        front: &Front<S, T, RECURRENCE, PIECES>,
    ) -> Column<S::Vector, PIECES> {
        let scores = deal::<S, T>(front.simd, self.layout, self.left.steps);
        let (mut column, mut before) = (Column { scores, gaps: [scores; PIECES] }, front.corner);
        for score in &mut column.scores[..self.layout.rows] {
            before = front.decode_step(before, *score);
            *score = before;
        }
        if RECURRENCE != LINEAR {
            for (piece, gaps) in column.gaps.iter_mut().enumerate() {
                *gaps = deal::<S, T>(front.simd, self.layout, self.left.gaps[piece]);
                for (gap, &score) in gaps[..self.layout.rows].iter_mut().zip(&column.scores) {
                    *gap = front.convert_gap(piece, score, *gap);
                }
            }
        }
        column
    }

    #[inline(always)]
    fn store_right<S: Simd, T: Lane, const RECURRENCE: u8, const PIECES: usize>(
        &mut self,
        front: &Front<S, T, RECURRENCE, PIECES>,
        column: &Column<S::Vector, PIECES>,
    ) {
        let (mut plane, mut before) = (column.scores, front.corner);
        for (step, &score) in plane[..self.layout.rows].iter_mut().zip(&column.scores) {
            *step = front.encode_step(std::mem::replace(&mut before, score), score);
        }
        collect::<S, T>(front.simd, self.layout, &plane, self.left.steps);
        if RECURRENCE != LINEAR {
            for (piece, gaps) in column.gaps.iter().enumerate() {
                for row in 0..self.layout.rows {
                    plane[row] = front.convert_gap(piece, column.scores[row], gaps[row]);
                }
                collect::<S, T>(front.simd, self.layout, &plane, self.left.gaps[piece]);
            }
        }
    }

    /// A lane's corner is the last cell of the lane above.
    #[inline(always)]
    fn first_offsets<S: Simd, T: Lane>(&self, last_row: S::Vector, offsets: &mut [Score]) {
        let last_row = lanes::<T, _>(&last_row);
        let mut offset = self.corner - self.plan.anchor;
        for lane in (0..self.layout.lanes).rev() {
            offsets[lane] = offset;
            offset += last_row[lane].into() - self.plan.anchor;
        }
    }
}
