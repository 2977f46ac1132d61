//! Opening a job's checkpoint, and keeping the outputs of tiles in it.

use std::path::Path;
use std::time::Instant;

use strandline_bands::{Checkpoint, Claim, Key};
use strandline_kernels::{Filled, Kernel, Tile};

use crate::group::Group;
use crate::ledger::Ledger;
use crate::parts::Place;
use crate::{Error, wire};

/// Rank 0 claims the directory and reads it; then each rank starts its own log there.
pub(crate) fn open_checkpoint(
    group: &Group,
    dir: &Path,
    job: &[u8],
) -> Result<(Option<Claim>, Checkpoint), Error> {
    let refused = |error: strandline_bands::Error| Error::usage(error.to_string());
    let (claim, contents) = group
        .agree((group.rank() == 0).then(|| Claim::take(dir, job)).transpose().map_err(refused))?
        .unzip();
    let contents = group.broadcast(0, contents);
    if group.rank() == 0 && contents.records() > 0 {
        tracing::info!("resuming from the checkpoint in {}", dir.display());
    }
    Ok((claim, group.agree(Checkpoint::join(dir, contents, group.rank()).map_err(refused))?))
}

/// Gets the outputs of tiles from the checkpoint, or else from the kernel.
pub(crate) struct Filler<'a> {
    pub kernel: &'a dyn Kernel,
    pub ledger: &'a Ledger,
    pub checkpoint: Option<&'a Checkpoint>,
    pub place: &'a Place,
}

impl Filler<'_> {
    fn key(&self, tile: &Tile) -> Key {
        [self.place.number as usize, tile.rows.start, tile.rows.end, tile.cols.start, tile.cols.end]
            .map(|word| word as u64)
    }

    /// The outputs of `tile`, and whether they had to be computed.
    pub fn outputs(&self, thread: usize, tile: &Tile) -> (Filled, bool) {
        let saved = self.checkpoint.and_then(|checkpoint| checkpoint.load(self.key(tile)));
        if let Some(filled) = saved.and_then(|bytes| postcard::from_bytes(&bytes).ok()) {
            return (filled, false);
        }
        let (began, filled) = (Instant::now(), self.kernel.fill(tile));
        let (rows, cols) = self.place.in_whole(tile);
        self.ledger.count_tile(thread, &rows, &cols, began);
        (filled, true)
    }

    /// Saves outputs, and says whether there is a checkpoint to save them in.
    pub fn save(&self, tile: &Tile, filled: &Filled) -> Result<bool, Error> {
        let Some(checkpoint) = self.checkpoint else { return Ok(false) };
        checkpoint.save(self.key(tile), &wire::encode(filled))?;
        Ok(true)
    }
}
