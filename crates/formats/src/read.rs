//! The streaming reader. Bytes pass through `source` (decompression and encoding) and `lines`;
//! `sniff` picks the layout, and that layout's module fills in one `record` at a time.

mod alignment;
mod coding;
mod deck;
mod entry;
mod fasta;
mod fastq;
mod flat;
mod legacy;
mod lines;
mod location;
mod marks;
mod matrix;
mod record;
mod rows;
mod slices;
mod sniff;
mod source;

use std::io::Read;
use std::mem::{Discriminant, discriminant};
use std::path::Path;

use strandline_model::Sequence;

use self::marks::{Dots, Notice};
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
    dots: Dots,
    /// What is left of an alignment.
    rows: std::vec::IntoIter<alignment::Row>,
    budget: usize,
    /// Bytes of the budget that earlier records still hold.
    held: usize,
    records: u64,
    /// Each kind of notice is given once. Warnings are logged, unless they are `kept`.
    noticed: Vec<Discriminant<Notice>>,
    kept: Option<Vec<String>>,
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
        let (layout, dots) = sniff::find_first_record(file, &mut lines)?;
        Ok(Self::laid_out(file, lines, layout, dots))
    }

    fn laid_out(file: &str, lines: Lines<'a>, layout: Layout, dots: Dots) -> Self {
        Self {
            file: file.to_owned(),
            lines,
            layout,
            dots,
            rows: Default::default(),
            budget: usize::MAX,
            held: 0,
            records: 0,
            noticed: Vec::new(),
            kept: None,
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
        let mut record = Record::new(self.budget, self.held);
        (record.features, record.is_settled) = (features, self.layout != Layout::Fastq);
        self.complete(record)
    }

    /// Reads the next record into an empty one.
    #[inline]
    fn complete(&mut self, mut record: Record) -> Result<Option<Record>, ReadError> {
        if self.failed {
            return Ok(None);
        }
        let found = self.fill(&mut record);
        if !found.map_err(|problem| self.error(&record, problem))? {
            return Ok(None);
        }
        let notices = record.settle(self.dots).map_err(|problem| self.error(&record, problem))?;
        self.records += 1;
        if record.sequence.name.is_empty() {
            record.sequence.name = format!("unnamed_{}", self.records);
        }
        notices.into_iter().for_each(|notice| self.warn(&record.sequence.name, notice));
        Ok(Some(record))
    }

    fn warn(&mut self, name: &str, notice: Notice) {
        if !self.noticed.contains(&discriminant(&notice)) {
            self.noticed.push(discriminant(&notice));
            let warning = format!("{}: {notice}", Place::record(&self.file, self.records, name));
            match &mut self.kept {
                Some(kept) => kept.push(warning),
                None => tracing::warn!("{warning}"),
            }
        }
    }

    /// Reads into `record`, or says that there are no more.
    fn fill(&mut self, record: &mut Record) -> Result<bool, Problem> {
        let lines = &mut self.lines;
        let has_more = match self.layout {
            // Their headers look like comments.
            Layout::Alignment(_) => self.rows.len() > 0 || lines.skip_blank()?.is_some(),
            _ => lines.skip_to_content()?.is_some(),
        };
        if !has_more {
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
            Layout::Pir => legacy::read_pir(lines, record)?,
            Layout::IntelliGenetics => legacy::read_intelligenetics(lines, record)?,
            Layout::Gcg => legacy::read_gcg(lines, record)?,
            Layout::Alignment(format) => {
                if self.rows.len() == 0 {
                    let room = &mut Record::new(self.budget, self.held);
                    self.rows = alignment::read(format, lines, room)?.into_iter();
                }
                self.rows.next().expect("an alignment has a row").fill(record)?;
            }
        }
        Ok(true)
    }

    fn error(&mut self, record: &Record, problem: Problem) -> ReadError {
        self.failed = true;
        let place = Place::record(&self.file, self.records + 1, &record.sequence.name);
        let line = Some(self.lines.number());
        match self.layout {
            // An alignment is read as a whole, and a row of it lies on many lines.
            Layout::Alignment(_) if record.sequence.name.is_empty() => {
                Place { line, ..Place::file(&self.file) }
            }
            Layout::Alignment(_) => place,
            _ => Place { line, ..place },
        }
        .error(problem)
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Sequence, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record(None).map(|record| record.map(|record| record.sequence)).transpose()
    }
}
