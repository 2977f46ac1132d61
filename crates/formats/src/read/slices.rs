//! A file in slices of whole records, which other threads and ranks can parse.
//!
//! FASTA is cut as `text`, and FASTQ on request. Other layouts are parsed here.

mod text;

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};
use strandline_model::Sequence;

use self::text::Text;
use super::lines::{self, Lines};
use super::{Entry, MAX_RECORDS, Reader, marks::Dots, record, sniff::Layout, source};
use crate::ReadError;
use crate::error::{Place, Problem};

/// A slice ends with the record that takes it to this many bytes, or to this many records.
/// Checkpoints count on the same cuts in every run.
const SLICE_BYTES: usize = 512 << 10;
const SLICE_RECORDS: usize = 8192;

/// Consecutive records of a database.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slice {
    records: Range<usize>,
    body: Body,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Body {
    Fasta {
        lines_before: u64,
        #[serde(with = "serde_bytes")]
        text: Vec<u8>,
    },
    Parsed(Vec<Sequence>),
    Fastq {
        lines_before: u64,
        #[serde(with = "serde_bytes")]
        text: Vec<u8>,
    },
    /// FASTA with dots in its sequences, from a file that is no alignment.
    Dotted {
        lines_before: u64,
        #[serde(with = "serde_bytes")]
        text: Vec<u8>,
    },
    /// Parsed FASTQ, with the qualities of each record.
    Reads(Vec<Sequence>, Vec<Vec<u8>>),
}

/// What a [`Slice`] holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// In the order of the file.
    pub records: Vec<Sequence>,
    /// Those of each record if it is FASTQ that [`Slices::open_reads`] opened, or else none.
    pub qualities: Vec<Vec<u8>>,
    /// What a [`Reader`] would have logged first, had this slice been the first to give it cause.
    pub warning: Option<String>,
}

impl Parsed {
    fn extend(&mut self, entries: impl Iterator<Item = Entry>) {
        let (records, qualities) = Entry::split(entries);
        self.records.extend(records);
        self.qualities.extend(qualities);
    }
}

impl Slice {
    /// The places of its records in the database, from 0. There is at least one.
    pub fn records(&self) -> Range<usize> {
        self.records.clone()
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        match &self.body {
            Body::Fasta { text, .. } | Body::Fastq { text, .. } | Body::Dotted { text, .. } => {
                text.len()
            }
            Body::Parsed(records) | Body::Reads(records, _) => {
                records.iter().map(record::footprint).sum()
            }
        }
    }

    /// Its records. An error names `file`, and counts records and lines from the start of that.
    pub fn parse(&self, file: &str) -> Result<Parsed, ReadError> {
        let (layout, dots, lines_before, text) = match &self.body {
            Body::Fasta { lines_before, text } => {
                (Layout::Fasta, Dots::InDoubt, lines_before, text)
            }
            Body::Dotted { lines_before, text } => (Layout::Fasta, Dots::Stops, lines_before, text),
            Body::Fastq { lines_before, text } => {
                (Layout::Fastq, Dots::InDoubt, lines_before, text)
            }
            Body::Parsed(_) | Body::Reads(..) => return self.clone().into_parsed(file),
        };
        let mut reader = Reader::laid_out(file, Lines::within(text, *lines_before), layout, dots);
        (reader.records, reader.kept) = (self.records.start as u64, Some(Vec::new()));
        let (mut records, mut qualities) = (Vec::with_capacity(self.records.len()), Vec::new());
        while let Some(record) = reader.next_record(None)? {
            records.push(record.sequence);
            qualities.extend(record.qualities);
        }
        Ok(Parsed { records, qualities, warning: reader.kept.into_iter().flatten().next() })
    }

    /// Like [`Self::parse`], without a copy of records that were parsed before.
    pub fn into_parsed(self, file: &str) -> Result<Parsed, ReadError> {
        match self.body {
            Body::Parsed(records) => Ok(Parsed { records, qualities: Vec::new(), warning: None }),
            Body::Reads(records, qualities) => Ok(Parsed { records, qualities, warning: None }),
            _ => self.parse(file),
        }
    }
}

