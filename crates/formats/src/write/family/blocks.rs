//! Clustal and the view for people, which both show the rows in blocks.

use std::io::{self, Write};

use strandline_model::{AlignedFamily, CODES, FamilyNotes, Scoring};

use super::{labels, padded, widest};
use crate::printable;
use crate::write::rows::WIDTH;
use crate::write::text::write_scoring;

pub fn write_clustal(out: &mut impl Write, family: &AlignedFamily) -> io::Result<()> {
    writeln!(out, "CLUSTAL multiple sequence alignment by Strandline\n")?;
    write_blocks(out, family, false)
}

pub fn write_text(
    out: &mut impl Write,
    family: &AlignedFamily,
    notes: &FamilyNotes,
) -> io::Result<()> {
    writeln!(out, "Sequences: {}, {}", family.records.len(), family.scoring.alphabet())?;
    writeln!(out, "Method:    {}", printable(&family.method))?;
    if let Some(comparisons) = family.comparisons {
        writeln!(out, "Pairs:     {comparisons} scored in each iteration")?;
    }
    if !notes.aligned_by.is_empty() {
        let by = printable(&notes.aligned_by);
        writeln!(out, "Aligned:   by {by}; the scoring below is only that of the score")?;
    }
    if let Some(code) = notes.genetic_code {
        writeln!(out, "Codons:    genetic code {code}")?;
    }
    if notes.given_rows > 0 {
        writeln!(out, "Given:     the first {} row(s)", notes.given_rows)?;
    }
    if !notes.reversed.is_empty() {
        let names = labels(family);
        let names: Vec<&str> = notes.reversed.iter().map(|&index| &names[index][..]).collect();
        writeln!(out, "Reversed:  {}", names.join(" "))?;
    }
    writeln!(out, "Columns:   {}", family.alignment.width)?;
    write_scoring(out, &family.scoring)?;
    writeln!(out, "Score:     {} (sum of pairs)", family.score())?;
    write_blocks(out, family, true)
}

/// If `numbered`, each line ends with the count of its sequence's letters so far.
fn write_blocks(out: &mut impl Write, family: &AlignedFamily, numbered: bool) -> io::Result<()> {
    let names = labels(family);
    let margin = widest(&names).max(10) + 6;
    let labels: Vec<_> = names.iter().map(|name| padded(name, margin)).collect();
    for start in (0..family.alignment.width).step_by(WIDTH) {
        let columns = start..family.alignment.width.min(start + WIDTH);
        let mut contents = vec![Content::default(); columns.len()];
        writeln!(out)?;
        for (index, label) in labels.iter().enumerate() {
            let line = family.slice(index, columns.clone());
            for (content, &letter) in contents.iter_mut().zip(&line) {
                content.add(family.scoring.alphabet().code(letter));
            }
            out.write_all(label.as_bytes())?;
            out.write_all(&line)?;
            if numbered {
                let places = &family.alignment.columns[index];
                write!(out, " {}", places.partition_point(|&at| (at as usize) < columns.end))?;
            }
            writeln!(out)?;
        }
        let marks: String = contents.iter().map(|content| content.mark(&family.scoring)).collect();
        writeln!(out, "{}{marks}", " ".repeat(margin))?;
    }
    Ok(())
}

/// What a column holds.
#[derive(Clone, Copy, Default)]
struct Content {
    /// A bit for each letter code.
    codes: u32,
    has_gap: bool,
}

impl Content {
    fn add(&mut self, code: Option<u8>) {
        match code {
            Some(code) => self.codes |= 1 << code,
            None => self.has_gap = true,
        }
    }

    /// Without a gap: `*` for one letter, `:` if any two score above 0, `.` if none scores below.
    fn mark(self, scoring: &Scoring) -> char {
        let codes = || (0..CODES as u8).filter(move |code| self.codes >> code & 1 == 1);
        let scores =
            codes().flat_map(|a| codes().filter(move |&b| b != a).map(move |b| scoring.pair(a, b)));
        match scores.min() {
            _ if self.has_gap => ' ',
            None => '*',
            Some(1..) => ':',
            Some(0) => '.',
            Some(_) => ' ',
        }
    }
}
