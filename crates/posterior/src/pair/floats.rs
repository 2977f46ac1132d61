//! Vectors of `f32`. The optimiser turns each loop over lanes into one instruction, and never
//! fuses or reorders them, so every instruction set rounds alike.

use std::ops::{Add, Mul};

use bytemuck::Pod;
use strandline_simd::{lanes, lanes_mut};

/// A vector `V`, seen as floats.
#[derive(Clone, Copy)]
pub(super) struct Floats<V>(pub V);

impl<V: Pod> Floats<V> {
    pub const LANES: usize = size_of::<V>() / size_of::<f32>();

    #[inline(always)]
    pub fn from_fn(lane: impl Fn(usize) -> f32) -> Self {
        let mut vector = V::zeroed();
        for k in 0..Self::LANES {
            lanes_mut(&mut vector)[k] = lane(k);
        }
        Self(vector)
    }

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self::from_fn(|_| value)
    }

    #[inline(always)]
    pub fn lane(&self, k: usize) -> f32 {
        lanes(&self.0)[k]
    }

    #[inline(always)]
    pub fn set(&mut self, k: usize, value: f32) {
        lanes_mut(&mut self.0)[k] = value;
    }
}

impl<V: Pod> Add for Floats<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|k| self.lane(k) + other.lane(k))
    }
}

impl<V: Pod> Mul for Floats<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::from_fn(|k| self.lane(k) * other.lane(k))
    }
}
