//! Where the borders of tiles are kept: in memory, in scratch files, and in checkpoints.
//! Everything here stores opaque bytes, and may be used from several threads at once.

mod checkpoint;
mod disk;
mod index;
mod log;
mod store;

use std::io;
use std::path::PathBuf;

pub use checkpoint::{Checkpoint, Claim, Contents};
pub use disk::{free_bytes, is_in_memory};
pub use index::Pointer;
pub use log::Key;
pub use store::BandStore;

/// A failure to keep or to find borders.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum Error {
    #[error("cannot spill borders to {}: {source}; name a writable directory with room in --scratch, or raise --memory", .dir.display())]
    Scratch { dir: PathBuf, source: io::Error },
    #[error("a scratch file in {} was cut short or changed; run again with another --scratch", .dir.display())]
    ScratchDamaged { dir: PathBuf },
    #[error("cannot write the checkpoint in {}: {source}; what it holds stays usable, so make room or fix its permissions and run again", .dir.display())]
    Checkpoint { dir: PathBuf, source: io::Error },
    #[error("the checkpoint in {} is in use by a running job; wait for that job, or name another --checkpoint", .dir.display())]
    InUse { dir: PathBuf },
    #[error("the checkpoint in {} belongs to a job with other inputs or settings; name another --checkpoint, or delete it", .dir.display())]
    OtherJob { dir: PathBuf },
    #[error("the checkpoint in {} has format version {version}, from a later Strandline; upgrade, or name another --checkpoint", .dir.display())]
    LaterVersion { dir: PathBuf, version: u32 },
    #[error("the checkpoint in {} has a missing or damaged file \"job\"; name another --checkpoint, or delete it", .dir.display())]
    Unlabelled { dir: PathBuf },
}
