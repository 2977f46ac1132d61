//! The view for people: settings, figures, and the rows in blocks. Positions count from 1.

use std::io::{self, Write};
use std::ops::Range;

use strandline_model::{
    Identity, Mode, Op, Path, Scheme, Scoring, Sequence, Strand, Substitution, Tally,
};

use super::pieces::{Rounded, put};
use super::rows::{GAP, WIDTH};
use super::{Pair, blast, printable};

pub fn write(out: &mut impl Write, pair: Pair, is_first: bool) -> io::Result<()> {
    let Pair { query, target, alignment, scheme, .. } = pair;
    if !is_first {
        writeln!(out)?;
    }
    write_record(out, "Query:", query)?;
    write_record(out, "Target:", target)?;
    write_scheme(out, scheme)?;
    put!(out, "Score:     ", scheme.scoring.unscale(alignment.score), '\n')?;
    if let Some([bit_score, evalue]) = pair.significance.map(blast::rounded) {
        writeln!(out, "E-value:   {evalue} ({bit_score} bits)")?;
    }
    if let Some(frames) = pair.frames {
        let [query, target] = [frames.query, frames.target]
            .map(|frame| if frame == 0 { "protein".to_owned() } else { format!("{frame:+}") });
        writeln!(out, "Frames:    query {query}, target {target} (genetic code {})", frames.code)?;
    } else if alignment.strand == Strand::Reverse {
        writeln!(out, "Strand:    - (the reverse complement of the query)")?;
    }
    if let Some(rotation) = pair.query_rotation {
        let first = rotation + 1;
        writeln!(
            out,
            "Rotation:  {rotation} (the query is turned to start at its letter {first}, and counted from there)"
        )?;
    }
    let Some(path) = &alignment.path else { return Ok(()) };
    if path.cigar.runs().is_empty() {
        return writeln!(out, "Aligned:   nothing");
    }
    write_figures(out, path, pair.tally(path), pair.identity, pair.lengths())?;
    let rows = pair.rows(path);
    let marks = marks(scheme, path, &rows);
    if scheme.mode == Mode::Lcs {
        let common = rows[0].iter().zip(&marks).filter(|&(_, &mark)| mark == b'|');
        let common: String = common.map(|(&letter, _)| char::from(letter)).collect();
        writeln!(out, "LCS:       {common}")?;
    }
    let digits = path.query.end.max(path.target.end).max(1).ilog10() as usize + 1;
    let (strands, units) = (pair.strands(), pair.frames.map_or([1; 2], |frames| frames.units()));
    let mut query =
        Ruler { unit: units[0], ..Ruler::new("Query  ", digits, &path.query, strands[0]) };
    let mut target =
        Ruler { unit: units[1], ..Ruler::new("Target ", digits, &path.target, strands[1]) };
    let indent = spaces(query.label.len() + digits + 1);
    for ((upper, lower), marks) in
        rows[0].chunks(WIDTH).zip(rows[1].chunks(WIDTH)).zip(marks.chunks(WIDTH))
    {
        out.write_all(b"\n")?;
        query.write_line(out, upper)?;
        put!(out, indent, marks, '\n')?;
        target.write_line(out, lower)?;
    }
    Ok(())
}

pub fn write_record(out: &mut impl Write, label: &str, record: &Sequence) -> io::Result<()> {
    put!(out, label, spaces(11usize.saturating_sub(label.len())), printable(&record.name))?;
    put!(out, " (length ", record.letters.len(), ')')?;
    match record.description.as_str() {
        "" => put!(out, '\n'),
        description => put!(out, ' ', printable(description), '\n'),
    }
}

fn write_scheme(out: &mut impl Write, Scheme { mode, scoring, .. }: &Scheme) -> io::Result<()> {
    put!(out, "Mode:      ", mode.name(), ", ", scoring.alphabet().name(), '\n')?;
    if *mode == Mode::Lcs {
        return writeln!(out, "Scoring:   the length of a longest common subsequence");
    }
    write_scoring(out, scoring)
}

