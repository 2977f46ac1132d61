//! Which diagonals are filled, and why no optimal path needs another.
//!
//! Cell `(i, j)` lies on diagonal `i - j`, and a path pays one edit for each change of diagonal
//! (Ukkonen, "Algorithms for approximate string matching"). Whatever the band, a computed cell
//! holds the cost of some real path to it. So if every optimal path lies within the band, all their
//! cells are exact, and no other cell can seem to be on one.
//!
//! Rows are cut into words of `B` bits, and columns into blocks of `B`. Block `b` fills the words
//! `b + first ..= b + last`, a staircase that holds the diagonals `first * B ..= last * B`:
//!
//! ```text
//!          block 0 1 2 3
//!     word 0     # # . .
//!          1     # # # .      first = -1, last = 1
//!          2     . # # #
//!          3     . . # #
//! ```

use std::ops::Range;

/// The paths that matter: those that reach `diagonal` with at most `edits`.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub diagonal: i32,
    pub edits: i32,
}

impl Goal {
    /// Enough for short reads, and for long ones enough to find an alignment that is nearly
    /// optimal.
    pub fn guess(rows: usize, cols: usize) -> Self {
        let diagonal = rows as i32 - cols as i32;
        Self { diagonal, edits: diagonal.abs() + (cols as i32 / 24).clamp(8, 48) }
    }

    /// Whether a path is out that has paid `edits` by the time it is on `diagonal`, or on one
    /// below.
    #[inline(always)]
    fn excludes_down_from(self, diagonal: i32, edits: i32) -> bool {
        edits + (diagonal - self.diagonal) > self.edits
    }

    /// Likewise, on `diagonal` or one above.
    #[inline(always)]
    fn excludes_up_from(self, diagonal: i32, edits: i32) -> bool {
        edits + (self.diagonal - diagonal) > self.edits
    }
}

/// A staircase of words that all lanes share.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    first: i32,
    last: i32,
    word_bits: i32,
    /// The words of a whole column.
    height: i32,
}

impl Band {
    /// The least band that holds the paths of all `goals`. To touch diagonal `k` takes at least
    /// `|k| + |k - diagonal|` edits, so `2k` is within `diagonal ± edits`.
    #[inline(always)]
    pub fn holding(goals: impl Iterator<Item = Goal>, word_bits: usize, height: usize) -> Self {
        let (above, below) = goals.fold((0, 0), |(above, below), Goal { diagonal, edits }| {
            (above.max((edits - diagonal) / 2), below.max((edits + diagonal) / 2))
        });
        let words = |diagonals: i32| (diagonals as usize).div_ceil(word_bits) as i32;
        let (word_bits, height) = (word_bits as i32, height as i32);
        Self { first: -words(above), last: words(below), word_bits, height }
    }

    /// Whether a band that was never narrowed holds all paths of `goal`.
    #[inline(always)]
    pub fn holds(self, goal: Goal) -> bool {
        let (above, below) = (self.first * self.word_bits - 1, self.last * self.word_bits + 1);
        goal.excludes_up_from(above, -above) && goal.excludes_down_from(below, below)
    }

    /// Drops the diagonals that no optimal path to a goal touches from the start of `block` on.
    /// `goals` are by lane, and `edits(word, lane)` is the cell just above `word` in that column.
    ///
    /// Let an optimal path cross the column at cell `p`, and later touch the diagonal of its cell
    /// `c`. By then it has paid at least `edits(p) + |p - c|`. That is at least `edits(c)`, since
    /// neighbouring cells differ by at most 1. Going further out and back only costs more.
    #[inline(always)]
    pub fn narrow(
        &mut self,
        block: usize,
        goals: &[Option<Goal>],
        edits: impl Fn(i32, usize) -> i32,
    ) {
        let word_bits = self.word_bits;
        let all_exclude = |word: i32, excludes: fn(Goal, i32, i32) -> bool| {
            goals.iter().enumerate().all(|(lane, goal)| {
                goal.is_none_or(|goal| {
                    excludes(goal, word * word_bits, edits(block as i32 + word, lane))
                })
            })
        };
        while self.first < self.last && all_exclude(self.first + 1, Goal::excludes_up_from) {
            self.first += 1;
        }
        while self.first < self.last && all_exclude(self.last - 1, Goal::excludes_down_from) {
            self.last -= 1;
        }
    }

    /// The words that `block` fills.
    #[inline(always)]
    pub fn words(self, block: usize) -> Range<usize> {
        let word = |offset: i32| (block as i32 + offset).max(0).min(self.height) as usize;
        word(self.first)..word(self.last + 1)
    }

    /// The most words that a block fills.
    #[inline(always)]
    pub fn width(self) -> usize {
        (self.last - self.first + 1).min(self.height) as usize
    }
}
