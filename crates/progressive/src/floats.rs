//! Vectors of `f32`, and memory that is aligned for them.

use strandline_simd::{Simd, lanes, lanes_mut};

/// The most `f32` lanes that any vector has.
const MAX_LANES: usize = strandline_simd::MAX_LANES / 4;

/// Arithmetic on lanes of `f32`.
pub(crate) trait FloatLanes: Simd {
    #[inline(always)]
    fn each(
        self,
        mut a: Self::Vector,
        b: Self::Vector,
        rule: impl Fn(f32, f32) -> f32,
    ) -> Self::Vector {
        for (a, &b) in lanes_mut::<f32, _>(&mut a).iter_mut().zip(lanes(&b)) {
            *a = rule(*a, b);
        }
        a
    }
    #[inline(always)]
    fn fsplat(self, value: f32) -> Self::Vector {
        self.splat::<i32>(value.to_bits().into())
    }
    #[inline(always)]
    fn fadd(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.each(a, b, |a, b| a + b)
    }
    #[inline(always)]
    fn fsub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.each(a, b, |a, b| a - b)
    }
    #[inline(always)]
    fn fmul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.each(a, b, |a, b| a * b)
    }
    #[inline(always)]
    fn fmax(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.each(a, b, |a, b| if a > b { a } else { b })
    }
}

impl<S: Simd> FloatLanes for S {}

/// Reusable memory that starts on a vector's boundary.
#[derive(Default)]
pub(crate) struct Aligned(Vec<f32>);

impl Aligned {
    /// At least `length` values, which hold anything.
    pub fn reserve(&mut self, length: usize) -> &mut [f32] {
        if self.0.len() < length + MAX_LANES {
            self.0 = vec![0.0; length + length / 4 + MAX_LANES];
        }
        let skip = self.0.as_ptr().addr().wrapping_neg() / 4 % MAX_LANES;
        &mut self.0[skip..][..length]
    }
}
