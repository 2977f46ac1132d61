//! The recurrence in lanes, one anti-diagonal of a strip of rows at a time.
//!
//! Each slot of a side is a *plane*: an array over the columns for the query's side, and over the
//! strip's rows for the target's. An anti-diagonal is then two windows on the planes, updated in
//! place, and nothing moves between lanes.
//!
//! Lanes hold a cost less `β` for each row and column, so extending a gap takes no operation. They
//! have 16 bits if [`Frame`] finds that a patch fits, and else 32. A step takes about 3,500 vector
//! operations besides loads and stores. In 16 bits, that is 110 a cell with AVX-512, 220 with AVX2,
//! and 440 with SSE4.1 or NEON.

mod frame;
mod lanes;
mod middle;
mod planes;
mod step;
mod view;

use std::cell::Cell;
use std::marker::PhantomData;

use strandline_simd::{Isa, Lane, Simd, VectorJob};

use self::frame::Frame;
pub(crate) use self::frame::patch_side;
use self::lanes::Lanes;
use self::planes::{Planes, ROWS, Window};
use self::step::Step;
use super::patch::{Patch, Trail};
use crate::model::Cost;
use crate::model::slot::BEST;

thread_local! {
    /// The memory of the planes, which is large beside a small patch and so is reused.
    static MEMORY: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
}

/// Computes a patch, unless `isa` is the scalar one. Its trail has the first `kept` slots of
/// each side.
pub(crate) fn sweep(isa: Isa, patch: &mut Patch, kept: usize) -> Option<Box<dyn Trail>> {
    isa.vector_bytes()?;
    match Frame::new::<i16>(patch) {
        Some(frame) => isa.run(Sweep::<i16> { patch, frame, kept, lane: PhantomData }),
        None => {
            let frame = Frame::new::<i32>(patch).expect("`max_codons` keeps costs within 30 bits");
            isa.run(Sweep::<i32> { patch, frame, kept, lane: PhantomData })
        }
    }
}

struct Sweep<'a, 'p, T> {
    patch: &'a mut Patch<'p>,
    frame: Frame,
    kept: usize,
    lane: PhantomData<T>,
}

impl<T: Lane> VectorJob for Sweep<'_, '_, T> {
    type Output = Box<dyn Trail>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { patch, frame, kept, .. } = self;
        let (costs, query, target) = (patch.costs, patch.query(), patch.target());
        let (lanes, slots) = (S::BYTES / T::BYTES, costs.slots());
        let steps = target.len() + lanes - 1;
        let values = Vec::with_capacity(query.len().div_ceil(lanes) * steps * 2 * kept * lanes);
        let mut trail = Windows { frame, lanes, steps, kept, values };
        let mut step = Step::<S, T>::new(simd, costs, patch.codons, frame);

        let mut memory = MEMORY.take();
        let mut planes = Planes::<T>::new(costs, frame, target.len(), &mut memory);
        let first_col = ROWS + lanes - 1;
        for (col, (&symbol, side)) in target.iter().zip(patch.top.chunks(slots)).enumerate() {
            planes.put(first_col + col, symbol, side, col + 1);
        }
        let mut corner = frame.enter::<T>(patch.corner, 0);
        for (strip, (symbols, left)) in
            query.chunks(lanes).zip(patch.left.chunks_mut(lanes * slots)).enumerate()
        {
            let mut diagonal = Lanes::<S, T>::splat(simd, frame.never);
            planes.vacate(ROWS);
            for (row, (&symbol, side)) in symbols.iter().zip(left.chunks(slots)).enumerate() {
                let (lane, distance) = (lanes - 1 - row, strip * lanes + row + 1);
                planes.put(lane, symbol, side, distance);
                diagonal.values_mut()[lane] = corner;
                corner = frame.enter(side[BEST], distance);
            }
            for start in ROWS..ROWS + steps {
                let sides = [Window { simd, start }, Window { simd, start: 0 }];
                diagonal = step.advance(&mut planes, sides, diagonal);
                for side in sides {
                    for slot in 0..kept {
                        trail.values.extend_from_slice(planes.slot(side, slot).values());
                    }
                }
            }
            for (row, side) in left.chunks_mut(slots).enumerate() {
                planes.take(lanes - 1 - row, side, strip * lanes + row + 1 + target.len());
            }
        }
        for (col, side) in patch.top.chunks_mut(slots).enumerate() {
            planes.take(first_col + col, side, query.len() + col + 1);
        }
        MEMORY.set(memory);
        Box::new(trail)
    }
}

/// Both sides of every anti-diagonal of every strip.
struct Windows<T> {
    frame: Frame,
    lanes: usize,
    steps: usize,
    kept: usize,
    values: Vec<T>,
}

impl<T: Lane> Trail for Windows<T> {
    fn cost(&self, row: usize, col: usize, side: usize, slot: usize) -> Cost {
        let (strip, depth) = (row / self.lanes, row % self.lanes);
        let plane = ((strip * self.steps + col + depth) * 2 + side) * self.kept + slot;
        self.frame.leave(self.values[plane * self.lanes + self.lanes - 1 - depth], row + col + 2)
    }
}
