//! Stockholm 1.0, in one block.

use std::io::{self, Write};

use strandline_model::{AlignedFamily, Sequence};

use super::{padded, widest};
use crate::printable;
use crate::write::names::{distinct, word};

pub fn write(out: &mut impl Write, family: &AlignedFamily) -> io::Result<()> {
    let names = distinct_names(&family.records);
    writeln!(out, "# STOCKHOLM 1.0\n#=GF SQ {}", names.len())?;
    for (name, record) in names.iter().zip(&family.records) {
        if !record.description.is_empty() {
            writeln!(out, "#=GS {name} DE {}", printable(&record.description))?;
        }
    }
    let margin = widest(&names) + 1;
    for (index, name) in names.iter().enumerate() {
        out.write_all(padded(name, margin).as_bytes())?;
        out.write_all(&family.row(index))?;
        writeln!(out)?;
    }
    writeln!(out, "//")
}

/// Readers join the rows of one name, so later ones gain `_2`, `_3` and so on. A name that starts
/// like mark-up gains a leading `_`.
fn distinct_names(records: &[Sequence]) -> Vec<String> {
    let harmless = |record: &Sequence| match word(&record.name) {
        name if name.starts_with('#') || name.starts_with("//") => format!("_{name}"),
        name => name,
    };
    distinct(records.iter().map(harmless))
}
