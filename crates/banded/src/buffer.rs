//! Scratch space that is aligned for any vector.

use bytemuck::Pod;
use strandline_simd::MAX_LANES;

/// Bytes that keep their values as the buffer grows. It never shrinks, so reuse clears nothing.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    /// The first aligned byte.
    start: usize,
}

impl Buffer {
    /// Makes room for `count` values of type `T`.
    #[inline]
    pub fn grow<T>(&mut self, count: usize) {
        let needed = (count * size_of::<T>()).next_multiple_of(MAX_LANES) + MAX_LANES;
        if needed > self.bytes.len() {
            self.resize(needed);
        }
    }

    #[cold]
    fn resize(&mut self, length: usize) {
        let kept = self.bytes.len().saturating_sub(MAX_LANES);
        self.bytes.resize(length, 0);
        let start = self.bytes.as_ptr().addr().wrapping_neg() % MAX_LANES;
        if start != self.start {
            self.bytes.copy_within(self.start..self.start + kept, start);
            self.start = start;
        }
    }

    #[inline(always)]
    pub fn values<T: Pod>(&self) -> &[T] {
        let length = self.bytes.len().saturating_sub(MAX_LANES);
        bytemuck::cast_slice(&self.bytes[self.start..][..length])
    }

    #[inline(always)]
    pub fn values_mut<T: Pod>(&mut self) -> &mut [T] {
        let length = self.bytes.len().saturating_sub(MAX_LANES);
        bytemuck::cast_slice_mut(&mut self.bytes[self.start..][..length])
    }
}
