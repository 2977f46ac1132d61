//! A traceback in progress.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use strandline_model::{Cigar, Op, Score};

/// A place on an optimal path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
        Self { depth: self.depth, ..Self::new(self.cursor, self.fork_limit) }
    }

    /// Appends what became of a [`Self::next_leg`].
    pub fn append(&mut self, leg: Self) {
        (self.cursor, self.depth) = (leg.cursor, leg.depth);
        self.columns.extend(leg.columns.runs().iter().copied());
        leg.forks.into_iter().for_each(|fork| self.remember(fork));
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
