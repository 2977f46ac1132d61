//! The memory that a family takes, judged from its lengths alone.

use crate::guide::MAX_DENSE;
use crate::pair::KEPT_CELLS;
use crate::progress::{TASK_CELLS, WINDOW};

const COLUMN_BYTES: u64 = 100;

/// The bytes that a rank needs for `count` sequences of so many `letters` in all, if no profile is
/// over twice as wide as the `longest`.
pub fn memory(count: usize, letters: usize, longest: usize, threads: usize) -> u64 {
    let [count, letters, longest, threads] =
        [count, letters, longest, threads].map(|size| size as u64);
    // Larger families have no full table of distances, and larger grids are kept only in part.
    let distances = 4 * count.min(MAX_DENSE as u64).pow(2) + 500 * count;
    let width = 2 * longest;
    let cells = (width * longest).min((KEPT_CELLS as u64).max(2 * width * width.isqrt()));
    let grids = threads.min(count / 2) * (8 * cells + 6 * COLUMN_BYTES * width);
    // A profile waits for each task, and a task joins as many sequences as make a large grid.
    let length = letters / count.max(1) + 1;
    let tasks = count / ((TASK_CELLS as u64 / length.pow(2)).max(1) + 1);
    distances + grids + 2 * COLUMN_BYTES * length * tasks.min(2 * WINDOW as u64)
}
