//! The multiple alignment of `strandline-msa`.

mod letters;
mod overview;

use strandline_model::{AlignedFamily, CODES, FamilyNotes};

use crate::markup::shorten;
use crate::numbers::{self, count, grouped, percent};
use crate::page::Section;

/// What the rows hold in one column.
#[derive(Clone, Copy)]
struct Column {
    /// The code of its most frequent letter.
    consensus: u8,
    /// The rows with that letter.
    agreeing: usize,
    /// The rows with any letter.
    filled: usize,
}

pub fn show(section: &mut Section, family: &AlignedFamily, notes: &FamilyNotes) {
    let (rows, columns) = (family.records.len(), columns(family));
    let letters: usize = columns.iter().map(|column| column.filled).sum();
    let cells = (rows * columns.len()).max(1);
    section.cards(&[
        ("Sequences", count(rows)),
        ("Columns", count(columns.len())),
        (
            "Identical columns",
            count(columns.iter().filter(|column| column.agreeing == rows).count()),
        ),
        ("Gaps", percent((cells - letters) as f64 / cells as f64)),
        ("Sum of pairs", grouped(&family.score().to_string())),
    ]);
    show_notes(section, family, notes);
    if !columns.is_empty() {
        let order = family.tree.order();
        overview::show(section, family, &order, &columns);
        letters::show(section, family, &order);
    }
}

fn show_notes(section: &mut Section, family: &AlignedFamily, notes: &FamilyNotes) {
    const MOST_NAMED: usize = 20;
    let mut sentences = Vec::new();
    if !notes.aligned_by.is_empty() {
        let by = &notes.aligned_by;
        sentences.push(format!("Aligned by {by}. The run's scoring counts only the sum of pairs."));
    }
    if let Some(code) = notes.genetic_code {
        sentences.push(format!("Gaps are whole codons of genetic code {code}."));
    }
    if notes.given_rows > 0 {
        sentences.push(format!("The first {} row(s) were given.", count(notes.given_rows)));
    }
    if !notes.reversed.is_empty() {
        let named = notes.reversed.iter().take(MOST_NAMED);
        let names: Vec<_> = named.map(|&row| shorten(&family.records[row].name, 60)).collect();
        let more = if notes.reversed.len() > MOST_NAMED { " and more" } else { "" };
        let turned = count(notes.reversed.len());
        sentences.push(format!("{turned} record(s) were turned: {}{more}.", names.join(", ")));
    }
    if !sentences.is_empty() {
        section.note(&sentences.join(" "));
    }
}

/// The column and the code of each letter of a row.
fn codes(family: &AlignedFamily, row: usize) -> impl Iterator<Item = (usize, u8)> {
    let alphabet = family.scoring.alphabet();
    let letters = family.alignment.columns[row].iter().zip(&family.records[row].letters);
    letters.filter_map(move |(&column, &letter)| Some((column as usize, alphabet.code(letter)?)))
}

fn columns(family: &AlignedFamily) -> Vec<Column> {
    let mut counts = vec![[0u32; CODES]; family.alignment.width];
    for (column, code) in (0..family.records.len()).flat_map(|row| codes(family, row)) {
        counts[column][usize::from(code)] += 1;
    }
    let column = |counts: [u32; CODES]| {
        let (consensus, most) = (0..).zip(counts).max_by_key(|&(_, count)| count).unwrap_or((0, 0));
        Column { consensus, agreeing: most as usize, filled: counts.iter().sum::<u32>() as usize }
    };
    counts.into_iter().map(column).collect()
}

/// At most `most` of `rows`, evenly spaced.
fn spread(rows: &[usize], most: usize) -> Vec<usize> {
    numbers::spread(rows.len(), most).map(|place| rows[place]).collect()
}
