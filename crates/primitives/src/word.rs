//! A lane as a word of bits, one for each of some consecutive rows or columns.

use strandline_simd::{Lane, Simd};

/// A lane type with the operations that differ by width. A *carry* is a single bit in each lane, in
/// whichever form is cheapest: 1 in wide lanes, and -1 in narrow ones.
pub trait Word: Lane {
    /// Its width.
    const BITS: usize = 8 * Self::BYTES;

    /// The top bit of each lane, as a carry.
    fn carry_out<S: Simd>(simd: S, bits: S::Vector) -> S::Vector;
    /// `bits + 1` in the lanes that have a carry.
    fn carry_in<S: Simd>(simd: S, bits: S::Vector, carry: S::Vector) -> S::Vector;
    /// All ones in the lanes of `bits` that have the single bit of `place` set.
    fn spread<S: Simd>(simd: S, bits: S::Vector, place: S::Vector) -> S::Vector;
    /// `self`, plus the set bits of `rises`, minus those of `falls`.
    fn after(self, rises: Self, falls: Self) -> Self;
}

impl Word for i16 {
    #[inline(always)]
    fn carry_out<S: Simd>(simd: S, bits: S::Vector) -> S::Vector {
        simd.greater::<Self>(simd.zero(), bits)
    }

    #[inline(always)]
    fn carry_in<S: Simd>(simd: S, bits: S::Vector, carry: S::Vector) -> S::Vector {
        simd.sub::<Self>(bits, carry)
    }

    #[inline(always)]
    fn spread<S: Simd>(simd: S, bits: S::Vector, place: S::Vector) -> S::Vector {
        simd.equal::<Self>(simd.and(bits, place), place)
    }

    #[inline(always)]
    fn after(self, rises: Self, falls: Self) -> Self {
        self.wrapping_add(rises.count_ones() as Self).wrapping_sub(falls.count_ones() as Self)
    }
}

impl Word for i64 {
    #[inline(always)]
    fn carry_out<S: Simd>(simd: S, bits: S::Vector) -> S::Vector {
        simd.top_bit(bits)
    }

    #[inline(always)]
    fn carry_in<S: Simd>(simd: S, bits: S::Vector, carry: S::Vector) -> S::Vector {
        simd.add::<Self>(bits, carry)
    }

    #[inline(always)]
    fn spread<S: Simd>(simd: S, bits: S::Vector, place: S::Vector) -> S::Vector {
        let is_set = simd.top_bit(simd.sub::<Self>(simd.zero(), simd.and(bits, place)));
        simd.sub::<Self>(simd.zero(), is_set)
    }

    #[inline(always)]
    fn after(self, rises: Self, falls: Self) -> Self {
        self + Self::from(rises.count_ones()) - Self::from(falls.count_ones())
    }
}
