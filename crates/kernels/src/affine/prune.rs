//! Exact pruning: a border is dropped when even the best continuation of its best cell falls
//! *strictly* short of a score that is known to be attained, so all co-optimal paths survive.
//! The caller may know more: a *floor* under each row's scores, or a *ceiling* over continuations.

use std::panic::RefUnwindSafe;

use strandline_model::{CODES, GapPiece, Mode, Score};

use super::AffineKernel;
use super::border::{Cell, Codec, MAX_PIECES};
use super::part::Corners;
use super::plan::{Plan, Recurrence};
use crate::{Border, Side};

/// Bounds are taken once for this many cells of a border, and letters of a sequence.
const CHUNK: usize = 32;

/// The most that an optimal path earns after any cell of a row or column, from a first to a last.
type Ceiling<'a> = &'a (dyn Fn([(usize, usize); 2]) -> Score + Sync + RefUnwindSafe);

pub(super) struct Pruning<'a> {
    attained: Score,
    ceiling: Option<Ceiling<'a>>,
    origin: Score,
    corners: Corners,
    rows: usize,
    cols: usize,
    best_pair: Score,
    extend: Score,
    /// How far the best total through a chunk of a border can exceed the bound at its last cell.
    slack: Score,
    /// For each chunk of the query and of the target, the most that the letters from it on can earn.
    query_rest: Vec<Score>,
    target_rest: Vec<Score>,
    /// The lowest floor of each chunk of rows, if there are floors.
    floors: Vec<Score>,
    /// The cells of a row that the floors are expected to spare.
    expected_cols: usize,
}

impl<'a> AffineKernel<'a> {
    /// Like [`Self::pruned_below`], and also skips what lies below the `floors`: for row 0 and each
    /// later one, a score that every optimal path has at each of its cells in that row.
    /// `expected_cols` estimates the cells of a row that are left, and only guides the tiling.
    pub fn pruned_below_floors(
        self,
        attained: Score,
        floors: impl IntoIterator<Item = Score>,
        expected_cols: usize,
    ) -> Self {
        let mut floors = floors.into_iter();
        let lowest = |_| floors.by_ref().take(CHUNK).min().expect("each row has a floor");
        let mut floors: Vec<Score> = (0..=self.query.len() / CHUNK).map(lowest).collect();
        // A local path may start at any cell whose floor is at most 0. That cell's tile is filled
        // only if the diagonal above the cell is spared, so no floor applies up to there.
        if self.corners.start == Mode::Local
            && let Some(last) = floors.iter().rposition(|&floor| floor <= 0)
        {
            floors[..=last].fill(0);
        }
        let pruning = Pruning { floors, expected_cols, ..Pruning::new(&self, attained) };
        Self { pruning: Some(pruning), ..self }
    }

    /// Makes a pruned kernel also skip what cannot reach its score under a `ceiling`: the most that
    /// an optimal path earns after any cell of a row or column, from a first cell to a last.
    /// `expected_cols` is as for [`Self::pruned_below_floors`].
    pub fn under_ceiling(mut self, ceiling: Ceiling<'a>, expected_cols: usize) -> Self {
        if let Some(pruning) = &mut self.pruning {
            pruning.ceiling = Some(ceiling);
            pruning.expected_cols = expected_cols.min(pruning.expected_cols);
        }
        self
    }
}

