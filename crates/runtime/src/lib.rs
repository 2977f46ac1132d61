//! Runs kernels on ranks and threads. This is the only crate that uses MPI, and only with its
//! default feature `mpi`; without that, a [`World`] is one process.
//!
//! An [`Engine`] works in parallel in two ways. The *wavefront* shares one matrix, and the
//! *scheduler* shares out independent tasks. No recurrence or file format belongs here.
//!
//! Programs are SPMD: every rank makes the same *collective* calls in the same order, and gets the
//! same result or the same [`Error`], so no failure leaves a rank waiting. Only the thread that
//! started the [`World`] and its [`Watchdog`] call MPI, in turn.

// Each group of modules builds on the groups above it.
mod error;
mod ledger;
mod partition;
mod settings;
mod wire;

mod ranks;

mod cost;
mod journal;

mod engine;

mod scheduler;
mod wavefront;

pub use cost::{Allocation, Forecast, Machine, Tasks};
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use journal::History;
pub use partition::Partition;
pub use ranks::{MpiUse, Stall, Watchdog, World, launcher_rank};
pub use scheduler::{Crew, Executor, Foreman, Weight, Worker};
pub use settings::{Settings, Watch};
pub use wavefront::{MatrixLayout, Pack, Parts, Solution, Store};
