//! The files that the tools write.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use crate::failure::{Failure, Result};

const HDF5_SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Refuses to replace a result, which a slip such as `-o *.h5` would otherwise destroy.
pub fn refuse_result(output: &Path) -> Result<()> {
    let mut start = [0; HDF5_SIGNATURE.len()];
    let is_read = output.is_file()
        && File::open(output).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    if is_read && start == HDF5_SIGNATURE {
        let name = output.display();
        return Err(Failure::usage(format!(
            "{name}: the page would overwrite an HDF5 file; give -o a name such as report.html"
        )));
    }
    Ok(())
}

pub fn write(path: &Path, content: &[u8]) -> Result<()> {
    fs::write(path, content).map_err(|error| unwritable(path, &error))
}

/// Writes each name and content into `dir`, which is created if need be.
pub fn write_all(dir: &Path, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<()> {
    fs::create_dir_all(dir).map_err(|error| unwritable(dir, &error))?;
    files.into_iter().try_for_each(|(name, content)| write(&dir.join(name), &content))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::failed(format!("{}: cannot be written: {error}; give another path", path.display()))
}
