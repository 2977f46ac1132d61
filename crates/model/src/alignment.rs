//! The result of aligning two sequences.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::named;
use crate::{Cigar, Op, Score, Scoring, Tally};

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

impl Path {
    /// About how many bytes it takes to hold it and to print it.
    pub fn footprint(&self) -> u64 {
        let letters = self.query.len() + self.target.len();
        (2 * size_of_val(self.cigar.runs()) + 4 * letters + 1024) as u64
    }

    /// Counts the columns, of which some may be [neutral](Scoring::has_neutral_columns). `query`
    /// and `target` are the letters of the whole records, as they were read.
    pub fn tally(&self, scoring: &Scoring, strand: Strand, both: [&[u8]; 2]) -> Tally {
        let mut tally = self.cigar.tally();
        for (op, _) in self.neutral_columns(scoring, strand, both) {
            tally.neutral += 1;
            *if op == Op::Match { &mut tally.matches } else { &mut tally.mismatches } -= 1;
        }
        tally
    }

    /// The kind and the index of each neutral column, in order. The arguments are those of
    /// [`Self::tally`].
    pub fn neutral_columns(
        &self,
        scoring: &Scoring,
        strand: Strand,
        [query, target]: [&[u8]; 2],
    ) -> Vec<(Op, usize)> {
        if !scoring.has_neutral_columns() {
            return Vec::new();
        }
        let alphabet = scoring.alphabet();
        let is_ambiguous: [bool; 256] = std::array::from_fn(|letter| {
            alphabet.code(letter as u8).is_some_and(|code| alphabet.is_ambiguous(code))
        });
        // The complement of an ambiguity code is one too, so the query need only be reversed.
        let mut query = Cow::from(&query[self.query.clone()]);
        if strand == Strand::Reverse {
            query.to_mut().reverse();
        }
        let (mut query, mut target) = (&query[..], &target[self.target.clone()]);
        let (mut neutral, mut column) = (Vec::new(), 0);
        for &(op, length) in self.cigar.runs() {
            if matches!(op, Op::Match | Op::Mismatch) {
                for (index, (&q, &t)) in (column..).zip(query[..length].iter().zip(target)) {
                    if is_ambiguous[usize::from(q)] | is_ambiguous[usize::from(t)] {
                        neutral.push((op, index));
                    }
                }
            }
            query = &query[length * usize::from(op.takes_query())..];
            target = &target[length * usize::from(op.takes_target())..];
            column += length;
        }
        neutral
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Alphabet;

    #[test]
    fn identity_leaves_out_neutral_columns_on_either_strand() {
        // Query  AN-CRTN
        // Target ANNCAG-
        let path = Path { query: 1..7, target: 0..6, cigar: Cigar::parse("2=1D1=2X1I").unwrap() };
        let counts = |rule: &str, strand, query: &[u8]| {
            let plain = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
            let scoring = plain.with_ambiguity(rule.parse().unwrap()).unwrap();
            let tally = path.tally(&scoring, strand, [query, b"AnNCAG"]);
            (tally.matches, tally.mismatches, tally.neutral, tally.identity())
        };
        assert_eq!(counts("0", Strand::Forward, b"NANCRTN"), (2, 1, 2, 0.4));
        assert_eq!(counts("0", Strand::Reverse, b"NNAYGNT"), (2, 1, 2, 0.4));
        assert_eq!(counts("1", Strand::Forward, b"NANCRTN"), (3, 2, 0, 3.0 / 7.0));
    }
}
