//! BLAST's table of twelve columns, and its way of rounding statistics.

use std::io::{self, Write};

use strandline_model::{Path, Significance, Strand};

use super::pieces::{Rounded, put};
use super::{Pair, spreadsheet_text};

/// Positions count from 1, and on the reverse strand those of the target descend; in a reverse
/// frame, those of its own sequence. An alignment that lacks the letters of either sequence has no
/// such positions, and is left out.
pub fn write(out: &mut impl Write, pair: Pair, path: &Path) -> io::Result<()> {
    let Path { query, target, .. } = path;
    if query.is_empty() || target.is_empty() {
        return Ok(());
    }
    let tally = pair.tally(path);
    let strands = pair.frames.map_or([Strand::Forward, pair.alignment.strand], |own| own.strands());
    let [[first, last], [from, to]] =
        [(query, strands[0]), (target, strands[1])].map(|(span, strand)| match strand {
            Strand::Forward => [span.start + 1, span.end],
            Strand::Reverse => [span.end, span.start + 1],
        });
    put!(out, spreadsheet_text(&pair.query.name), '\t', spreadsheet_text(&pair.target.name))?;
    put!(out, '\t', Rounded(100.0 * tally.identity(), 3), '\t', tally.columns)?;
    put!(out, '\t', tally.mismatches, '\t', tally.gap_opens)?;
    put!(out, '\t', first, '\t', last, '\t', from, '\t', to)?;
    match pair.significance.map(rounded) {
        Some([bit_score, evalue]) => put!(out, '\t', evalue, '\t', bit_score, '\n'),
        None => put!(out, "\tnan\tnan\n"),
    }
}

/// The bit score and the E-value, to as many digits as they deserve.
pub fn rounded(Significance { bit_score, evalue }: Significance) -> [String; 2] {
    let evalue = match evalue {
        0.0 => "0.0".to_owned(),
        0.1..1000.0 => format!("{evalue:.3}"),
        _ => format!("{evalue:.2e}"),
    };
    [format!("{bit_score:.1}"), evalue]
}
