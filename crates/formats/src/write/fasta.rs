//! Aligned FASTA.

use std::io::{self, Write};

use strandline_model::{Path, Strand};

use super::{Pair, printable, rows};

pub fn write(out: &mut impl Write, pair: Pair, path: &Path) -> io::Result<()> {
    let sides = [
        (pair.query, &path.query, pair.alignment.strand),
        (pair.target, &path.target, Strand::Forward),
    ];
    for ((record, span, strand), row) in sides.into_iter().zip(rows::gapped(pair, path)) {
        write!(out, ">{}", printable(&record.name))?;
        if !span.is_empty() && (span.len() < record.letters.len() || strand == Strand::Reverse) {
            write!(out, " {}-{}({strand})", span.start + 1, span.end)?;
        }
        if !record.description.is_empty() {
            write!(out, " {}", printable(&record.description))?;
        }
        writeln!(out)?;
        for line in row.chunks(rows::WIDTH) {
            out.write_all(line)?;
            out.write_all(b"\n")?;
        }
    }
    Ok(())
}
