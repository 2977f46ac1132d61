//! One explanation for a job that is torn down, although every rank is hit and MPI is of no use.
//!
//! The ranks on rank 0's host share a file in memory, and whoever first appends to it speaks.

use std::fs::{self, File};
use std::io::{Seek, Write};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};

use rustix::fs::{MemfdFlags, OFlags};
use strandline_runtime::World;

static SHARED: OnceLock<Mutex<File>> = OnceLock::new();

/// Connects this rank with the others on rank 0's host. Collective.
pub fn share(world: &World) {
    let created = world.is_root().then(create).flatten();
    let address = created.as_ref().and_then(|file| {
        let link = PathBuf::from(format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()));
        Some((fs::read_link(&link).ok()?, link))
    });
    let address = world.broadcast(0, world.is_root().then_some(address));
    // On another host the link is missing, or leads to a file of another name.
    let open = |(name, link): (PathBuf, PathBuf)| {
        (fs::read_link(&link).ok()? == name)
            .then(|| File::options().append(true).open(link).ok())?
    };
    if let Some(file) = created.or_else(|| address.and_then(open)) {
        SHARED.set(file.into()).ok();
    }
}

fn create() -> Option<File> {
    let name = format!("strandline-{:?}", std::time::UNIX_EPOCH.elapsed().ok()?);
    let file = rustix::fs::memfd_create(name, MemfdFlags::CLOEXEC).ok()?;
    rustix::fs::fcntl_setfl(&file, OFlags::APPEND).ok()?;
    Some(file.into())
}

/// Tells `speak` whether it is the first to be called, unless this rank cannot know. The other ranks
/// wait meanwhile, since a launcher kills all as soon as one ends.
pub fn take_turn(speak: impl FnOnce(Option<bool>)) {
    let Some(mut file) = SHARED.get().and_then(|file| file.lock().ok()) else { return speak(None) };
    File::lock(&file).ok();
    speak(file.write_all(&[0]).and_then(|()| file.stream_position()).ok().map(|end| end == 1));
    file.unlock().ok();
}
