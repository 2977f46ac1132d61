//! The walk from the end of one lane's matrix to its start.
//!
//! Opening a gap is free, so a walk has no state: from each cell it takes the first optimal move of
//! the tie-break. A move is optimal if it pairs two matching letters, since no diagonal ever falls,
//! or if it leads to a cell that is 1 less.

use strandline_model::{Cigar, Move, Op, TieBreak};
use strandline_simd::{Simd, lanes};

use crate::band::{Band, Goal};
use crate::column::recorded;
use crate::letters::{Ambiguous, CHUNK, Padded};
use strandline_primitives::Word;

/// The column that a walk takes from a cell, and the rows, columns and edits that it goes back.
#[derive(Clone, Copy)]
struct Choice {
    op: Op,
    rows: u8,
    cols: u8,
    edits: u8,
}

/// A tie-break as a table.
#[derive(Clone, Copy)]
pub(crate) struct Choices {
    order: [Move; 3],
    /// By a cell's two [`recorded`] bits, whether its letters are equal, and whether the query's is
    /// ambiguous, from the lowest bit up.
    of_cell: [Choice; 16],
}

impl Choices {
    pub fn new(tie_break: TieBreak) -> Self {
        let order @ [first, second, last] = tie_break.order();
        let [low_move, high_move] = recorded(last, [Move::Diag, Move::Up, Move::Left]);
        let of_cell = std::array::from_fn(|bits| {
            let [low, high, are_equal, is_ambiguous] = [1, 2, 4, 8].map(|bit| bits & bit != 0);
            let is_match = are_equal && !is_ambiguous;
            let is_optimal = |&step: &Move| {
                [(low, low_move), (high, high_move), (is_match, Move::Diag)].contains(&(true, step))
            };
            let op = match [first, second].into_iter().find(is_optimal).unwrap_or(last) {
                Move::Diag if are_equal => Op::Match,
                Move::Diag => Op::Mismatch,
                Move::Up => Op::Insertion,
                Move::Left => Op::Deletion,
            };
            let [rows, cols] = [op.takes_query(), op.takes_target()].map(u8::from);
            Choice { op, rows, cols, edits: u8::from(op != Op::Match || is_ambiguous) }
        });
        Self { order, of_cell }
    }

    pub fn last(&self) -> Move {
        self.order[2]
    }
}

/// The recorded moves of some blocks, and the letters that go with them.
pub(crate) struct Stretch<'a, S: Simd> {
    pub band: Band,
    pub first_col: usize,
    pub moves: &'a [[S::Vector; 2]],
    pub letters: &'a [Padded; 2],
    pub ambiguous: Ambiguous,
    pub choices: &'a Choices,
}

impl<S: Simd> Stretch<'_, S> {
    /// Takes the walk of each lane to row 0, or to the start of the stretch. A step waits for the
    /// loads of the one before, so the walks take turns.
    #[inline(always)]
    pub fn cross<T: Word>(&self, simd: S, walks: &mut [Walk]) {
        let has_arrived = |walk: &Walk| walk.goal_beyond(self.first_col).is_none();
        let mut under_way =
            walks.iter().rev().fold(0, |lanes, walk| 2 * lanes + u64::from(!has_arrived(walk)));
        while under_way != 0 {
            let mut waiting = under_way;
            while waiting != 0 {
                let lane = waiting.trailing_zeros() as usize;
                waiting &= waiting - 1;
                walks[lane].step::<S, T>(simd, self, lane);
                under_way ^= u64::from(has_arrived(&walks[lane])) << lane;
            }
        }
    }

    /// The query and the target. The chunk at `i` ends with the letter of row or column `i`.
    #[inline(always)]
    fn letters_of(&self, lane: usize) -> [&[u8]; 2] {
        [self.letters[0].lane(lane), self.letters[1].lane(lane)]
    }

    /// The way back from a cell.
    #[inline(always)]
    fn choice<T: Word>(&self, lane: usize, row: usize, col: usize) -> Choice {
        let [query, target] = self.letters_of(lane);
        let letters = [query[row + CHUNK - 1], target[col + CHUNK - 1]];
        let word = (row - 1) / T::BITS - self.band.words((col - 1) / T::BITS).start;
        let moves = &self.moves[(col - 1 - self.first_col) * self.band.width() + word];
        let bit = |bits| (lanes::<T, _>(bits)[lane].into() >> ((row - 1) % T::BITS)) as usize & 1;
        let are_equal = usize::from(letters[0] == letters[1]);
        let is_ambiguous = usize::from(self.ambiguous.has(letters[0]));
        self.choices.of_cell[bit(&moves[0]) + 2 * bit(&moves[1]) + 4 * are_equal + 8 * is_ambiguous]
    }
}

