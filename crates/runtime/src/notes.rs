//! A driver's own records in the checkpoint, beside the tiles.

use strandline_bands::Key;

use crate::{Engine, Error};

/// No matrix has such rows and columns.
fn key_of(name: u64) -> Key {
    [name, u64::MAX, 0, u64::MAX, 0]
}

impl Engine<'_> {
    /// Whether progress is saved.
    pub fn has_checkpoint(&self) -> bool {
        self.checkpoint.is_some()
    }

    /// Saves `note` for later runs, if there is a checkpoint.
    pub fn remember(&self, name: u64, note: &[u8]) -> Result<(), Error> {
        Ok(self.checkpoint.as_ref().map_or(Ok(()), |saved| saved.save(key_of(name), note))?)
    }

    /// What any rank of an earlier run saved last under `name`, if that is still whole.
    pub fn recall(&self, name: u64) -> Option<Vec<u8>> {
        self.checkpoint.as_ref()?.load(key_of(name))
    }

    /// Waits until all that this rank saved is on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        Ok(self.checkpoint.as_ref().map_or(Ok(()), |saved| saved.sync())?)
    }
}
