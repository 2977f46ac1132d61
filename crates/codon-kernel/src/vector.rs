//! The recurrence in lanes, one anti-diagonal of a strip of rows at a time.
//!
//! Each slot of a side is a *plane*: an array over the columns for the query's side, and over the
//! strip's rows, last row first, for the target's. An anti-diagonal is then one window on each set
//! of planes, updated in place, and nothing moves between lanes.
//!
//! Lanes hold a cost less `β` for each row and column, so extending a gap takes no operation. They
//! have 16 bits if [`Frame`] finds that a patch fits, and else 32. A step takes about 3,000 vector
//! operations, so a cell takes about 95 with AVX-512 and 190 with AVX2.

mod frame;
mod lanes;
mod planes;
mod step;

use std::marker::PhantomData;

use strandline_simd::{Isa, Lane, Simd, VectorJob};

use self::frame::Frame;
pub(crate) use self::frame::patch_side;
use self::lanes::Lanes;
pub(crate) use self::lanes::Lookups;
use self::planes::Planes;
use self::step::Step;
use crate::costs::Cost;
use crate::costs::slot::BEST;
use crate::patch::{Patch, Trail};

/// Computes a patch, unless `isa` is the scalar one. Its trail is empty unless it is `traced`.
pub(crate) fn sweep(isa: Isa, patch: &mut Patch, traced: bool) -> Option<Box<dyn Trail>> {
    isa.vector_bytes()?;
    match Frame::new::<i16>(patch) {
        Some(frame) => isa.run(Sweep::<i16> { patch, frame, traced, lane: PhantomData }),
        None => {
            let frame = Frame::new::<i32>(patch).expect("`max_codons` keeps costs within 30 bits");
            isa.run(Sweep::<i32> { patch, frame, traced, lane: PhantomData })
        }
    }
}

struct Sweep<'a, 'p, T> {
    patch: &'a mut Patch<'p>,
    frame: Frame,
    traced: bool,
    lane: PhantomData<T>,
}

impl<T: Lane> VectorJob for Sweep<'_, '_, T> {
    type Output = Box<dyn Trail>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { patch, frame, traced, .. } = self;
        let (costs, query, target) = (patch.costs, patch.query(), patch.target());
        let (lanes, slots) = (S::BYTES / T::BYTES, costs.slots());
        let steps = target.len() + lanes - 1;
        let kept = if traced { query.len().div_ceil(lanes) * steps * 2 * slots * lanes } else { 0 };
        let mut trail = Windows { frame, lanes, steps, slots, values: Vec::with_capacity(kept) };
        let mut step = Step::<S, T>::new(simd, costs, patch.codons, frame);

        let mut cols = Planes::<T>::new(costs, frame, steps + lanes - 1);
        let mut rows = Planes::<T>::new(costs, frame, lanes);
        for (col, (&symbol, side)) in target.iter().zip(patch.top.chunks(slots)).enumerate() {
            cols.put(lanes - 1 + col, symbol, side, col + 1);
        }
        let mut corner = frame.enter::<T>(patch.corner, 0);
        for (strip, (symbols, left)) in
            query.chunks(lanes).zip(patch.left.chunks_mut(lanes * slots)).enumerate()
        {
            let mut diagonal = Lanes::<S, T>::splat(simd, frame.never);
            rows.vacate();
            for (row, (&symbol, side)) in symbols.iter().zip(left.chunks(slots)).enumerate() {
                let (lane, distance) = (lanes - 1 - row, strip * lanes + row + 1);
                rows.put(lane, symbol, side, distance);
                diagonal.values_mut()[lane] = corner;
                corner = frame.enter(side[BEST], distance);
            }
            for start in 0..steps {
                diagonal = step.advance(diagonal, rows.window(0), cols.window(start));
                if traced {
                    cols.copy_sides(start, lanes, &mut trail.values);
                    rows.copy_sides(0, lanes, &mut trail.values);
                }
            }
            for (row, side) in left.chunks_mut(slots).enumerate() {
                rows.take(lanes - 1 - row, side, strip * lanes + row + 1 + target.len());
            }
        }
        for (col, side) in patch.top.chunks_mut(slots).enumerate() {
            cols.take(lanes - 1 + col, side, query.len() + col + 1);
        }
        Box::new(trail)
    }
}

/// Both sides of every anti-diagonal of every strip.
struct Windows<T> {
    frame: Frame,
    lanes: usize,
    steps: usize,
    slots: usize,
    values: Vec<T>,
}

impl<T: Lane> Trail for Windows<T> {
    fn cost(&self, row: usize, col: usize, side: usize, slot: usize) -> Cost {
        let (strip, depth) = (row / self.lanes, row % self.lanes);
        let plane = ((strip * self.steps + col + depth) * 2 + side) * self.slots + slot;
        self.frame.leave(self.values[plane * self.lanes + self.lanes - 1 - depth], row + col + 2)
    }
}
