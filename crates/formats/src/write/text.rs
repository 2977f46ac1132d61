//! The view for people: settings, figures, and the rows in blocks. Positions count from 1.

use std::io::{self, Write};
use std::ops::Range;

use strandline_model::{Mode, Op, Path, Scheme, Scoring, Sequence, Strand, Substitution};

use super::rows::{self, GAP, WIDTH};
use super::{Pair, blast, printable};

pub fn write(out: &mut impl Write, pair: Pair, is_first: bool) -> io::Result<()> {
    let Pair { query, target, alignment, scheme, .. } = pair;
    if !is_first {
        writeln!(out)?;
    }
    write_record(out, "Query:", query)?;
    write_record(out, "Target:", target)?;
    write_scheme(out, scheme)?;
    writeln!(out, "Score:     {}", scheme.scoring.unscale(alignment.score))?;
    if let Some([bit_score, evalue]) = pair.significance.map(blast::rounded) {
        writeln!(out, "E-value:   {evalue} ({bit_score} bits)")?;
    }
    if alignment.strand == Strand::Reverse {
        writeln!(out, "Strand:    - (the reverse complement of the query)")?;
    }
    let Some(path) = &alignment.path else { return Ok(()) };
    if path.cigar.runs().is_empty() {
        return writeln!(out, "Aligned:   nothing");
    }
    write_figures(out, path)?;
    let rows = rows::gapped([query, target], alignment.strand, path);
    let marks = marks(scheme, path, &rows);
    if scheme.mode == Mode::Lcs {
        let common = rows[0].iter().zip(&marks).filter(|&(_, &mark)| mark == b'|');
        let common: String = common.map(|(&letter, _)| char::from(letter)).collect();
        writeln!(out, "LCS:       {common}")?;
    }
    let digits = path.query.end.max(path.target.end).to_string().len();
    let mut query = Ruler::new("Query  ", digits, &path.query, alignment.strand);
    let mut target = Ruler::new("Target ", digits, &path.target, Strand::Forward);
    let indent = " ".repeat(query.label.len() + digits + 1);
    for ((upper, lower), marks) in
        rows[0].chunks(WIDTH).zip(rows[1].chunks(WIDTH)).zip(marks.chunks(WIDTH))
    {
        out.write_all(b"\n")?;
        query.write_line(out, upper)?;
        write_parts(out, &[indent.as_bytes(), marks, b"\n"])?;
        target.write_line(out, lower)?;
    }
    Ok(())
}

pub fn write_record(out: &mut impl Write, label: &str, record: &Sequence) -> io::Result<()> {
    write!(out, "{label:<11}{} (length {})", printable(&record.name), record.letters.len())?;
    match record.description.as_str() {
        "" => writeln!(out),
        description => writeln!(out, " {}", printable(description)),
    }
}

fn write_scheme(out: &mut impl Write, Scheme { mode, scoring, .. }: &Scheme) -> io::Result<()> {
    writeln!(out, "Mode:      {mode}, {}", scoring.alphabet())?;
    if *mode == Mode::Lcs {
        return writeln!(out, "Scoring:   the length of a longest common subsequence");
    }
    write_scoring(out, scoring)
}

pub fn write_scoring(out: &mut impl Write, scoring: &Scoring) -> io::Result<()> {
    match scoring.substitution() {
        Substitution::Uniform { matched, mismatch } => {
            write!(out, "Scoring:   match {matched}, mismatch {}", -*mismatch)?;
        }
        Substitution::Matrix(matrix) => write!(out, "Scoring:   {}", printable(matrix.name()))?,
    }
    if let Some(ambiguity) = scoring.ambiguity() {
        write!(out, ", ambiguous {ambiguity}")?;
    }
    let prices = scoring.gap_prices();
    let [open, extend] = [0, 1].map(|part| {
        prices.iter().map(|price| price[part].to_string()).collect::<Vec<_>>().join(",")
    });
    let lesser = if prices.len() > 1 { "the lesser " } else { "" };
    writeln!(
        out,
        ", gap open {open}, extend {extend} (a gap of length k costs {lesser}open + k·extend)"
    )
}

pub fn write_figures(out: &mut impl Write, path: &Path) -> io::Result<()> {
    let span = |span: &Range<usize>| match span.len() {
        0 => "none".to_owned(),
        _ => format!("{}-{}", span.start + 1, span.end),
    };
    let tally = path.cigar.tally();
    let share = |count: usize| {
        // Only all is 100.0%, and only none is 0.0%.
        let percent = 100.0 * count as f64 / tally.columns as f64;
        let percent =
            if 0 < count && count < tally.columns { percent.clamp(0.1, 99.9) } else { percent };
        format!("{count}/{} ({percent:.1}%)", tally.columns)
    };
    writeln!(out, "Aligned:   query {}, target {}", span(&path.query), span(&path.target))?;
    writeln!(out, "Identity:  {}", share(tally.matches))?;
    writeln!(
        out,
        "Gaps:      {}, {} opened",
        share(tally.insertions + tally.deletions),
        tally.gap_opens
    )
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
    padding: Vec<u8>,
    /// The position of the last letter printed; at first, one step before the span.
    position: i64,
    step: i64,
}

impl Ruler {
    pub fn new(label: &'static str, digits: usize, span: &Range<usize>, strand: Strand) -> Self {
        let (position, step) = match strand {
            Strand::Forward => (span.start as i64, 1),
            Strand::Reverse => (span.end as i64 + 1, -1),
        };
        Self { label, padding: vec![b' '; digits], position, step }
    }

    /// A genome has thousands of lines, so they bypass `write!`.
    pub fn write_line(&mut self, out: &mut impl Write, line: &[u8]) -> io::Result<()> {
        let letters = (line.len() - memchr::memchr_iter(GAP, line).count()) as i64;
        let first = self.position + self.step * letters.min(1);
        self.position += self.step * letters;
        let mut buffers = [itoa::Buffer::new(); 2];
        let [first_buffer, last_buffer] = &mut buffers;
        let (first, last) = (first_buffer.format(first), last_buffer.format(self.position));
        let padding = self.padding.get(first.len()..).unwrap_or_default();
        write_parts(
            out,
            &[
                self.label.as_bytes(),
                padding,
                first.as_bytes(),
                b" ",
                line,
                b" ",
                last.as_bytes(),
                b"\n",
            ],
        )
    }
}

fn write_parts(out: &mut impl Write, parts: &[&[u8]]) -> io::Result<()> {
    parts.iter().try_for_each(|part| out.write_all(part))
}
