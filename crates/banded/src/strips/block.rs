//! The recurrence, in vector lanes.

use std::ops::Range;

use bytemuck::{cast, cast_slice};
use strandline_simd::{Lane, MAX_LANES, Simd, VectorJob, lanes, lanes_mut};

use super::frame::Frame;
use super::letters::Letters;
use super::lookup::{Lookup, Profiled, Uniform};
use super::matrix::{Scratch, Strip};
use super::{MAX_STEPS, ROWS};
use crate::costs::Costs;

// The vectors of a checkpoint, which is all that the lanes carry from one block into the next.
/// `H` of each row in the last column filled.
pub(super) const SCORES: usize = 0;
/// `E` of each row in the next column.
pub(super) const DELETIONS: usize = ROWS;
/// `H` above the first row, in the last column filled.
pub(super) const CORNER: usize = 2 * ROWS;
/// `F` below the last row, in the last column filled.
const INSERTION: usize = CORNER + 1;
/// What was subtracted from each lane in the block before.
pub(super) const BASE: usize = CORNER + 2;
/// In local mode, the highest `H` of the block before, less that base.
pub(super) const PEAK: usize = CORNER + 3;
pub(super) const CHECKPOINT: usize = CORNER + 4;

/// Zeros, then ones. A window on it masks the lanes that have entered the strip.
static ENTERED: [u8; 4 * MAX_LANES] = {
    let mut bytes = [u8::MAX; 4 * MAX_LANES];
    let mut at = 0;
    while at < MAX_LANES {
        (bytes[at], at) = (0, at + 1);
    }
    bytes
};

/// Fills some `blocks` of a strip from the checkpoint of the first. It writes the later checkpoints,
/// the border below, and the cells: into consecutive `slots`, and once those run out, the last again.
pub(super) struct Fill<'a, T> {
    pub costs: &'a Costs,
    pub frame: &'a Frame<T>,
    pub scratch: &'a mut Scratch<T>,
    pub strip: &'a Strip,
    pub blocks: Range<usize>,
    pub slots: Range<usize>,
}

impl<T: Lane> Fill<'_, T> {
    pub fn run(self) {
        let isa = self.frame.isa;
        match (self.costs.is_local(), self.scratch.letters.is_uniform) {
            (true, true) => isa.run(Variant::<T, true, true>(self)),
            (true, false) => isa.run(Variant::<T, true, false>(self)),
            (false, true) => isa.run(Variant::<T, false, true>(self)),
            (false, false) => isa.run(Variant::<T, false, false>(self)),
        };
    }
}

struct Variant<'a, T, const LOCAL: bool, const UNIFORM: bool>(Fill<'a, T>);

impl<T: Lane, const LOCAL: bool, const UNIFORM: bool> VectorJob for Variant<'_, T, LOCAL, UNIFORM> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        if UNIFORM {
            fill::<S, T, Uniform<S>, LOCAL>(simd, self.0);
        } else {
            fill::<S, T, Profiled<S>, LOCAL>(simd, self.0);
        }
    }
}

#[inline(always)]
fn fill<'a, S: Simd, T: Lane, L: Lookup<'a, S>, const LOCAL: bool>(simd: S, job: Fill<'a, T>) {
    let Fill { costs, frame, scratch, strip, blocks, slots } = job;
    let letters: &Letters = &scratch.letters;
    let mut lookup = L::new::<T>(simd, costs, letters, strip.top);
    let checkpoints = scratch.checkpoints.values_mut::<S::Vector>().as_chunks_mut::<CHECKPOINT>().0;
    let cells = scratch.cells.values_mut::<S::Vector>().as_chunks_mut::<ROWS>().0;
    let (above, below) = scratch.borders.split_at_mut(strip.below);
    let lane_count = S::BYTES / T::BYTES;
    for (block, slot) in blocks.zip(slots.start..) {
        let (first, slot) = (block * frame.steps, slot.min(slots.end - 1));
        let steps = (strip.steps - first).min(frame.steps).min(MAX_STEPS);
        let (block, cells) = (strip.first_block + block, &mut cells[slot * frame.steps..][..steps]);
        let above: &[u8] = cast_slice(&above[strip.above + 1 + first..][..MAX_STEPS + lane_count]);
        let below = &mut below[first..][..steps];
        scratch.owners[slot] = block;
        lookup.start::<T>(simd, strip.left + first, steps);

        let mut base = simd.sub::<T>(checkpoints[block][CORNER], simd.splat::<T>(frame.corner));
        if LOCAL {
            let levels = &scratch.levels[block * lane_count..][..lane_count];
            for (base, &level) in lanes_mut(&mut base).iter_mut().zip(levels) {
                *base = T::wrap(i64::from(level) - T::MIN);
            }
        }
        let mut front = Front::<S, LOCAL>::resume::<T>(simd, costs, base, &checkpoints[block]);
        let ramp = (lane_count - 1).saturating_sub(first).min(steps);
        for step in 0..ramp {
            let entered = &ENTERED[MAX_LANES - (lane_count - 1 - first - step) * T::BYTES..];
            below[step] = front.step(&lookup, step, above, Some(simd.load(entered)));
            cells[step] = front.scores;
        }
        for step in ramp..steps {
            below[step] = front.step(&lookup, step, above, None);
            cells[step] = front.scores;
        }
        checkpoints[block + 1] = front.checkpoint::<T>();
        if LOCAL {
            let (levels, next) =
                scratch.levels[block * lane_count..][..2 * lane_count].split_at_mut(lane_count);
            for ((next, &level), &corner) in
                next.iter_mut().zip(&*levels).zip(lanes::<T, _>(&{ front.corner }))
            {
                *next = Frame::score(level, corner).saturating_sub(frame.depth());
            }
        }

        if strip.rows < ROWS * lane_count {
            let (lane, row) = (lane_count - 1 - strip.lag(), (strip.rows - 1) % ROWS);
            let base = lanes::<T, _>(&{ front.base })[lane].into();
            for (border, cells) in below.iter_mut().zip(&*cells) {
                border[0] = T::wrap(lanes::<T, _>(&cells[row])[lane].into() + base);
            }
        }
    }
}

