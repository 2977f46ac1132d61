//! Results on standard output.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::AsFd;

use strandline_formats::{BlockWriter, Spool, TextBlock};
use strandline_runtime::Engine;

use crate::failure::{Failure, Result};
use crate::progress;

const BUFFER_BYTES: usize = 1 << 16;
/// A header this small is allowed under any budget, since the process itself takes as much.
const LEAST_BUDGET: u64 = 16 << 20;

/// Lets `write` print through a buffer. A reader that has seen enough, like `head`, is no failure.
pub fn print(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    try_print(write).map(drop)
}

/// The same, and says whether the reader is still there.
fn try_print(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<bool> {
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
        printed => Ok(printed.is_ok()),
    }
}

/// Prints blocks as they come, or holds them back until [`Self::finish`].
pub struct Printer<'a> {
    engine: &'a Engine<'a>,
    writer: BlockWriter,
    held: Option<Spool>,
    /// Whether anything more is wanted, or what went wrong.
    state: Result<bool>,
}

impl<'a> Printer<'a> {
    /// A run with a checkpoint always `prints_last`, so that one that is stopped prints nothing.
    pub fn new(engine: &'a Engine, prints_last: bool) -> Self {
        let held = (prints_last || engine.has_checkpoint()).then(|| Spool::new(engine.scratch()));
        Self { engine, writer: BlockWriter::default(), held, state: Ok(true) }
    }

    /// Takes the next block, and says whether more are wanted.
    pub fn print(&mut self, block: TextBlock) -> bool {
        if self.state == Ok(true) {
            self.state = self.take(block);
        }
        self.state == Ok(true)
    }

    fn take(&mut self, block: TextBlock) -> Result<bool> {
        let Some(held) = &mut self.held else {
            return progress::with_bar_hidden(|| try_print(|out| self.writer.write(out, &block)));
        };
        if self.writer.announce(&block) as u64 > self.engine.memory().max(LEAST_BUDGET) {
            return Err(Failure::usage(
                "the targets in SAM's header exceed the memory budget; raise --memory, or use \
                 --format paf",
            ));
        }
        held.push(block).map(|()| true).map_err(|error| {
            let dir = self.engine.scratch();
            Failure::failed(format!(
                "{}: cannot hold the output until the end: {error}; give --scratch another directory",
                dir.display()
            ))
        })
    }

    /// Prints what was held back.
    pub fn finish(mut self) -> Result<()> {
        match self.held {
            Some(held) if self.state.clone()? => {
                print(|out| held.replay(|block| self.writer.write(out, block)))
            }
            _ => self.state.map(drop),
        }
    }
}
