//! Where a sequence came from, for messages about it.

use std::fmt;

use strandline_formats::printable;
use strandline_model::{Alphabet, ForeignLetter};

use crate::{Error, ErrorKind, Result, Role};

#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// Records count from 1.
    File { file: &'a str, number: u64, name: &'a str, description: &'a str },
    /// An argument of a call, or a place in one.
    Given { role: Role, index: usize, is_alone: bool },
}

impl Role {
    pub(crate) fn plural(self) -> &'static str {
        match self {
            Self::Query => "queries",
            Self::Target => "targets",
            Self::Member => "sequences",
            Self::Row => "rows",
        }
    }
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::File { file, number, name, .. } => {
                write!(f, "{}: record {number} ({})", printable(file), printable(name))
            }
            Self::Given { role: Role::Query, is_alone: true, .. } => f.write_str("the query"),
            Self::Given { role: Role::Target, is_alone: true, .. } => f.write_str("the target"),
            Self::Given { role, index, .. } => write!(f, "{}[{index}]", role.plural()),
        }
    }
}

impl Origin<'_> {
    pub fn error(self, problem: impl fmt::Display) -> Error {
        Error::sequences(format!("{self}: {problem}"))
    }

    /// The error for a `letter`, which is `what` instead.
    pub fn foreign(self, letter: ForeignLetter, what: &str) -> Error {
        let kind = match self {
            Self::File { .. } => ErrorKind::Sequences,
            Self::Given { role, index, .. } => {
                ErrorKind::Letter { role, index, position: letter.index }
            }
        };
        let what = match letter.letter {
            'A'..='Z' | 'a'..='z' | '*' | '?' => what,
            '-' | '.' | '~' | '_' => "a gap; give the sequence without its gaps",
            _ => "no sequence letter; remove it",
        };
        Error::new(kind, format!("{self}: {letter}, which is {what}"))
    }

    /// Refuses more letters than a file may hold.
    pub fn check_length(self, letters: &[u8]) -> Result<&[u8]> {
        let fits = letters.len() <= strandline_formats::MAX_LETTERS;
        fits.then_some(letters).ok_or_else(|| self.error("it has 2^31 letters or more; split it"))
    }

    pub fn encode(self, alphabet: Alphabet, letters: &[u8]) -> Result<Vec<u8>> {
        // Protein has all letters.
        let what = "not DNA; correct it, or try --alphabet protein";
        alphabet.encode(self.check_length(letters)?).map_err(|letter| self.foreign(letter, what))
    }
}