impl Pruning<'_> {
    pub fn new(kernel: &AffineKernel, attained: Score) -> Self {
        let (scoring, query, target) = (&kernel.scheme.scoring, kernel.query, kernel.target);
        let rest = |codes: &[u8], best: [i32; CODES]| {
            let bases_are_alike = best[..4] == [best[0]; 4];
            let earned = |chunk: &[u8]| {
                if bases_are_alike && chunk.iter().fold(0, |all, code| all | code) < 4 {
                    return Score::from(best[0]) * chunk.len() as Score;
                }
                chunk.iter().map(|&code| Score::from(best[usize::from(code) % CODES])).sum()
            };
            let mut rest: Vec<Score> = codes.chunks(CHUNK).map(earned).chain([0]).collect();
            (1..rest.len()).rev().for_each(|chunk| rest[chunk - 1] += rest[chunk]);
            rest
        };
        let best_pair = Score::from(scoring.pair_range().1.max(0));
        // No gap costs more than the last piece's price, and no letter less than its `extend`.
        let GapPiece { open, extend, .. } = scoring.gap_pieces()[scoring.gap_pieces().len() - 1];
        Self {
            attained,
            ceiling: None,
            origin: kernel.origin(),
            corners: kernel.corners,
            floors: Vec::new(),
            expected_cols: usize::MAX,
            rows: query.len(),
            cols: target.len(),
            best_pair,
            extend,
            // Going back a cell, the score rises by at most `extend` (and once by `open`), and the
            // bound on the rest by at most `best_pair + extend`.
            slack: open + CHUNK as Score * (best_pair + 2 * extend),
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
        let end = self.corners.end;
        let pairs = self.best_pair * rows.min(cols) as Score;
        let inserted = if end.frees_query_ends() { 0 } else { rows.saturating_sub(cols) };
        let deleted = if end.frees_target_ends() { 0 } else { cols.saturating_sub(rows) };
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
        let (length, mut score) = (codec.len(border), border.corner - self.origin);
        let floor = |row: usize| self.floors.get(row / CHUNK).copied().unwrap_or(Score::MIN);
        (0..length).step_by(CHUNK).find(|&start| {
            let end = length.min(start + CHUNK);
            score += codec.rise(border, start..end);
            let cell = |offset| match side {
                Side::Top => (row, col + offset),
                Side::Left => (row + offset, col),
            };
            let (first, last, best) = (cell(start), cell(end), score + self.slack);
            best >= floor(first.0).min(floor(last.0))
                && best + self.rest(last.0, last.1) >= self.attained
                && self.ceiling.is_none_or(|ceiling| best + ceiling([first, last]) >= self.attained)
        })
    }

    /// The cells of a row that are spared, as [`Shape::live_cols`](crate::Shape::live_cols) has them.
    pub fn live_cols(&self) -> usize {
        self.most_live_cols().min(self.expected_cols)
    }

    /// A bound on the cells of a row that are spared. Each diagonal beyond those between the two
    /// corners of the matrix costs a path one pair of letters, and in global mode two gap letters.
    fn most_live_cols(&self) -> usize {
        let Corners { start, end } = self.corners;
        let global = !start.frees_target_ends() && !end.frees_target_ends();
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

/// For each gap piece, a *level* such that cell `k` along a side truly scores at least
/// `level - k * extend`.
type Levels = [Score; MAX_PIECES];

/// The levels along the other side: a gap can start at the corner, and a gap in the first row or
/// column can give up one letter.
fn implies(plan: &Plan, border: &Border) -> Levels {
    let mut levels = plan.codec.cells(border).next().expect("a border has a cell").gaps;
    for (level, piece) in levels.iter_mut().zip(plan.codec.pieces()) {
        *level = (border.corner - piece.open).max(*level - plan.best_pair);
    }
    levels
}

/// The score of cell `k` on the line of `levels`.
fn on_line(codec: &Codec, levels: Levels, k: usize) -> Score {
    let scores =
        codec.pieces().iter().zip(levels).map(|(piece, level)| level - k as Score * piece.extend);
    scores.fold(Score::MIN, Score::max)
}

/// The border of `length` cells that `other` implies.
fn line(plan: &Plan, other: &Border, length: usize) -> Border {
    let (codec, levels) = (&plan.codec, implies(plan, other));
    if plan.recurrence == Recurrence::Local && on_line(codec, levels, length) < 0 {
        return codec.ramp(other.corner, |k| on_line(codec, levels, k).max(0), 0, length);
    }
    codec.ramp(other.corner, |k| on_line(codec, levels, k), -codec.long_piece().extend, length)
}

/// Whether `border` lies nowhere below the line of `levels`.
fn covers(codec: &Codec, border: &Border, levels: Levels) -> bool {
    codec.pieces().iter().zip(levels).all(|(piece, level)| {
        let tilted = (1..).zip(codec.cells(border)).map(|(k, cell)| cell.score + k * piece.extend);
        // Once a cell is an opening above the line, no later one can be below it.
        let undecided = |&score: &Score| score < level + piece.open;
        std::iter::once(border.corner)
            .chain(tilted)
            .take_while(undecided)
            .all(|score| score >= level)
    })
}

fn raised(codec: &Codec, border: &Border, corner: Score, levels: Levels) -> Border {
    let raise = |(k, cell): (usize, Cell)| {
        let line = codec.closed(on_line(codec, levels, k));
        let gaps = std::array::from_fn(|piece| cell.gaps[piece].max(line.gaps[piece]));
        Cell { score: cell.score.max(line.score), gaps }
    };
    codec.encode(corner, &(1..).zip(codec.cells(border)).map(raise).collect::<Vec<_>>())
}
