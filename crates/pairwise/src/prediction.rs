//! A whole run on one number of ranks: the pipeline model, and the serial work around it.

use serde::Serialize;
use strandline_runtime::{Allocation, Error, Machine};

use crate::Workload;

// Scalar work, which differs far less between CPUs and scoring schemes than the kernels do.
const PROCESS_SECONDS: f64 = 0.002;
const READ_SECONDS_PER_LETTER: f64 = 5e-9;
/// For sequences about 10% apart; the walk is quicker over runs of matches.
const WALK_SECONDS_PER_COLUMN: f64 = 200e-9;
const WRITE_SECONDS_PER_COLUMN: f64 = 20e-9;

/// Seconds, in the order in which they pass.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the phase of its name")]
pub struct Phases {
    pub start: f64,
    pub read: f64,
    pub fill: f64,
    pub traceback: f64,
    pub write: f64,
}

/// What a job will take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// The ranks that it is for.
    pub ranks: usize,
    /// The threads of each.
    pub threads: usize,
    /// Its time.
    pub phases: Phases,
    /// The tile of the matrix that takes longest, or 0 by 0 if none is filled.
    pub tile: (usize, usize),
    /// The most bytes that a rank uses of its budget.
    pub memory: u64,
    /// The most bytes that a rank spills.
    pub scratch: u64,
    /// The bytes of the checkpoint, just before it is removed.
    pub checkpoint: u64,
}

impl Prediction {
    /// `startup` is the seconds that MPI takes.
    pub fn new(
        workload: &Workload,
        machine: &Machine,
        startup: f64,
        allocation: &Allocation,
    ) -> Result<Self, Error> {
        let Allocation { ranks, threads, .. } = *allocation;
        let (letters, columns) = (workload.letters as f64, workload.path_columns());
        // A long broadcast is a scatter and a gather, so each rank moves the letters twice.
        let (start, broadcast) =
            if ranks > 1 { (startup, 2.0 * letters / machine.bandwidth) } else { (0.0, 0.0) };
        let phases = Phases {
            start: PROCESS_SECONDS + start,
            read: letters * READ_SECONDS_PER_LETTER + broadcast,
            fill: workload.estimate_seconds,
            traceback: columns * WALK_SECONDS_PER_COLUMN,
            write: columns * WRITE_SECONDS_PER_COLUMN,
        };
        let mut all =
            Self { ranks, threads, phases, tile: (0, 0), memory: 0, scratch: 0, checkpoint: 0 };
        let (traced, mut longest) = (workload.is_traced(), 0.0);
        for outline in workload.pairs.iter().flatten() {
            let letters = outline.whole.rows + outline.whole.cols;
            // The rest of the input is held meanwhile, as letters and as codes.
            let rest = 2 * (workload.letters - letters as u64);
            if outline.parts.is_some() {
                // A matrix that is cut must still fit as a whole, but stores no borders as one.
                let mut any_tile = *allocation;
                any_tile.tile = None;
                machine.forecast(outline.whole, traced, &any_tile)?;
                let edges = machine.forecast(outline.whole, false, &any_tile)?.memory;
                all.memory = all.memory.max(edges + rest);
            }
            for &shape in outline.fills() {
                let mut allocation = *allocation;
                allocation.other_letters = letters - shape.rows - shape.cols;
                let one = machine.forecast(shape, traced, &allocation)?;
                all.phases.fill += one.fill;
                all.phases.traceback += one.traceback;
                all.memory = all.memory.max(one.memory + rest);
                all.scratch = all.scratch.max(one.spilled);
                all.checkpoint = all.checkpoint.saturating_add(one.checkpoint);
                if one.fill >= longest {
                    (longest, all.tile) = (one.fill, one.tile);
                }
            }
        }
        Ok(all)
    }

    /// The time of all phases.
    pub fn seconds(&self) -> f64 {
        let Phases { start, read, fill, traceback, write } = self.phases;
        start + read + fill + traceback + write
    }
}
