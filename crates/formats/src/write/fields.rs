//! JSON and TSV, which share one list of fields.

use std::io::{self, Write};

use strandline_model::{Alignment, Sequence};

use super::{Pair, spreadsheet_text};

pub enum Value<'a> {
    /// A user's text.
    Name(&'a str),
    /// Our own text, which needs no escaping.
    Word(String),
    Number(String),
}

pub type Fields<'a> = Vec<(&'static str, Value<'a>)>;

pub fn of_pair(pair: Pair<'_>) -> Fields<'_> {
    let score = pair.scheme.scoring.unscale(pair.alignment.score);
    let mut fields =
        common([pair.query, pair.target], ("score", score.to_string()), pair.alignment);
    if let Some(significance) = pair.significance {
        fields.extend([
            ("bit_score", Value::Number(format!("{:?}", significance.bit_score))),
            ("evalue", Value::Number(format!("{:?}", significance.evalue))),
        ]);
    }
    fields
}

/// The fields of any alignment, with the name and value of what was optimised.
pub fn common<'a>(
    [query, target]: [&'a Sequence; 2],
    (measure, value): (&'static str, String),
    alignment: &Alignment,
) -> Fields<'a> {
    let count = |count: usize| Value::Number(count.to_string());
    let mut fields = vec![
        ("query", Value::Name(&query.name)),
        ("target", Value::Name(&target.name)),
        ("query_length", count(query.letters.len())),
        ("target_length", count(target.letters.len())),
        (measure, Value::Number(value)),
        ("strand", Value::Word(alignment.strand.to_string())),
    ];
    if let Some(path) = &alignment.path {
        let tally = path.cigar.tally();
        fields.extend([
            ("query_start", count(path.query.start)),
            ("query_end", count(path.query.end)),
            ("target_start", count(path.target.start)),
            ("target_end", count(path.target.end)),
            ("cigar", Value::Word(path.cigar.to_string())),
            ("alignment_length", count(tally.columns)),
            ("matches", count(tally.matches)),
            ("mismatches", count(tally.mismatches)),
            ("insertions", count(tally.insertions)),
            ("deletions", count(tally.deletions)),
            ("gap_opens", count(tally.gap_opens)),
            // `Debug` keeps the point in 1.0, so that readers give the field one type.
            ("identity", Value::Number(format!("{:?}", tally.identity()))),
        ]);
    }
    fields
}

pub fn write_json(out: &mut impl Write, fields: Fields) -> io::Result<()> {
    let mut separator = '{';
    for (key, value) in fields {
        write!(out, "{separator}\"{key}\":")?;
        match value {
            Value::Name(name) => serde_json::to_writer(&mut *out, name)?,
            Value::Word(word) => write!(out, "\"{word}\"")?,
            Value::Number(number) => write!(out, "{number}")?,
        }
        separator = ',';
    }
    writeln!(out, "}}")
}

pub fn write_tsv(out: &mut impl Write, fields: Fields, with_header: bool) -> io::Result<()> {
    let cell = |value| match value {
        Value::Name(name) => spreadsheet_text(name).into_owned(),
        Value::Word(text) | Value::Number(text) => text,
    };
    let (keys, cells): (Vec<_>, Vec<_>) =
        fields.into_iter().map(|(key, value)| (key, cell(value))).unzip();
    if with_header {
        writeln!(out, "{}", keys.join("\t"))?;
    }
    writeln!(out, "{}", cells.join("\t"))
}
