//! Reading `/alignments` a few rows at a time, with the records that those rows need.

use std::ops::Range;

use hdf5::{Group, Result};
use strandline_model::{Frames, Sequence, Significance};

use crate::sequences::{QUERIES, TARGETS};
use crate::{Row, alignments, hits, sequences};

/// The most rows of a batch, and about its most letters beyond those of its first pair.
const MOST_ROWS: usize = 8192;
const MOST_LETTERS: usize = 8 << 20;

/// Some consecutive alignments of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Batch {
    /// The queries of these rows, each once.
    pub queries: Vec<Sequence>,
    /// The row of each of those in `/queries`.
    pub query_numbers: Vec<usize>,
    /// The FASTQ qualities of each of those, or of none.
    pub qualities: Vec<Vec<u8>>,
    /// Their targets, each once.
    pub targets: Vec<Sequence>,
    /// Their indices count the records of the batch, not those of the file.
    pub rows: Vec<Row>,
    /// The bit score and E-value of each row, if the run had any.
    pub significance: Option<Vec<Significance>>,
    /// How far the query of each row was turned, if the queries were circular.
    pub query_rotations: Option<Vec<usize>>,
    /// Those of each row, if the search was translated.
    pub frames: Option<Vec<Frames>>,
}

impl Batch {
    /// The query and the target of one of its rows.
    pub fn records(&self, row: &Row) -> [&Sequence; 2] {
        [&self.queries[row.query_index], &self.targets[row.target_index]]
    }

    pub(crate) fn read(root: &Group, rows: Range<usize>, scale: u32) -> Result<Self> {
        let columns = alignments::open(root)?.only(rows);
        let mut rows = alignments::read(root, &columns, scale)?;
        let query_numbers = renumber(rows.iter_mut().map(|row| &mut row.query_index).collect());
        let target_numbers = renumber(rows.iter_mut().map(|row| &mut row.target_index).collect());
        let named = sequences::open(root, QUERIES)?.at(&query_numbers)?;
        let queries = sequences::read(&named)?;
        let qualities = sequences::read_qualities(&named, &queries)?;
        let targets = sequences::read(&sequences::open(root, TARGETS)?.at(&target_numbers)?)?;
        let significance = hits::read_significance(&columns)?;
        let query_rotations = alignments::read_rotations(&columns)?;
        let frames = hits::read_frames(root, &columns)?;
        Ok(Self {
            queries,
            query_numbers,
            qualities,
            targets,
            rows,
            significance,
            query_rotations,
            frames,
        })
    }
}

/// The distinct `indices` in ascending order. Each index becomes its place among those.
pub(crate) fn renumber(indices: Vec<&mut usize>) -> Vec<usize> {
    let mut distinct: Vec<usize> = indices.iter().map(|index| **index).collect();
    distinct.sort_unstable();
    distinct.dedup();
    for index in indices {
        *index = distinct.partition_point(|&other| other < *index);
    }
    distinct
}

/// Where the batch that starts at row `start` ends.
pub(crate) fn end(root: &Group, start: usize) -> Result<usize> {
    let all = alignments::open(root)?;
    let rows = start..all.rows.min(start + MOST_ROWS);
    let columns = all.only(rows.clone());
    // A row costs the letters of the records that the row before it does not have.
    let mut added = vec![0usize; rows.len()];
    for side in ["query", "target"] {
        let indices: Vec<usize> = columns.read(&format!("{side}_index"))?;
        let lengths: Vec<usize> = columns.read(&format!("{side}_length"))?;
        for row in (1..rows.len()).filter(|&row| indices[row] != indices[row - 1]) {
            added[row] = added[row].saturating_add(lengths[row]);
        }
    }
    let room = |left: &mut usize, letters| left.checked_sub(letters).inspect(|&rest| *left = rest);
    Ok(start + added.into_iter().scan(MOST_LETTERS, room).count())
}

#[cfg(test)]
mod tests {
    use strandline_model::Preset;

    use super::*;
    use crate::ResultFile;
    use crate::tests::{numbered_record, numbered_row, scratch, start};

    /// The rows of each batch, once they are found to be the file's.
    fn batch_sizes(queries: &[Sequence], targets: &[Sequence], rows: &[Row]) -> Vec<usize> {
        let (_directory, path) = scratch();
        let mut writer = start(&path, Preset::Needle);
        writer.write_alignments(queries, targets, rows).unwrap();
        let significance =
            |row: &Row| Significance { bit_score: row.alignment.score as f64, evalue: 1.0 };
        writer.write_significance(&rows.iter().map(significance).collect::<Vec<_>>()).unwrap();
        writer.finish().unwrap();

        let (file, mut expected) = (ResultFile::open(&path).unwrap(), rows.iter());
        let check = |batch: Batch| {
            let significances = batch.significance.as_ref().unwrap();
            for ((row, found), expected) in batch.rows.iter().zip(significances).zip(&mut expected)
            {
                let records = [&queries[expected.query_index], &targets[expected.target_index]];
                assert!(batch.records(row) == records && row.alignment == expected.alignment);
                assert_eq!(*found, significance(expected));
            }
            batch.rows.len()
        };
        file.batches().map(Result::unwrap).map(check).collect()
    }

    #[test]
    fn batches_hold_every_row_with_its_records() {
        let records: Vec<_> = (0..3000).map(|number| numbered_record("r", number)).collect();
        let scattered = |number| numbered_row([number / 3, number * 7 % 1500 * 2], number);
        let rows: Vec<_> = (0..9000).map(scattered).collect();
        assert_eq!(batch_sizes(&records, &records, &rows), [MOST_ROWS, 9000 - MOST_ROWS]);
        assert_eq!(batch_sizes(&records, &[], &[]), []);
    }

    #[test]
    fn long_records_make_short_batches_unless_they_are_shared() {
        let long = vec![Sequence::new("long", vec![b'A'; MOST_LETTERS / 2 + 1]); 3];
        let short = vec![numbered_record("r", 1); 3];
        let rows = |step: usize| [0, 1, 2].map(|row| numbered_row([row, row * step], row));
        assert_eq!(batch_sizes(&short, &long, &rows(1)), [2, 1]);
        assert_eq!(batch_sizes(&short, &long[..1], &rows(0)), [3]);
    }
}
