//! Floats that neither overflow nor underflow.

use std::ops::{Add, Mul};

/// `mantissa * 2^exponent`. It rounds exactly as `f32` does within that type's range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    /// At least 1 and below 2, or else 0.
    pub mantissa: f32,
    pub exponent: i32,
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: i32::MIN / 4 };

    /// `value * 2^exponent`, for a value that is normal and positive, or 0.
    #[inline(always)]
    pub fn new(value: f32, exponent: i32) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let mantissa = f32::from_bits(value.to_bits() & 0x007F_FFFF | 1f32.to_bits());
        Self { mantissa, exponent: exponent + floor_log2(value) }
    }

    /// The value divided by `2^exponent`.
    #[inline(always)]
    fn scaled_to(self, exponent: i32) -> f32 {
        self.mantissa * power_of_two(self.exponent - exponent)
    }

    /// What turns a product of two values, whose exponents add up to `exponent`, into a share of
    /// `self`.
    #[inline(always)]
    pub fn reciprocal(self, exponent: i32) -> f64 {
        let biased = (exponent - self.exponent).clamp(-500, 500) + 1023;
        f64::from_bits((biased as u64) << 52) / f64::from(self.mantissa)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let top = self.exponent.max(other.exponent);
        Self::new(self.scaled_to(top) + other.scaled_to(top), top)
    }
}

impl Mul<f32> for Wide {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self::new(self.mantissa * factor, self.exponent)
    }
}

/// The exponent of a positive float, and -127 for 0.
#[inline(always)]
pub(super) fn floor_log2(value: f32) -> i32 {
    (value.to_bits() >> 23) as i32 - 127
}

/// `2^exponent`, and 0 where that would be subnormal.
#[inline(always)]
pub(super) fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent.clamp(-127, 127) + 127) as u32) << 23)
}
