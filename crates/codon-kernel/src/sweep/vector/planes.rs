//! What the rows of a strip and the columns of a patch carry: each number in an array of its own.
//!
//! A plane starts with the strip's rows, last row first. The columns follow, between margins into
//! which the first and last anti-diagonals reach. Sizes are fixed, so no access needs a check.

use strandline_simd::{Lane, MAX_LANES, Simd};

use super::frame::{Frame, LARGEST_SIDE};
use super::lanes::Lanes;
use crate::model::{Cost, Costs, PLAIN, Symbol, bases};

/// The planes that describe a codon `P`. Those of the side that it carries follow them.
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

/// The places for rows, which is the most lanes of 16 bits.
pub(super) const ROWS: usize = MAX_LANES / 2;
/// An odd number of cache lines, so that an anti-diagonal spreads over all sets of the cache.
const PLACES: usize = 3 * ROWS + LARGEST_SIDE;
/// Enough for a profile and the side of any genetic code.
const PLANES: usize = 256;
const CACHE_LINE: usize = 64;

pub(super) struct Planes<'a, T> {
    costs: &'a Costs,
    frame: Frame,
    values: &'a mut [[T; PLACES]; PLANES],
}

impl<'a, T: Lane> Planes<'a, T> {
    /// Vacant planes for `cols` columns, in `memory` that may hold anything.
    #[inline(always)]
    pub fn new(costs: &'a Costs, frame: Frame, cols: usize, memory: &'a mut Vec<u64>) -> Self {
        memory.resize((PLANES * PLACES * T::BYTES + CACHE_LINE) / size_of::<u64>(), 0);
        let values: &mut [T] = bytemuck::cast_slice_mut(memory);
        let aligned = values.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE / T::BYTES);
        let values =
            values[aligned..].as_chunks_mut().0.first_chunk_mut().expect("they were sized");
        let mut planes = Self { costs, frame, values };
        // Idle lanes add their profile to what is never reached, so it has to be small too.
        let places = 3 * ROWS + cols;
        for plane in &mut planes.values[..profile::PLANES] {
            plane[..places].fill(T::wrap(0));
        }
        planes.vacate(places);
        planes
    }

    /// Empties the first `places`.
    #[inline(always)]
    pub fn vacate(&mut self, places: usize) {
        self.values[profile::SYMBOL][..places].fill(T::wrap(VACANT));
    }

    /// Fills `place` with a codon and the side that it carries, which lies `distance` from the corner.
    #[inline(always)]
    pub fn put(&mut self, place: usize, symbol: Symbol, side: &[Cost], distance: usize) {
        let costs = self.costs;
        for (plane, &cost) in self.values[profile::PLANES..].iter_mut().zip(side) {
            plane[place] = self.frame.enter(cost, distance);
        }
        let mut describe = |first: usize, values: &[Cost]| {
            for (plane, &value) in self.values[first..].iter_mut().zip(values) {
                plane[place] = T::wrap(value.into());
            }
        };
        describe(profile::SYMBOL, &[symbol.into()]);
        if costs.splits_codons && symbol < PLAIN {
            let (p, bases @ [p1, _, p3]) = (usize::from(symbol), bases(symbol.into()));
            describe(profile::BASES, &bases.map(|base| base as Cost));
            describe(profile::FIRST_BASE, &costs.bases[p1]);
            describe(profile::THIRD_BASE, &costs.bases[p3]);
            describe(profile::PROTEIN, &costs.protein[p]);
            describe(profile::CHANGE, &costs.change[p]);
        }
    }

    /// Reads back the side at `place`, which now lies `distance` from the corner.
    #[inline(always)]
    pub fn take(&self, place: usize, side: &mut [Cost], distance: usize) {
        for (plane, cost) in self.values[profile::PLANES..].iter().zip(side) {
            *cost = self.frame.leave(plane[place], distance);
        }
    }

    #[inline(always)]
    pub fn profile<S: Simd>(&self, at: Window<S>, plane: usize) -> Lanes<S, T> {
        Lanes::load(at.simd, &self.values[plane % PLANES][at.start()..])
    }

    #[inline(always)]
    pub fn slot<S: Simd>(&self, at: Window<S>, slot: usize) -> Lanes<S, T> {
        self.profile(at, profile::PLANES + slot)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, at: Window<S>, slot: usize, lanes: Lanes<S, T>) {
        let plane = &mut self.values[(profile::PLANES + slot) % PLANES];
        plane[at.start()..][..Lanes::<S, T>::COUNT].copy_from_slice(lanes.values());
    }

    #[inline(always)]
    pub fn lower<S: Simd>(&mut self, at: Window<S>, slot: usize, offer: Lanes<S, T>) {
        self.set(at, slot, self.slot(at, slot).min(offer));
    }
}

/// The places of the rows, or of the columns, of an anti-diagonal.
#[derive(Clone, Copy)]
pub(super) struct Window<S> {
    pub simd: S,
    pub start: usize,
}

impl<S> Window<S> {
    /// The limit changes nothing, but lets the compiler see it.
    #[inline(always)]
    fn start(self) -> usize {
        self.start.min(PLACES - ROWS)
    }
}
