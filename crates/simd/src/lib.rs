//! Instruction sets, and the vector operations that all kernels are written in.
//!
//! A kernel is a [`VectorJob`], generic over [`Simd`]; [`Isa::run`] runs the copy that was compiled
//! for one instruction set. Everything on vectors is `#[inline(always)]`, closures included, so that
//! it gets the target features of the function that it ends up in. No alignment logic belongs here.

#[cfg(all(target_arch = "x86_64", emulate_avx512))]
mod emulated;
mod isa;
mod moves;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(test)]
mod tests;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use isa::{Isa, IsaError};
pub use moves::{Chain, gather, transpose};
pub use vector::{BLOCK, Block, Lane, MAX_LANES, Simd, VectorJob, block_at, lanes, lanes_mut};
