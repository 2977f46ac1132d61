//! A record in the making: which bytes count as letters, and how large it may grow.

use strandline_model::Sequence;

use super::{MAX_LETTERS, MAX_NAME, coding::Features, source::END_OF_FILE_MARK};
use crate::error::Problem;

pub struct Record {
    pub sequence: Sequence,
    /// In FASTQ, one for each letter.
    pub qualities: Option<Vec<u8>>,
    /// Gap characters that were dropped.
    pub gaps: usize,
    /// Its CDS features, if they are wanted.
    pub features: Option<Features>,
    budget: usize,
    held: usize,
}

/// The bytes of memory that `sequence` takes.
pub fn footprint(sequence: &Sequence) -> usize {
    let Sequence { name, description, letters } = sequence;
    size_of::<Sequence>() + name.len() + description.len() + letters.len()
}

impl Record {
    /// An empty record, which shares `budget` with `held` bytes of others.
    pub fn new(budget: usize, held: usize) -> Self {
        Self {
            sequence: Sequence::default(),
            qualities: None,
            gaps: 0,
            features: None,
            budget,
            held,
        }
    }

    /// Takes the first word as the name, and the rest as the description.
    pub fn set_header(&mut self, header: &str) -> Result<(), Problem> {
        let header = header.trim();
        let (name, description) = header.split_once(char::is_whitespace).unwrap_or((header, ""));
        if name.len() > MAX_NAME {
            return Err(Problem::LongName);
        }
        self.sequence.name = name.to_owned();
        self.sequence.description = description.trim_start().to_owned();
        self.check_room(0)
    }

    /// Appends the letters of `text`, and drops its numbering, spacing and gaps.
    #[inline]
    pub fn push(&mut self, text: &[u8]) -> Result<(), Problem> {
        // No early exit, so that the test is vectorised.
        if text.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
            self.sequence.letters.extend_from_slice(text);
        } else {
            self.push_untidy(text)?;
        }
        self.check_room(0)
    }

    fn push_untidy(&mut self, text: &[u8]) -> Result<(), Problem> {
        for &byte in text {
            match byte {
                b'A'..=b'Z' | b'a'..=b'z' | b'*' => self.sequence.letters.push(byte),
                b'-' | b'.' => self.gaps += 1,
                b'0'..=b'9' | b' ' | b'\t' | b'\x0c' | END_OF_FILE_MARK => {}
                // A no-break space from a web page: A0 in Latin-1, C2 A0 in UTF-8.
                0xc2 | 0xa0 => {}
                b'>' => return Err(Problem::JoinedRecords),
                _ => return Err(Problem::NotALetter(byte)),
            }
        }
        Ok(())
    }

    /// Counts `bytes` that are kept beside the record against the budget.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Problem> {
        self.held = self.held.saturating_add(bytes);
        self.check_room(0)
    }

    /// Checks that the record, with `more` letters, is within the limits.
    #[inline]
    pub fn check_room(&self, more: usize) -> Result<(), Problem> {
        if self.sequence.letters.len().saturating_add(more) > MAX_LETTERS {
            Err(Problem::TooManyLetters)
        } else if self.held.saturating_add(footprint(&self.sequence) + more) > self.budget {
            Err(Problem::OverBudget(self.budget))
        } else {
            Ok(())
        }
    }
}
