//! What a path is drawn over: the stored matrix, or else the tiles that were computed.

use std::collections::BTreeMap;

use strandline_archive::Error;
use strandline_model::{RankTimings, Score, TileSpan};

use super::path::Frame;
use crate::chart::colour::{GRID, INK, TINTS, hex, ramp};
use crate::chart::{Anchor, Chart, Point, Raster};
use crate::numbers::percent;
use crate::run::Run;
use crate::timings;

/// The most elements of the matrix that are read along a side.
const SAMPLES: usize = 400;
const SHADES: u8 = 96;
/// A strip with less of the matrix than this is no wider than the line of the path.
const VISIBLE_SHARE: f64 = 0.005;
const DRAWN_BOXES: usize = 4096;

/// Some rows, and some columns.
type Area = [[u64; 2]; 2];

/// An even sample of the stored matrix.
pub struct Matrix {
    scores: Vec<Score>,
    width: usize,
    /// The rows, and the columns, from one sample to the next.
    spacing: [f64; 2],
}

impl Matrix {
    pub fn read(run: &Run) -> Result<Option<Self>, Error> {
        let Some(info) = run.file.matrix_info()?.filter(|info| !info.shape.contains(&0)) else {
            return Ok(None);
        };
        let steps = info.shape.map(|side| side.div_ceil(SAMPLES));
        Ok(Some(Self {
            scores: run.file.matrix_sample(steps)?,
            width: info.shape[1].div_ceil(steps[1]),
            spacing: steps.map(|step| step as f64 * info.stride as f64),
        }))
    }

    /// Draws a heat map, and returns its caption.
    pub fn draw(&self, chart: &mut Chart, frame: &Frame, run: &Run) -> String {
        let low = self.scores.iter().copied().min().unwrap_or(0);
        let high = self.scores.iter().copied().max().unwrap_or(0);
        // Numbers need a light ground.
        let darkest = if frame.is_spelled { 0.55 } else { 0.0 };
        let colour = |share: f64| ramp(darkest + (1.0 - darkest) * share);
        let shade = |&score: &Score| {
            ((score as f64 - low as f64) / (high as f64 - low as f64) * f64::from(SHADES)) as u8
        };
        let raster = Raster {
            width: self.width,
            pixels: self.scores.iter().map(shade).collect(),
            palette: (0..=SHADES)
                .map(|shade| colour(f64::from(shade) / f64::from(SHADES)))
                .collect(),
        };
        // Each sample lies in the middle of its patch, and the outer patches overhang the plot.
        let [down, across] = self.spacing;
        let corner = |row: usize, column: usize| {
            frame.at(chart, (row as f64 - 0.5) * down, (column as f64 - 0.5) * across)
        };
        let corners = [corner(0, 0), corner(self.scores.len() / self.width, self.width)];
        chart.svg.cropped(chart.plot(), |svg| svg.image(corners, &raster));

        let swatch = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(|share| hex(colour(share)));
        let measure = super::measure(run).to_lowercase();
        chart.key(&swatch, &format!("{measure} {} to {}", run.score(low), run.score(high)));
        format!("Colour is the {measure} of the best alignment that ends in that cell.")
    }

    /// Writes each sample's number.
    pub fn spell(&self, chart: &mut Chart, frame: &Frame, run: &Run) {
        for (index, &score) in self.scores.iter().enumerate() {
            let (row, column) = ((index / self.width) as f64, (index % self.width) as f64);
            let [x, y] = frame.at(chart, row * self.spacing[0], column * self.spacing[1]);
            chart.svg.haloed(|svg| svg.text([x, y + 4.0], Anchor::Middle, INK, &run.score(score)));
        }
    }
}

/// Draws each rank's tiles in its colour, and returns their caption.
pub fn draw_tiles(chart: &mut Chart, frame: &Frame, run: &Run) -> String {
    let ranks = &run.ranks;
    let recorded: usize = ranks.iter().map(|rank| rank.timeline.len()).sum();
    if recorded == 0 {
        return String::new();
    }
    let has_two_matrices = run.has_both_strands();
    let [rows, columns] = frame.shape();
    let matrix = rows as f64 * columns as f64;
    let computed = timings::cells(ranks) / matrix / if has_two_matrices { 2.0 } else { 1.0 };
    if computed >= 1.0 {
        chart.svg.boxes([chart.plot()], GRID);
    }
    let is_sample =
        recorded > DRAWN_BOXES || ranks.iter().any(|rank| timings::thinning(rank) > 1.0);
    let whole_width = (computed >= 1.0).then_some([0, columns]);
    let areas_of = |rank: &RankTimings| match is_sample && !has_two_matrices {
        true => bands(&rank.timeline, whole_width),
        false => rank.timeline.iter().map(|tile| [tile.rows, tile.cols]).collect(),
    };
    let areas: Vec<Vec<Area>> = ranks.iter().map(areas_of).collect();
    let step = areas.iter().map(Vec::len).sum::<usize>().div_ceil(DRAWN_BOXES);
    for (first, tint) in TINTS.iter().enumerate().take(ranks.len()) {
        let own = areas.iter().skip(first).step_by(TINTS.len()).flatten().step_by(step);
        let boxes: Vec<_> = own.map(|area| outline(chart, frame, area)).collect();
        chart.svg.cropped(chart.plot(), |svg| svg.boxes(boxes, tint));
    }
    match ranks.len() {
        1 => chart.key(&TINTS[..1], "computed tiles"),
        ranks => chart.key(&TINTS[..ranks.min(TINTS.len())], "computed tiles, by rank"),
    }

    let mut caption = match computed {
        1.0.. => "Every cell was computed.".to_owned(),
        ..VISIBLE_SHARE => format!(
            "The run computed {} of the cells, too few to show beside the path.",
            percent(computed)
        ),
        _ => format!("The run computed {} of the cells.", percent(computed)),
    };
    if is_sample && computed >= VISIBLE_SHARE {
        caption += " The map is drawn from a sample of the tiles.";
    }
    if has_two_matrices {
        caption += " The tiles of both strands lie over each other.";
    }
    caption
}

/// Each band that has one of `tiles`, from its first tile to its last unless `columns` are known.
fn bands(tiles: &[TileSpan], columns: Option<[u64; 2]>) -> Vec<Area> {
    let mut bands = BTreeMap::new();
    for &TileSpan { rows, cols, .. } in tiles {
        let [start, end] = bands.entry(rows).or_insert(columns.unwrap_or(cols));
        (*start, *end) = (cols[0].min(*start), cols[1].max(*end));
    }
    bands.into_iter().map(Area::from).collect()
}

/// An area's box: a little smaller where that parts it from its neighbours, and never too small to see.
fn outline(chart: &Chart, frame: &Frame, [rows, columns]: &Area) -> [Point; 2] {
    let [from, to] = [0, 1].map(|end| frame.at(chart, rows[end] as f64, columns[end] as f64));
    [-0.5, 0.5].map(|side| {
        [0, 1].map(|axis| {
            let size = to[axis] - from[axis];
            let drawn = if size >= 3.0 { size - 0.6 } else { size.max(1.5) };
            (from[axis] + to[axis]) / 2.0 + side * drawn
        })
    })
}
