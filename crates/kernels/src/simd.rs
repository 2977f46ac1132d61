//! The few vector operations that the kernels need, and what is built from them.
//!
//! Everything here is `#[inline(always)]`, so that it is compiled with the target features of the
//! [`Simd::run`] that it ends up in. Code on vectors must keep to that rule, closures included.

#[cfg(target_arch = "aarch64")]
pub(crate) mod neon;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

use bytemuck::Pod;

/// Byte shuffles and interleaving work within blocks of this many bytes, on every instruction set.
pub(crate) const BLOCK: usize = 16;
/// The bytes of one block.
pub(crate) type Block = [u8; BLOCK];
/// The most lanes that any vector has.
pub(crate) const MAX_LANES: usize = 64;

/// A signed integer that fills one lane.
pub(crate) trait Lane: Pod + Into<i64> {
    const BYTES: usize = size_of::<Self>();
    const PER_BLOCK: usize = BLOCK / Self::BYTES;
    const MIN: i64 = -1 << (8 * Self::BYTES - 1);

    /// The low bits of `value`.
    fn wrap(value: i64) -> Self;

    /// Element `index` of unaligned `bytes`.
    #[inline(always)]
    fn read(bytes: &[u8], index: usize) -> Self {
        bytemuck::pod_read_unaligned(&bytes[index * Self::BYTES..][..Self::BYTES])
    }

    /// Sets element `index` of unaligned `bytes`.
    #[inline(always)]
    fn write(self, bytes: &mut [u8], index: usize) {
        bytes[index * Self::BYTES..][..Self::BYTES].copy_from_slice(bytemuck::bytes_of(&self));
    }
}

macro_rules! lanes {
    ($($type:ty),+) => {$(
        impl Lane for $type {
            #[inline(always)]
            fn wrap(value: i64) -> Self {
                value as Self
            }
        }
    )+};
}
lanes!(i8, i16, i32, i64);

/// Work that is written once and compiled for each instruction set.
pub(crate) trait VectorJob {
    type Output;

    /// Implementations are `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// An instruction set. Only CPU detection creates a value, which is what makes the methods safe.
/// Arithmetic wraps. Lane 0 is the lowest in memory.
pub(crate) trait Simd: Copy {
    type Vector: Pod;
    const BYTES: usize = size_of::<Self::Vector>();
    const BLOCKS: usize = Self::BYTES / BLOCK;

    /// Runs `job` in a function of its own that has this instruction set's target features.
    fn run<J: VectorJob>(self, job: J) -> J::Output;

    /// The low bits of `value` in every lane.
    fn splat<T: Lane>(self, value: i64) -> Self::Vector;
    fn add<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// For lanes of at most 32 bits.
    fn max<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a & !b`.
    fn and_not(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `yes` in the bytes where `mask` is all ones, `no` where it is zero.
    fn select(self, mask: Self::Vector, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// The top bit of each 64-bit lane, as 0 or 1.
    fn top_bit(self, a: Self::Vector) -> Self::Vector;

    /// In each block, the bytes of `table` at `indices`, which are below 16.
    fn shuffle(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;
    /// In each block, the lanes of `a` and `b` in turn: those of the lower halves, then the upper.
    fn interleave<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// Lane `k + 1` in lane `k`. What enters the highest lane is unspecified.
    fn shift_down<T: Lane>(self, a: Self::Vector) -> Self::Vector;
    /// The vector whose block `b` is `block(b)`.
    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> Self::Vector;

    /// The vector at the start of unaligned `bytes`.
    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Vector {
        bytemuck::pod_read_unaligned(&bytes[..Self::BYTES])
    }

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        bytemuck::Zeroable::zeroed()
    }
}

/// The lanes of a vector.
#[inline(always)]
pub(crate) fn lanes<T: Pod, V: Pod>(vector: &V) -> &[T] {
    bytemuck::cast_slice(std::slice::from_ref(vector))
}

/// The lanes of a vector, for writing.
#[inline(always)]
pub(crate) fn lanes_mut<T: Pod, V: Pod>(vector: &mut V) -> &mut [T] {
    bytemuck::cast_slice_mut(std::slice::from_mut(vector))
}

/// The block at the start of `bytes`.
#[inline(always)]
pub(crate) fn block_at(bytes: &[u8]) -> &Block {
    bytes.first_chunk().expect("buffers are padded to a whole block")
}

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
pub(crate) fn transpose<S: Simd, T: Lane>(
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
pub(crate) fn gather<'a, S: Simd, T: Lane>(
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
pub(crate) struct Chain<S: Simd> {
    simd: S,
    entry: S::Vector,
}

impl<S: Simd> Chain<S> {
    #[inline(always)]
    pub(crate) fn new<T: Lane>(simd: S, length: usize) -> Self {
        let mut entry = simd.zero();
        lanes_mut(&mut entry)[length - 1] = T::wrap(-1);
        Self { simd, entry }
    }

    /// Moves each lane's value to the next lane of the chain, and `entering` into the first.
    #[inline(always)]
    pub(crate) fn pass<T: Lane>(self, values: S::Vector, entering: i64) -> S::Vector {
        self.simd.select(
            self.entry,
            self.simd.splat::<T>(entering),
            self.simd.shift_down::<T>(values),
        )
    }
}
