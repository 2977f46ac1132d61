//! What all topics share: a folder to run in, launches, generated sequences and reference answers.

mod launch;
mod programs;
mod random;
pub mod reference;
mod samples;
mod sandbox;

pub use launch::{Launch, Running};
pub use programs::{checkout, instruction_sets, launcher_is_mpich, program};
pub use random::{DNA, PROTEIN, Random, reverse_complement};
pub use samples::AWKWARD_NAME;
pub use sandbox::Sandbox;

/// The flags of two gap pieces, and what a gap costs under them.
pub const TWO_PIECES: &str = "--gap-open 4,24 --gap-extend 2,1";
pub fn two_piece_gap(length: i64) -> i64 {
    (4 + 2 * length).min(24 + length)
}

/// The modes that take a scoring scheme.
pub const SCORED_MODES: [&str; 4] = ["global", "local", "semiglobal", "overlap"];
