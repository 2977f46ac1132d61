//! Traceback from the scores of cells alone.
//!
//! A walk starts at the end, and knows what the part of the path before it must score. A move is
//! optimal if the cell that it comes from has just the score that this leaves. A kernel may
//! underrate or omit any cell that is on no optimal path, since that cell fails the test anyway.

use strandline_model::{Alignment, Move, Op, Path, Score, Strand};

use crate::Pair;
use crate::costs::{BASES, Costs};

/// The cell after `row` letters of the query and `col` of the target, and a score there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub row: usize,
    pub col: usize,
    pub score: Score,
}

impl Cell {
    /// The cell so many letters earlier in a gap, and the score that this leaves for it.
    #[inline(always)]
    pub fn back_in_gap(self, costs: &Costs, step: Move, length: usize) -> Self {
        let (up, left) = if step == Move::Up { (length, 0) } else { (0, length) };
        Self {
            row: self.row - up,
            col: self.col - left,
            score: self.score + costs.extend * length as Score,
        }
    }
}

/// A filled matrix.
pub(crate) trait Scores {
    /// How many moves from a known score a guess may be, at least 1.
    fn leap(&self) -> usize;
    /// The score of a cell beyond row 0 and column 0, if it was filled. The cell comes with a guess
    /// at that, from which a kernel restores the high bits.
    fn score_near(&mut self, guess: Cell) -> Option<Score>;
}

/// Walks paths, and keeps the room for their runs.
#[derive(Default)]
pub(crate) struct Walker {
    /// Last column first.
    runs: Vec<(Op, usize)>,
}

/// The alignment that ends at `end`, with its path if there is a `walker`.
pub(crate) fn alignment(
    walker: Option<&mut Walker>,
    costs: &Costs,
    pair: Pair,
    scores: &mut impl Scores,
    end: Cell,
) -> Alignment {
    let path = walker.map(|walker| walker.walk(costs, pair, scores, end));
    Alignment { score: end.score, strand: Strand::Forward, path }
}

