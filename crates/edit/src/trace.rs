//! The walk from the end of one lane's matrix to its start.
//!
//! Opening a gap is free, so a walk has no state: from each cell it takes the first optimal move of
//! the tie-break. A move is optimal if it pairs two matching letters, since no diagonal ever falls,
//! or if it leads to a cell that is 1 less.

use strandline_model::{Cigar, Move, Op, TieBreak};
use strandline_simd::{Simd, lanes};

use crate::band::{Band, Goal};
use crate::column::recorded;
use crate::letters::{Ambiguous, Padded};
use crate::word::Word;

/// A tie-break as a table.
#[derive(Clone, Copy)]
pub(crate) struct Choices {
    order: [Move; 3],
    /// The move for a cell's two [`recorded`] bits, with 4 added if its letters match.
    moves: [Move; 8],
}

impl Choices {
    pub fn new(tie_break: TieBreak) -> Self {
        let order @ [first, second, last] = tie_break.order();
        let [low, high] = recorded(last, [Move::Diag, Move::Up, Move::Left]);
        let moves = std::array::from_fn(|bits| {
            let is_optimal = |step: &Move| {
                [(low, 1), (high, 2), (Move::Diag, 4)]
                    .iter()
                    .any(|it| it.0 == *step && bits & it.1 != 0)
            };
            [first, second].into_iter().find(is_optimal).unwrap_or(last)
        });
        Self { order, moves }
    }

    pub fn last(&self) -> Move {
        self.order[2]
    }
}

/// The recorded moves of some blocks, and the letters that go with them.
pub(crate) struct Stretch<'a, S: Simd> {
    pub band: Band,
    pub first_block: usize,
    pub moves: &'a [[S::Vector; 2]],
    pub letters: &'a [Padded; 2],
    pub ambiguous: Ambiguous,
    pub choices: Choices,
}

/// A traceback in progress.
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
        (self.row > 0 && self.col > col).then_some(goal)
    }

    /// Walks until row 0, or the start of `stretch`.
    #[inline(always)]
    pub fn cross<S: Simd, T: Word>(&mut self, simd: S, stretch: &Stretch<S>, lane: usize) {
        let &Stretch { band, first_block, moves, letters, ambiguous, choices } = stretch;
        // The vector at `i` of these ends with the letter of row or column `i`.
        let (query, target) = (letters[0].lane(lane, S::BYTES), letters[1].lane(lane, S::BYTES));
        let (first_col, width) = (first_block * T::BITS, band.width());
        let Self { mut row, mut col, mut edits, .. } = *self;
        while row > 0 && col > first_col {
            if choices.order[0] == Move::Diag {
                let (room, mut matches) = (row.min(col - first_col), 0);
                loop {
                    let (ours, theirs) = (&query[row - matches..], &target[col - matches..]);
                    let more = last_matches(simd, simd.load(ours), simd.load(theirs), ambiguous);
                    matches += more;
                    if more < S::BYTES || matches >= room {
                        break;
                    }
                }
                matches = matches.min(room);
                self.runs.push((Op::Match, matches));
                (row, col) = (row - matches, col - matches);
                if matches == room {
                    break;
                }
            }
            let word = (row - 1) / T::BITS - band.words((col - 1) / T::BITS).start;
            let [low, high] = &moves[(col - 1 - first_col) * width + word];
            let bit =
                |bits| (lanes::<T, _>(bits)[lane].into() >> ((row - 1) % T::BITS)) as usize & 1;
            let (ours, theirs) = (query[row + S::BYTES - 1], target[col + S::BYTES - 1]);
            let is_match = (ours == theirs) & !ambiguous.has(ours);
            let step = choices.moves[bit(low) + 2 * bit(high) + 4 * usize::from(is_match)];
            let pair = if ours == theirs { Op::Match } else { Op::Mismatch };
            self.runs.push(([pair, Op::Insertion, Op::Deletion][step as usize], 1));
            edits -= i32::from(!is_match | (step != Move::Diag));
            row -= usize::from(step != Move::Left);
            col -= usize::from(step != Move::Up);
        }
        (self.row, self.col, self.edits) = (row, col, edits);
    }

    /// The whole path, once the walk is in row 0 or column 0.
    #[inline(always)]
    pub fn cigar(&mut self) -> Cigar {
        self.runs.extend([(Op::Insertion, self.row), (Op::Deletion, self.col)]);
        self.runs.iter().rev().copied().collect()
    }
}

/// How many letters match at the end of two vectors.
#[inline(always)]
fn last_matches<S: Simd>(
    simd: S,
    ours: S::Vector,
    theirs: S::Vector,
    ambiguous: Ambiguous,
) -> usize {
    let matching = simd.and_not(simd.equal::<i8>(ours, theirs), ambiguous.among(simd, ours));
    (simd.sign_bits(matching) << (64 - S::BYTES)).leading_ones() as usize
}
