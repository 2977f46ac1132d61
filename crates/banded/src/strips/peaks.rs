//! Where a local alignment ends, from the highest score that each lane had in each block.

use strandline_model::Score;
use strandline_simd::{Lane, MAX_LANES};

use super::ROWS;
use super::block::{CHECKPOINT, PEAK};
use super::frame::Frame;
use super::matrix::{Matrix, Strip};
use crate::walk::Cell;

/// The level and the highest value of each lane in a block.
#[inline(always)]
fn of_block<'a, T: Lane>(matrix: &'a Matrix<T>, block: usize) -> (&'a [u16], &'a [T]) {
    let (scratch, lanes) = (&*matrix.scratch, matrix.frame.lanes);
    let peaks = &scratch.checkpoints.values()[((block + 1) * CHECKPOINT + PEAK) * lanes..];
    (&scratch.levels[block * lanes..][..lanes], &peaks[..lanes])
}

/// The highest score of each lane in a strip.
fn of_lanes<T: Lane>(matrix: &Matrix<T>, strip: &Strip) -> [u16; MAX_LANES] {
    let mut highest = [0; MAX_LANES];
    for (levels, peaks) in matrix.blocks(strip).map(|block| of_block(matrix, block)) {
        for ((highest, &level), &peak) in highest.iter_mut().zip(levels).zip(peaks) {
            *highest = Frame::score(level, peak).max(*highest);
        }
    }
    highest
}

/// The highest score of the last strip, unless that is too high to count. It is placed in the row
/// above the strip.
pub(super) fn of_last_strip<T: Lane>(matrix: &Matrix<T>) -> Option<Cell> {
    let strip = matrix.scratch.strips.last()?;
    let peak = of_lanes(matrix, strip).into_iter().fold(0, u16::max);
    (peak < u16::MAX).then_some(Cell { row: strip.top, col: 0, score: peak.into() })
}

/// The cell that `end` stands for: itself, or for the peak of a strip the first with its score.
/// Padding never comes first, since it only repeats or lowers the score of an earlier cell.
pub(super) fn locate<T: Lane>(matrix: &mut Matrix<T>, end: Cell) -> Cell {
    if !matrix.costs.is_local() || end.score == 0 {
        return end;
    }
    let (frame, number) = (matrix.frame, end.row / matrix.frame.height());
    let strip = matrix.scratch.strips[number];
    let lane = of_lanes(matrix, &strip).iter().rposition(|&peak| Score::from(peak) == end.score);
    let lane = lane.expect("some lane has the peak");
    let lag = frame.lanes - 1 - lane;
    let mut first = (ROWS, 0);
    for (index, block) in matrix.blocks(&strip).enumerate() {
        let (levels, peaks) = of_block(matrix, block);
        if Score::from(Frame::score(levels[lane], peaks[lane])) != end.score {
            continue;
        }
        let (peak, steps) = (peaks[lane].into(), index * frame.steps..strip.steps);
        for (step, cells) in steps.zip(matrix.cells(number, index).chunks_exact(frame.height())) {
            if let Some(row) =
                (0..first.0).find(|row| cells[row * frame.lanes + lane].into() == peak)
            {
                first = (row, step);
            }
        }
    }
    Cell { row: strip.top + lag * ROWS + first.0 + 1, col: strip.left + first.1 + 1 - lag, ..end }
}
