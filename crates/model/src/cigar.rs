//! The columns of an alignment, run-length encoded.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The kind of one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Op {
    /// `=`: the same letter twice.
    Match,
    /// `X`: two different letters.
    Mismatch,
    /// `I`: a letter of the query alone.
    Insertion,
    /// `D`: a letter of the target alone.
    Deletion,
}

impl Op {
    /// The letter that SAM uses.
    pub fn symbol(self) -> char {
        match self {
            Self::Match => '=',
            Self::Mismatch => 'X',
            Self::Insertion => 'I',
            Self::Deletion => 'D',
        }
    }

    /// Whether the column holds a letter of the query.
    pub fn takes_query(self) -> bool {
        self != Self::Deletion
    }

    /// Whether the column holds a letter of the target.
    pub fn takes_target(self) -> bool {
        self != Self::Insertion
    }
}

/// Runs of equal columns. No run is empty, and neighbours differ in kind.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cigar {
    runs: Vec<(Op, usize)>,
}

/// How many columns of each kind a [`Cigar`] has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// All columns.
    pub columns: usize,
    /// `=` columns that are not neutral.
    pub matches: usize,
    /// `X` columns that are not neutral.
    pub mismatches: usize,
    /// `I` columns.
    pub insertions: usize,
    /// `D` columns.
    pub deletions: usize,
    /// Runs of `I` or of `D`.
    pub gap_opens: usize,
    /// Pairs of letters that say nothing, which only [`Path::tally`](crate::Path::tally) can tell.
    pub neutral: usize,
}

impl Tally {
    /// Matches as a fraction of the columns that are not neutral, or 0 if there are none.
    pub fn identity(&self) -> f64 {
        self.matches as f64 / (self.columns - self.neutral).max(1) as f64
    }
}

impl Cigar {
    /// Appends `length` columns.
    #[inline]
    pub fn push(&mut self, op: Op, length: usize) {
        match self.runs.last_mut() {
            Some((last, run)) if *last == op => *run += length,
            _ if length > 0 => self.runs.push((op, length)),
            _ => {}
        }
    }

    /// Each run's kind and length, first to last.
    pub fn runs(&self) -> &[(Op, usize)] {
        &self.runs
    }

    /// The kind of each column.
    pub fn columns(&self) -> impl Iterator<Item = Op> + '_ {
        self.runs.iter().flat_map(|&(op, length)| std::iter::repeat_n(op, length))
    }

    /// Counts the columns.
    pub fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        for &(op, length) in &self.runs {
            tally.columns += length;
            tally.gap_opens += usize::from(matches!(op, Op::Insertion | Op::Deletion));
            *match op {
                Op::Match => &mut tally.matches,
                Op::Mismatch => &mut tally.mismatches,
                Op::Insertion => &mut tally.insertions,
                Op::Deletion => &mut tally.deletions,
            } += length;
        }
        tally
    }

    /// Reads what [`Display`](fmt::Display) writes.
    pub fn parse(text: &str) -> Option<Self> {
        let ops = [Op::Match, Op::Mismatch, Op::Insertion, Op::Deletion];
        let run = |run: &str| {
            ops.iter().find_map(|&op| Some((op, run.strip_suffix(op.symbol())?.parse().ok()?)))
        };
        let runs = text.split_inclusive(|symbol: char| !symbol.is_ascii_digit()).map(run);
        let runs: Vec<(Op, usize)> = runs.collect::<Option<_>>()?;
        runs.iter().try_fold(0usize, |columns, &(_, length)| columns.checked_add(length))?;
        Some(runs.into_iter().collect())
    }
}

impl Extend<(Op, usize)> for Cigar {
    fn extend<I: IntoIterator<Item = (Op, usize)>>(&mut self, runs: I) {
        let runs = runs.into_iter();
        self.runs.reserve(runs.size_hint().0);
        runs.for_each(|(op, length)| self.push(op, length));
    }
}

impl FromIterator<(Op, usize)> for Cigar {
    fn from_iter<I: IntoIterator<Item = (Op, usize)>>(runs: I) -> Self {
        let mut cigar = Self::default();
        cigar.extend(runs);
        cigar
    }
}

impl fmt::Display for Cigar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.runs.iter().try_for_each(|(op, length)| write!(f, "{length}{}", op.symbol()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_merge_and_are_counted() {
        let cigar = Cigar::parse("2=3=0X1X2I10D").unwrap();
        assert_eq!(cigar.to_string(), "5=1X2I10D");
        let expected = Tally {
            columns: 18,
            matches: 5,
            mismatches: 1,
            insertions: 2,
            deletions: 10,
            gap_opens: 2,
            neutral: 0,
        };
        assert_eq!(cigar.tally(), expected);
    }

    #[test]
    fn malformed_text_is_refused() {
        assert_eq!(Cigar::parse(""), Some(Cigar::default()));
        for bad in ["3", "=", "3M", "2=é", "18446744073709551615=1="] {
            assert_eq!(Cigar::parse(bad), None, "{bad}");
        }
    }
}
