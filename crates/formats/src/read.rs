//! The streaming reader. Bytes pass through `source` (decompression and encoding) and `lines`;
//! `sniff` picks the layout, and that layout's module fills in one `record` at a time.

mod coding;
mod deck;
mod entry;
mod fasta;
mod fastq;
mod flat;
mod lines;
mod location;
mod matrix;
mod record;
mod slices;
mod sniff;
mod source;

use std::io::Read;
use std::path::Path;

use strandline_model::Sequence;

pub use self::slices::{Parsed, Slice, Slices};
pub use self::{coding::Coding, deck::Deck, entry::Entry, matrix::read_matrix};
use self::{coding::Features, lines::Lines, record::Record, sniff::Layout};
use crate::ReadError;
use crate::error::{Place, Problem};

/// The most letters in one sequence, which is also the most that SAM can address.
pub const MAX_LETTERS: usize = i32::MAX as usize;
/// The most bytes in a record's name.
pub const MAX_NAME: usize = 10_000;
/// The most bytes in a header or annotation line. Lines of sequence may have any length.
pub const MAX_LINE: usize = 16 << 20;
/// The most records in one file.
pub const MAX_RECORDS: u64 = u32::MAX as u64;

/// The records of one input, in order. It yields at least one item, and none after an error.
///
/// ```
/// let mut reader = strandline_formats::Reader::new("example", &b">a first\r\nAC GT\r\n"[..])?;
/// assert_eq!(reader.next().unwrap()?.letters, b"ACGT");
/// # Ok::<(), strandline_formats::ReadError>(())
/// ```
pub struct Reader<'a> {
    file: String,
    lines: Lines<'a>,
    layout: Layout,
    budget: usize,
    /// Bytes of the budget that earlier records still hold.
    held: usize,
    records: u64,
    warned_of_gaps: bool,
    failed: bool,
}

impl Reader<'static> {
    /// Opens a file or pipe; `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let (file, bytes) = source::open(path.as_ref())?;
        Self::new(&file, bytes)
    }
}

impl<'a> Reader<'a> {
    /// Reads `bytes`, which messages call `file`.
    pub fn new(file: &str, bytes: impl Read + Send + 'a) -> Result<Self, ReadError> {
        let mut lines = Lines::new(bytes).map_err(|problem| Place::file(file).error(problem))?;
        let layout = sniff::find_first_record(file, &mut lines)?;
        Ok(Self::laid_out(file, lines, layout))
    }

    fn laid_out(file: &str, lines: Lines<'a>, layout: Layout) -> Self {
        Self {
            file: file.to_owned(),
            lines,
            layout,
            budget: usize::MAX,
            held: 0,
            records: 0,
            warned_of_gaps: false,
            failed: false,
        }
    }

    /// Refuses a record (or all records that one call returns) of more than `bytes`.
    #[must_use]
    pub fn with_budget(self, bytes: usize) -> Self {
        Self { budget: bytes, ..self }
    }

    /// What messages call this input: its path, or `standard input`.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// All remaining records.
    pub fn read_all(&mut self) -> Result<Vec<Sequence>, ReadError> {
        let mut records = Vec::new();
        while let Some(mut record) = self.next().transpose()? {
            record.letters.shrink_to_fit();
            self.held += record::footprint(&record);
            records.push(record);
        }
        Ok(records)
    }

    /// The CDS features of all remaining records. A record without any is taken whole.
    pub fn read_coding(&mut self) -> Result<Vec<Coding>, ReadError> {
        let mut all = Vec::new();
        while let Some(mut record) = self.next_record(Some(Features::default()))? {
            let place = Place::record(&self.file, self.records, &record.sequence.name);
            let found =
                coding::extract(&place, &mut record).map_err(|problem| place.error(problem))?;
            self.held +=
                found.iter().map(|coding| record::footprint(&coding.sequence)).sum::<usize>();
            all.extend(found);
        }
        Ok(all)
    }

    fn next_record(&mut self, features: Option<Features>) -> Result<Option<Record>, ReadError> {
        if self.failed {
            return Ok(None);
        }
        let mut record = Record::new(self.budget, self.held);
        record.features = features;
        let found = self.fill(&mut record);
        if !found.map_err(|problem| self.error(&record, problem))? {
            return Ok(None);
        }
        self.records += 1;
        if record.sequence.name.is_empty() {
            record.sequence.name = format!("unnamed_{}", self.records);
        }
        if record.gaps > 0 && !std::mem::replace(&mut self.warned_of_gaps, true) {
            tracing::warn!("{}", gap_warning(&self.file, self.records, &record.sequence));
        }
        Ok(Some(record))
    }

    /// Reads into `record`, or says that there are no more.
    fn fill(&mut self, record: &mut Record) -> Result<bool, Problem> {
        let lines = &mut self.lines;
        if lines.skip_to_content()?.is_none() {
            return Ok(false);
        }
        if self.records == MAX_RECORDS {
            return Err(Problem::TooManyRecords);
        }
        match self.layout {
            Layout::Fasta => fasta::read(lines, record)?,
            Layout::Bare => fasta::read_bare(&self.file, lines, record)?,
            Layout::Fastq => fastq::read(lines, record)?,
            Layout::Flat => return flat::read(&self.file, lines, record),
        }
        Ok(true)
    }

    fn error(&mut self, record: &Record, problem: Problem) -> ReadError {
        self.failed = true;
        let place = Place::record(&self.file, self.records + 1, &record.sequence.name);
        Place { line: Some(self.lines.number()), ..place }.error(problem)
    }
}

fn gap_warning(file: &str, number: u64, record: &Sequence) -> String {
    let place = Place::record(file, number, &record.name);
    format!("{place}: gaps removed ('-' and '.'), here and in any later record")
}

impl Iterator for Reader<'_> {
    type Item = Result<Sequence, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record(None).map(|record| record.map(|record| record.sequence)).transpose()
    }
}
