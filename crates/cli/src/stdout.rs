//! Results on standard output.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::AsFd;

use crate::failure::{Failure, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// Lets `write` print through a buffer. A reader that has seen enough, like `head`, is no failure.
pub fn print(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    // A handle of our own avoids the line buffering of `io::Stdout`.
    let printed = io::stdout().as_fd().try_clone_to_owned().and_then(|descriptor| {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, File::from(descriptor));
        write(&mut out)?;
        out.flush()
    });
    match printed {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
