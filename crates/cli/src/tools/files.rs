//! The files that the tools write.

use std::path::Path;
use std::{fs, io};

use crate::failure::{Failure, Result};

/// Writes each name and content into `dir`, which is created if need be.
pub fn write_all(dir: &Path, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<()> {
    fs::create_dir_all(dir).map_err(|error| unwritable(dir, &error))?;
    files.into_iter().try_for_each(|(name, content)| {
        let path = dir.join(name);
        fs::write(&path, content).map_err(|error| unwritable(&path, &error))
    })
}

pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::failed(format!("{}: cannot be written: {error}; give another path", path.display()))
}
