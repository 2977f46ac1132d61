//! PAF, and the tags that it shares with SAM.

use std::io::{self, Write};

use strandline_model::{Path, Tally};

use super::{Pair, blast, printable};

/// The mapping quality that means "not estimated".
pub const NO_QUALITY: u8 = 255;

pub fn write(out: &mut impl Write, pair: Pair, path: &Path) -> io::Result<()> {
    let Path { query, target, cigar } = path;
    let tally = cigar.tally();
    let (name, length) = (printable(&pair.query.name), pair.query.letters.len());
    write!(out, "{name}\t{length}\t{}\t{}\t{}", query.start, query.end, pair.alignment.strand)?;
    let (name, length) = (printable(&pair.target.name), pair.target.letters.len());
    write!(out, "\t{name}\t{length}\t{}\t{}", target.start, target.end)?;
    write!(out, "\t{}\t{}\t{NO_QUALITY}", tally.matches, tally.columns)?;
    write_distance_tag(out, tally)?;
    write_score_tags(out, pair)?;
    if tally.columns > 0 {
        write!(out, "\tcg:Z:{cigar}")?;
    }
    writeln!(out)
}

pub fn write_distance_tag(out: &mut impl Write, tally: Tally) -> io::Result<()> {
    write!(out, "\tNM:i:{}", tally.columns - tally.matches)
}

/// `AS` is a 32-bit integer. A score that is not gets the nearest one there, and `sc` in full.
pub fn write_score_tags(out: &mut impl Write, pair: Pair) -> io::Result<()> {
    let score = pair.scheme.scoring.unscale(pair.alignment.score);
    let nearest = score.to_f64().round() as i32;
    write!(out, "\tAS:i:{nearest}")?;
    if score.to_integer() != Some(nearest.into()) {
        write!(out, "\tsc:Z:{score}")?;
    }
    // BAM would round a number to 32 bits, which makes 0 of many an E-value.
    if let Some([bit_score, evalue]) = pair.significance.map(blast::rounded) {
        write!(out, "\tbs:f:{bit_score}\tev:Z:{evalue}")?;
    }
    Ok(())
}
