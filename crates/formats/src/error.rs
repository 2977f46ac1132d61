//! What can be wrong with an input, and where.

use std::{fmt, io};

use strandline_model::{Alphabet, ForeignLetter, Matrix, MatrixError};

use crate::{MAX_LETTERS, MAX_LINE, MAX_NAME, MAX_RECORDS, printable};

/// Input that cannot be used.
///
/// Prints as `db.fa: record 12 (P69905), line 80: '%' is not a sequence letter; ...`.
#[derive(Debug, thiserror::Error)]
#[error("{}: {}", .0.0, .0.1)]
pub struct ReadError(Box<(Place, Problem)>);

/// A file, and as much as is known of where in it. Records and lines count from 1.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    pub record: Option<(u64, String)>,
    pub line: Option<u64>,
}

impl Place {
    pub fn file(file: &str) -> Self {
        Self { file: file.to_owned(), record: None, line: None }
    }

    pub fn record(file: &str, number: u64, name: &str) -> Self {
        Self { record: Some((number, name.to_owned())), ..Self::file(file) }
    }

    pub fn error(self, problem: impl Into<Problem>) -> ReadError {
        ReadError(Box::new((self, problem.into())))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.file))?;
        if let Some((number, name)) = &self.record {
            write!(f, ": record {number}")?;
            if !name.is_empty() {
                write!(f, " ({})", printable(name))?;
            }
        }
        let separator = if self.record.is_some() { ',' } else { ':' };
        self.line.map_or(Ok(()), |line| write!(f, "{separator} line {line}"))
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("cannot be opened: {0}; check the path and its permissions")]
    Open(io::Error),
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("is a directory; name a file in it")]
    Directory,
    #[error("is empty; give a file with at least one sequence")]
    Empty,
    #[error("is {kind}; {remedy}")]
    WrongKind { kind: &'static str, remedy: &'static str },
    #[error("looks like a sequence with no header, above other records; put a >name line over it")]
    HeadlessRecord,
    #[error(
        "the text begins with what looks like a name or title; give that a line of its own, and start it with >"
    )]
    UnmarkedHeader,
    #[error("'{}' is not a sequence letter; remove it, or write ? for an unknown one", .0.escape_ascii())]
    NotALetter(u8),
    #[error("'>' in the middle of a sequence; start each record on a line of its own")]
    JoinedRecords,
    #[error("the sequence is longer than the limit of {MAX_LETTERS} letters; split it")]
    TooManyLetters,
    #[error(
        "the name is longer than the limit of {MAX_NAME} bytes; end it with a space or line break"
    )]
    LongName,
    #[error("the line is longer than the limit of {MAX_LINE} bytes; shorten it")]
    LongLine,
    #[error("more records than the limit of {MAX_RECORDS}; split the file")]
    TooManyRecords,
    #[error(
        "the input expands past the memory budget of {0} bytes; raise --memory, or split the file"
    )]
    OverBudget(usize),
    #[error("expected {0}; the file is cut off or damaged, so fetch or export it again")]
    Expected(&'static str),
    #[error(
        "{qualities} quality scores for {letters} letters; the file is cut off or damaged, so fetch it again"
    )]
    QualityLength { qualities: usize, letters: usize },
    #[error(
        "holds no sequence, only a CONTIG list of other records; download it as FASTA or as GenBank (full)"
    )]
    Contig,
    #[error("holds annotation but no sequence; download it as FASTA or as GenBank (full)")]
    NoSequence,
    #[error(
        "{found} letters, but the record declares {declared}; correct its first line, or save it as FASTA"
    )]
    DeclaredLength { found: usize, declared: usize },
    #[error("none of its CDS features can be used; give the coding sequence as FASTA")]
    NoUsableCds,
    #[error("its header has [{key}={value}]; make that {wanted}, or remove it")]
    BadTag { key: &'static str, value: String, wanted: &'static str },
    #[error(
        "row {name} has {found} columns, not {width}; the alignment is cut off or damaged, so export it again"
    )]
    RaggedRow { name: String, found: usize, width: usize },
    #[error(
        "no reading as PHYLIP gives the {rows} rows of {width} columns that are declared; correct those numbers, or save it as FASTA"
    )]
    PhylipShape { rows: usize, width: usize },
    #[error(
        "the PHYLIP rows can be read as interleaved or as sequential; put I or S after the two numbers above them"
    )]
    PhylipInDoubt,
    #[error("a record of another format follows; keep one format per file")]
    MixedFormats,
    #[error(
        "expected {0}; a deck gives, for each of two sequences, a line count and then that many lines"
    )]
    Deck(&'static str),
    #[error(
        "expected {0}, a whole number from 1; a deck gives, for each of two sequences, a line count and then that many lines"
    )]
    DeckNumber(&'static str),
    #[error("more copies than the limit of {0}; ask for fewer")]
    TooManyCopies(usize),
    #[error("is neither a file nor a built-in matrix; use {}", Matrix::built_in_names().collect::<Vec<_>>().join(", "))]
    UnknownMatrix,
    #[error("is {0}; give the substitution matrix as plain text, in the layout of NCBI")]
    MatrixKind(&'static str),
    #[error("line {0} has a NUL byte, which no substitution matrix holds; remove it")]
    NulInMatrix(u64),
    #[error("is too large for a substitution matrix; check the path")]
    LargeMatrix,
    #[error(transparent)]
    Matrix(#[from] MatrixError),
    #[error("{0}, which is not DNA; correct it, or try --alphabet protein")]
    NotDna(ForeignLetter),
    #[error("{0}, which is no amino acid; remove it")]
    NotProtein(ForeignLetter),
    #[error(
        "is DNA, but {0} is protein; translate the DNA, as strandline-scan --translate does, or if both are protein give --alphabet protein"
    )]
    MixedAlphabets(Place),
}

impl Problem {
    pub fn foreign(alphabet: Alphabet, letter: ForeignLetter) -> Self {
        match alphabet {
            Alphabet::Dna => Self::NotDna(letter),
            Alphabet::Protein => Self::NotProtein(letter),
        }
    }
}
