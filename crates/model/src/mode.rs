//! Which alignments compete, and which of several equally good ones wins.

use std::fmt;
use std::str::FromStr;

use crate::{UnknownName, named};

/// Which parts of the two sequences an alignment must cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Both sequences, end to end (Needleman-Wunsch).
    Global,
    /// The best-scoring pair of substrings (Smith-Waterman-Gotoh).
    Local,
    /// The whole query; the target's overhangs are free.
    Semiglobal,
    /// The overhangs of both are free.
    Overlap,
    /// The longest common subsequence: global, under [`Scoring::lcs`](crate::Scoring::lcs).
    Lcs,
}

named!(
    Mode,
    "mode",
    Global = "global",
    Local = "local",
    Semiglobal = "semiglobal",
    Overlap = "overlap",
    Lcs = "lcs"
);

impl Mode {
    /// Whether letters at either end of the query may stay unaligned at no cost.
    pub fn frees_query_ends(self) -> bool {
        matches!(self, Self::Local | Self::Overlap)
    }

    /// Whether letters at either end of the target may stay unaligned at no cost.
    pub fn frees_target_ends(self) -> bool {
        matches!(self, Self::Local | Self::Overlap | Self::Semiglobal)
    }
}

/// One step of a traceback. The query runs down the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// A letter of each sequence.
    Diag,
    /// A letter of the query alone.
    Up,
    /// A letter of the target alone.
    Left,
}

named!(Move, "move", Diag = "diag", Up = "up", Left = "left");

/// The order in which a traceback, starting at the end, tries the moves that keep it optimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TieBreak([Move; 3]);

impl TieBreak {
    /// `up,diag,left`, the order of the textbooks.
    pub(crate) const UP_FIRST: Self = Self([Move::Up, Move::Diag, Move::Left]);

    /// The three moves, most preferred first.
    pub fn order(self) -> [Move; 3] {
        self.0
    }
}

impl Default for TieBreak {
    /// `diag,up,left`, which leaves gaps leftmost.
    fn default() -> Self {
        Self([Move::Diag, Move::Up, Move::Left])
    }
}

impl fmt::Display for TieBreak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.map(Move::name).join(","))
    }
}

impl FromStr for TieBreak {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let moves: Result<Vec<Move>, _> = text.split(',').map(|word| word.trim().parse()).collect();
        match moves.as_deref() {
            Ok(&[a, b, c]) if a != b && b != c && a != c => Ok(Self([a, b, c])),
            _ => Err(UnknownName {
                kind: "order of moves",
                found: text.to_owned(),
                choices: "diag, up and left once each, as in diag,up,left".to_owned(),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tie_break_names_each_move_once() {
        assert_eq!("up, diag, left".parse(), Ok(TieBreak::UP_FIRST));
        for bad in ["up,up,left", "up,diag", "up,diag,right", ""] {
            assert!(bad.parse::<TieBreak>().is_err(), "{bad}");
        }
    }

    #[test]
    fn an_unknown_name_lists_the_choices() {
        let message = "glocal".parse::<Mode>().unwrap_err().to_string();
        assert_eq!(message, "\"glocal\" is no mode; use global, local, semiglobal, overlap, lcs");
    }
}
