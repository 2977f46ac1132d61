//! A file that grows under a temporary name, and takes its real one only when it is whole.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Dropping it removes the temporary file, and leaves the destination as it was.
#[derive(Debug)]
pub(crate) struct Staged {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl Staged {
    /// Fails for whatever can be foreseen to stop [`Self::publish`].
    pub fn new(destination: &Path) -> io::Result<Self> {
        let (destination, permissions) = match fs::metadata(destination) {
            Ok(old) if old.is_file() => {
                // Renaming would ignore write protection, and replace a link instead of its target.
                File::options().write(true).open(destination)?;
                (fs::canonicalize(destination)?, Some(old.permissions()))
            }
            Ok(old) if old.is_dir() => return Err(io::Error::other("it is a directory")),
            Ok(_) => return Err(io::Error::other("it is not a regular file")),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            Err(_) if destination.as_os_str().as_encoded_bytes().ends_with(b"/") => {
                return Err(io::Error::other("it names a directory"));
            }
            Err(_) => (std::path::absolute(destination)?, None),
        };
        // Read and write for all, less the umask, as for any new file.
        let mode = permissions.as_ref().map_or(0o666, PermissionsExt::mode);
        let create =
            |path: &Path| File::options().write(true).create_new(true).mode(mode).open(path);
        let temporary = tempfile::Builder::new()
            .prefix(".strandline-")
            .suffix(".tmp")
            .make_in(directory_of(&destination), create)?;
        if let Some(permissions) = permissions {
            keep_permissions(temporary.as_file(), permissions);
        }
        Ok(Self { temporary, destination })
    }

    pub fn path(&self) -> &Path {
        self.temporary.path()
    }

    /// Makes the contents durable, and only then gives them the destination's name.
    pub fn publish(self) -> io::Result<()> {
        self.temporary.as_file().sync_all()?;
        self.temporary.persist(&self.destination)?;
        // Some file systems cannot sync a directory. Either name then holds a whole file.
        File::open(directory_of(&self.destination)).and_then(|directory| directory.sync_all()).ok();
        Ok(())
    }
}

/// Restores what the umask took from a replaced file's mode, on file systems that have modes.
fn keep_permissions(file: &File, permissions: Permissions) {
    file.set_permissions(permissions).ok();
}

fn directory_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}
