//! What each rank did, and for how long.

use serde::{Deserialize, Serialize};

use crate::named;

/// A part of a run whose time is accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Reading and encoding input.
    Read,
    /// Filling tiles.
    Compute,
    /// Waiting for another rank.
    Wait,
    /// Writing borders to scratch or checkpoint files.
    Spill,
    /// Tracing paths back.
    Traceback,
    /// Writing results.
    Write,
}

named!(
    Phase,
    "phase",
    Read = "read",
    Compute = "compute",
    Wait = "wait",
    Spill = "spill",
    Traceback = "traceback",
    Write = "write"
);

/// One tile on a rank's timeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TileSpan {
    /// The thread that filled it, from 0.
    pub thread: u32,
    /// Its first row, and the one after its last.
    pub rows: [u64; 2],
    /// Its first column, and the one after its last.
    pub cols: [u64; 2],
    /// Its start and end, in seconds since the rank started.
    pub seconds: [f64; 2],
}

/// One rank's account of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RankTimings {
    /// The name of its machine.
    pub host: String,
    /// How many threads it had.
    pub threads: u32,
    /// The instruction set of its kernels.
    pub isa: String,
    /// Wall-clock seconds in each of [`Phase::ALL`].
    pub seconds: Vec<f64>,
    /// Matrix cells that it filled, not counting traceback.
    pub cells: u64,
    /// Cells of the blocks that it traced back through, up to where each walk entered.
    pub cells_traced: u64,
    /// Messages that it sent to other ranks. A collective call counts as one.
    pub messages_sent: u64,
    /// Bytes that it sent to other ranks.
    pub bytes_sent: u64,
    /// Bytes of borders that it wrote to disk.
    pub bytes_spilled: u64,
    /// Its peak resident memory in bytes.
    pub peak_memory: u64,
    /// The tiles, or other pieces of work, that it did.
    pub tiles: u64,
    /// An evenly thinned sample of them, of bounded length.
    pub timeline: Vec<TileSpan>,
}
