//! A record in the making: which bytes count as letters, and how large it may grow.

use strandline_model::Sequence;

use super::marks::{self, Dots, Marks, Notice};
use super::{MAX_LETTERS, MAX_NAME, coding::Features, source::END_OF_FILE_MARK};
use crate::error::Problem;

pub struct Record {
    pub sequence: Sequence,
    /// In FASTQ, one for each letter.
    pub qualities: Option<Vec<u8>>,
    /// Gap characters that were dropped.
    pub gaps: usize,
    /// If they are wanted, the letters before each run of gaps, and its length.
    pub gap_runs: Option<Vec<(usize, usize)>>,
    pub marks: Marks,
    /// Whether its marks will be [settled](Marks::settle). If not, only `*` is a stop.
    pub is_settled: bool,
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

/// It has no early exit, so that it is vectorised.
#[inline]
pub fn all_are(text: &[u8], test: impl Fn(&u8) -> bool) -> bool {
    text.iter().fold(true, |all, byte| all & test(byte))
}

impl Record {
    /// An empty record, which shares `budget` with `held` bytes of others.
    pub fn new(budget: usize, held: usize) -> Self {
        let (sequence, marks) = Default::default();
        Self {
            sequence,
            qualities: None,
            gaps: 0,
            gap_runs: None,
            marks,
            is_settled: false,
            features: None,
            budget,
            held,
        }
    }

    /// Its letters and its gaps.
    pub fn columns(&self) -> usize {
        self.sequence.letters.len() + self.gaps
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
        if all_are(text, u8::is_ascii_alphabetic) {
            return self.push_letters(text);
        }
        self.push_untidy(text)?;
        self.check_room(0)
    }

    /// Appends text that is known to hold only letters.
    #[inline]
    pub fn push_letters(&mut self, letters: &[u8]) -> Result<(), Problem> {
        self.sequence.letters.extend_from_slice(letters);
        self.check_room(0)
    }

    fn push_untidy(&mut self, text: &[u8]) -> Result<(), Problem> {
        for &byte in text {
            match byte {
                b'A'..=b'Z' | b'a'..=b'z' | b'?' => self.sequence.letters.push(byte),
                b'*' => {
                    self.marks.has_asterisk = true;
                    self.sequence.letters.push(byte);
                }
                b' ' | b'\t' => self.marks.space = Some(self.sequence.letters.len()),
                b'0'..=b'9' | b'\x0c' | END_OF_FILE_MARK => {}
                // A no-break space from a web page: A0 in Latin-1, C2 A0 in UTF-8.
                0xc2 | 0xa0 => {}
                b'>' => return Err(Problem::JoinedRecords),
                _ if marks::is_gap(byte) => {
                    self.note_gap();
                    self.held += self.marks.note_gap(byte, self.sequence.letters.len());
                }
                _ if marks::is_stop(byte) && self.is_settled => {
                    self.marks.note_stop(byte, &self.sequence.letters)?;
                    self.sequence.letters.push(b'*');
                }
                _ => return Err(Problem::NotALetter(byte)),
            }
        }
        Ok(())
    }

    fn note_gap(&mut self) {
        self.gaps += 1;
        let (Some(runs), letters) = (&mut self.gap_runs, self.sequence.letters.len()) else {
            return;
        };
        match runs.last_mut() {
            Some((before, length)) if *before == letters => *length += 1,
            _ => {
                runs.push((letters, 1));
                self.held += size_of::<(usize, usize)>();
            }
        }
    }

    /// Decides what the marks of the whole record mean.
    #[inline]
    pub fn settle(&mut self, dots: Dots) -> Result<Vec<Notice>, Problem> {
        if !self.is_settled {
            return Ok((self.gaps > 0).then_some(Notice::Gaps).into_iter().collect());
        }
        let notices = self.marks.settle(&mut self.sequence.letters, dots)?;
        self.check_room(0).map(|()| notices)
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