/// A traceback in progress. One that was never started, or has ended, is in row 0 or column 0.
#[derive(Default)]
pub(crate) struct Walk {
    row: usize,
    col: usize,
    /// The edits of the path up to this cell.
    edits: i32,
    /// Last first. They may be empty, and neighbours may be alike.
    runs: Vec<(Op, usize)>,
}

impl Walk {
    /// Starts anew, at the end of a pair that is `edits` apart.
    #[inline(always)]
    pub fn start(&mut self, [query, target]: [&[u8]; 2], edits: i32) {
        (self.row, self.col, self.edits) = (query.len(), target.len(), edits);
        self.runs.clear();
    }

    /// Where the rest of the path must lead, if it needs any moves of the columns after `col`.
    #[inline(always)]
    pub fn goal_beyond(&self, col: usize) -> Option<Goal> {
        let goal = Goal { diagonal: self.row as i32 - self.col as i32, edits: self.edits };
        ((self.row > 0) & (self.col > col)).then_some(goal)
    }

    /// Goes back over some matches, and then one column of any kind, as far as `stretch` allows.
    #[inline(always)]
    fn step<S: Simd, T: Word>(&mut self, simd: S, stretch: &Stretch<S>, lane: usize) {
        let (row, col) = (self.row, self.col);
        let room = row.min(col - stretch.first_col);
        let matches = if stretch.choices.order[0] == Move::Diag {
            let [query, target] = stretch.letters_of(lane);
            last_matches(simd, &query[row..], &target[col..], stretch.ambiguous).min(room)
        } else {
            let is_free =
                |back: &usize| stretch.choice::<T>(lane, row - back, col - back).edits == 0;
            (0..room).take_while(is_free).count()
        };
        let (row, col) = (row - matches, col - matches);
        if matches == room {
            self.runs.push((Op::Match, matches));
            (self.row, self.col) = (row, col);
        } else {
            let Choice { op, rows, cols, edits } = stretch.choice::<T>(lane, row, col);
            self.runs.extend([(Op::Match, matches), (op, 1)]);
            (self.row, self.col) = (row - usize::from(rows), col - usize::from(cols));
            self.edits -= i32::from(edits);
        }
    }

    /// The whole path, once the walk is in row 0 or column 0.
    #[inline(always)]
    pub fn cigar(&mut self) -> Cigar {
        self.runs.extend([(Op::Insertion, self.row), (Op::Deletion, self.col)]);
        self.runs.iter().rev().copied().collect()
    }
}

/// How many letters match at the end of the first chunks of two sequences.
#[inline(always)]
fn last_matches<S: Simd>(simd: S, query: &[u8], target: &[u8], ambiguous: Ambiguous) -> usize {
    let (query, target, mut matches) = (&query[..CHUNK], &target[..CHUNK], 0);
    for vector in 0..CHUNK / S::BYTES {
        let first = vector * S::BYTES;
        let (ours, theirs) = (simd.load(&query[first..]), simd.load(&target[first..]));
        let matching = simd.and_not(simd.equal::<i8>(ours, theirs), ambiguous.among(simd, ours));
        matches |= simd.sign_bits(matching) << first;
    }
    matches.leading_ones() as usize
}
