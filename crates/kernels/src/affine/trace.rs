//! Traceback through one tile.
//!
//! A walk pays for a gap as if it started where the walk stands, and pays the difference as the gap
//! grows. A move is optimal if the best path that arrives by it has the score that the walk still
//! needs. So the tie-break order alone picks among optimal alignments, however the matrix was cut,
//! and a gap that both pieces price alike is still one move.

use std::ops::Range;

use strandline_model::{Cigar, MAX_SCORE, Mode, Move, Op, Score};

use super::scalar::{Arrivals, Block};
use super::trail::Trail;
use super::{AffineKernel, Patch};
use crate::{Cursor, Tile, Walk};

// `Cursor::state` tells of the gap that follows the cursor: twice its length, plus its kind.
const NO_GAP: u32 = 0;
const INSERTION: u32 = 0;
const DELETION: u32 = 1;
/// From this length on, the last piece prices a gap under any scoring, so counting can stop.
const LONG_GAP: u32 = MAX_SCORE as u32;

/// A patch whose small blocks can be had on demand.
struct Blocks<'a> {
    patch: Patch<'a>,
    /// Without vectors there is no trail, and the patch is one block.
    trail: Option<Trail>,
}

impl<'a> Blocks<'a> {
    fn new(kernel: &AffineKernel<'a>, mut patch: Patch<'a>) -> Self {
        let mut trail = kernel.isa.vector_bytes().map(|_| Trail::default());
        if let Some(trail) = &mut trail {
            kernel.sweep(&mut patch, Some(trail));
        }
        Self { patch, trail }
    }

    /// A block whose last cell is `(row, col)` of the patch. Without a trail that is the patch's last.
    fn ending_at(&self, kernel: &AffineKernel, row: usize, col: usize) -> Block<'a> {
        match &self.trail {
            Some(trail) => trail.block(&kernel.plan, self.patch.query, self.patch.target, row, col),
            None => Block::of(kernel.codec(), &self.patch),
        }
    }
}

