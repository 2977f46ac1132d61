//! SSE4.1, AVX2 and AVX-512BW.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::vector::Sealed;
use crate::{Block, Lane, Simd, VectorJob};

/// Declares an instruction set: its proof of presence, and the operations that are one intrinsic.
macro_rules! instruction_set {
    (
        $name:ident, $vector:ty, [$($feature:tt),+],
        splat: [$s8:ident, $s16:ident, $s32:ident, $s64:ident],
        by_lane: { $($lane_method:ident: [$($bytes:literal => $lane_intrinsic:ident),+],)+ },
        whole: { $($method:ident: $intrinsic:ident,)+ },
        floats: { $($float_method:ident: $float_intrinsic:ident,)+ },
        interleave: [$($width:literal => $low:ident $high:ident),+],
        and_not: $and_not:ident,
        shift_right: $shift_right:ident,
        $($rest:item)+
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $name(());

        impl $name {
            pub(crate) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }
        }

        impl Sealed for $name {}

        impl Simd for $name {
            type Vector = $vector;

            #[inline(always)]
            fn run<J: VectorJob>(self, job: J) -> J::Output {
                #[inline(never)]
                $(#[target_feature(enable = $feature)])+
                fn with_features<J: VectorJob>(simd: $name, job: J) -> J::Output {
                    job.run(simd)
                }
                detected!(with_features(self, job))
            }

            #[inline(always)]
            fn splat<T: Lane>(self, value: i64) -> $vector {
                detected!(match T::BYTES {
                    1 => $s8(value as i8),
                    2 => $s16(value as i16),
                    4 => $s32(value as i32),
                    _ => $s64(value),
                })
            }

            $(#[inline(always)]
            fn $lane_method<T: Lane>(self, a: $vector, b: $vector) -> $vector {
                detected!(match T::BYTES {
                    $($bytes => $lane_intrinsic(a, b),)+
                    _ => unreachable!("no such instruction"),
                })
            })+

            $(#[inline(always)]
            fn $method(self, a: $vector, b: $vector) -> $vector {
                detected!($intrinsic(a, b))
            })+

            $(#[inline(always)]
            fn $float_method(self, a: $vector, b: $vector) -> $vector {
                cast(detected!($float_intrinsic(cast(a), cast(b))))
            })+

            #[inline(always)]
            fn interleave<T: Lane>(self, a: $vector, b: $vector) -> [$vector; 2] {
                detected!(match T::BYTES {
                    $($width => [$low(a, b), $high(a, b)],)+
                    _ => unreachable!("no such instruction"),
                })
            }

            #[inline(always)]
            fn and_not(self, a: $vector, b: $vector) -> $vector {
                detected!($and_not(b, a))
            }

            #[inline(always)]
            fn top_bit(self, a: $vector) -> $vector {
                detected!($shift_right::<63>(a))
            }

            $(#[inline(always)] $rest)+
        }
    };
}

/// Evaluates register-only intrinsics inside a method of an instruction set.
macro_rules! detected {
    ($intrinsics:expr) => {
        // SAFETY: the method's `self` exists only once `detect` has found its target features.
        unsafe { $intrinsics }
    };
}

#[inline(always)]
fn load_block(block: &Block) -> __m128i {
    // SAFETY: a block is 16 readable bytes, and every x86-64 CPU has SSE2.
    unsafe { _mm_loadu_si128(block.as_ptr().cast()) }
}

/// Concatenates `$high:$low` in each block and drops the lowest lane.
macro_rules! drop_lane {
    ($align:ident, $high:expr, $low:expr) => {
        match T::BYTES {
            1 => $align::<1>($high, $low),
            2 => $align::<2>($high, $low),
            4 => $align::<4>($high, $low),
            _ => $align::<8>($high, $low),
        }
    };
}

instruction_set! {
    Sse41, __m128i, ["sse4.1"],
    splat: [_mm_set1_epi8, _mm_set1_epi16, _mm_set1_epi32, _mm_set1_epi64x],
    by_lane: {
        add: [1 => _mm_add_epi8, 2 => _mm_add_epi16, 4 => _mm_add_epi32, 8 => _mm_add_epi64],
        sub: [1 => _mm_sub_epi8, 2 => _mm_sub_epi16, 4 => _mm_sub_epi32, 8 => _mm_sub_epi64],
        saturating_add: [1 => _mm_adds_epi8, 2 => _mm_adds_epi16],
        saturating_sub: [1 => _mm_subs_epi8, 2 => _mm_subs_epi16],
        mul: [2 => _mm_mullo_epi16, 4 => _mm_mullo_epi32],
        max: [1 => _mm_max_epi8, 2 => _mm_max_epi16, 4 => _mm_max_epi32],
        min: [1 => _mm_min_epi8, 2 => _mm_min_epi16, 4 => _mm_min_epi32],
        equal: [1 => _mm_cmpeq_epi8, 2 => _mm_cmpeq_epi16, 4 => _mm_cmpeq_epi32],
        greater: [1 => _mm_cmpgt_epi8, 2 => _mm_cmpgt_epi16, 4 => _mm_cmpgt_epi32],
    },
    whole: { and: _mm_and_si128, or: _mm_or_si128, xor: _mm_xor_si128, shuffle: _mm_shuffle_epi8, },
    floats: { add_f32: _mm_add_ps, sub_f32: _mm_sub_ps, mul_f32: _mm_mul_ps, max_f32: _mm_max_ps, },
    interleave: [
        1 => _mm_unpacklo_epi8 _mm_unpackhi_epi8,
        2 => _mm_unpacklo_epi16 _mm_unpackhi_epi16,
        4 => _mm_unpacklo_epi32 _mm_unpackhi_epi32
    ],
    and_not: _mm_andnot_si128,
    shift_right: _mm_srli_epi64,

    fn sign_bits(self, a: __m128i) -> u64 {
        detected!(_mm_movemask_epi8(a)) as u64
    }

    fn select(self, mask: __m128i, yes: __m128i, no: __m128i) -> __m128i {
        detected!(_mm_blendv_epi8(no, yes, mask))
    }

    fn shift_down<T: Lane>(self, a: __m128i) -> __m128i {
        detected!(drop_lane!(_mm_alignr_epi8, a, a))
    }

    fn shift_in<T: Lane>(self, a: __m128i, next: __m128i) -> __m128i {
        detected!(drop_lane!(_mm_alignr_epi8, next, a))
    }

    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> __m128i {
        load_block(block(0))
    }
}

instruction_set! {
    Avx2, __m256i, ["avx2"],
    splat: [_mm256_set1_epi8, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_set1_epi64x],
    by_lane: {
        add: [1 => _mm256_add_epi8, 2 => _mm256_add_epi16, 4 => _mm256_add_epi32, 8 => _mm256_add_epi64],
        sub: [1 => _mm256_sub_epi8, 2 => _mm256_sub_epi16, 4 => _mm256_sub_epi32, 8 => _mm256_sub_epi64],
        saturating_add: [1 => _mm256_adds_epi8, 2 => _mm256_adds_epi16],
        saturating_sub: [1 => _mm256_subs_epi8, 2 => _mm256_subs_epi16],
        mul: [2 => _mm256_mullo_epi16, 4 => _mm256_mullo_epi32],
        max: [1 => _mm256_max_epi8, 2 => _mm256_max_epi16, 4 => _mm256_max_epi32],
        min: [1 => _mm256_min_epi8, 2 => _mm256_min_epi16, 4 => _mm256_min_epi32],
        equal: [1 => _mm256_cmpeq_epi8, 2 => _mm256_cmpeq_epi16, 4 => _mm256_cmpeq_epi32],
        greater: [1 => _mm256_cmpgt_epi8, 2 => _mm256_cmpgt_epi16, 4 => _mm256_cmpgt_epi32],
    },
    whole: { and: _mm256_and_si256, or: _mm256_or_si256, xor: _mm256_xor_si256, shuffle: _mm256_shuffle_epi8, },
    floats: { add_f32: _mm256_add_ps, sub_f32: _mm256_sub_ps, mul_f32: _mm256_mul_ps, max_f32: _mm256_max_ps, },
    interleave: [
        1 => _mm256_unpacklo_epi8 _mm256_unpackhi_epi8,
        2 => _mm256_unpacklo_epi16 _mm256_unpackhi_epi16,
        4 => _mm256_unpacklo_epi32 _mm256_unpackhi_epi32
    ],
    and_not: _mm256_andnot_si256,
    shift_right: _mm256_srli_epi64,

    fn sign_bits(self, a: __m256i) -> u64 {
        u64::from(detected!(_mm256_movemask_epi8(a)) as u32)
    }

    fn select(self, mask: __m256i, yes: __m256i, no: __m256i) -> __m256i {
        detected!(_mm256_blendv_epi8(no, yes, mask))
    }

    fn shift_down<T: Lane>(self, a: __m256i) -> __m256i {
        detected!(drop_lane!(_mm256_alignr_epi8, _mm256_permute2x128_si256::<0x81>(a, a), a))
    }

    fn shift_in<T: Lane>(self, a: __m256i, next: __m256i) -> __m256i {
        detected!(drop_lane!(_mm256_alignr_epi8, _mm256_permute2x128_si256::<0x21>(a, next), a))
    }

    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> __m256i {
        let [low, high] = [load_block(block(0)), load_block(block(1))];
        detected!(_mm256_set_m128i(high, low))
    }
}

#[cfg(not(emulate_avx512))]
instruction_set! {
    Avx512, __m512i, ["avx512f", "avx512bw", "avx512vl", "avx512dq"],
    splat: [_mm512_set1_epi8, _mm512_set1_epi16, _mm512_set1_epi32, _mm512_set1_epi64],
    by_lane: {
        add: [1 => _mm512_add_epi8, 2 => _mm512_add_epi16, 4 => _mm512_add_epi32, 8 => _mm512_add_epi64],
        sub: [1 => _mm512_sub_epi8, 2 => _mm512_sub_epi16, 4 => _mm512_sub_epi32, 8 => _mm512_sub_epi64],
        saturating_add: [1 => _mm512_adds_epi8, 2 => _mm512_adds_epi16],
        saturating_sub: [1 => _mm512_subs_epi8, 2 => _mm512_subs_epi16],
        mul: [2 => _mm512_mullo_epi16, 4 => _mm512_mullo_epi32],
        max: [1 => _mm512_max_epi8, 2 => _mm512_max_epi16, 4 => _mm512_max_epi32],
        min: [1 => _mm512_min_epi8, 2 => _mm512_min_epi16, 4 => _mm512_min_epi32],
    },
    whole: { and: _mm512_and_si512, or: _mm512_or_si512, xor: _mm512_xor_si512, shuffle: _mm512_shuffle_epi8, },
    floats: { add_f32: _mm512_add_ps, sub_f32: _mm512_sub_ps, mul_f32: _mm512_mul_ps, max_f32: _mm512_max_ps, },
    interleave: [
        1 => _mm512_unpacklo_epi8 _mm512_unpackhi_epi8,
        2 => _mm512_unpacklo_epi16 _mm512_unpackhi_epi16,
        4 => _mm512_unpacklo_epi32 _mm512_unpackhi_epi32
    ],
    and_not: _mm512_andnot_si512,
    shift_right: _mm512_srli_epi64,

    fn sign_bits(self, a: __m512i) -> u64 {
        detected!(_mm512_movepi8_mask(a))
    }

    fn equal<T: Lane>(self, a: __m512i, b: __m512i) -> __m512i {
        detected!(match T::BYTES {
            1 => _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(a, b)),
            2 => _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(a, b)),
            4 => _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(a, b)),
            _ => unreachable!("no such instruction"),
        })
    }

    fn greater<T: Lane>(self, a: __m512i, b: __m512i) -> __m512i {
        detected!(match T::BYTES {
            1 => _mm512_movm_epi8(_mm512_cmpgt_epi8_mask(a, b)),
            2 => _mm512_movm_epi16(_mm512_cmpgt_epi16_mask(a, b)),
            4 => _mm512_movm_epi32(_mm512_cmpgt_epi32_mask(a, b)),
            _ => unreachable!("no such instruction"),
        })
    }

    fn select(self, mask: __m512i, yes: __m512i, no: __m512i) -> __m512i {
        detected!(_mm512_ternarylogic_epi32::<0xCA>(mask, yes, no))
    }

    fn shift_down<T: Lane>(self, a: __m512i) -> __m512i {
        detected!(drop_lane!(_mm512_alignr_epi8, _mm512_alignr_epi32::<4>(a, a), a))
    }

    fn shift_in<T: Lane>(self, a: __m512i, next: __m512i) -> __m512i {
        detected!(drop_lane!(_mm512_alignr_epi8, _mm512_alignr_epi32::<4>(next, a), a))
    }

    fn join_blocks<'a>(self, block: impl Fn(usize) -> &'a Block) -> __m512i {
        let [a, b, c, d] = [load_block(block(0)), load_block(block(1)), load_block(block(2)), load_block(block(3))];
        detected!(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(_mm256_set_m128i(b, a)), _mm256_set_m128i(d, c)))
    }
}
