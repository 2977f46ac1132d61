//! The share of an alignment that matches.

use crate::{Tally, named};

/// What the matches of an alignment are divided by. Each choice leaves out neutral columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Identity {
    /// All columns, as in BLAST.
    #[default]
    Columns,
    /// The length of the shorter sequence, as in CD-HIT.
    Shorter,
    /// The columns without a gap.
    Ungapped,
}

named!(Identity, "identity", Columns = "columns", Shorter = "shorter", Ungapped = "ungapped");

impl Identity {
    /// The divisor, for an alignment of two sequences of these `lengths`.
    pub fn divisor(self, tally: &Tally, lengths: [usize; 2]) -> usize {
        match self {
            Self::Columns => tally.columns - tally.neutral,
            Self::Shorter => lengths[0].min(lengths[1]) - tally.neutral,
            Self::Ungapped => tally.matches + tally.mismatches,
        }
    }

    /// The fraction, or 0 if there is nothing to divide by.
    pub fn of(self, tally: &Tally, lengths: [usize; 2]) -> f64 {
        tally.matches as f64 / self.divisor(tally, lengths).max(1) as f64
    }
}
