//! Vectors of 64 bytes as pairs of AVX2 vectors. With `--cfg emulate_avx512` they stand in for
//! AVX-512, so that a CPU without it can test the kernels at that width.

use std::arch::x86_64::__m256i;

use crate::vector::Sealed;
use crate::x86::Avx2;
use crate::{Block, Lane, Simd, VectorJob};

type Vector = [__m256i; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx512(Avx2);

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        Avx2::detect().map(Self)
    }
}

/// Methods that treat each half alone.
macro_rules! by_half {
    ($($method:ident $(<$lane:ident>)? ($($vector:ident),+);)+) => {$(
        #[inline(always)]
        fn $method $(<$lane: Lane>)? (self, $($vector: Vector),+) -> Vector {
            [
                self.0.$method $(::<$lane>)? ($($vector[0]),+),
                self.0.$method $(::<$lane>)? ($($vector[1]),+),
            ]
        }
    )+};
}

struct Widened<J>(Avx512, J);

impl<J: VectorJob> VectorJob for Widened<J> {
    type Output = J::Output;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> J::Output {
        self.1.run(self.0)
    }
}

impl Sealed for Avx512 {}

impl Simd for Avx512 {
    type Vector = Vector;

    by_half! {
        add<T>(a, b); sub<T>(a, b); saturating_add<T>(a, b); saturating_sub<T>(a, b); mul<T>(a, b);
        max<T>(a, b); min<T>(a, b); equal<T>(a, b); greater<T>(a, b);
        and(a, b); or(a, b); xor(a, b); and_not(a, b); select(mask, yes, no); top_bit(a);
        shuffle(table, indices); add_f32(a, b); sub_f32(a, b); mul_f32(a, b); max_f32(a, b);
    }

    #[inline(always)]
    fn run<J: VectorJob>(self, job: J) -> J::Output {
        self.0.run(Widened(self, job))
    }

    #[inline(always)]
    fn splat<T: Lane>(self, value: i64) -> Vector {
        [self.0.splat::<T>(value); 2]
    }

    #[inline(always)]
    fn sign_bits(self, a: Vector) -> u64 {
        self.0.sign_bits(a[0]) | self.0.sign_bits(a[1]) << 32
    }

    #[inline(always)]
    fn interleave<T: Lane>(self, a: Vector, b: Vector) -> [Vector; 2] {
        let [low, high] = [self.0.interleave::<T>(a[0], b[0]), self.0.interleave::<T>(a[1], b[1])];
        [[low[0], high[0]], [low[1], high[1]]]
    }

    #[inline(always)]
    fn shift_down<T: Lane>(self, a: Vector) -> Vector {
        self.shift_in::<T>(a, a)
    }

    #[inline(always)]
    fn shift_in<T: Lane>(self, a: Vector, next: Vector) -> Vector {
        [self.0.shift_in::<T>(a[0], a[1]), self.0.shift_in::<T>(a[1], next[0])]
    }

    #[inline(always)]
    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> Vector {
        bytemuck::cast([*block(0), *block(1), *block(2), *block(3)])
    }
}
