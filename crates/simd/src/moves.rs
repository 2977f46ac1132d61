//! Moving values between lanes.

use crate::{BLOCK, Block, Lane, Simd, lanes_mut};

/// Repeats `$body` for each `$index` below a constant `$count` of at most 16. The optimiser leaves
/// such loops rolled, and their vectors in memory.
macro_rules! unrolled {
    ($index:ident in $count:expr => $body:expr) => {
        unrolled!($index in $count => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident in $count:expr => $body:expr; $($value:literal)+) => {$(
        let $index: usize = $value;
        if $index < $count {
            $body;
        }
    )+};
}

/// In each block, transposes the square whose rows are the vectors `row(i)`, `i < T::PER_BLOCK`,
/// and writes it to the start of `out`.
#[inline(always)]
pub fn transpose<S: Simd, T: Lane>(
    simd: S,
    row: impl Fn(usize) -> S::Vector,
    out: &mut [S::Vector],
) {
    let (mut square, half) = ([simd.zero(); BLOCK], T::PER_BLOCK / 2);
    unrolled!(i in T::PER_BLOCK => square[i] = row(i));
    // A perfect shuffle rotates the bits of an element's (vector, lane) address by one place.
    unrolled!(round in T::PER_BLOCK.ilog2() as usize => {
        let before = square;
        unrolled!(i in half => {
            [square[2 * i], square[2 * i + 1]] = simd.interleave::<T>(before[i], before[i + half])
        }; 0 1 2 3 4 5 6 7);
    }; 0 1 2 3);
    let out = &mut out[..T::PER_BLOCK];
    unrolled!(i in T::PER_BLOCK => out[i] = square[i]);
}

/// Deals one block to each lane: lane `k` of `out[r]` becomes element `r` of `block(k)`.
#[inline(always)]
pub fn gather<'a, S: Simd, T: Lane>(
    simd: S,
    block: impl Fn(usize) -> &'a Block,
    out: &mut [S::Vector],
) {
    transpose::<S, T>(
        simd,
        #[inline(always)]
        |i| {
            simd.join_blocks(
                #[inline(always)]
                |b| block(b * T::PER_BLOCK + i),
            )
        },
        out,
    );
}

/// A chain of lanes, in which values enter at lane `length - 1` and leave from lane 0.
#[derive(Clone, Copy)]
pub struct Chain<S: Simd> {
    simd: S,
    entry: S::Vector,
}

impl<S: Simd> Chain<S> {
    /// A chain of `length` lanes of type `T`.
    #[inline(always)]
    pub fn new<T: Lane>(simd: S, length: usize) -> Self {
        let mut entry = simd.zero();
        lanes_mut(&mut entry)[length - 1] = T::wrap(-1);
        Self { simd, entry }
    }

    /// Moves each lane's value to the next lane of the chain, and `entering` into the first.
    #[inline(always)]
    pub fn pass<T: Lane>(self, values: S::Vector, entering: i64) -> S::Vector {
        self.simd.select(
            self.entry,
            self.simd.splat::<T>(entering),
            self.simd.shift_down::<T>(values),
        )
    }
}
