//! PAF, and the tags that it shares with SAM.

use std::io::{self, Write};

use strandline_model::{Alphabet, Path};

use super::pieces::put;
use super::tags::Columns;
use super::{Pair, blast, printable};

/// The mapping quality that means "not estimated".
const NO_QUALITY: u8 = 255;

/// The tags `MD` and `cs` are written only `with_differences`.
pub fn write(
    out: &mut impl Write,
    pair: Pair,
    path: &Path,
    with_differences: bool,
) -> io::Result<()> {
    let Path { query, target, cigar } = path;
    let tally = cigar.tally();
    let (name, length) = (printable(&pair.query.name), pair.query.letters.len());
    put!(out, name, '\t', length, '\t', query.start, '\t', query.end, '\t', pair.alignment.strand)?;
    let (name, length) = (printable(&pair.target.name), pair.target.letters.len());
    put!(out, '\t', name, '\t', length, '\t', target.start, '\t', target.end)?;
    put!(out, '\t', tally.matches, '\t', tally.columns, '\t', NO_QUALITY)?;
    let bases = (pair.scheme.scoring.alphabet() == Alphabet::Dna).then(|| Columns::new(pair, path));
    match &bases {
        Some(bases) => bases.write_distance(out)?,
        None => put!(out, "\tNM:i:", tally.columns - tally.matches)?,
    }
    write_score_tags(out, pair)?;
    if tally.columns > 0 {
        put!(out, "\tcg:Z:", cigar)?;
        bases.filter(|_| with_differences).map_or(Ok(()), |bases| bases.write_differences(out))?;
    }
    put!(out, '\n')
}

/// `AS` is a 32-bit integer. A score that is not gets the nearest one there, and `sc` in full.
pub fn write_score_tags(out: &mut impl Write, pair: Pair) -> io::Result<()> {
    let score = pair.scheme.scoring.unscale(pair.alignment.score);
    let nearest =
        score.to_integer().map_or_else(|| score.to_f64().round(), |whole| whole as f64) as i32;
    put!(out, "\tAS:i:", nearest)?;
    if score.to_integer() != Some(nearest.into()) {
        write!(out, "\tsc:Z:{score}")?;
    }
    // BAM would round a number to 32 bits, which makes 0 of many an E-value.
    if let Some([bit_score, evalue]) = pair.significance.map(blast::rounded) {
        write!(out, "\tbs:f:{bit_score}\tev:Z:{evalue}")?;
    }
    Ok(())
}
