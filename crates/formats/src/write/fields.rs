//! JSON and TSV, which share one list of fields.

use std::io::{self, Write};

use strandline_model::{Alignment, Cigar, Decimal, Path, Sequence, Tally};

use super::pieces::put;
use super::{Pair, spreadsheet_text};

/// The value of a field of JSON or TSV.
#[derive(Clone, Copy)]
pub enum Field<'a> {
    /// A user's text.
    Name(&'a str),
    /// Our own text, which needs no escaping.
    Word(&'static str),
    /// The columns.
    Cigar(&'a Cigar),
    /// A position, or a number of things.
    Count(usize),
    /// A score or a cost.
    Exact(Decimal),
    /// A fraction or a statistic.
    Real(f64),
}

/// Names and values, in the order of the columns.
pub type Fields<'a> = Vec<(&'static str, Field<'a>)>;

pub fn of_pair(pair: Pair<'_>) -> Fields<'_> {
    let score = ("score", pair.scheme.scoring.unscale(pair.alignment.score));
    let mut fields = common([pair.query, pair.target], score, pair.alignment, |path| {
        let tally = pair.tally(path);
        (tally, pair.identity.of(&tally, pair.lengths()))
    });
    if let Some(frames) = pair.frames {
        let frames = [("query_frame", frames.query), ("target_frame", frames.target)];
        fields.extend(frames.map(|(name, frame)| (name, Field::Exact(i64::from(frame).into()))));
    }
    fields.extend(pair.query_rotation.map(|letters| ("query_rotation", Field::Count(letters))));
    if let Some(significance) = pair.significance {
        fields.push(("bit_score", Field::Real(significance.bit_score)));
        fields.push(("evalue", Field::Real(significance.evalue)));
    }
    fields
}

/// The fields of any alignment, with the name and value of what was optimised.
pub fn common<'a>(
    [query, target]: [&'a Sequence; 2],
    (measure, value): (&'static str, Decimal),
    alignment: &'a Alignment,
    tally_and_identity: impl FnOnce(&Path) -> (Tally, f64),
) -> Fields<'a> {
    let (mut fields, lengths) = (Vec::with_capacity(24), [query, target].map(|s| s.letters.len()));
    fields.extend([
        ("query", Field::Name(&query.name)),
        ("target", Field::Name(&target.name)),
        ("query_length", Field::Count(lengths[0])),
        ("target_length", Field::Count(lengths[1])),
        (measure, Field::Exact(value)),
        ("strand", Field::Word(alignment.strand.name())),
    ]);
    if let Some(path) = &alignment.path {
        let (tally, identity) = tally_and_identity(path);
        fields.extend([
            ("query_start", Field::Count(path.query.start)),
            ("query_end", Field::Count(path.query.end)),
            ("target_start", Field::Count(path.target.start)),
            ("target_end", Field::Count(path.target.end)),
            ("cigar", Field::Cigar(&path.cigar)),
            ("alignment_length", Field::Count(tally.columns)),
            ("matches", Field::Count(tally.matches)),
            ("mismatches", Field::Count(tally.mismatches)),
            ("insertions", Field::Count(tally.insertions)),
            ("deletions", Field::Count(tally.deletions)),
            ("gap_opens", Field::Count(tally.gap_opens)),
            ("identity", Field::Real(identity)),
        ]);
    }
    fields
}

pub fn write_json(out: &mut impl Write, fields: Fields) -> io::Result<()> {
    for (index, (key, value)) in fields.into_iter().enumerate() {
        put!(out, if index == 0 { '{' } else { ',' }, '"', key, "\":")?;
        match value {
            Field::Name(name) => serde_json::to_writer(&mut *out, name)?,
            Field::Word(word) => put!(out, '"', word, '"')?,
            Field::Cigar(cigar) => put!(out, '"', cigar, '"')?,
            number => write_cell(out, number)?,
        }
    }
    put!(out, "}\n")
}

pub fn write_tsv(out: &mut impl Write, fields: Fields, with_header: bool) -> io::Result<()> {
    let ending = |index: usize| if index + 1 == fields.len() { '\n' } else { '\t' };
    for (index, (key, _)) in fields.iter().enumerate().filter(|_| with_header) {
        put!(out, key, ending(index))?;
    }
    for (index, &(_, value)) in fields.iter().enumerate() {
        write_cell(out, value)?;
        put!(out, ending(index))?;
    }
    Ok(())
}

#[inline]
fn write_cell(out: &mut impl Write, value: Field) -> io::Result<()> {
    match value {
        Field::Name(name) => put!(out, spreadsheet_text(name)),
        Field::Word(word) => put!(out, word),
        Field::Cigar(cigar) => put!(out, cigar),
        Field::Count(count) => put!(out, count),
        Field::Exact(number) => put!(out, number),
        Field::Real(number) => put!(out, number),
    }
}
