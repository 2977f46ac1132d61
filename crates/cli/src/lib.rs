//! Strandline's programs: flags in, one driver call, output out.
//!
//! Each program is a public module with a `main`. The private modules are what they share.

pub mod codon;
mod failure;
mod flags;
mod last_word;
mod launch;
mod logging;
pub mod msa;
pub mod pair;
mod pairing;
mod pairs;
mod progress;
mod result_file;
pub mod scan;
mod signals;
mod stdout;
pub mod tools;