/// The last column that each lane filled, less the lane's `base`. See the parts of a checkpoint.
struct Front<S: Simd, const LOCAL: bool> {
    simd: S,
    scores: [S::Vector; ROWS],
    deletions: [S::Vector; ROWS],
    corner: S::Vector,
    insertion: S::Vector,
    peak: S::Vector,
    base: S::Vector,
    /// What turns a value of the lane above, or of the border, into one of this lane.
    rebase: S::Vector,
    /// The cost of the first letter of a gap, and in local mode that of each further one.
    first_letter: S::Vector,
    extend: S::Vector,
}

impl<S: Simd, const LOCAL: bool> Front<S, LOCAL> {
    #[inline(always)]
    fn resume<T: Lane>(
        simd: S,
        costs: &Costs,
        base: S::Vector,
        saved: &[S::Vector; CHECKPOINT],
    ) -> Self {
        let (mut scores, mut deletions) = ([base; ROWS], [base; ROWS]);
        for row in 0..ROWS {
            scores[row] = simd.sub::<T>(saved[SCORES + row], base);
            deletions[row] = simd.sub::<T>(saved[DELETIONS + row], base);
        }
        Self {
            simd,
            scores,
            deletions,
            corner: simd.sub::<T>(saved[CORNER], base),
            insertion: simd.sub::<T>(saved[INSERTION], base),
            peak: simd.splat::<T>(T::MIN),
            base,
            rebase: simd.sub::<T>(simd.shift_in::<T>(base, simd.zero()), base),
            first_letter: simd.splat::<T>(costs.gap(1) - costs.tilt),
            extend: simd.splat::<T>(costs.extend),
        }
    }

    #[inline(always)]
    fn checkpoint<T: Lane>(&self) -> [S::Vector; CHECKPOINT] {
        let mut saved = [self.peak; CHECKPOINT];
        for row in 0..ROWS {
            saved[SCORES + row] = self.simd.add::<T>(self.scores[row], self.base);
            saved[DELETIONS + row] = self.simd.add::<T>(self.deletions[row], self.base);
        }
        saved[BASE] = self.base;
        saved[CORNER] = self.simd.add::<T>(self.corner, self.base);
        saved[INSERTION] = self.simd.add::<T>(self.insertion, self.base);
        saved
    }

    /// Advances the lanes that have `entered` the strip, or all. Returns `H` and `F` of lane 0.
    #[inline(always)]
    fn step<'a, T: Lane>(
        &mut self,
        lookup: &impl Lookup<'a, S>,
        step: usize,
        above: &[u8],
        entered: Option<S::Vector>,
    ) -> [T; 2] {
        let simd = self.simd;
        let above = &above[2 * step * T::BYTES..];
        let mut diagonal = self.corner;
        let mut insertion = self.pass_down::<T>(self.insertion, &above[T::BYTES..]);
        self.corner = self.pass_down::<T>(self.scores[ROWS - 1], above);
        for row in 0..ROWS {
            let (left, deletion) = (self.scores[row], self.deletions[row]);
            let pair = lookup.scores::<T>(simd, step, row);
            let paired = if LOCAL {
                simd.saturating_add::<T>(diagonal, pair)
            } else {
                simd.add::<T>(diagonal, pair)
            };
            // An insertion gains nothing by opening anew, so the next row need not wait for `H`.
            let not_inserted = simd.max::<T>(paired, deletion);
            let mut score = simd.max::<T>(not_inserted, insertion);
            insertion = self.next_in_gap::<T>(insertion, not_inserted);
            let mut next_deletion = if LOCAL {
                self.next_in_gap::<T>(deletion, score)
            } else {
                simd.max::<T>(deletion, simd.sub::<T>(score, self.first_letter))
            };
            if let Some(entered) = entered {
                score = simd.select(entered, score, left);
                next_deletion = simd.select(entered, next_deletion, deletion);
            }
            if LOCAL {
                self.peak = simd.max::<T>(self.peak, score);
            }
            (self.scores[row], self.deletions[row], diagonal) = (score, next_deletion, left);
        }
        self.insertion = insertion;
        let [both, _] = simd.interleave::<T>(self.scores[ROWS - 1], insertion);
        let both = simd.add::<T>(both, simd.interleave::<T>(self.base, self.base)[0]);
        // Read as one integer, the two leave the vector in one instruction.
        if T::BYTES == 1 {
            cast(lanes::<i16, _>(&both)[0])
        } else {
            cast(lanes::<i32, _>(&both)[0])
        }
    }

    /// Hands each lane's value to the lane below, and the first value of `border` to the highest.
    #[inline(always)]
    fn pass_down<T: Lane>(&self, values: S::Vector, border: &[u8]) -> S::Vector {
        self.simd.add::<T>(self.simd.shift_in::<T>(values, self.simd.load(border)), self.rebase)
    }

    /// The better of extending a `gap` and opening one after `score`.
    #[inline(always)]
    fn next_in_gap<T: Lane>(&self, gap: S::Vector, score: S::Vector) -> S::Vector {
        let simd = self.simd;
        let extended = if LOCAL { simd.saturating_sub::<T>(gap, self.extend) } else { gap };
        simd.max::<T>(extended, simd.saturating_sub::<T>(score, self.first_letter))
    }
}
