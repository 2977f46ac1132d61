//! The processes of a job, the threads of each, and the messages between them.

mod group;
mod host;
mod launch;
#[cfg_attr(not(feature = "mpi"), path = "ranks/no_link.rs")]
mod link;
mod mailbox;
mod watchdog;
mod world;

pub(crate) use self::group::Group;
pub use self::launch::{MpiUse, launcher_rank};
pub(crate) use self::mailbox::{Mailbox, Pause};
pub use self::watchdog::{Stall, Watchdog};
pub use self::world::World;
