//! The operations of an instruction set.

use bytemuck::Pod;

/// Byte shuffles and interleaving work within blocks of this many bytes, on every instruction set.
pub const BLOCK: usize = 16;
/// The bytes of one block.
pub type Block = [u8; BLOCK];
/// The most lanes that any vector has.
pub const MAX_LANES: usize = 64;

/// Keeps other crates from implementing a trait, so that it can gain methods.
pub trait Sealed {}

/// A signed integer that fills one lane.
pub trait Lane: Pod + Into<i64> + Sealed {
    /// Its size.
    const BYTES: usize = size_of::<Self>();
    /// How many fill a block.
    const PER_BLOCK: usize = BLOCK / Self::BYTES;
    /// Its least value.
    const MIN: i64 = -1 << (8 * Self::BYTES - 1);
    /// Its greatest value.
    const MAX: i64 = !Self::MIN;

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
        impl Sealed for $type {}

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
pub trait VectorJob {
    /// What the work yields.
    type Output;

    /// Implementations are `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// An instruction set. Only CPU detection creates a value, which is what makes the methods safe.
/// Arithmetic wraps unless it says otherwise. Lane 0 is the lowest in memory.
pub trait Simd: Copy + Sealed {
    /// One register.
    type Vector: Pod;
    /// The size of a vector.
    const BYTES: usize = size_of::<Self::Vector>();
    /// The blocks in a vector.
    const BLOCKS: usize = Self::BYTES / BLOCK;

    /// Runs `job` in a function of its own that has this instruction set's target features.
    fn run<J: VectorJob>(self, job: J) -> J::Output;

    /// The low bits of `value` in every lane.
    fn splat<T: Lane>(self, value: i64) -> Self::Vector;
    /// `a + b`.
    fn add<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a - b`.
    fn sub<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a + b`, clamped to the range of a lane of at most 16 bits.
    fn saturating_add<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a - b`, clamped to the range of a lane of at most 16 bits.
    fn saturating_sub<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b`, for lanes of 16 or 32 bits.
    fn mul<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The greater, for lanes of at most 32 bits.
    fn max<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The lesser, for lanes of at most 32 bits.
    fn min<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones where `a == b` and else zero, for lanes of at most 32 bits.
    fn equal<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones where `a > b` and else zero, for lanes of at most 32 bits.
    fn greater<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `a + b`, in lanes of `f32`.
    fn add_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a - b`, in lanes of `f32`.
    fn sub_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b`, in lanes of `f32`. It is never fused with a sum.
    fn mul_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The greater, in lanes of `f32` that are not NaN. Of two zeros it may be either.
    fn max_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `a & b`.
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a | b`.
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a ^ b`.
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a & !b`.
    fn and_not(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `yes` in the bytes where `mask` is all ones, `no` where it is zero.
    fn select(self, mask: Self::Vector, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// The top bit of each 64-bit lane, as 0 or 1.
    fn top_bit(self, a: Self::Vector) -> Self::Vector;
    /// The top bit of byte `k`, as bit `k`.
    fn sign_bits(self, a: Self::Vector) -> u64;

    /// In each block, the bytes of `table` at `indices` below 16, and 0 for indices from 128 up.
    fn shuffle(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;
    /// In each block, the lanes of `a` and `b` in turn: those of the lower halves, then the upper.
    fn interleave<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// Lane `k + 1` in lane `k`. What enters the highest lane is unspecified.
    fn shift_down<T: Lane>(self, a: Self::Vector) -> Self::Vector;
    /// Lane `k + 1` in lane `k`, and lane 0 of `next` in the highest.
    fn shift_in<T: Lane>(self, a: Self::Vector, next: Self::Vector) -> Self::Vector;
    /// The vector whose block `b` is `block(b)`.
    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> Self::Vector;

    /// The vector at the start of unaligned `bytes`.
    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Vector {
        bytemuck::pod_read_unaligned(&bytes[..Self::BYTES])
    }

    /// `value` in every lane of `f32`.
    #[inline(always)]
    fn splat_f32(self, value: f32) -> Self::Vector {
        self.splat::<i32>(value.to_bits().into())
    }

    /// No bit set.
    #[inline(always)]
    fn zero(self) -> Self::Vector {
        bytemuck::Zeroable::zeroed()
    }
}

/// The lanes of a vector.
#[inline(always)]
pub fn lanes<T: Pod, V: Pod>(vector: &V) -> &[T] {
    bytemuck::cast_slice(std::slice::from_ref(vector))
}

/// The lanes of a vector, for writing.
#[inline(always)]
pub fn lanes_mut<T: Pod, V: Pod>(vector: &mut V) -> &mut [T] {
    bytemuck::cast_slice_mut(std::slice::from_mut(vector))
}

/// The block at the start of `bytes`.
#[inline(always)]
pub fn block_at(bytes: &[u8]) -> &Block {
    bytes.first_chunk().expect("buffers are padded to a whole block")
}
