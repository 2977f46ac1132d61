//! The drawing of a heat map: names to the left and below, and the rows' tree to the right.

use std::ops::Range;

use strandline_model::Identity;

use super::{Map, Side};
use crate::chart::colour::{INK, MUTED, ramp};
use crate::chart::{Anchor, FULL, NAME, Point, Raster, Svg};
use crate::markup::{label, label_width, shorten};
use crate::numbers::{count, counted, percent};
use crate::page::Section;

/// The most that the map takes, down and across, and the most that a cell does.
const ROOM: [f64; 2] = [600.0, 760.0];
const CELL: [f64; 2] = [30.0, 56.0];
/// The most sequences of a side that have names, and a tip for each cell.
const NAMED: usize = 50;
/// A longer side is cut into this many parts, which share their tips.
const PARTS: usize = 20;
const LEVELS: usize = 48;
const TOP: f64 = 70.0;
const TREE: f64 = 100.0;

/// Where the cells lie, and what their colours mean.
struct Layout {
    left: f64,
    /// The height and the width of a cell.
    cell: [f64; 2],
    /// The identity of the lightest colour; the darkest is 1.
    floor: f64,
}

impl Layout {
    fn at(&self, row: f64, column: f64) -> Point {
        [self.left + column * self.cell[1], TOP + row * self.cell[0]]
    }

    fn corners(&self, rows: &Range<usize>, columns: &Range<usize>) -> [Point; 2] {
        let start = self.at(rows.start as f64, columns.start as f64);
        [start, self.at(rows.end as f64, columns.end as f64)]
    }

    fn shade(&self, identity: f64) -> f64 {
        ((identity - self.floor) / (1.0 - self.floor)).max(0.0)
    }
}

impl Side {
    fn name(&self, place: usize) -> &str {
        &self.names[self.clusters.order[place]]
    }

    /// The names in the order of the drawing, if there is room for them.
    fn labels(&self) -> Vec<String> {
        let named = if self.names.len() <= NAMED { self.names.len() } else { 0 };
        (0..named).map(|place| label(self.name(place), NAME)).collect()
    }

    /// The stretches that share a tip, and what the tip calls each.
    fn parts(&self) -> Vec<(Range<usize>, String)> {
        let all = self.names.len();
        let parts = if all <= NAMED { all } else { PARTS };
        let part = |part: usize| {
            let places = part * all / parts..(part + 1) * all / parts;
            let name = shorten(self.name(places.start), 32);
            let text = match places.len() {
                1 => name,
                members => format!("{name} and {} more", members - 1),
            };
            (places, text)
        };
        (0..parts).map(part).collect()
    }
}

pub fn show(section: &mut Section, map: &Map, divisor: Identity) {
    let [height, width] = map.shape();
    let labels = map.sides.each_ref().map(Side::labels);
    let [beside, below] =
        labels.each_ref().map(|all| all.iter().map(|text| label_width(text)).fold(14.0, f64::max));
    let mut cell = [0, 1].map(|axis| CELL[axis].min(ROOM[axis] / map.shape()[axis] as f64));
    if map.is_square && height > NAMED {
        cell[1] = cell[0];
    }
    let lowest = map.identities.iter().copied().fold(1.0, f64::min);
    let floor = match lowest {
        0.9.. => (lowest * 100.0).floor().min(99.0) / 100.0,
        _ => (lowest * 20.0).floor() / 20.0,
    };
    let margin = (FULL - beside - cell[1] * width as f64 - TREE) / 2.0;
    let layout = Layout { left: margin + beside, cell, floor };
    let corners @ [_, [_, bottom]] = layout.corners(&(0..height), &(0..width));

    let mut svg = Svg::new("Identity matrix", [FULL, bottom + below + 20.0]);
    let palette: Vec<_> =
        (0..LEVELS).map(|level| ramp(1.0 - level as f64 / (LEVELS - 1) as f64)).collect();
    let level = |cell| layout.shade(map.at([cell / width, cell % width])) * (LEVELS - 1) as f64;
    let pixels = (0..height * width).map(|cell| level(cell).round() as u8).collect();
    let raster = Raster { width, pixels, palette };
    svg.image(corners, &raster);
    draw_key(&mut svg, floor, raster);

    draw_names(&mut svg, map, &layout, &labels);
    draw_tree(&mut svg, &map.sides[0], &layout, width);
    draw_values(&mut svg, map, &layout);
    section.tall_figure("heat-map", svg, &caption(map, divisor));
}

