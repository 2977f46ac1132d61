//! JSON and TSV.

use std::io::{self, Write};

use serde_json::{Value, json};
use strandline_model::{AlignedFamily, FamilyNotes};

use super::newick;
use crate::spreadsheet_text;

pub fn write_json(
    out: &mut impl Write,
    family: &AlignedFamily,
    notes: &FamilyNotes,
) -> io::Result<()> {
    let records = family.records.iter();
    write!(out, "{{\"method\":{}", json!(family.method))?;
    write!(out, ",\"alphabet\":\"{}\"", family.scoring.alphabet())?;
    write!(out, ",\"alignment_length\":{}", family.alignment.width)?;
    write!(out, ",\"score\":{}", family.score())?;
    if let Some(comparisons) = family.comparisons {
        write!(out, ",\"comparisons\":{comparisons}")?;
    }
    if let Some(code) = notes.genetic_code {
        write!(out, ",\"genetic_code\":{}", code.number())?;
    }
    if notes.given_rows > 0 {
        write!(out, ",\"given_rows\":{}", notes.given_rows)?;
    }
    if !notes.reversed.is_empty() {
        write_list(out, "reversed", notes.reversed.iter().copied().map(Value::from))?;
    }
    write_list(out, "names", records.clone().map(|record| json!(record.name)))?;
    write_list(out, "descriptions", records.map(|record| json!(record.description)))?;
    let row = |index| json!(String::from_utf8_lossy(&family.row(index)));
    write_list(out, "rows", (0..family.records.len()).map(row))?;
    write_list(out, "order", family.tree.order().into_iter().map(Value::from))?;
    writeln!(out, ",\"guide_tree\":{}}}", json!(newick(family)))
}

fn write_list(
    out: &mut impl Write,
    key: &str,
    items: impl Iterator<Item = Value>,
) -> io::Result<()> {
    write!(out, ",\"{key}\":[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}{item}", if index == 0 { "" } else { "," })?;
    }
    write!(out, "]")
}

pub fn write_tsv(out: &mut impl Write, family: &AlignedFamily) -> io::Result<()> {
    writeln!(out, "name\tdescription\tlength\trow")?;
    for (index, record) in family.records.iter().enumerate() {
        let row = family.row(index);
        let row = String::from_utf8_lossy(&row);
        // A row that starts with a gap would be a formula too.
        let [name, description, row] =
            [&record.name[..], &record.description, &row].map(spreadsheet_text);
        writeln!(out, "{name}\t{description}\t{}\t{row}", record.letters.len())?;
    }
    Ok(())
}
