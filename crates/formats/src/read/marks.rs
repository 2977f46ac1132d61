//! What is no letter in a sequence: the marks for gaps and stops.
//!
//! Some of them mean one thing in DNA and another in protein, or in an alignment and out of one. A
//! record notes them as they pass, and they are settled once it is whole.

use std::fmt;

use strandline_model::Alphabet;

use crate::alphabet::{is_base, is_plainly_dna, verdict};
use crate::error::Problem;

/// `~` is GCG's and BioEdit's, `_` PAUP's and DAMBE's, `:` Sequencher's, and `!` is MACSE's frameshift.
const GAPS: &[u8] = b"-.~_:!";
/// Artemis writes `#` for TAA and `+` for TAG, and some translators write `$`.
const STOPS: &[u8] = b"#+$";
/// More dots in a row than this are a gap, wherever they are.
const MOST_STOPS_IN_A_ROW: usize = 2;

pub fn is_gap(byte: u8) -> bool {
    GAPS.contains(&byte)
}

pub fn is_stop(byte: u8) -> bool {
    STOPS.contains(&byte)
}

/// Whether `byte` would take a column in an alignment.
pub fn is_column(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'?') || is_gap(byte) || is_stop(byte)
}

/// Whether a `line` that starts like a comment is too much like a sequence to be a remark.
pub fn is_no_remark(line: &[u8]) -> bool {
    let line = line.trim_ascii_end();
    let letters = || line.iter().filter(|byte| byte.is_ascii_alphabetic());
    let is_protein = letters().count() >= 10 && letters().all(u8::is_ascii_uppercase);
    let is_dna = letters().next().is_some() && letters().all(is_base);
    line.iter().all(|&byte| is_column(byte)) && (is_protein || is_dna)
}

/// What a file says of a `.` in a protein.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dots {
    /// Its format is one of alignments.
    Gaps,
    /// It may be an alignment.
    InDoubt,
    /// It cannot be one.
    Stops,
}

impl Dots {
    /// Judges FASTA by its `head`, which `is_whole` if the file ends there. An alignment has two
    /// records or more, all of one width.
    pub fn of_fasta(head: &[u8], is_whole: bool) -> Self {
        let lines: Vec<&[u8]> = super::sniff::lines_of(head).collect();
        let records: Vec<_> = lines.split(|line| line.starts_with(b">")).skip(1).collect();
        let columns = |&line: &&[u8]| match line {
            [b';' | b'#', ..] => 0,
            [b'!', ..] if !is_no_remark(line) => 0,
            _ => line.iter().filter(|&&byte| is_column(byte)).count(),
        };
        let width = |record: &[&[u8]]| record.iter().map(columns).sum::<usize>();
        let whole = &records[..records.len().saturating_sub(usize::from(!is_whole))];
        let mut widths = whole.iter().map(|record| width(record));
        let is_ragged = widths.next().is_some_and(|first| widths.any(|other| other != first));
        if is_ragged || (is_whole && whole.len() == 1) { Self::Stops } else { Self::InDoubt }
    }
}

/// The marks that a record has met.
#[derive(Default)]
pub struct Marks {
    /// The letters before each `.`, for as long as they may all be stops.
    dots: Vec<u32>,
    /// Whether there is a mark that can only be a gap.
    is_gapped: bool,
    pub has_asterisk: bool,
    /// The first of [`STOPS`].
    stop: Option<u8>,
    /// The letters before the last space.
    pub space: Option<usize>,
    /// The first comment that looked like sequence.
    pub doubtful_line: Option<u64>,
}

impl Marks {
    /// Notes a gap `mark` after so many `letters`, and says how many bytes of memory that took.
    pub fn note_gap(&mut self, mark: u8, letters: usize) -> usize {
        let place = letters as u32;
        self.is_gapped |= mark != b'.' || self.dots.ends_with(&[place; MOST_STOPS_IN_A_ROW]);
        if self.is_gapped {
            return 0;
        }
        self.dots.push(place);
        size_of::<u32>()
    }

    /// Notes one of [`STOPS`], unless it follows DNA, as the `+` line of FASTQ does, or a space,
    /// as a `# remark` does.
    pub fn note_stop(&mut self, mark: u8, before: &[u8]) -> Result<(), Problem> {
        let follows_dna =
            self.stop.is_none() && before.len() >= 4 && verdict(before) == Some(Alphabet::Dna);
        if follows_dna || self.space == Some(before.len()) {
            return Err(Problem::NotALetter(mark));
        }
        self.stop.get_or_insert(mark);
        Ok(())
    }

    /// Gives the `letters` of a whole record their last form, and says what the user should know.
    #[inline]
    pub fn settle(&self, letters: &mut Vec<u8>, dots: Dots) -> Result<Vec<Notice>, Problem> {
        let mut notices = Vec::new();
        if self.is_gapped {
            notices.push(Notice::Gaps);
        } else if !self.dots.is_empty() {
            notices.push(self.settle_dots(letters, dots));
        }
        if let Some(mark) = self.stop {
            if is_plainly_dna(letters) {
                return Err(Problem::NotALetter(mark));
            }
            notices.push(Notice::Stops);
        } else if self.has_asterisk && is_plainly_dna(letters) {
            letters.retain(|&letter| letter != b'*');
            notices.push(Notice::Pads);
        }
        notices.extend(self.doubtful_line.map(Notice::Comment));
        Ok(notices)
    }

    fn settle_dots(&self, letters: &mut Vec<u8>, dots: Dots) -> Notice {
        // A short peptide may have no letter that DNA lacks, but it has few bases.
        let is_protein = verdict(letters) == Some(Alphabet::Protein)
            || 2 * letters.iter().filter(|letter| is_base(letter)).count() < letters.len();
        match dots {
            _ if !is_protein || is_plainly_dna(letters) => Notice::Gaps,
            Dots::Gaps => Notice::Gaps,
            Dots::InDoubt => Notice::DotsAsGaps,
            Dots::Stops => {
                let ends = self.dots.iter().map(|&place| place as usize).chain([letters.len()]);
                let parts =
                    ends.scan(0, |start, end| Some(&letters[std::mem::replace(start, end)..end]));
                *letters = parts.collect::<Vec<_>>().join(&b'*');
                Notice::DotsAsStops
            }
        }
    }
}

/// How marks were read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    Gaps,
    DotsAsGaps,
    DotsAsStops,
    Stops,
    Pads,
    Comment(u64),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LATER: &str = "here and in any later record";
        match self {
            Self::Gaps => write!(f, "gaps removed ('-', '.' and the like), {LATER}"),
            Self::DotsAsGaps => write!(
                f,
                "gaps removed ('.'), {LATER}, since the file may be an alignment; but '.' can also \
                 be a stop, so write '*' for a stop and '-' for a gap"
            ),
            Self::DotsAsStops => write!(
                f,
                "'.' is read as a stop ('*'), {LATER}, since the file is no alignment; write '-' \
                 if it is a gap"
            ),
            Self::Stops => write!(f, "'#', '+' and '$' are read as stops ('*'), {LATER}"),
            Self::Pads => write!(f, "'*' in DNA is a pad or an end mark, and is removed, {LATER}"),
            Self::Comment(line) => write!(
                f,
                "line {line} is skipped as a comment; if it is sequence and its '#' a stop, write '*'"
            ),
        }
    }
}