pub fn write_scoring(out: &mut impl Write, scoring: &Scoring) -> io::Result<()> {
    match scoring.substitution() {
        Substitution::Uniform { matched, mismatch } => {
            put!(out, "Scoring:   match ", matched, ", mismatch ", -*mismatch)?;
        }
        Substitution::Matrix(matrix) => put!(out, "Scoring:   ", printable(matrix.name()))?,
    }
    if let Some(ambiguity) = scoring.ambiguity() {
        write!(out, ", ambiguous {ambiguity}")?;
    }
    let prices = scoring.gap_prices();
    for (part, label) in [", gap open ", ", extend "].into_iter().enumerate() {
        for (separator, price) in [label, ","].into_iter().zip(&prices) {
            put!(out, separator, price[part])?;
        }
    }
    let lesser = if prices.len() > 1 { "the lesser " } else { "" };
    put!(out, " (a gap of length k costs ", lesser, "open + k·extend)\n")
}

pub fn write_figures(
    out: &mut impl Write,
    path: &Path,
    tally: Tally,
    identity: Identity,
    lengths: [usize; 2],
) -> io::Result<()> {
    for (label, span) in [("Aligned:   query ", &path.query), (", target ", &path.target)] {
        match span.len() {
            0 => put!(out, label, "none")?,
            _ => put!(out, label, span.start + 1, '-', span.end)?,
        }
    }
    let divisor = identity.divisor(&tally, lengths);
    let gaps = tally.insertions + tally.deletions;
    for (label, part, all) in
        [("\nIdentity:  ", tally.matches, divisor), ("\nGaps:      ", gaps, tally.columns)]
    {
        // Only all is 100.0%, and only none is 0.0%.
        let percent = 100.0 * part as f64 / all.max(1) as f64;
        let percent = if 0 < part && part < all { percent.clamp(0.1, 99.9) } else { percent };
        put!(out, label, part, '/', all, " (", Rounded(percent, 1), "%)")?;
    }
    put!(out, ", ", tally.gap_opens, " opened\n")?;
    if tally.neutral > 0 {
        put!(
            out,
            "Neutral:   ",
            tally.neutral,
            " with an ambiguity code, left out of the identity\n"
        )?;
    }
    Ok(())
}

/// Under each column: `|` for the same letter, `:` for others that score above 0, `.` for the rest.
fn marks(scheme: &Scheme, path: &Path, rows: &[Vec<u8>; 2]) -> Vec<u8> {
    let code = |letter| scheme.scoring.alphabet().code(letter);
    let mismatch = |column: usize| match (code(rows[0][column]), code(rows[1][column])) {
        (Some(query), Some(target)) if scheme.scoring.pair(query, target) > 0 => b':',
        _ => b'.',
    };
    let mut marks = Vec::with_capacity(rows[0].len());
    for &(op, length) in path.cigar.runs() {
        let end = marks.len() + length;
        match op {
            Op::Match => marks.resize(end, b'|'),
            Op::Mismatch => marks.extend((marks.len()..end).map(mismatch)),
            Op::Insertion | Op::Deletion => marks.resize(end, b' '),
        }
    }
    marks
}

/// Prints the lines of one row between the positions of their first and last letters.
pub struct Ruler {
    label: &'static str,
    digits: usize,
    /// The position of the last letter printed; at first, one step before the span.
    position: i64,
    step: i64,
    /// The positions of each letter: 3 for a codon's.
    unit: usize,
}

impl Ruler {
    pub fn new(label: &'static str, digits: usize, span: &Range<usize>, strand: Strand) -> Self {
        let (position, step) = match strand {
            Strand::Forward => (span.start as i64, 1),
            Strand::Reverse => (span.end as i64 + 1, -1),
        };
        Self { label, digits, position, step, unit: 1 }
    }

    pub fn write_line(&mut self, out: &mut impl Write, line: &[u8]) -> io::Result<()> {
        let letters = (self.unit * (line.len() - memchr::memchr_iter(GAP, line).count())) as i64;
        let first = self.position + self.step * letters.min(1);
        self.position += self.step * letters;
        let padding = spaces(self.digits.saturating_sub(itoa::Buffer::new().format(first).len()));
        put!(out, self.label, padding, first, ' ', line, ' ', self.position, '\n')
    }
}

/// Enough for a label and the digits of any position.
fn spaces(count: usize) -> &'static [u8] {
    &[b' '; 40][..count]
}
