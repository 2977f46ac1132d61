//! An alignment with its gaps, in any format that has them.

use std::mem::discriminant;

use strandline_model::{MultipleAlignment, Sequence};

use super::Reader;
use super::marks::Notice;
use super::record::{self, Record};
use crate::error::{Place, Problem};
use crate::{ReadError, printable};

impl Reader<'_> {
    /// All remaining records, as the equally long rows of one alignment. Every mark for a gap is
    /// one, and a column may have nothing else.
    pub fn read_alignment(&mut self) -> Result<(Vec<Sequence>, MultipleAlignment), ReadError> {
        // These gaps are not lost, so they need no warning.
        self.noticed.push(discriminant(&Notice::Gaps));
        let (mut records, mut alignment) = (Vec::new(), MultipleAlignment::default());
        loop {
            let mut empty = Record::new(self.budget, self.held);
            empty.gap_runs = Some(Vec::new());
            let Some(row) = self.complete(empty)? else { return Ok((records, alignment)) };
            let (found, width) = (row.columns(), alignment.width);
            if found != width && !records.is_empty() {
                let name = printable(&row.sequence.name).into_owned();
                return Err(Place::file(&self.file).error(Problem::RaggedRow {
                    name,
                    found,
                    width,
                }));
            }
            let (letters, mut columns, mut gaps) = (row.sequence.letters.len(), Vec::new(), 0);
            for (before, length) in row.gap_runs.into_iter().flatten().chain([(letters, 0)]) {
                columns.extend((columns.len() + gaps) as u32..(before + gaps) as u32);
                gaps += length;
            }
            self.held += record::footprint(&row.sequence) + size_of_val(&columns[..]);
            alignment.width = found;
            alignment.columns.push(columns);
            records.push(row.sequence);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<MultipleAlignment, ReadError> {
        Reader::new("rows", text.as_bytes())?.read_alignment().map(|(_, alignment)| alignment)
    }

    #[test]
    fn every_format_keeps_its_gaps() {
        let expected = MultipleAlignment { width: 6, columns: vec![vec![1, 2, 4], vec![0, 4]] };
        for text in [
            ">a\n-AC\n-G-\n>b\nA..~G-\n",
            "2 6\na  -AC-G-\nb  A---G-\n",
            "CLUSTAL\n\na -AC\nb A--\n\na -G-\nb -G-\n",
        ] {
            assert_eq!(read(text).unwrap(), expected, "{text}");
        }
        assert!(read(">a\nAC\n>b\nA\n").is_err());
    }
}
