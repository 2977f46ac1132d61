//! Groups of flags that several programs take.

mod common;
mod grid;
mod scoring;
mod values;

pub use common::CommonFlags;
pub use grid::GridFlags;
pub use scoring::{ScoringFlags, Strands};
pub use values::{count, letters, one_of, size};
