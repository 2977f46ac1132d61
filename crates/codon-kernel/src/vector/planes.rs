//! What the rows of a strip, or the columns of a patch, carry: each number in an array of its own.

use strandline_simd::{Lane, Simd};

use super::frame::Frame;
use super::lanes::Lanes;
use crate::codons::{PLAIN, Symbol};
use crate::costs::{Cost, Costs, bases};

/// The planes that describe a codon `P`. Those of the side that it carries come first.
pub(super) mod profile {
    /// Its symbol, or [`VACANT`](super::VACANT).
    pub const SYMBOL: usize = 0;
    /// Its three bases.
    pub const BASES: usize = 1;
    /// The DNA part of changing its first base to each base.
    pub const FIRST_BASE: usize = BASES + 3;
    /// The same for its third base.
    pub const THIRD_BASE: usize = FIRST_BASE + 4;
    /// `h(P, A)` for each amino acid.
    pub const PROTEIN: usize = THIRD_BASE + 4;
    /// `h*(P, c)` for each codon.
    pub const CHANGE: usize = PROTEIN + 21;
    pub const PLANES: usize = CHANGE + 64;
}

/// The symbol of a place outside the patch. It is above all others.
pub(super) const VACANT: i64 = i16::MAX as i64;

const CACHE_LINE: usize = 64;

pub(super) struct Planes<'a, T> {
    costs: &'a Costs,
    frame: Frame,
    stride: usize,
    /// Where the first plane starts: at a cache line.
    origin: usize,
    values: Vec<T>,
}

impl<'a, T: Lane> Planes<'a, T> {
    /// Planes of `length` vacant places.
    pub fn new(costs: &'a Costs, frame: Frame, length: usize) -> Self {
        // An odd number of lines spreads a window over all sets of the cache.
        let line = CACHE_LINE / T::BYTES;
        let stride = (length.div_ceil(line) | 1) * line;
        let described = if costs.splits_codons { profile::PLANES } else { profile::BASES };
        let values = vec![T::wrap(0); (costs.slots() + described) * stride + line];
        let origin = values.as_ptr().align_offset(CACHE_LINE).min(line);
        let mut planes = Self { costs, frame, stride, origin, values };
        planes.vacate();
        planes
    }

    pub fn vacate(&mut self) {
        let symbols = self.origin + (self.costs.slots() + profile::SYMBOL) * self.stride;
        self.values[symbols..][..self.stride].fill(T::wrap(VACANT));
    }

    /// Fills `place` with a codon and the side that it carries, which lies `distance` from the corner.
    pub fn put(&mut self, place: usize, symbol: Symbol, side: &[Cost], distance: usize) {
        let (costs, mut at) = (self.costs, self.origin + place);
        let mut push = |value| {
            self.values[at] = value;
            at += self.stride;
        };
        side.iter().for_each(|&cost| push(self.frame.enter(cost, distance)));
        push(T::wrap(symbol.into()));
        if costs.splits_codons && symbol < PLAIN {
            let (p, [p1, p2, p3]) = (usize::from(symbol), bases(symbol.into()));
            let parts: [&[Cost]; 5] = [
                &[p1 as Cost, p2 as Cost, p3 as Cost],
                &costs.bases[p1],
                &costs.bases[p3],
                &costs.protein[p],
                &costs.change[p],
            ];
            parts.into_iter().flatten().for_each(|&cost| push(T::wrap(cost.into())));
        }
    }

    /// Reads back the side at `place`, which now lies `distance` from the corner.
    pub fn take(&self, place: usize, side: &mut [Cost], distance: usize) {
        let lanes = self.values[self.origin + place..].iter().step_by(self.stride);
        side.iter_mut()
            .zip(lanes)
            .for_each(|(cost, &lane)| *cost = self.frame.leave(lane, distance));
    }

    /// Appends `length` places of each plane of the side.
    #[inline(always)]
    pub fn copy_sides(&self, start: usize, length: usize, out: &mut Vec<T>) {
        for plane in self.values[self.origin + start..].chunks(self.stride).take(self.costs.slots())
        {
            out.extend_from_slice(&plane[..length]);
        }
    }

    /// The places from `start` on.
    #[inline(always)]
    pub fn window(&mut self, start: usize) -> Window<'_, T> {
        let values = &mut self.values[self.origin + start..];
        Window { values, stride: self.stride, slots: self.costs.slots() }
    }
}

/// One vector of each plane.
pub(super) struct Window<'a, T> {
    values: &'a mut [T],
    stride: usize,
    slots: usize,
}

impl<T: Lane> Window<'_, T> {
    #[inline(always)]
    pub fn slot<S: Simd>(&self, simd: S, slot: usize) -> Lanes<S, T> {
        Lanes::load(simd, &self.values[slot * self.stride..][..Lanes::<S, T>::COUNT])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, slot: usize, lanes: Lanes<S, T>) {
        self.values[slot * self.stride..][..Lanes::<S, T>::COUNT].copy_from_slice(lanes.values());
    }

    #[inline(always)]
    pub fn profile<S: Simd>(&self, simd: S, plane: usize) -> Lanes<S, T> {
        self.slot(simd, self.slots + plane)
    }
}
