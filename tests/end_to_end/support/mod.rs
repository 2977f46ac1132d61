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

/// The modes that take a scoring scheme.
pub const SCORED_MODES: [&str; 4] = ["global", "local", "semiglobal", "overlap"];
