//! Strandline's programs: flags become settings, one job of `strandline-align` runs, and its
//! results become text and HDF5.
//!
//! Each program is a public module with a `main`. The private modules are what they share. The
//! default features `mpi` and `hdf5` each need their system library.

// Without HDF5, what only a result file would hold is still computed, and dropped.
#![cfg_attr(not(feature = "hdf5"), allow(unused))]

mod allocator;
pub mod codon;
mod failure;
mod flags;
mod last_word;
mod launch;
mod logging;
mod mpirun;
pub mod msa;
pub mod pair;
mod pairs;
mod progress;
#[cfg(feature = "hdf5")]
mod result_file;
pub mod scan;
mod signals;
mod stalls;
mod stdout;
pub mod tools;

pub use allocator::Allocator;
