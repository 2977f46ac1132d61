//! A traceback in progress.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use strandline_model::{Cigar, Op, Score};

/// A place on an optimal path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cursor {
    /// The letters of the query that lie before it.
    pub row: usize,
    /// The letters of the target that lie before it.
    pub col: usize,
    /// What the part of the path before it must score.
    pub score: Score,
    /// The kernel's own state, such as an open gap. It is 0 at the end of an alignment.
    pub state: u32,
}

impl Cursor {
    /// The end of an alignment.
    pub fn end(row: usize, col: usize, score: Score) -> Self {
        Self { row, col, score, state: 0 }
    }
}

/// An optimal move that a walk passed over.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Fork {
    /// The columns that the walk had before the move.
    depth: usize,
    op: Op,
    after: Cursor,
}

/// A path from the end of an alignment towards its start, with the latest forks that it passed.
/// Returning to the last fork each time lists co-optimal paths in tie-break order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Walk {
    cursor: Cursor,
    /// Last column first.
    columns: Cigar,
    depth: usize,
    forks: VecDeque<Fork>,
    fork_limit: usize,
    is_lost: bool,
}

impl Walk {
    /// Starts at `end`, and will remember enough forks for `further_paths` more paths.
    pub fn new(end: Cursor, further_paths: usize) -> Self {
        Self {
            cursor: end,
            columns: Cigar::default(),
            depth: 0,
            forks: VecDeque::new(),
            fork_limit: further_paths,
            is_lost: false,
        }
    }

    /// Where the walk has got to.
    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    /// The columns walked so far, in the order of the alignment.
    pub fn cigar(&self) -> Cigar {
        self.columns.runs().iter().rev().copied().collect()
    }

    /// An empty walk that starts where this one stands, for another rank to continue.
    pub fn next_leg(&self) -> Self {
        self.leg_from(self.cursor)
    }

    /// The same for a place where this one may stand later.
    pub fn leg_from(&self, cursor: Cursor) -> Self {
        Self::new(cursor, self.fork_limit)
    }

    /// Appends what became of a [`Self::next_leg`], or of any other walk from this cursor.
    pub fn append(&mut self, leg: Self) {
        let before = self.depth;
        (self.cursor, self.depth, self.is_lost) = (leg.cursor, before + leg.depth, leg.is_lost);
        self.columns.extend(leg.columns.runs().iter().copied());
        for fork in leg.forks {
            self.remember(Fork { depth: before + fork.depth, ..fork });
        }
    }

    /// Ends a walk that started from a guess, and finds no way on. An optimal one always does.
    pub fn give_up(&mut self) {
        self.is_lost = true;
    }

    /// Whether it [gave up](Self::give_up).
    pub fn is_lost(&self) -> bool {
        self.is_lost
    }

    /// Returns to the last fork and takes its move, or says that there is none.
    pub fn backtrack(&mut self) -> bool {
        let Some(fork) = self.forks.pop_back() else { return false };
        let mut wanted = fork.depth;
        let kept = self.columns.runs().iter().map(|&(op, length)| {
            let taken = length.min(wanted);
            wanted -= taken;
            (op, taken)
        });
        (self.columns, self.depth) = (kept.collect(), fork.depth);
        self.advance(fork.op, 1, fork.after);
        true
    }

    pub(crate) fn wants_forks(&self) -> bool {
        self.fork_limit > 0
    }

    /// Walks `length` columns of one kind.
    pub fn advance(&mut self, op: Op, length: usize, after: Cursor) {
        self.columns.push(op, length);
        self.depth += length;
        self.cursor = after;
    }

    /// Notes an optimal move from here that is not taken now. The one noted last is taken first.
    pub(crate) fn fork(&mut self, op: Op, after: Cursor) {
        self.remember(Fork { depth: self.depth, op, after });
    }

    fn remember(&mut self, fork: Fork) {
        self.forks.push_back(fork);
        if self.forks.len() > self.fork_limit {
            self.forks.pop_front();
        }
    }
}
