//! The multiple alignment of `strandline-msa`.

mod letters;
mod overview;

use strandline_model::{AlignedFamily, CODES};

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

pub fn show(section: &mut Section, family: &AlignedFamily) {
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
    if !columns.is_empty() {
        let order = family.tree.order();
        overview::show(section, family, &order, &columns);
        letters::show(section, family, &order);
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
