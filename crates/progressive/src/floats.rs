//! Vectors of `f32`, and memory that is aligned for them.

use std::f32::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::sync::{Mutex, PoisonError};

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

/// The base-2 logarithm to within 0.003, in plain arithmetic that rounds alike everywhere and that
/// vectorises. That of 0 is finite.
#[inline(always)]
pub(crate) fn log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((bits - (exponent << 23)) as u32) - 1.0;
    exponent as f32 + rest * (LOG2_E + rest * (rest * 0.455 - 0.75))
}

/// Workspaces that outlive the tasks that use them, since fresh pages cost more than filling them.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<Workspace>>);

impl Pool {
    pub fn with<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = idle().pop().unwrap_or_default();
        let result = work(&mut workspace);
        idle().push(workspace);
        result
    }
}

/// Reusable memory that starts on a vector's boundary.
#[derive(Default)]
pub(crate) struct Workspace(Vec<f32>);

impl Workspace {
    /// At least `length` values, which hold anything.
    pub fn reserve(&mut self, length: usize) -> &mut [f32] {
        if self.0.len() < length + MAX_LANES {
            self.0 = vec![0.0; 2 * length + MAX_LANES];
        }
        let skip = self.0.as_ptr().addr().wrapping_neg() / 4 % MAX_LANES;
        &mut self.0[skip..][..length]
    }
}
