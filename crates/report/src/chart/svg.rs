//! Shapes and text. A drawing needs no style sheet, so it looks the same when saved.

use std::fmt::{self, Display};

use super::Raster;
use super::colour::{INK, MUTED};
use crate::markup::{Text, label_width, put};

/// Across, then down.
pub type Point = [f64; 2];

/// Which part of a text lies at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// A coordinate, to a tenth of a pixel.
struct Short(f64);

impl Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ((self.0 * 10.0).round() / 10.0).fmt(f)
    }
}

pub struct Svg {
    size: Point,
    body: String,
}

impl Svg {
    /// The space to the left of the title.
    pub const INSET: f64 = 14.0;

    pub fn new(title: &str, size: Point) -> Self {
        let ([width, height], inset) = (size.map(Short), Self::INSET);
        let title = Text(title);
        let body = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' \
             width='{width}' height='{height}' viewBox='0 0 {width} {height}' role='img' \
             aria-label='{title}' font-family='Helvetica,Arial,sans-serif' font-size='12'>\
             <rect width='{width}' height='{height}' fill='#fff'/>\
             <text x='{inset}' y='24' font-size='15' font-weight='bold' fill='{INK}'>{title}</text>"
        );
        Self { size, body }
    }

    pub fn width(&self) -> f64 {
        self.size[0]
    }

    pub fn finish(self) -> String {
        self.body + "</svg>"
    }

    pub fn text(&mut self, at: Point, anchor: Anchor, colour: &str, text: &str) {
        let ([x, y], text) = (at.map(Short), Text(text));
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor='middle'",
            Anchor::End => " text-anchor='end'",
        };
        put!(self.body, "<text x='{x}' y='{y}'{anchor} fill='{colour}'>{text}</text>");
    }

    /// Text that is read from the bottom up.
    pub fn upright_text(&mut self, at: Point, anchor: Anchor, text: &str) {
        let [x, y] = at.map(Short);
        put!(self.body, "<g transform='rotate(-90 {x} {y})'>");
        self.text(at, anchor, INK, text);
        self.body += "</g>";
    }

    /// Letters of equal width, each in the middle of a cell `pitch` wide.
    pub fn letters(&mut self, [x, y]: Point, pitch: f64, letters: &str) {
        const LETTER_WIDTH: f64 = 6.8;
        let margin = (pitch - LETTER_WIDTH) / 2.0;
        let [x, y, length] =
            [x + margin, y, pitch * letters.len() as f64 - 2.0 * margin].map(Short);
        put!(
            self.body,
            "<text x='{x}' y='{y}' textLength='{length}' font-family='monospace' font-size='11.3' \
             fill='{INK}'>{}</text>",
            Text(letters)
        );
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        let points = listed(points);
        put!(
            self.body,
            "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='{width}' \
             stroke-linejoin='round'/>"
        );
    }

    /// Many lines as one element.
    pub fn lines<const N: usize>(&mut self, lines: Vec<[Point; N]>, colour: &str, width: f64) {
        self.body += "<path d='";
        lines.iter().for_each(|points| put!(self.body, "M{}", listed(points)));
        put!(self.body, "' fill='none' stroke='{colour}' stroke-width='{width}'/>");
    }

    pub fn polygon(&mut self, points: &[Point], colour: &str) {
        put!(self.body, "<polygon points='{}' fill='{colour}'/>", listed(points));
    }

    pub fn dot(&mut self, centre: Point, radius: f64, colour: &str) {
        let [x, y] = centre.map(Short);
        put!(self.body, "<circle cx='{x}' cy='{y}' r='{radius}' fill='{colour}' stroke='#fff'/>");
    }

    /// Rectangles, each given by two opposite corners.
    pub fn boxes(&mut self, boxes: impl IntoIterator<Item = [Point; 2]>, colour: &str) {
        self.body += "<path d='";
        for [from, to] in boxes {
            let [left, right] = [from[0].min(to[0]), from[0].max(to[0])].map(Short);
            let [top, bottom] = [from[1].min(to[1]), from[1].max(to[1])].map(Short);
            put!(self.body, "M{left} {top}H{right}V{bottom}H{left}z");
        }
        put!(self.body, "' fill='{colour}'/>");
    }

    /// Stretches `raster` from its top left corner to its bottom right one.
    pub fn image(&mut self, [from, to]: [Point; 2], raster: &Raster) {
        let [x, y, width, height] = [from[0], from[1], to[0] - from[0], to[1] - from[1]].map(Short);
        put!(
            self.body,
            "<image x='{x}' y='{y}' width='{width}' height='{height}' preserveAspectRatio='none' \
             image-rendering='optimizeSpeed' style='image-rendering:pixelated' xlink:href='{}'/>",
            raster.url()
        );
    }

    /// Hides whatever `draw` adds outside a box, given by its top left and bottom right corners.
    pub fn cropped(&mut self, [from, to]: [Point; 2], draw: impl FnOnce(&mut Self)) {
        let [x, y, width, height] = [from[0], from[1], to[0] - from[0], to[1] - from[1]].map(Short);
        put!(
            self.body,
            "<svg x='{x}' y='{y}' width='{width}' height='{height}' viewBox='{x} {y} {width} {height}'>"
        );
        draw(self);
        self.body += "</svg>";
    }

    /// Gives the text that `draw` adds a white edge, so that it can be read over a line.
    pub fn haloed(&mut self, draw: impl FnOnce(&mut Self)) {
        self.body +=
            "<g stroke='#fff' stroke-width='3' stroke-linejoin='round' paint-order='stroke'>";
        draw(self);
        self.body += "</g>";
    }

    /// Shows `tip` while the pointer is over what `draw` adds.
    pub fn with_tip(&mut self, tip: &str, draw: impl FnOnce(&mut Self)) {
        put!(self.body, "<g><title>{}</title>", Text(tip));
        draw(self);
        self.body += "</g>";
    }

    /// Shows `tip` while the pointer is within a box, given by its top left and bottom right corners.
    pub fn tip(&mut self, [from, to]: [Point; 2], tip: &str) {
        let ([left, top], [right, bottom], tip) = (from.map(Short), to.map(Short), Text(tip));
        put!(
            self.body,
            "<path d='M{left} {top}H{right}V{bottom}H{left}z' opacity='0'><title>{tip}</title></path>"
        );
    }

    /// Draws an entry of a legend, and returns where the next one starts.
    pub fn key(&mut self, [mut x, y]: Point, colours: &[impl AsRef<str>], label: &str) -> f64 {
        let width = if colours.len() > 1 { 5.0 } else { 11.0 };
        for colour in colours {
            self.boxes([[[x, y - 10.0], [x + width, y + 1.0]]], colour.as_ref());
            x += width;
        }
        self.text([x + 5.0, y], Anchor::Start, MUTED, label);
        x + 20.0 + label_width(label)
    }
}

fn listed(points: &[Point]) -> String {
    let mut pairs: Vec<_> =
        points.iter().map(|&[x, y]| format!("{},{}", Short(x), Short(y))).collect();
    pairs.dedup();
    pairs.join(" ")
}