impl Walker {
    fn walk(&mut self, costs: &Costs, pair: Pair, scores: &mut impl Scores, end: Cell) -> Path {
        self.runs.clear();
        let prefers_pairs = costs.order[0] == Move::Diag;
        // The last move, and if that was in a gap, how many more letters the gap is known to have.
        let (mut at, mut last, mut letters_left) = (end, Move::Diag, 0);
        // After a leap that failed, the next starts no later than this row.
        let mut leap_row = at.row;
        'columns: loop {
            if prefers_pairs && last == Move::Diag {
                if costs.has_uniform_bases {
                    self.skip_matches(costs, pair, &mut at);
                } else if at.row <= leap_row {
                    while self.leap_over_pairs(costs, pair, scores, &mut at) {}
                    leap_row = at.row.saturating_sub(scores.leap());
                }
            }
            if at.row == 0 || at.col == 0 || costs.is_local() && at.score == 0 {
                break;
            }
            let (query, target) = (pair[0][at.row - 1], pair[1][at.col - 1]);
            for step in costs.order {
                if step == Move::Diag {
                    let score = at.score - costs.pair(query, target);
                    let before = Cell { row: at.row - 1, col: at.col - 1, score };
                    if shortfall(costs, scores, before) != Some(0) {
                        continue;
                    }
                    self.push(if query == target { Op::Match } else { Op::Mismatch }, 1);
                    at = before;
                } else {
                    // A walk pays for opening a gap at the gap's last letter, which it meets first.
                    let score = at.score + if step == last { 0 } else { costs.open };
                    if step != last || letters_left == 0 {
                        let Some(length) = gap_length(costs, scores, Cell { score, ..at }, step)
                        else {
                            continue;
                        };
                        letters_left = length;
                    }
                    letters_left -= 1;
                    self.push(if step == Move::Up { Op::Insertion } else { Op::Deletion }, 1);
                    at = Cell { score, ..at }.back_in_gap(costs, step, 1);
                }
                last = step;
                continue 'columns;
            }
            unreachable!("an optimal path leads to every cell of an optimal path");
        }
        if at.col == 0 && !costs.mode.frees_query_ends() {
            self.push(Op::Insertion, std::mem::take(&mut at.row));
        }
        if at.row == 0 && !costs.mode.frees_target_ends() {
            self.push(Op::Deletion, std::mem::take(&mut at.col));
        }
        let cigar = self.runs.iter().rev().copied().collect();
        Path { query: at.row..end.row, target: at.col..end.col, cigar }
    }

    /// Walks over equal bases, which earn the highest score there is. No path gains more than that
    /// over the cell diagonally before, so they are optimal, and no cell need be read.
    #[inline(always)]
    fn skip_matches(&mut self, costs: &Costs, [query, target]: Pair, at: &mut Cell) {
        let mut length = common_bases_at_end(&query[..at.row], &target[..at.col]);
        if costs.is_local() && length as Score * costs.best > at.score {
            length = (at.score / costs.best) as usize;
        }
        self.push(Op::Match, length);
        let score = at.score - length as Score * costs.best;
        *at = Cell { row: at.row - length, col: at.col - length, score };
    }

    /// Walks over several pairs of letters if the cell before them has the score that they leave.
    /// That path is then optimal, and so is each of its moves.
    #[inline(always)]
    fn leap_over_pairs(
        &mut self,
        costs: &Costs,
        [query, target]: Pair,
        scores: &mut impl Scores,
        at: &mut Cell,
    ) -> bool {
        let length = scores.leap();
        if at.row.min(at.col) < length {
            return false;
        }
        let mut before = Cell { row: at.row - length, col: at.col - length, ..*at };
        let pairs = query[before.row..at.row].iter().zip(&target[before.col..at.col]).rev();
        let mut lowest = Score::MAX;
        for (&query, &target) in pairs.clone() {
            lowest = lowest.min(before.score);
            before.score -= costs.pair(query, target);
        }
        let is_optimal =
            (lowest > 0 || !costs.is_local()) && shortfall(costs, scores, before) == Some(0);
        if is_optimal {
            pairs.for_each(|(query, target)| {
                self.push(if query == target { Op::Match } else { Op::Mismatch }, 1)
            });
            *at = before;
        }
        is_optimal
    }

    #[inline(always)]
    fn push(&mut self, op: Op, length: usize) {
        match self.runs.last_mut() {
            Some((last, run)) if *last == op => *run += length,
            _ if length > 0 => self.runs.push((op, length)),
            _ => {}
        }
    }
}

/// How much less the matrix has in a cell than is `needed` there.
#[inline(always)]
fn shortfall(costs: &Costs, scores: &mut impl Scores, needed: Cell) -> Option<Score> {
    let on_edge = needed.row == 0 || needed.col == 0;
    let score =
        if on_edge { costs.edge(needed.row, needed.col) } else { scores.score_near(needed)? };
    Some(needed.score - score)
}

/// The length of the shortest optimal gap that ends `at` a cell, whose score includes the refund of
/// the opening. A cell that a longer one passes falls short by at most that opening.
#[inline(always)]
fn gap_length(costs: &Costs, scores: &mut impl Scores, mut at: Cell, step: Move) -> Option<usize> {
    for length in 1..=if step == Move::Up { at.row } else { at.col } {
        at = at.back_in_gap(costs, step, 1);
        if shortfall(costs, scores, at).filter(|&missing| missing <= costs.open)? == 0 {
            return Some(length);
        }
    }
    None
}

/// The length of the longest common suffix that has only codes below [`BASES`].
#[inline(always)]
fn common_bases_at_end(mut query: &[u8], mut target: &[u8]) -> usize {
    const NO_BASE: u64 = u64::from_le_bytes([!(BASES - 1); 8]);
    let mut length = 0;
    while let (Some(left), Some(right)) = (query.split_last_chunk(), target.split_last_chunk()) {
        let (a, b) = (u64::from_le_bytes(*left.1), u64::from_le_bytes(*right.1));
        let differences = a ^ b | a & NO_BASE;
        if differences != 0 {
            return length + differences.leading_zeros() as usize / 8;
        }
        (query, target, length) = (left.0, right.0, length + 8);
    }
    let pairs = query.iter().rev().zip(target.iter().rev());
    length + pairs.take_while(|&(&a, &b)| a == b && a < BASES).count()
}
