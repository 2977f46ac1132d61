//! The whole alignment at a glance: where rows follow the consensus, and how many do.

use strandline_model::AlignedFamily;

use super::{Column, codes, spread};
use crate::chart::colour::{BLUE, GRID, Rgb, hex, mix};
use crate::chart::{Axis, Chart, FULL, Raster};
use crate::numbers::count;
use crate::page::Section;

/// The most pixels across, and down.
const PIXELS: [usize; 2] = [900, 360];
/// More rows than this are numbered instead of named.
const NAMED_ROWS: usize = 32;
/// A pixel's share of letters, and the share of those that differ, each have this many levels.
const LEVELS: usize = 8;
/// What the axis of either figure takes at least, so that their columns line up.
const LEAST_ROOM: f64 = 84.0;
const GAP: Rgb = [255, 255, 255];
const AGREES: Rgb = [88, 148, 204];
const DIFFERS: Rgb = [247, 200, 112];

pub fn show(section: &mut Section, family: &AlignedFamily, order: &[usize], columns: &[Column]) {
    // Each pixel covers equally many columns, but for the last.
    let pitch = columns.len().div_ceil(PIXELS[0]);
    let rows = spread(order, PIXELS[1]);
    let x = Axis::counts("Column", [0.0, columns.len() as f64]).without_grid();
    let name = |&row: &usize| &family.records[row].name;
    let (y, height) = match order.len() {
        named @ ..=NAMED_ROWS => (Axis::lanes(order.iter().map(name)), 16 * named.max(4)),
        all => (Axis::counts("Sequence", [all as f64, 0.0]).without_grid(), PIXELS[1]),
    };
    let y = y.in_room(LEAST_ROOM);
    let mut chart = Chart::new("Overview", [FULL, Chart::MARGINS + height as f64], &x, &y);
    let shade = |level: usize| {
        let [filled, differing] =
            [level / LEVELS, level % LEVELS].map(|level| level as f64 / (LEVELS - 1) as f64);
        mix(GAP, mix(AGREES, DIFFERS, differing), filled)
    };
    let raster = Raster {
        width: columns.len().div_ceil(pitch),
        pixels: rows.iter().flat_map(|&row| pixels(family, row, columns, pitch)).collect(),
        palette: (0..LEVELS * LEVELS).map(shade).collect(),
    };
    let corners = [chart.plot()[0], chart.at([(raster.width * pitch) as f64, order.len() as f64])];
    chart.svg.cropped(chart.plot(), |svg| svg.image(corners, &raster));
    chart.key(&[hex(AGREES)], "the column's most frequent letter");
    chart.key(&[hex(DIFFERS)], "another letter");

    let mut caption = "Gaps are white, and rows are in the order of the guide tree.".to_owned();
    if pitch > 1 {
        caption += &format!(" Each shade blends {} columns.", count(pitch));
    }
    if rows.len() < order.len() {
        caption += &format!(" {} evenly spaced rows are drawn.", rows.len());
    }
    section.figure("overview", chart.svg, &caption);
    show_conservation(section, &x, y.room(), order.len(), columns, pitch);
}

fn pixels(family: &AlignedFamily, row: usize, columns: &[Column], pitch: usize) -> Vec<u8> {
    let mut tallies = vec![[0, 0]; columns.len().div_ceil(pitch)];
    for (column, code) in codes(family, row) {
        let [filled, differing] = &mut tallies[column / pitch];
        *filled += 1;
        *differing += usize::from(code != columns[column].consensus);
    }
    // Rounding up keeps a lone letter, or a lone difference, in sight.
    let level = |part: usize, whole: usize| (part * (LEVELS - 1)).div_ceil(whole.max(1));
    let pixel = |([filled, differing], covered): ([usize; 2], &[Column])| {
        (level(filled, covered.len()) * LEVELS + level(differing, filled)) as u8
    };
    tallies.into_iter().zip(columns.chunks(pitch)).map(pixel).collect()
}

/// Draws the shares of rows under the overview, whose axis takes `room`.
fn show_conservation(
    section: &mut Section,
    x: &Axis,
    room: f64,
    rows: usize,
    columns: &[Column],
    pitch: usize,
) {
    let ticks = [(0.0, "0%"), (0.5, "50%"), (1.0, "100%")].map(|(at, text)| (at, text.to_owned()));
    let y = Axis::with_ticks("Rows", [0.0, 1.0], ticks.into()).in_room(room);
    let mut chart = Chart::new("Conservation", [FULL, Chart::MARGINS + 90.0], x, &y);
    let edges = (0..columns.len()).step_by(pitch).chain([columns.len()]);
    let edges: Vec<f64> = edges.map(|edge| edge as f64).collect();
    let mut layer = |part: fn(&Column) -> usize, colour, label| {
        let share = |covered: &[Column]| {
            covered.iter().map(part).sum::<usize>() as f64 / (rows * covered.len()) as f64
        };
        chart.steps(&edges, &columns.chunks(pitch).map(share).collect::<Vec<_>>(), 0.0, colour);
        chart.key(&[colour], label);
    };
    layer(|column| column.filled, GRID, "any letter");
    layer(|column| column.agreeing, BLUE, "the most frequent letter");
    section.figure("conservation", chart.svg, "The share of all rows, in each column.");
}
