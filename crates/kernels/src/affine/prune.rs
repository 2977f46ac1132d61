//! Exact pruning: a border is dropped when even the best continuation of its best cell falls
//! *strictly* short of a score that is known to be attained, so all co-optimal paths survive.

use strandline_model::{CODES, Mode, Scheme, Score};

use super::border::{Cell, Codec};
use super::plan::{Plan, Recurrence};
use crate::{Border, Side};

/// Bounds are taken once for this many cells of a border, and letters of a sequence.
const CHUNK: usize = 32;

pub(super) struct Pruning {
    attained: Score,
    mode: Mode,
    rows: usize,
    cols: usize,
    best_pair: Score,
    extend: Score,
    /// How far the best total through a chunk of a border can exceed the bound at its last cell.
    slack: Score,
    /// For each chunk of the query and of the target, the most that the letters from it on can earn.
    query_rest: Vec<Score>,
    target_rest: Vec<Score>,
}

impl Pruning {
    pub fn new(scheme: &Scheme, query: &[u8], target: &[u8], attained: Score) -> Self {
        let scoring = &scheme.scoring;
        let rest = |codes: &[u8], best: [i32; CODES]| {
            let earned = |chunk: &[u8]| {
                chunk.iter().map(|&code| Score::from(best[usize::from(code) % CODES])).sum()
            };
            let mut rest: Vec<Score> = codes.chunks(CHUNK).map(earned).chain([0]).collect();
            (1..rest.len()).rev().for_each(|chunk| rest[chunk - 1] += rest[chunk]);
            rest
        };
        let (best_pair, extend) =
            (Score::from(scoring.pair_range().1.max(0)), Score::from(scoring.gap_extend()));
        Self {
            attained,
            mode: scheme.mode,
            rows: query.len(),
            cols: target.len(),
            best_pair,
            extend,
            // Going back a cell, the score rises by at most `extend` (and once by `open`), and the
            // bound on the rest by at most `best_pair + extend`.
            slack: Score::from(scoring.gap_open()) + CHUNK as Score * (best_pair + 2 * extend),
            query_rest: rest(
                query,
                std::array::from_fn(|code| scoring.best_for_query(code as u8).max(0)),
            ),
            target_rest: rest(
                target,
                std::array::from_fn(|code| scoring.best_for_target(code as u8).max(0)),
            ),
        }
    }

    /// The most that a path can earn after cell `(row, col)`. It may be in a gap, so none is opened.
    fn rest(&self, row: usize, col: usize) -> Score {
        let (rows, cols) = (self.rows - row, self.cols - col);
        let pairs = self.best_pair * rows.min(cols) as Score;
        let inserted = if self.mode.frees_query_ends() { 0 } else { rows.saturating_sub(cols) };
        let deleted = if self.mode.frees_target_ends() { 0 } else { cols.saturating_sub(rows) };
        pairs.min(self.query_rest[row / CHUNK]).min(self.target_rest[col / CHUNK])
            - self.extend * (inserted + deleted) as Score
    }

    /// How many cells of `border`, whose corner is cell `(row, col)`, come before any that an
    /// optimal path may cross. `None` if no such path crosses it.
    pub fn first_spared(
        &self,
        codec: &Codec,
        border: &Border,
        side: Side,
        row: usize,
        col: usize,
    ) -> Option<usize> {
        let (length, mut score) = (codec.len(border), border.corner);
        (0..length).step_by(CHUNK).find(|&start| {
            let end = length.min(start + CHUNK);
            score += codec.rise(border, start..end);
            let rest = if side == Side::Top {
                self.rest(row, col + end)
            } else {
                self.rest(row + end, col)
            };
            score + rest + self.slack >= self.attained
        })
    }

    /// A bound on the cells of a row that are spared. Each diagonal beyond those between the two
    /// corners of the matrix costs a path one pair of letters, and in global mode two gap letters.
    pub fn live_cols(&self) -> usize {
        let global = !self.mode.frees_target_ends();
        let (shorter, excess) = (self.rows.min(self.cols), self.rows.abs_diff(self.cols));
        let extend = if global { self.extend } else { 0 };
        let spare = self.best_pair * shorter as Score - extend * excess as Score - self.attained
            + self.slack;
        let diagonals = spare.max(0).checked_div(self.best_pair + 2 * extend);
        diagonals
            .map_or(self.cols, |diagonals| self.cols.min(excess + 2 * (diagonals as usize + CHUNK)))
    }
}

/// Makes two borders fit for one sweep, when pruning dropped one or lowered them unequally.
///
/// The ranges of `plan` hold for borders that come from one matrix. A border with the line that it
/// [`implies`] along the other side is such a pair, and so is the cell-wise maximum of two pairs.
/// No cell is raised above its true score.
pub(super) fn reconcile(
    plan: &Plan,
    top: Option<Border>,
    left: Option<Border>,
    rows: usize,
    cols: usize,
) -> (Border, Border) {
    match (top, left) {
        (Some(top), Some(left)) => {
            let (along_top, along_left) = (implies(plan, &left), implies(plan, &top));
            if top.corner == left.corner
                && covers(&plan.codec, &top, along_top)
                && covers(&plan.codec, &left, along_left)
            {
                return (top, left);
            }
            let corner = top.corner.max(left.corner);
            (
                raised(&plan.codec, &top, corner, along_top),
                raised(&plan.codec, &left, corner, along_left),
            )
        }
        (None, Some(left)) => (line(plan, &left, cols), left),
        (Some(top), None) => {
            let left = line(plan, &top, rows);
            (top, left)
        }
        (None, None) => panic!("a tile with no border is never filled"),
    }
}

/// A `level` such that cell `k` along the other side truly scores at least `level - k * extend`:
/// a gap can start at the corner, and a gap in the first row or column can give up one letter.
fn implies(plan: &Plan, border: &Border) -> Score {
    let first = plan.codec.cells(border).next().expect("a border has a cell");
    (border.corner - plan.codec.open).max(first.gap - plan.best_pair)
}

/// The border of `length` cells that `other` implies.
fn line(plan: &Plan, other: &Border, length: usize) -> Border {
    let (codec, level) = (&plan.codec, implies(plan, other));
    if plan.recurrence == Recurrence::Local && level < length as Score * codec.extend {
        let cells: Vec<Cell> = (1..=length as Score)
            .map(|k| codec.closed((level - k * codec.extend).max(0)))
            .collect();
        return codec.encode(other.corner, &cells);
    }
    codec.ramp(other.corner, level - codec.extend, -codec.extend, length)
}

/// Whether `border` lies nowhere below the line of `level`.
fn covers(codec: &Codec, border: &Border, level: Score) -> bool {
    let tilted = (1..).zip(codec.cells(border)).map(|(k, cell)| cell.score + k * codec.extend);
    // Once a cell is an opening above the line, no later one can be below it.
    let undecided = |&score: &Score| score < level + codec.open;
    std::iter::once(border.corner).chain(tilted).take_while(undecided).all(|score| score >= level)
}

fn raised(codec: &Codec, border: &Border, corner: Score, level: Score) -> Border {
    let raise = |(k, cell): (Score, Cell)| {
        let line = codec.closed(level - k * codec.extend);
        Cell { score: cell.score.max(line.score), gap: cell.gap.max(line.gap) }
    };
    codec.encode(corner, &(1..).zip(codec.cells(border)).map(raise).collect::<Vec<_>>())
}
