//! A database in slices of whole records, which other threads and ranks can parse.
//!
//! FASTA is cut without being parsed, several times faster. Other layouts are parsed here.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};
use strandline_model::Sequence;

use super::lines::{self, Lines};
use super::{MAX_RECORDS, Reader, gap_warning, record, sniff::Layout, source};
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
}

/// What a [`Slice`] holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// In the order of the file.
    pub records: Vec<Sequence>,
    /// What a [`Reader`] would have logged, had this slice been the first to give it cause.
    pub warning: Option<String>,
}

impl Slice {
    /// The places of its records in the database, from 0. There is at least one.
    pub fn records(&self) -> Range<usize> {
        self.records.clone()
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        match &self.body {
            Body::Fasta { text, .. } => text.len(),
            Body::Parsed(records) => records.iter().map(record::footprint).sum(),
        }
    }

    /// Its records. An error names `file`, and counts records and lines from the start of that.
    pub fn parse(&self, file: &str) -> Result<Parsed, ReadError> {
        let lines = match &self.body {
            Body::Fasta { lines_before, text } => Lines::within(text, *lines_before),
            Body::Parsed(records) => return Ok(Parsed { records: records.clone(), warning: None }),
        };
        let mut reader = Reader::laid_out(file, lines, Layout::Fasta);
        (reader.records, reader.warned_of_gaps) = (self.records.start as u64, true);
        let mut parsed = Parsed { records: Vec::with_capacity(self.records.len()), warning: None };
        while let Some(record) = reader.next_record(None)? {
            if record.gaps > 0 && parsed.warning.is_none() {
                parsed.warning = Some(gap_warning(file, reader.records, &record.sequence));
            }
            parsed.records.push(record.sequence);
        }
        Ok(parsed)
    }
}

/// The slices of one input, in order. It yields at least one item, and none after an error.
pub struct Slices {
    file: String,
    source: Source,
    records: usize,
    /// The bytes taken from a regular file, and its size.
    taken: Option<(Arc<AtomicU64>, u64)>,
}

enum Source {
    Fasta(Reader<'static>),
    Records(Box<dyn Iterator<Item = Result<Sequence, ReadError>>>),
}

impl Slices {
    /// Opens a file or pipe (`-` is standard input), and will refuse a record of over `budget` bytes.
    pub fn open(path: impl AsRef<Path>, budget: usize) -> Result<Self, ReadError> {
        let path = path.as_ref();
        let (file, bytes) = source::open(path)?;
        let count = Arc::default();
        let reader = Reader::new(&file, Counted(bytes, Arc::clone(&count)))?.with_budget(budget);
        let source = match reader.layout {
            Layout::Fasta => Source::Fasta(reader),
            _ => Source::Records(Box::new(reader)),
        };
        let regular = path.metadata().ok().filter(|metadata| path != "-" && metadata.is_file());
        Ok(Self {
            file,
            source,
            records: 0,
            taken: regular.map(|metadata| (count, metadata.len())),
        })
    }

    /// Slices one or more `records` that were read from `file`.
    pub fn of(file: &str, records: Vec<Sequence>) -> Self {
        let source = Source::Records(Box::new(records.into_iter().map(Ok)));
        Self { file: file.to_owned(), source, records: 0, taken: None }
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
}

impl Iterator for Slices {
    type Item = Result<Slice, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let cut = match &mut self.source {
            Source::Fasta(reader) => cut_text(reader, self.records),
            Source::Records(records) => cut_records(records),
        };
        if cut.is_err() {
            self.source = Source::Records(Box::new(std::iter::empty()));
        }
        let slice = cut.map(|(count, body)| {
            self.records += count;
            (count > 0).then(|| Slice { records: self.records - count..self.records, body })
        });
        slice.transpose()
    }
}

fn cut_records(
    records: impl Iterator<Item = Result<Sequence, ReadError>>,
) -> Result<(usize, Body), ReadError> {
    let (mut taken, mut bytes) = (Vec::new(), 0);
    for record in records.take(SLICE_RECORDS) {
        let record = record?;
        bytes += record::footprint(&record);
        taken.push(record);
        if bytes >= SLICE_BYTES {
            break;
        }
    }
    Ok((taken.len(), Body::Parsed(taken)))
}

/// The next slice of FASTA and its number of records, after `before` others.
fn cut_text(reader: &mut Reader, before: usize) -> Result<(usize, Body), ReadError> {
    let mut text = Vec::with_capacity(SLICE_BYTES + 2 * lines::WINDOW);
    // The records begun so far, and where the last of them starts.
    let (mut count, mut last) = (0, 0);
    let mut cut = || loop {
        let start = text.len();
        text.extend_from_slice(reader.lines.ahead(1)?);
        let marks = memchr::memchr_iter(b'>', &text[start..]).map(|mark| start + mark);
        let end = marks.filter(|&mark| lines::is_line_start(&text[..mark])).find(|&mark| {
            let is_full = mark >= SLICE_BYTES || count == SLICE_RECORDS;
            (count, last) = if is_full { (count, last) } else { (count + 1, mark) };
            is_full
        });
        text.truncate(end.unwrap_or(text.len()));
        reader.lines.consume(text.len() - start);
        if text.len() - last > reader.budget {
            return Err(Problem::OverBudget(reader.budget));
        } else if (before + count) as u64 > MAX_RECORDS {
            return Err(Problem::TooManyRecords);
        } else if end.is_some() || text.len() == start {
            return Ok(());
        }
    };
    if let Err(problem) = cut() {
        let header = text.get(last + 1..).unwrap_or_default().trim_ascii_start();
        let name = header.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let name = String::from_utf8_lossy(&name[..name.len().min(super::MAX_NAME)]);
        return Err(
            Place::record(&reader.file, (before + count.max(1)) as u64, &name).error(problem)
        );
    }
    Ok((count, Body::Fasta { lines_before: reader.lines.count(&text), text }))
}

/// Bytes that are counted as they are read.
struct Counted(source::Bytes<'static>, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}
