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
    write_rows(out, records, [strand, Strand::Forward], path, rows::gapped(records, strand, path))
}

/// The `rows` of a `path`, which were read on these `strands`.
pub fn write_rows(
    out: &mut impl Write,
    records: [&Sequence; 2],
    strands: [Strand; 2],
    path: &Path,
    rows: [Vec<u8>; 2],
) -> io::Result<()> {
    let sides = [(records[0], &path.query, strands[0]), (records[1], &path.target, strands[1])];
    for ((record, span, strand), row) in sides.into_iter().zip(rows) {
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