/// The slices of one input, in order. It yields at least one item, and none after an error.
///
/// A caller that wants other cuts looks ahead with [`Self::size_of`], and then calls [`Self::cut`].
pub struct Slices {
    file: String,
    source: Source,
    /// The records that are read and not cut off: those in `text`, and then the `parsed` ones.
    text: Text,
    parsed: VecDeque<Entry>,
    /// The layout of the text, and the lines and the records before it.
    layout: Layout,
    dots: Dots,
    lines: u64,
    records: usize,
    /// The bytes taken from a regular file, and its size.
    taken: Option<(Arc<AtomicU64>, u64)>,
}

enum Source {
    Text(Box<Reader<'static>>),
    Records(Box<dyn Iterator<Item = Result<Entry, ReadError>>>),
    Ended,
}

impl Slices {
    /// Opens a file or pipe (`-` is standard input), and will refuse a record of over `budget` bytes.
    pub fn open(path: impl AsRef<Path>, budget: usize) -> Result<Self, ReadError> {
        Self::opened(path.as_ref(), budget, &[Layout::Fasta])
    }

    /// Like [`Self::open`], but FASTQ keeps its qualities. It stays unparsed too, so its slices
    /// end elsewhere.
    pub fn open_reads(path: impl AsRef<Path>, budget: usize) -> Result<Self, ReadError> {
        Self::opened(path.as_ref(), budget, &[Layout::Fasta, Layout::Fastq])
    }

    fn opened(path: &Path, budget: usize, as_text: &[Layout]) -> Result<Self, ReadError> {
        let (file, bytes) = source::open(path)?;
        let count = Arc::default();
        let reader = Reader::new(&file, Counted(bytes, Arc::clone(&count)))?.with_budget(budget);
        let (layout, dots, lines) = (reader.layout, reader.dots, reader.lines.begun());
        let source = match as_text.contains(&layout) {
            true => Source::Text(Box::new(reader)),
            false => Source::Records(Box::new(reader.map(|record| record.map(Entry::from)))),
        };
        let regular = path.metadata().ok().filter(|metadata| path != "-" && metadata.is_file());
        let taken = regular.map(|metadata| (count, metadata.len()));
        Ok(Self { source, layout, dots, lines, taken, ..Self::of(&file, Vec::new()) })
    }

    /// Slices one or more `records` that were read from `file`.
    pub fn of(file: &str, records: Vec<Sequence>) -> Self {
        Self::of_entries(file, records.into_iter().map(Entry::from).collect())
    }

    /// The same for records that may have qualities.
    pub fn of_entries(file: &str, entries: Vec<Entry>) -> Self {
        let (file, text, parsed) = (file.to_owned(), Text::default(), entries.into());
        let (source, layout, dots) = (Source::Ended, Layout::Fasta, Dots::InDoubt);
        Self { file, source, text, parsed, layout, dots, lines: 0, records: 0, taken: None }
    }

    /// What messages call this input.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// How much of the input has been read, if its size is known.
    pub fn fraction_read(&self) -> Option<f64> {
        let (count, size) = self.taken.as_ref()?;
        Some(count.load(Ordering::Relaxed) as f64 / (*size).max(1) as f64)
    }

    /// The bytes of the record at place `index` after the last cut, if there is one. Its letters
    /// are no more than that.
    pub fn size_of(&mut self, index: usize) -> Result<Option<usize>, ReadError> {
        while index >= self.text.records() + self.parsed.len() {
            if !self.read_on().inspect_err(|_| *self = Self::of(&self.file, Vec::new()))? {
                return Ok(None);
            }
        }
        Ok(Some(match index.checked_sub(self.text.records()) {
            Some(index) => record::footprint(&self.parsed[index].sequence),
            None => self.text.record(index).len(),
        }))
    }

