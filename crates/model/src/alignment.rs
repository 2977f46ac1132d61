//! The result of aligning two sequences.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::named;
use crate::{Cigar, Op, Score, Scoring};

/// Which strand of the query was aligned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strand {
    /// The query as given.
    #[default]
    Forward,
    /// Its reverse complement.
    Reverse,
}

named!(Strand, "strand", Forward = "+", Reverse = "-");

/// Where an alignment lies, in 0-based, half-open coordinates on the forward strands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Path {
    /// The aligned part of the query.
    pub query: Range<usize>,
    /// The aligned part of the target.
    pub target: Range<usize>,
    /// Covers exactly those parts. On the reverse strand it aligns the query part's reverse complement.
    pub cigar: Cigar,
}

/// An optimal score, and unless only that was asked for, a path that earns it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alignment {
    /// In the scaled units of its [`Scoring`].
    pub score: Score,
    /// The strand of the query that earns it.
    pub strand: Strand,
    /// Absent when only the score was computed.
    pub path: Option<Path>,
}

impl Cigar {
    /// What these columns score on the codes of the two parts that they cover.
    ///
    /// # Panics
    /// If the columns take more letters than there are.
    pub fn score(&self, scoring: &Scoring, mut query: &[u8], mut target: &[u8]) -> Score {
        let mut total = 0;
        for &(op, length) in self.runs() {
            total += match op {
                Op::Insertion | Op::Deletion => -scoring.gap_cost(length),
                Op::Match | Op::Mismatch => query[..length]
                    .iter()
                    .zip(&target[..length])
                    .map(|(&q, &t)| Score::from(scoring.pair(q, t)))
                    .sum(),
            };
            query = &query[length * usize::from(op.takes_query())..];
            target = &target[length * usize::from(op.takes_target())..];
        }
        total
    }
}
