//! Figures as standalone SVG: shapes, axes, colours and embedded rasters.

mod axis;
pub mod colour;
mod raster;
mod svg;

pub use self::axis::{Axis, Scale};
pub use self::raster::Raster;
pub use self::svg::{Anchor, Point, Svg};

use self::colour::{GRID, INK, MUTED};
use crate::markup::label;

/// The width of a figure that shares its row with another.
pub const HALF: f64 = 520.0;
/// The width of a figure that has a row to itself.
pub const FULL: f64 = 1080.0;
/// The most that a name takes beside a plot.
pub const NAME: f64 = 156.0;

const TOP: f64 = 60.0;
const RIGHT: f64 = 26.0;
const BOTTOM: f64 = 50.0;

/// A drawing with a title, a legend under that, and two axes.
pub struct Chart {
    pub svg: Svg,
    pub x: Scale,
    pub y: Scale,
    /// Where the next entry of the legend goes.
    legend: f64,
}

impl Chart {
    /// The height that a chart needs besides its plot.
    pub const MARGINS: f64 = TOP + BOTTOM;

    /// Draws the axes, `x` from the left and `y` from the bottom.
    pub fn new(title: &str, [width, height]: Point, x: &Axis, y: &Axis) -> Self {
        let (left, right, bottom) = (y.room(), width - RIGHT, height - BOTTOM);
        let scales = [x.scale(left, right), y.scale(bottom, TOP)];

        let mut svg = Svg::new(title, [width, height]);
        for (value, text) in &x.ticks {
            let at = scales[0].at(*value);
            svg.line(&[[at, if x.has_grid { TOP } else { bottom }], [at, bottom + 4.0]], GRID, 1.0);
            svg.text([at, bottom + 18.0], Anchor::Middle, MUTED, text);
        }
        for (value, text) in &y.ticks {
            let at = scales[1].at(*value);
            svg.line(&[[left - 4.0, at], [if y.has_grid { right } else { left }, at]], GRID, 1.0);
            svg.text([left - 8.0, at + 4.0], Anchor::End, MUTED, text);
        }
        svg.line(&[[left, TOP], [left, bottom], [right, bottom]], MUTED, 1.0);
        let below = [(left + right) / 2.0, height - 12.0];
        svg.text(below, Anchor::Middle, INK, &label(&x.label, right - left));
        svg.upright_text(
            [22.0, (TOP + bottom) / 2.0],
            Anchor::Middle,
            &label(&y.label, height - 40.0),
        );
        Self { svg, x: scales[0], y: scales[1], legend: Svg::INSET }
    }

    /// Where a pair of values lies in the drawing.
    pub fn at(&self, [x, y]: Point) -> Point {
        [self.x.at(x), self.y.at(y)]
    }

    /// The top left and bottom right corners of the area between the axes.
    pub fn plot(&self) -> [Point; 2] {
        [[self.x.ends[0], self.y.ends[1]], [self.x.ends[1], self.y.ends[0]]]
    }

    /// A line through pairs of values.
    pub fn line(&mut self, values: impl IntoIterator<Item = Point>, colour: &str, width: f64) {
        let points: Vec<Point> = values.into_iter().map(|value| self.at(value)).collect();
        self.svg.line(&points, colour, width);
    }

    /// Fills what lies between `floor` and `heights`, of which each spans two adjacent `edges`.
    pub fn steps(&mut self, edges: &[f64], heights: &[f64], floor: f64, colour: &str) {
        let (Some(&first), Some(&last)) = (edges.first(), edges.last()) else { return };
        let tops = edges.windows(2).zip(heights).flat_map(|(x, &y)| [[x[0], y], [x[1], y]]);
        let outline = [[first, floor]].into_iter().chain(tops).chain([[last, floor]]);
        self.svg.polygon(&outline.map(|value| self.at(value)).collect::<Vec<_>>(), colour);
    }

    /// Adds an entry to the legend. Several colours make one swatch, as for a ramp.
    pub fn key(&mut self, colours: &[impl AsRef<str>], label: &str) {
        self.legend = self.svg.key([self.legend, 46.0], colours, label);
    }
}