    /// A copy of the next `count` records, which [`Self::size_of`] has reached.
    pub fn peek(&self, count: usize) -> Result<Parsed, ReadError> {
        let in_text = count.min(self.text.records());
        let slice = self.slice_of(in_text, self.text.front(in_text).to_vec());
        let mut parsed = slice.parse(&self.file)?;
        parsed.extend(self.parsed.range(..count - in_text).cloned());
        Ok(parsed)
    }

    /// Cuts off the next `count` records, at least one, which [`Self::size_of`] has reached.
    pub fn cut(&mut self, count: usize) -> Result<Slice, ReadError> {
        let in_text = count.min(self.text.records());
        let text = self.text.cut(in_text);
        let lines = lines::endings(&text);
        let mut slice = self.slice_of(in_text, text);
        (self.lines, self.records) = (self.lines + lines, self.records + count);
        if count > in_text {
            let mut parsed = slice.parse(&self.file)?;
            parsed.warning.iter().for_each(|warning| tracing::warn!("{warning}"));
            parsed.extend(self.parsed.drain(..count - in_text));
            let body = match parsed.qualities.is_empty() {
                true => Body::Parsed(parsed.records),
                false => Body::Reads(parsed.records, parsed.qualities),
            };
            slice = Slice { records: slice.records.start..self.records, body };
        }
        Ok(slice)
    }

    fn slice_of(&self, count: usize, text: Vec<u8>) -> Slice {
        let body = match (self.layout, self.lines) {
            (Layout::Fastq, lines_before) => Body::Fastq { lines_before, text },
            (_, lines_before) if self.dots == Dots::Stops && text::has_dotted_sequence(&text) => {
                Body::Dotted { lines_before, text }
            }
            (_, lines_before) => Body::Fasta { lines_before, text },
        };
        Slice { records: self.records..self.records + count, body }
    }

    /// Reads some more, or says that the input has ended.
    fn read_on(&mut self) -> Result<bool, ReadError> {
        let reader = match &mut self.source {
            Source::Ended => return Ok(false),
            Source::Records(records) => {
                let record = records.next().transpose()?;
                return Ok(record.map(|record| self.parsed.push_back(record)).is_some());
            }
            Source::Text(reader) => reader,
        };
        let (old, text) = (self.text.records(), &mut self.text);
        let goes_on = match self.layout {
            Layout::Fastq => text.read_fastq(&mut reader.lines),
            _ => text.read_fasta(&mut reader.lines),
        };
        // Only the record that was unfinished can be longer than one read.
        let longest = if text.records() > old { text.record(old) } else { text.rest() };
        let goes_on = match goes_on {
            Ok(_) if longest.len() > reader.budget => Err(Problem::OverBudget(reader.budget)),
            Ok(_) if (self.records + text.records()) as u64 > MAX_RECORDS => {
                Err(Problem::TooManyRecords)
            }
            other => other,
        };
        let place =
            || Place::record(&self.file, (self.records + old + 1) as u64, &name_in(longest));
        if !goes_on.map_err(|problem| place().error(problem))?
            && let Source::Text(mut reader) = std::mem::replace(&mut self.source, Source::Ended)
        {
            // The parser takes whatever is left.
            reader.records = (self.records + text.records()) as u64;
            reader.lines.set_number(self.lines + lines::endings(text.front(text.records())));
            self.source = Source::Records(Box::new(reader.into_entries()));
        }
        Ok(true)
    }
}

impl Iterator for Slices {
    type Item = Result<Slice, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut count, mut bytes) = (0, 0);
        while count < SLICE_RECORDS && bytes < SLICE_BYTES {
            match self.size_of(count) {
                Ok(Some(size)) => (count, bytes) = (count + 1, bytes + size),
                Ok(None) => break,
                Err(error) => return Some(Err(error)),
            }
        }
        (count > 0).then(|| self.cut(count))
    }
}

/// The name in the unparsed `text` of a record.
fn name_in(text: &[u8]) -> String {
    let header = text.get(1..).unwrap_or_default().trim_ascii_start();
    let name = header.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    String::from_utf8_lossy(&name[..name.len().min(super::MAX_NAME)]).into_owned()
}

/// Bytes that are counted as they are read.
struct Counted(source::Bytes<'static>, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}
