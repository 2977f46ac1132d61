//! A whole run on one number of ranks: the pipeline model, and the serial work around it.

use serde::Serialize;
use strandline_kernels::Shape;
use strandline_runtime::{Allocation, Error, Forecast, Machine};

use crate::Workload;
use crate::effort::LCS_SPEED;
use crate::workers::outlasts;

// Scalar work, which differs far less between CPUs and scoring schemes than the kernels do.
const PROCESS_SECONDS: f64 = 0.002;
const READ_SECONDS_PER_LETTER: f64 = 5e-9;
/// For sequences about 10% apart; the walk is quicker over runs of matches.
const WALK_SECONDS_PER_COLUMN: f64 = 200e-9;
const WRITE_SECONDS_PER_COLUMN: f64 = 20e-9;

/// The part of the search for bounds that every rank does for itself, on one thread.
const SERIAL_SEARCH: f64 = 0.15;
/// The letters of the smallest task of that search.
const TASK_LETTERS: f64 = 500_000.0;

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
    /// The seconds of traceback if the sequences are too unrelated to share it out.
    pub serial_traceback: f64,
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
        let searchers = (letters / workload.pairs.len().max(1) as f64 / TASK_LETTERS)
            .clamp(1.0, (ranks * threads) as f64);
        let phases = Phases {
            start: PROCESS_SECONDS + start,
            read: letters * READ_SECONDS_PER_LETTER + broadcast,
            fill: workload.estimate_seconds * (SERIAL_SEARCH + (1.0 - SERIAL_SEARCH) / searchers)
                + machine.farm_seconds(&workload.tasks, allocation),
            traceback: 0.0,
            write: columns * WRITE_SECONDS_PER_COLUMN,
        };
        let mut all = Self {
            ranks,
            threads,
            phases,
            serial_traceback: 0.0,
            tile: (0, 0),
            memory: allocation.memory.min(workload.tasks.memory * threads as u64),
            scratch: 0,
            checkpoint: workload.tasks.saved,
        };
        let (traced, mut longest) = (workload.is_traced(), 0.0);
        for outline in workload.pairs.iter().flatten() {
            let letters = outline.whole.rows + outline.whole.cols;
            if outline.parts.is_some() {
                // A matrix that is cut must still fit as a whole, but stores no borders as one.
                let mut any_tile = *allocation;
                any_tile.tile = None;
                machine.forecast(outline.whole, traced, &any_tile)?;
                let edges = machine.forecast(outline.whole, false, &any_tile)?.memory;
                all.memory = all.memory.max(edges);
            }
            let mut alone = Allocation::new(1, 1);
            alone.tile = allocation.tile;
            let fills = || outline.fills().iter().zip(&outline.backward);
            let seconds_alone = |(&shape, &backward)| {
                let own = fill_and_trace(machine, (shape, backward), traced, &alone)?;
                Ok(own.fill + own.traceback)
            };
            let seconds: Vec<f64> = fills().map(seconds_alone).collect::<Result<_, Error>>()?;
            let (total, workers) =
                (outline.small_seconds + seconds.iter().sum::<f64>(), ranks * threads);
            all.phases.fill += outline.small_seconds / searchers;
            for ((&shape, &backward), seconds) in fills().zip(seconds) {
                let mut allocation = *allocation;
                allocation.other_letters = letters - shape.rows - shape.cols;
                let mut one = fill_and_trace(machine, (shape, backward), traced, &allocation)?;
                if !outlasts(seconds * 1e9, total * 1e9, workers) && outline.parts.is_some() {
                    // It is one of many tasks, of which only the outcomes are saved.
                    (one.fill, one.traceback, one.checkpoint) = (seconds / workers as f64, 0.0, 0);
                }
                all.phases.fill += one.fill;
                all.phases.traceback += one.traceback;
                all.serial_traceback += one.traceback * one.traceback_speed_up;
                all.memory = all.memory.max(one.memory);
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

/// The forecast for one matrix, with the backward fill before it and the walk along its path.
fn fill_and_trace(
    machine: &Machine,
    (shape, backward): (Shape, Option<Shape>),
    traced: bool,
    allocation: &Allocation,
) -> Result<Forecast, Error> {
    let mut forecast = machine.forecast(shape, traced, allocation)?;
    if traced {
        let walk = shape.rows.min(shape.cols) as f64 * WALK_SECONDS_PER_COLUMN;
        forecast.traceback += walk / forecast.traceback_speed_up;
    }
    if let Some(backward) = backward {
        let mut in_bits = *machine;
        in_bits.speed *= LCS_SPEED;
        let own = in_bits.forecast(backward, false, allocation)?;
        forecast.fill += own.fill;
        forecast.checkpoint = forecast.checkpoint.saturating_add(own.checkpoint);
    }
    Ok(forecast)
}