impl AffineKernel<'_> {
    /// The first global alignment of two small parts, given their [`Self::global_score`].
    pub fn global_cigar(&self, rows: Range<usize>, cols: Range<usize>, score: Score) -> Cigar {
        let mut walk = Walk::new(Cursor::end(rows.end, cols.end, score), 0);
        let (top, left) = (self.edge(cols.len(), false), self.edge(rows.len(), false));
        let tile = Tile { rows, cols, top: Some(top), left: Some(left) };
        if tile.area() > 0 {
            self.walk_through(&tile, &mut walk);
        }
        assert!(!walk.is_lost(), "an optimal path leads to every cell of an optimal path");
        let (at, corner) = (walk.cursor(), Cursor::end(tile.rows.start, tile.cols.start, 0));
        walk.advance(Op::Insertion, at.row - corner.row, corner);
        walk.advance(Op::Deletion, at.col - corner.col, corner);
        walk.cigar()
    }

    pub(super) fn walk_through(&self, tile: &Tile, walk: &mut Walk) {
        self.follow_diagonal_to_border(tile, walk);
        match self.codec().pieces().len() {
            1 => self.walk_through_blocks::<1>(tile, walk),
            _ => self.walk_through_blocks::<2>(tile, walk),
        }
    }

    fn walk_through_blocks<const PIECES: usize>(&self, tile: &Tile, walk: &mut Walk) {
        let (mut blocks, mut arrivals) = (None, Vec::new());
        loop {
            self.follow_best_pairs((tile.rows.start, tile.cols.start), walk);
            let last = walk.cursor();
            if !tile.holds(&last) || self.has_started(&last) {
                return;
            }
            let blocks = blocks
                .get_or_insert_with(|| Blocks::new(self, self.patch(tile, last.row, last.col)));
            let mut block =
                blocks.ending_at(self, last.row - tile.rows.start, last.col - tile.cols.start);
            let (down, across) = (block.query.len(), block.target.len());
            let border = if down <= across { &block.top } else { &block.left };
            let entry = down.abs_diff(across).checked_sub(1).map(|cell| border[cell].score);
            if self.follow_diagonal(walk, down.min(across), entry.unwrap_or(block.corner)) {
                continue;
            }
            arrivals.clear();
            block.sweep::<PIECES>(self.scheme, |_, cell| arrivals.push(cell));
            let (top, left) = (last.row - block.query.len(), last.col - block.target.len());
            while let at @ Cursor { row, col, .. } = walk.cursor()
                && row > top
                && col > left
                && !self.has_started(&at)
            {
                self.choose(walk, arrivals[(row - top - 1) * block.target.len() + col - left - 1]);
                if walk.is_lost() {
                    return;
                }
            }
        }
    }

    /// Whether the walk takes a pair of letters whenever that is optimal, and asks no more.
    fn prefers_pairs(&self, walk: &Walk) -> bool {
        walk.cursor().state == NO_GAP
            && self.scheme.tie_break.order()[0] == Move::Diag
            && !walk.wants_forks()
    }

    /// Crosses the tile without filling it, if [its diagonal](Self::follow_diagonal) will do.
    fn follow_diagonal_to_border(&self, tile: &Tile, walk: &mut Walk) {
        let at = walk.cursor();
        let (down, across) = (at.row - tile.rows.start, at.col - tile.cols.start);
        let (border, length) =
            if down <= across { (&tile.top, down) } else { (&tile.left, across) };
        if let Some(border) = border.as_ref().filter(|_| self.prefers_pairs(walk)) {
            let entry = border.corner + self.codec().rise(border, 0..down.abs_diff(across));
            self.follow_diagonal(walk, length, entry);
        }
    }

    /// Walks `length` pairs back to a cell whose score is `entry`, if they earn the score that the
    /// walk needs. That path is then optimal, and so is each of its moves.
    fn follow_diagonal(&self, walk: &mut Walk, length: usize, entry: Score) -> bool {
        let at = walk.cursor();
        let (top, left) = (at.row - length, at.col - length);
        if !self.prefers_pairs(walk) || entry + self.gapless_score(top..at.row, left) != at.score {
            return false;
        }
        loop {
            self.follow_best_pairs((top, left), walk);
            let at = walk.cursor();
            if at.row == top || self.has_started(&at) {
                return true;
            }
            let (op, after) = self.pair_before(at);
            walk.advance(op, 1, after);
        }
    }

    /// The move back over one pair of letters.
    fn pair_before(&self, at: Cursor) -> (Op, Cursor) {
        let (query, target) = (self.query[at.row - 1], self.target[at.col - 1]);
        let score = at.score - Score::from(self.scheme.scoring.pair(query, target));
        let op = if query == target { Op::Match } else { Op::Mismatch };
        (op, Cursor::end(at.row - 1, at.col - 1, score))
    }

    /// Walks over matches that earn the highest score there is. No path gains more than that over
    /// the cell diagonally before, so they are optimal, and need no scores computed.
    fn follow_best_pairs(&self, (top, left): (usize, usize), walk: &mut Walk) {
        let at = walk.cursor();
        if !self.prefers_pairs(walk) {
            return;
        }
        let best = self.plan.best_pair;
        let pairs =
            self.query[top..at.row].iter().rev().zip(self.target[left..at.col].iter().rev());
        let mut length = pairs
            .take_while(|&(&q, &t)| q == t && Score::from(self.scheme.scoring.pair(q, t)) == best)
            .count();
        if self.scheme.mode == Mode::Local {
            length = length.min((at.score / best) as usize);
        }
        let after =
            Cursor::end(at.row - length, at.col - length, at.score - length as Score * best);
        walk.advance(Op::Match, length, after);
    }

    /// Takes the first optimal move out of a cell, and notes the others as forks.
    fn choose<const PIECES: usize>(&self, walk: &mut Walk, arrivals: Arrivals<PIECES>) {
        let at @ Cursor { row, col, .. } = walk.cursor();
        let scoring = &self.scheme.scoring;
        let gap = |op, kind, arrivals: [Score; PIECES], row, col| {
            let walked = if at.state % 2 == kind { at.state / 2 } else { 0 };
            // What the path must score up to the end of the gap. An arrival has paid its piece's
            // opening, and owes that piece's `extend` for each letter walked.
            let needed = at.score - scoring.gap_cost(walked as usize);
            let mut prices = arrivals.into_iter().zip(scoring.gap_pieces());
            prices
                .any(|(arrival, piece)| arrival - Score::from(walked) * piece.extend == needed)
                .then(|| {
                    let score = needed + scoring.gap_cost(walked as usize + 1);
                    (op, Cursor { row, col, score, state: 2 * LONG_GAP.min(walked + 1) + kind })
                })
        };
        let mut optimal = self.scheme.tie_break.order().into_iter().filter_map(|step| match step {
            Move::Diag => (arrivals.diag == at.score).then(|| self.pair_before(at)),
            Move::Up => gap(Op::Insertion, INSERTION, arrivals.up, row - 1, col),
            Move::Left => gap(Op::Deletion, DELETION, arrivals.left, row, col - 1),
        });
        let Some((op, after)) = optimal.next() else { return walk.give_up() };
        if walk.wants_forks() {
            optimal.rev().for_each(|(op, after)| walk.fork(op, after));
        }
        walk.advance(op, 1, after);
    }

    /// A local alignment starts as soon as it can: it has no first part that scores 0.
    fn has_started(&self, at: &Cursor) -> bool {
        self.scheme.mode == Mode::Local && at.score == 0
    }

    pub(super) fn walk_to_origin(&self, walk: &mut Walk) -> bool {
        let (at, mode) = (walk.cursor(), self.corners.start);
        if at.row > 0 && at.col > 0 {
            return self.has_started(&at);
        }
        if at.row > 0 && !mode.frees_query_ends() {
            walk.advance(Op::Insertion, at.row, Cursor::end(0, 0, 0));
        }
        if at.col > 0 && !mode.frees_target_ends() {
            walk.advance(Op::Deletion, at.col, Cursor::end(0, 0, 0));
        }
        true
    }

    pub(super) fn local_ends(&self, tile: &Tile, score: Score, limit: usize) -> Vec<Cursor> {
        let blocks = Blocks::new(self, self.patch(tile, tile.rows.end, tile.cols.end));
        let lanes: Box<dyn Iterator<Item = _>> = match &blocks.trail {
            Some(trail) => Box::new(trail.peaks_at(&self.plan, tile.cols.len(), score)),
            None => Box::new(std::iter::once(vec![(tile.rows.len(), tile.cols.len())])),
        };
        let ends_of_lane = |last_cells: Vec<(usize, usize)>| {
            let mut ends = Vec::new();
            for (row, col) in last_cells {
                let mut block = blocks.ending_at(self, row, col);
                let (width, mut index) = (block.target.len(), 0);
                let first = (
                    tile.rows.start + row - block.query.len() + 1,
                    tile.cols.start + col - width + 1,
                );
                block.sweep_scores(self.scheme, |cell| {
                    if cell == score {
                        ends.push(Cursor::end(
                            first.0 + index / width,
                            first.1 + index % width,
                            score,
                        ));
                    }
                    index += 1;
                });
            }
            ends.sort_unstable();
            ends
        };
        lanes.flat_map(ends_of_lane).take(limit).collect()
    }
}
