//! Aligned FASTA.

use std::io::{self, Write};

use strandline_model::{Path, Sequence, Strand};

use super::pieces::put;
use super::{printable, rows};

pub fn write(
    out: &mut impl Write,
    records: [&Sequence; 2],
    strand: Strand,
    path: &Path,
) -> io::Result<()> {
    let sides = [(records[0], &path.query, strand), (records[1], &path.target, Strand::Forward)];
    for ((record, span, strand), row) in sides.into_iter().zip(rows::gapped(records, strand, path))
    {
        write!(out, ">{}", printable(&record.name))?;
        if !span.is_empty() && (span.len() < record.letters.len() || strand == Strand::Reverse) {
            write!(out, " {}-{}({strand})", span.start + 1, span.end)?;
        }
        if !record.description.is_empty() {
            write!(out, " {}", printable(&record.description))?;
        }
        writeln!(out)?;
        write_row(out, &row)?;
    }
    Ok(())
}

pub fn write_row(out: &mut impl Write, row: &[u8]) -> io::Result<()> {
    row.chunks(rows::WIDTH).try_for_each(|line| put!(out, line, '\n'))
}
