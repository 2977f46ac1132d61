//! Failures, in the user's terms and without HDF5's error stack.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::FORMAT_VERSION;

/// The errors that only a failed write leaves behind.
const WRITE_FAILURES: [i32; 6] =
    [libc::ENOSPC, libc::EDQUOT, libc::EFBIG, libc::EIO, libc::ESTALE, libc::EROFS];

/// Why a result file could not be written or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum Error {
    #[error("{}: cannot write the result: {cause}; {}", .path.display(), remedy(.cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error("{}: cannot read the result: {cause}", .path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{}: not a Strandline result; give a file that -o wrote", .path.display())]
    NotAResult { path: PathBuf },
    #[error(
        "{}: format version {found} is newer than this release's {FORMAT_VERSION}; upgrade Strandline",
        .path.display()
    )]
    TooNew { path: PathBuf, found: u32 },
}

fn remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "free some space, or give -o a file on another disk"
        }
        ErrorKind::FileTooLarge => "raise the file size limit (ulimit -f), or save less",
        ErrorKind::NotFound => "create its directory first",
        _ => "give -o another path",
    }
}

impl Error {
    pub(crate) fn writing(path: &Path, error: &hdf5::Error) -> Self {
        // The `stdio` driver reports no number, but that of its failed call is still the thread's.
        let last = io::Error::last_os_error();
        let is_failed_write = error.stack().is_some()
            && last.raw_os_error().is_some_and(|code| WRITE_FAILURES.contains(&code));
        let cause = if is_failed_write { last } else { root_cause(error) };
        Self::Write { path: path.to_owned(), cause }
    }

    pub(crate) fn reading(path: &Path, error: &hdf5::Error) -> Self {
        Self::Read { path: path.to_owned(), cause: root_cause(error) }
    }
}

/// The system's error if there was one, which HDF5 keeps only as `errno = N` inside a message.
fn root_cause(error: &hdf5::Error) -> io::Error {
    let errno = |message: &str| {
        let (_, rest) = message.split_once("errno = ")?;
        rest.split(',').next()?.parse().ok()
    };
    let Some(stack) = error.stack() else {
        let message = error.to_string();
        return errno(&message).map_or(io::Error::other(message), io::Error::from_raw_os_error);
    };
    match stack.iter().find_map(|frame| errno(frame.desc())) {
        Some(code) => io::Error::from_raw_os_error(code),
        None => io::Error::other(stack.last().map_or("HDF5 gave no reason", |frame| frame.desc())),
    }
}