fn draw_key(svg: &mut Svg, floor: f64, colours: Raster) {
    let lowest = format!("{:.0}%", 100.0 * floor);
    let left = Svg::INSET + label_width(&lowest) + 4.0;
    let right = left + 200.0;
    let levels = Raster { width: LEVELS, pixels: (0..LEVELS as u8).collect(), ..colours };
    svg.text([Svg::INSET, 46.0], Anchor::Start, MUTED, &lowest);
    svg.image([[left, 36.0], [right, 47.0]], &levels);
    svg.text([right + 5.0, 46.0], Anchor::Start, MUTED, "100% identity");
}

fn draw_names(svg: &mut Svg, map: &Map, layout: &Layout, [rows, columns]: &[Vec<String>; 2]) {
    let [height, width] = map.shape().map(|side| side as f64);
    for (row, name) in rows.iter().enumerate() {
        let [x, y] = layout.at(row as f64 + 0.5, 0.0);
        svg.text([x - 6.0, y + 4.0], Anchor::End, INK, name);
    }
    for (column, name) in columns.iter().enumerate() {
        let [x, y] = layout.at(height, column as f64 + 0.5);
        svg.upright_text([x + 4.0, y + 6.0], Anchor::End, name);
    }
    let nouns = if map.is_square { ["sequences"; 2] } else { ["queries", "database records"] };
    let title = |side: usize| format!("{} {}", count(map.shape()[side]), nouns[side]);
    if rows.is_empty() {
        let [x, y] = layout.at(height / 2.0, 0.0);
        svg.upright_text([x - 10.0, y], Anchor::Middle, &title(0));
    }
    if columns.is_empty() {
        let [x, y] = layout.at(height, width / 2.0);
        svg.text([x, y + 20.0], Anchor::Middle, INK, &title(1));
    }
}

fn draw_tree(svg: &mut Svg, Side { clusters, .. }: &Side, layout: &Layout, width: usize) {
    let mut nodes = vec![[0.0; 2]; clusters.order.len()];
    for (place, &leaf) in clusters.order.iter().enumerate() {
        let [x, y] = layout.at(place as f64 + 0.5, width as f64);
        nodes[leaf] = [x + 4.0, y];
    }
    let (base, highest) = (nodes[0][0], clusters.joins.last().map_or(0.0, |join| join.1));
    let mut branches = Vec::new();
    for &(children, height) in &clusters.joins {
        let [upper, lower] = children.map(|child| nodes[child]);
        let x = base + (TREE - 4.0) * height / highest.max(f64::MIN_POSITIVE);
        branches.push([upper, [x, upper[1]], [x, lower[1]], lower]);
        nodes.push([x, (upper[1] + lower[1]) / 2.0]);
    }
    svg.lines(branches, MUTED, if clusters.order.len() <= NAMED { 1.0 } else { 0.6 });
}

/// Spells out the identities where they fit, and gives every place a tip.
fn draw_values(svg: &mut Svg, map: &Map, layout: &Layout) {
    let [down, across] = map.sides.each_ref().map(Side::parts);
    let has_room = layout.cell[0] >= 14.0 && layout.cell[1] >= 44.0;
    for (rows, query) in &down {
        for (columns, record) in &across {
            let cells =
                rows.clone().flat_map(|row| columns.clone().map(move |at| map.at([row, at])));
            let (low, high) = (cells.clone().fold(1.0, f64::min), cells.fold(0.0, f64::max));
            let [from, to] = [low, high].map(percent);
            let value = if from == to { from } else { format!("{from} to {to}") };
            if has_room {
                let [x, y] = layout.at(rows.start as f64 + 0.5, columns.start as f64 + 0.5);
                let colour = if layout.shade(low) > 0.55 { "#fff" } else { INK };
                svg.text([x, y + 4.0], Anchor::Middle, colour, &value);
            }
            svg.tip(layout.corners(rows, columns), &format!("{query} against {record}: {value}"));
        }
    }
}

fn caption(map: &Map, divisor: Identity) -> String {
    let mut caption = match map.is_square {
        true => "Rows and columns are clustered by average linkage on 1 − identity.",
        false => "Rows and columns are each clustered by average linkage on their identities.",
    }
    .to_owned();
    caption += match divisor {
        Identity::Shorter => " Identity is matches over the length of the shorter sequence.",
        Identity::Ungapped => " Identity is matches over the columns without a gap.",
        _ => " Identity is matches over the columns of the alignment.",
    };
    let nouns: &[_] = if map.is_square { &["sequence"] } else { &["row", "column"] };
    for (side, noun) in map.sides.iter().zip(nouns) {
        if side.names.len() < side.total {
            let (drawn, all) = (side.names.len(), counted(side.total, noun));
            caption += &format!(" {drawn} of {all} are drawn, evenly spaced in the file.");
        }
    }
    caption + " Point at the map for names and values."
}
