//! How much a directory can take.

use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The bytes that each of `writers` processes can put into one file in `dir`, or 0 if it is no
/// writable directory.
pub fn free_bytes(dir: &Path, writers: usize) -> u64 {
    let writable = rustix::fs::access(dir, rustix::fs::Access::WRITE_OK);
    let Ok(disk) = writable.and_then(|()| rustix::fs::statvfs(dir)) else { return 0 };
    let share = disk.f_bavail.saturating_mul(disk.f_frsize) / writers as u64;
    getrlimit(Resource::Fsize).current.map_or(share, |limit| share.min(limit))
}

/// Whether files in `dir` take up memory, as they do on a tmpfs.
pub fn is_in_memory(dir: &Path) -> bool {
    const TMPFS_MAGIC: i128 = 0x0102_1994;
    rustix::fs::statfs(dir).is_ok_and(|disk| i128::from(disk.f_type) == TMPFS_MAGIC)
}
