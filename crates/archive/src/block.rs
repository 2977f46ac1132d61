//! `/queries`, `/targets` and `/alignments`, written a block of pairs at a time.

use std::fs::File;

use hdf5::{Group, Result};
use serde::{Deserialize, Serialize};
use strandline_model::{GeneticCode, Scoring, Sequence};

use crate::alignments::Reading;
use crate::sequences::{QUERIES, TARGETS};
use crate::table::{Heap, Placement, Slab, Table};
use crate::{Row, alignments, codon, sequences};

/// The queries or the targets of a [`Block`]. Its rows count them from 0.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Records<'a> {
    /// Records that the block adds to the file.
    New(&'a [Sequence]),
    /// The file's first records, which an earlier block added. So one record against many is
    /// `New` in the first block and `Stored` in all others, and the file holds it once.
    Stored(&'a [Sequence]),
}

impl<'a> Records<'a> {
    fn all(self) -> &'a [Sequence] {
        let (Self::New(records) | Self::Stored(records)) = self;
        records
    }

    fn added(self) -> &'a [Sequence] {
        if let Self::New(records) = self { records } else { &[] }
    }
}

/// Records and their alignments, ready for [`ResultWriter::append`](crate::ResultWriter::append).
///
/// Building one does all the work that there is for each row, and makes no HDF5 call, so any
/// thread of any rank may do it. A block takes at least 4 kB of the file, so it should hold some
/// hundreds of short pairs, or more.
///
/// ```
/// use strandline_archive::{Block, Parameters, Provenance, Records, ResultFile, ResultWriter, Row};
/// use strandline_model::{Alignment, Sequence};
///
/// let folder = tempfile::tempdir()?;
/// let (path, provenance) = (folder.path().join("run.h5"), Provenance::now("example", ""));
/// let mut writer = ResultWriter::create(&path, &provenance, &Parameters::default())?;
///
/// let (reads, genome) = ([Sequence::new("read", "CGT")], [Sequence::new("genome", "ACGTA")]);
/// let rows = [Row { query_index: 0, target_index: 0, alignment: Alignment::default() }];
/// writer.append(&Block::new(Records::New(&reads), Records::New(&genome), &rows))?;
/// writer.append(&Block::new(Records::New(&reads), Records::Stored(&genome), &rows))?;
/// writer.finish()?;
///
/// let file = ResultFile::open(&path)?;
/// assert_eq!((file.queries()?.len(), file.targets()?.len()), (2, 1));
/// assert_eq!(file.alignments()?[1].query_index, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Block {
    heap: Heap,
    /// The queries and the targets that it adds.
    records: [Slab; 2],
    /// For a side that is [`Records::Stored`], how many records it relies on.
    stored: [Option<usize>; 2],
    alignments: Slab,
}

impl Block {
    /// Paths are stored if every row has one. The blocks of a file must agree in that.
    /// Identity is over all columns.
    ///
    /// # Panics
    /// If a row names a record that is not given.
    pub fn new(queries: Records<'_>, targets: Records<'_>, rows: &[Row]) -> Self {
        Self::under(None, queries, &[], targets, rows)
    }

    /// Like [`Self::new`], but the counts leave out the columns that `scoring` makes neutral. There
    /// are FASTQ `qualities` for each query or for none, and the blocks of a file must agree in that.
    pub fn under(
        scoring: Option<&Scoring>,
        queries: Records<'_>,
        qualities: &[Vec<u8>],
        targets: Records<'_>,
        rows: &[Row],
    ) -> Self {
        Self::lay_out(
            [queries, targets],
            qualities,
            rows,
            "score",
            Reading { scoring, ..Reading::default() },
        )
    }

    /// Like [`Self::new`], for alignments of coding DNA, whose scores are costs.
    pub fn coding(
        code: &GeneticCode,
        queries: Records<'_>,
        targets: Records<'_>,
        rows: &[Row],
    ) -> Self {
        let mut block = Self::lay_out([queries, targets], &[], rows, "cost", Reading::default());
        codon::add_counts(&mut block.alignments, code, [queries.all(), targets.all()], rows);
        block
    }

    /// Adds `query_rotation`, with a value for each row, whose query is stored as it was turned.
    #[must_use]
    pub fn with_rotations(mut self, rotations: impl ExactSizeIterator<Item = usize>) -> Self {
        self.alignments.counts(alignments::ROTATION, rotations);
        self
    }

    pub(crate) fn lay_out(
        sides: [Records<'_>; 2],
        qualities: &[Vec<u8>],
        rows: &[Row],
        score_name: &str,
        reading: Reading,
    ) -> Self {
        /// Enough for the names, headers and padding of most records and rows.
        const USUAL_BYTES: usize = 192;
        let added = sides.iter().flat_map(|side| side.added());
        let record_bytes: usize = added.map(|record| record.letters.len() + USUAL_BYTES).sum();
        let quality_bytes: usize = qualities.iter().map(Vec::len).sum();
        let mut heap = Heap::with_capacity(record_bytes + quality_bytes + rows.len() * USUAL_BYTES);
        let records = [(sides[0], qualities), (sides[1], &[])]
            .map(|(side, qualities)| sequences::lay_out(&mut heap, side.added(), qualities));
        let alignments =
            alignments::lay_out(&mut heap, sides.map(Records::all), rows, score_name, reading);
        heap.close();
        let stored = sides.map(|side| matches!(side, Records::Stored(_)).then(|| side.all().len()));
        Self { heap, records, stored, alignments }
    }
}

/// The three groups that take blocks.
#[derive(Debug)]
pub(crate) struct Tables {
    records: [Table; 2],
    alignments: Table,
    /// Whether a block failed half-way, which leaves datasets of different lengths.
    is_torn: bool,
}

impl Tables {
    pub fn create(root: &Group, scale: u32) -> Result<Self> {
        let table = |name| Table::create(root, name, scale);
        let records = [table(QUERIES)?, table(TARGETS)?];
        Ok(Self { records, alignments: table(alignments::GROUP)?, is_torn: false })
    }

    pub fn append(&mut self, root: &Group, file: &File, block: &Block) -> Result<()> {
        self.check()?;
        self.is_torn = true;
        let mut first_records = self.records.each_ref().map(Table::rows);
        for (first, stored) in first_records.iter_mut().zip(block.stored) {
            match stored {
                Some(count) if count > *first => {
                    return Err("a block relies on records that no earlier one added".into());
                }
                Some(_) => *first = 0,
                None => {}
            }
        }
        let placement = Placement { heap: block.heap.store(root, file)?, first_records };
        for (table, slab) in self.records.iter_mut().zip(&block.records) {
            table.append(slab, &placement)?;
        }
        self.alignments.append(&block.alignments, &placement)?;
        self.is_torn = false;
        Ok(())
    }

    fn check(&self) -> Result<()> {
        if self.is_torn { Err("an earlier block could not be stored".into()) } else { Ok(()) }
    }

    pub fn close(self, file: &File) -> Result<()> {
        self.check()?;
        self.records.into_iter().chain([self.alignments]).try_for_each(|table| table.close(file))
    }
}

#[cfg(test)]
mod tests;
