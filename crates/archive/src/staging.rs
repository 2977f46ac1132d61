//! A file that takes its name only when it is whole.
//!
//! Until then it has no name at all (`O_TMPFILE`), so the kernel removes it however the process
//! ends. Where the file system has no such files, as on NFS, it has a hidden temporary name.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use tempfile::{NamedTempFile, TempPath};

/// About what HDF5 writes for a file that holds nothing.
const PROBE: [u8; 800] = [0; 800];

/// Dropping it removes the file, and leaves the destination as it was.
#[derive(Debug)]
pub(crate) struct Staged {
    file: File,
    name: Name,
    destination: PathBuf,
}

#[derive(Debug)]
enum Name {
    /// `/proc/self/fd/N`, the only way to a file that is in no directory.
    Descriptor(PathBuf),
    Temporary(TempPath),
}

/// Opens a new file of some mode in some directory.
type Opener = fn(&Path, u32) -> io::Result<(File, Name)>;

impl Staged {
    /// Fails for whatever can be foreseen to stop [`Self::publish`].
    pub fn new(destination: &Path) -> io::Result<Self> {
        // File systems refuse unnamed files with various errors. One that is about the directory
        // itself comes again from the second attempt.
        Self::open(destination, |directory, mode| {
            unnamed(directory, mode).or_else(|_| named(directory, mode))
        })
    }

    fn open(destination: &Path, opener: Opener) -> io::Result<Self> {
        let (destination, permissions) = resolve(destination)?;
        // Read and write for all, less the umask, as for any new file.
        let mode = permissions.as_ref().map_or(0o666, PermissionsExt::mode);
        let (file, name) = opener(directory_of(&destination), mode)?;
        if let Some(permissions) = permissions {
            // Restores what the umask took from a replaced file, where files have modes.
            file.set_permissions(permissions).ok();
        }
        Ok(Self { file, name, destination })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// A path by which this process can open the file again.
    pub fn path(&self) -> &Path {
        match &self.name {
            Name::Descriptor(path) => path,
            Name::Temporary(path) => path,
        }
    }

    /// Finds out whether there is any room. A name is given up first, so a kill hardly finds one.
    pub fn probe(self) -> io::Result<()> {
        let Self { mut file, name, .. } = self;
        drop(name);
        file.write_all(&PROBE)
    }

    /// Makes the contents durable, and only then gives them the destination's name.
    pub fn publish(self) -> io::Result<()> {
        self.file.sync_all()?;
        match self.name {
            Name::Descriptor(path) => link(&path, &self.destination)?,
            Name::Temporary(path) => path.persist(&self.destination)?,
        }
        // Some file systems cannot sync a directory. Either name then holds a whole file.
        File::open(directory_of(&self.destination)).and_then(|directory| directory.sync_all()).ok();
        Ok(())
    }
}

/// The absolute path that the result will have, and the permissions of the file that it replaces.
fn resolve(destination: &Path) -> io::Result<(PathBuf, Option<Permissions>)> {
    match fs::metadata(destination) {
        Ok(old) if old.is_file() => {
            // Renaming would ignore write protection, and replace a link instead of its target.
            File::options().write(true).open(destination)?;
            Ok((fs::canonicalize(destination)?, Some(old.permissions())))
        }
        Ok(old) if old.is_dir() => Err(io::Error::other("it is a directory")),
        Ok(_) => Err(io::Error::other("it is not a regular file")),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Err(_) if destination.as_os_str().as_encoded_bytes().ends_with(b"/") => {
            Err(io::Error::other("it names a directory"))
        }
        Err(_) => Ok((std::path::absolute(destination)?, None)),
    }
}

fn unnamed(directory: &Path, mode: u32) -> io::Result<(File, Name)> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(mode))?);
    let path = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
    // A container may lack /proc, and the file could then never be linked.
    fs::metadata(&path)?;
    Ok((file, Name::Descriptor(path)))
}

fn named(directory: &Path, mode: u32) -> io::Result<(File, Name)> {
    let create = |path: &Path| File::options().write(true).create_new(true).mode(mode).open(path);
    let (file, path) = under_temporary_name(directory, create)?.into_parts();
    Ok((file, Name::Temporary(path)))
}

/// A link cannot replace a file. So that takes a temporary name, for the time of one system call.
fn link(descriptor: &Path, destination: &Path) -> io::Result<()> {
    let link_as = |name: &Path| -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    };
    match link_as(destination) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Ok(under_temporary_name(directory_of(destination), link_as)?.persist(destination)?)
        }
        linked => linked,
    }
}

fn under_temporary_name<T>(
    directory: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".strandline-").suffix(".tmp").make_in(directory, create)
}

fn directory_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

#[cfg(test)]
mod tests;
