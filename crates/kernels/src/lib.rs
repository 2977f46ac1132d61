//! Dynamic programming on one tile at a time, in vector lanes.
//!
//! A [`Kernel`] turns the top and left [`Border`]s of a [`Tile`] into its bottom and right ones,
//! and walks a path back through a tile. It knows nothing of files, threads or ranks.
//! Each vector routine is written once, over the `Simd` trait, and has a scalar twin.

mod affine;
mod tile;
mod walk;

pub use affine::AffineKernel;
pub use strandline_simd::Isa;
pub use tile::{Border, Filled, Kernel, Shape, Side, Tile};
pub use walk::{Cursor, Walk};
