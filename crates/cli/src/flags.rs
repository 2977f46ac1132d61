//! Groups of flags that several programs take.

mod common;
mod files;
mod grid;
mod scoring;
mod values;

pub use common::CommonFlags;
pub use files::{check_standard_input, is_matrix_file};
pub use grid::GridFlags;
pub use scoring::{ScoringFlags, Strands};
pub use values::{count, letters, one_of, sides, size};
