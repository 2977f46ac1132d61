//! Runs kernels on ranks and threads. This is the only crate that uses MPI.
//!
//! An [`Engine`] fills and traces matrices and farms out tasks, a [`Crew`] runs multiple alignment,
//! and a [`Machine`] predicts times. No recurrence or file format belongs here.
//!
//! Programs are SPMD: every rank makes the same *collective* calls in the same order, and gets the
//! same result or the same [`Error`], so no failure leaves a rank waiting. Only the thread that
//! started the [`World`] calls MPI.

mod crew;
mod divide;
mod engine;
mod error;
mod farm;
mod forecast;
mod grid;
mod group;
mod host;
mod launch;
mod ledger;
mod mailbox;
mod notes;
mod partition;
mod parts;
mod pipeline;
mod resume;
mod sample;
mod schedule;
mod settings;
mod sweep;
mod tiling;
mod traceback;
mod wavefront;
mod wire;
mod world;

pub use crew::Crew;
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use farm::{Foreman, Worker};
pub use forecast::{Allocation, Forecast};
pub use launch::{MpiUse, launcher_rank};
pub use partition::Partition;
pub use parts::Parts;
pub use pipeline::Machine;
pub use sample::{MatrixLayout, Pack, Store};
pub use settings::{Settings, Watch};
pub use traceback::Solution;
pub use world::World;
