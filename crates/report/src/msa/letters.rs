//! The alignment in coloured letters, as far as it can be read.

use std::collections::BTreeSet;

use strandline_model::{AlignedFamily, Alphabet};

use super::spread;
use crate::chart::colour::{INK, MUTED, Rgb, hex};
use crate::chart::{Anchor, FULL, NAME, Raster, Svg};
use crate::markup::label;
use crate::numbers::count;
use crate::page::Section;

const MOST_ROWS: usize = 36;
/// The most blocks, and the most lines in all of them.
const MOST_BLOCKS: usize = 40;
const MOST_LINES: usize = 432;
const BLOCK_COLUMNS: usize = 80;
/// The width and height of a letter's cell.
const CELL: [f64; 2] = [11.0, 15.0];
const LEFT: f64 = 176.0;
const TOP: f64 = 60.0;
/// The room for the numbers above a block.
const RULER: f64 = 28.0;

/// Letters that share a colour, and what they have in common.
type Class = (&'static str, &'static str, Rgb);

const BASES: &[Class] = &[
    ("A", "A", [160, 220, 170]),
    ("C", "C", [160, 200, 240]),
    ("G", "G", [250, 212, 130]),
    ("TU", "T, U", [245, 170, 165]),
];
const RESIDUES: &[Class] = &[
    ("AILMV", "hydrophobic", [160, 200, 240]),
    ("FWYH", "aromatic", [150, 220, 220]),
    ("KR", "positive", [245, 165, 160]),
    ("DE", "negative", [212, 175, 235]),
    ("NQST", "polar", [165, 222, 165]),
    ("C", "cysteine", [248, 200, 220]),
    ("G", "glycine", [250, 200, 135]),
    ("P", "proline", [238, 232, 130]),
];

pub fn show(section: &mut Section, family: &AlignedFamily, order: &[usize]) {
    let classes = if family.scoring.alphabet() == Alphabet::Dna { BASES } else { RESIDUES };
    let rows = spread(order, MOST_ROWS);
    let room = BLOCK_COLUMNS * MOST_BLOCKS.min(MOST_LINES / rows.len());
    let places = rows.iter().flat_map(|&row| family.alignment.columns[row].iter().take(room + 1));
    let used: BTreeSet<u32> = places.copied().collect();
    let columns: Vec<u32> = used.iter().copied().take(room).collect();

    let block_height = RULER + CELL[1] * rows.len() as f64;
    let height = TOP + block_height * columns.len().div_ceil(BLOCK_COLUMNS) as f64 + 10.0;
    let mut svg = Svg::new("Alignment", [FULL, height]);
    classes
        .iter()
        .fold(Svg::INSET, |x, (_, name, colour)| svg.key([x, 46.0], &[hex(*colour)], name));
    for (block, columns) in columns.chunks(BLOCK_COLUMNS).enumerate() {
        let top = TOP + block_height * block as f64 + RULER;
        draw_block(&mut svg, top, family, &rows, columns, classes);
    }

    let mut caption = "Rows are in the order of the guide tree.".to_owned();
    if rows.len() < order.len() {
        let (drawn, all) = (rows.len(), count(order.len()));
        caption +=
            &format!(" {drawn} of {all} are drawn, without the columns that none of them fills.");
    }
    if let Some(&last) = columns.last().filter(|_| used.len() > room) {
        caption += &format!(" The figure ends at column {}.", count(last as usize + 1));
    }
    if rows.len() < order.len() || used.len() > room {
        caption += " For all of it, use strandline export.";
    }
    section.figure("alignment", svg, &caption);
}

fn draw_block(
    svg: &mut Svg,
    top: f64,
    family: &AlignedFamily,
    rows: &[usize],
    columns: &[u32],
    classes: &[Class],
) {
    let line = |&row: &usize| {
        let (places, letters) = (&family.alignment.columns[row], &family.records[row].letters);
        let letter = |column| places.binary_search(column).map_or('-', |at| letters[at].into());
        columns.iter().map(letter).collect::<String>()
    };
    let lines: Vec<String> = rows.iter().map(line).collect();
    let class = |letter: char| {
        let is_own = |class: &Class| class.0.contains(letter.to_ascii_uppercase());
        classes.iter().position(is_own).unwrap_or(classes.len()) as u8
    };
    let raster = Raster {
        width: columns.len(),
        pixels: lines.iter().flat_map(|line| line.chars().map(class)).collect(),
        palette: classes.iter().map(|class| class.2).chain([[255; 3]]).collect(),
    };
    let at =
        |column: usize, row: usize| [LEFT + CELL[0] * column as f64, top + CELL[1] * row as f64];
    svg.image([at(0, 0), at(columns.len(), rows.len())], &raster);

    for (place, number) in ruler(columns) {
        let [x, y] = at(place, 0);
        svg.text([x + CELL[0] / 2.0, y - 5.0], Anchor::Middle, MUTED, &count(number));
    }
    for (place, (&row, line)) in rows.iter().zip(&lines).enumerate() {
        let baseline = at(0, place + 1)[1] - 3.5;
        svg.text([LEFT - 8.0, baseline], Anchor::End, INK, &label(&family.records[row].name, NAME));
        svg.letters([LEFT, baseline], CELL[0], line);
    }
}

/// The places among `columns` that get a number, and that number: multiples of ten, counted
/// from 1. Columns that are left out bring those closer, so one that would touch the last is skipped.
fn ruler(columns: &[u32]) -> Vec<(usize, usize)> {
    const LEAST_DISTANCE: usize = 5;
    let numbered = columns.iter().map(|&column| column as usize + 1).enumerate();
    let mut marks: Vec<_> = numbered.filter(|(_, number)| number % 10 == 0).collect();
    marks.dedup_by(|next, kept| next.0 - kept.0 < LEAST_DISTANCE);
    marks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ruler_stays_on_tens_when_columns_are_left_out() {
        let columns: Vec<u32> = (0..25).chain(26..41).chain(48..60).collect();
        assert_eq!(ruler(&columns), [(9, 10), (19, 20), (28, 30), (38, 40), (51, 60)]);
    }
}
