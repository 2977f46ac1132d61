//! NEON, on 64-bit Arm.

use std::arch::aarch64::*;

use bytemuck::cast;

use crate::vector::Sealed;
use crate::{Block, Lane, Simd, VectorJob};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neon(());

impl Neon {
    pub(crate) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

/// Evaluates register-only intrinsics inside a method of [`Neon`].
macro_rules! detected {
    ($intrinsics:expr) => {
        // SAFETY: the method's `self` exists only once `detect` has found NEON.
        unsafe { $intrinsics }
    };
}

/// Applies the intrinsic for `T`'s size to two vectors.
macro_rules! by_lane {
    ($a:expr, $b:expr, $($bytes:literal => $intrinsic:ident),+) => {
        detected!(match T::BYTES {
            $($bytes => cast($intrinsic(cast($a), cast($b))),)+
            _ => unreachable!("no such instruction"),
        })
    };
}

type Vector = uint8x16_t;

impl Sealed for Neon {}

impl Simd for Neon {
    type Vector = Vector;

    #[inline(never)]
    fn run<J: VectorJob>(self, job: J) -> J::Output {
        job.run(self)
    }

    #[inline(always)]
    fn splat<T: Lane>(self, value: i64) -> Vector {
        detected!(match T::BYTES {
            1 => cast(vdupq_n_s8(value as i8)),
            2 => cast(vdupq_n_s16(value as i16)),
            4 => cast(vdupq_n_s32(value as i32)),
            _ => cast(vdupq_n_s64(value)),
        })
    }

    #[inline(always)]
    fn add<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vaddq_s8, 2 => vaddq_s16, 4 => vaddq_s32, 8 => vaddq_s64)
    }

    #[inline(always)]
    fn sub<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vsubq_s8, 2 => vsubq_s16, 4 => vsubq_s32, 8 => vsubq_s64)
    }

    #[inline(always)]
    fn saturating_add<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vqaddq_s8, 2 => vqaddq_s16)
    }

    #[inline(always)]
    fn saturating_sub<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vqsubq_s8, 2 => vqsubq_s16)
    }

    #[inline(always)]
    fn mul<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 2 => vmulq_s16, 4 => vmulq_s32)
    }

    #[inline(always)]
    fn max<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vmaxq_s8, 2 => vmaxq_s16, 4 => vmaxq_s32)
    }

    #[inline(always)]
    fn min<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vminq_s8, 2 => vminq_s16, 4 => vminq_s32)
    }

    #[inline(always)]
    fn equal<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vceqq_s8, 2 => vceqq_s16, 4 => vceqq_s32)
    }

    #[inline(always)]
    fn greater<T: Lane>(self, a: Vector, b: Vector) -> Vector {
        by_lane!(a, b, 1 => vcgtq_s8, 2 => vcgtq_s16, 4 => vcgtq_s32)
    }

    #[inline(always)]
    fn add_f32(self, a: Vector, b: Vector) -> Vector {
        cast(detected!(vaddq_f32(cast(a), cast(b))))
    }

    #[inline(always)]
    fn sub_f32(self, a: Vector, b: Vector) -> Vector {
        cast(detected!(vsubq_f32(cast(a), cast(b))))
    }

    #[inline(always)]
    fn mul_f32(self, a: Vector, b: Vector) -> Vector {
        cast(detected!(vmulq_f32(cast(a), cast(b))))
    }

    #[inline(always)]
    fn max_f32(self, a: Vector, b: Vector) -> Vector {
        cast(detected!(vmaxq_f32(cast(a), cast(b))))
    }

    #[inline(always)]
    fn and(self, a: Vector, b: Vector) -> Vector {
        detected!(vandq_u8(a, b))
    }

    #[inline(always)]
    fn or(self, a: Vector, b: Vector) -> Vector {
        detected!(vorrq_u8(a, b))
    }

    #[inline(always)]
    fn xor(self, a: Vector, b: Vector) -> Vector {
        detected!(veorq_u8(a, b))
    }

    #[inline(always)]
    fn and_not(self, a: Vector, b: Vector) -> Vector {
        detected!(vbicq_u8(a, b))
    }

    #[inline(always)]
    fn select(self, mask: Vector, yes: Vector, no: Vector) -> Vector {
        detected!(vbslq_u8(mask, yes, no))
    }

    #[inline(always)]
    fn top_bit(self, a: Vector) -> Vector {
        detected!(cast(vshrq_n_u64::<63>(cast(a))))
    }

    #[inline(always)]
    fn sign_bits(self, a: Vector) -> u64 {
        let weights = cast([0x8040_2010_0804_0201_u64; 2]);
        detected!({
            let bits = vandq_u8(vcltzq_s8(cast(a)), weights);
            u64::from(vaddv_u8(vget_low_u8(bits))) | u64::from(vaddv_u8(vget_high_u8(bits))) << 8
        })
    }

    #[inline(always)]
    fn shuffle(self, table: Vector, indices: Vector) -> Vector {
        detected!(vqtbl1q_u8(table, indices))
    }

    #[inline(always)]
    fn interleave<T: Lane>(self, a: Vector, b: Vector) -> [Vector; 2] {
        [
            by_lane!(a, b, 1 => vzip1q_s8, 2 => vzip1q_s16, 4 => vzip1q_s32),
            by_lane!(a, b, 1 => vzip2q_s8, 2 => vzip2q_s16, 4 => vzip2q_s32),
        ]
    }

    #[inline(always)]
    fn shift_down<T: Lane>(self, a: Vector) -> Vector {
        self.shift_in::<T>(a, a)
    }

    #[inline(always)]
    fn shift_in<T: Lane>(self, a: Vector, next: Vector) -> Vector {
        detected!(match T::BYTES {
            1 => vextq_u8::<1>(a, next),
            2 => vextq_u8::<2>(a, next),
            4 => vextq_u8::<4>(a, next),
            _ => vextq_u8::<8>(a, next),
        })
    }

    #[inline(always)]
    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> Vector {
        cast(*block(0))
    }
}
