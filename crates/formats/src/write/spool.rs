//! Output that must wait for the end of a run, however long it is.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::PathBuf;

use super::TextBlock;

/// Blocks in order. All but the last lie in a file without a name, which nothing can leave behind.
pub struct Spool {
    dir: PathBuf,
    /// Each block's length in eight bytes, and then the block.
    file: Option<File>,
    last: Option<TextBlock>,
}

impl Spool {
    /// A spool that has yet to make its file in `dir`.
    pub fn new(dir: PathBuf) -> Self {
        Self { dir, file: None, last: None }
    }

    /// Adds the next block.
    pub fn push(&mut self, block: TextBlock) -> io::Result<()> {
        let Some(earlier) = self.last.replace(block) else { return Ok(()) };
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.dir)?),
        };
        let bytes = postcard::to_stdvec(&earlier).map_err(io::Error::other)?;
        file.write_all(&(bytes.len() as u64).to_le_bytes())?;
        file.write_all(&bytes)
    }

    /// Shows `take` each block in turn. No block may be added after that.
    pub fn replay(&mut self, mut take: impl FnMut(&TextBlock) -> io::Result<()>) -> io::Result<()> {
        if let Some(file) = &mut self.file {
            file.rewind()?;
            let (mut file, mut length, mut bytes) = (BufReader::new(file), [0; 8], Vec::new());
            while !file.fill_buf()?.is_empty() {
                file.read_exact(&mut length)?;
                bytes.resize(u64::from_le_bytes(length) as usize, 0);
                file.read_exact(&mut bytes)?;
                take(&postcard::from_bytes(&bytes).map_err(io::Error::other)?)?;
            }
        }
        self.last.iter().try_for_each(take)
    }
}
