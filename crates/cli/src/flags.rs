//! Groups of flags that several programs take.

mod common;
mod files;
mod grid;
mod pairing;
mod scoring;
mod values;

pub use common::CommonFlags;
pub use files::{check_clash, check_standard_input, is_matrix_file};
pub use grid::GridFlags;
pub use pairing::PairingFlags;
pub use scoring::ScoringFlags;
pub use values::{count, letters, name, one_of, sides, size};
