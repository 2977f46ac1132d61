//! What a job lacks, in the words of its flags.

use std::path::Path;

use super::Room;
use crate::Error;

/// Why no tiling fits.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub(super) lack: Lack,
    pub(super) room: Room,
    pub(super) tile_was_fixed: bool,
}

impl Refusal {
    /// What the job needs, of memory or of these directories.
    pub fn explain(&self, scratch: &Path, checkpoint: Option<&Path>) -> Error {
        let or_tile = if self.tile_was_fixed { ", or drop --tile" } else { "" };
        Error::usage(match self.lack {
            Lack::Memory(needed) => format!(
                "this job needs {} of memory on each rank, given {} of room in {} (--scratch), but has {}; raise --memory{or_tile}",
                size(needed, u64::div_ceil),
                size(self.room.scratch, u64::div_euclid),
                scratch.display(),
                size(self.room.memory, u64::div_euclid),
            ),
            Lack::Checkpoint { needed, free } => format!(
                "this job needs {} for each rank in {} (--checkpoint), but has {}; make room, or name another directory{or_tile}",
                size(needed, u64::div_ceil),
                checkpoint.unwrap_or(scratch).display(),
                size(free, u64::div_euclid),
            ),
        })
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lack {
    Checkpoint { needed: u64, free: u64 },
    Memory(u64),
}

/// A size as `--memory` takes it. A need is rounded up and a supply down, so the two never meet.
fn size(bytes: u64, divide: fn(u64, u64) -> u64) -> String {
    let (shift, unit) = [(30, "G"), (20, "M")]
        .into_iter()
        .find(|&(shift, _)| bytes >> shift >= 10)
        .unwrap_or((10, "K"));
    format!("{}{unit}", divide(bytes, 1 << shift))
}
