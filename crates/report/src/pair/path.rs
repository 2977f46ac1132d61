//! The way that alignments take through the matrix.

use std::ops::Range;

use strandline_archive::{Error, Row};
use strandline_formats::Region;
use strandline_model::{Path, Sequence, Strand, reverse_complement};

use super::backdrop;
use crate::chart::colour::{ORANGE, RED};
use crate::chart::{Axis, Chart, HALF, Point};
use crate::markup::shorten;
use crate::page::Section;
use crate::run::{Job, Run};

pub const HEIGHT: f64 = 500.0;
/// The most co-optimal paths that are drawn.
const DRAWN_PATHS: usize = 8;
/// A matrix with no more letters a side is drawn as in a textbook, with letters and numbers.
const SPELLED_LETTERS: usize = 15;

/// The letters along one side of the matrix.
struct Side<'a> {
    record: &'a Sequence,
    /// The part of the record that was aligned.
    part: Range<usize>,
    strand: Strand,
}

impl<'a> Side<'a> {
    /// The `role` is `query` or `target`, as in the names of the settings.
    fn new(run: &Run, role: &str, record: &'a Sequence, strand: Strand) -> Self {
        let length = record.letters.len();
        let range = || {
            let region: Region = run.setting(&format!("{role}_range"))?.parse().ok()?;
            Some(region.offset()..region.offset() + region.extract(record).ok()?.letters.len())
        };
        let frame = || {
            let first: usize = run.setting(&format!("{role}_frame"))?.parse().ok()?;
            Some(first.checked_sub(1)?.min(length)..length)
        };
        Self { record, part: range().or_else(frame).unwrap_or(0..length), strand }
    }

    fn letters(&self) -> usize {
        self.part.len()
    }

    /// The position on the record's forward strand of a row or column of the matrix.
    fn position(&self, index: f64) -> f64 {
        match self.strand {
            Strand::Forward => self.part.start as f64 + index,
            Strand::Reverse => self.part.end as f64 - index,
        }
    }

    fn axis(&self, role: &str, is_spelled: bool) -> Axis {
        let strand = if self.strand == Strand::Reverse { ", reverse strand" } else { "" };
        let label = format!("{role}: {}{strand}", shorten(&self.record.name, 36));
        let end = self.letters() as f64;
        if !is_spelled {
            return Axis::counts(&label, [0.0, end].map(|index| self.position(index)));
        }
        let mut letters = self.record.letters[self.part.clone()].to_vec();
        if self.strand == Strand::Reverse {
            letters = reverse_complement(&letters);
        }
        let tick = |(index, letter)| (self.position(f64::from(index)), char::from(letter).into());
        let span = [-0.5, end + 0.5].map(|index| self.position(index));
        Axis::with_ticks(&label, span, (1..).zip(letters).map(tick).collect())
    }
}

/// The matrix of one pair.
pub struct Frame<'a> {
    query: Side<'a>,
    target: Side<'a>,
    /// Whether each cell has room for its number.
    pub is_spelled: bool,
    /// The letters from one cell to the next.
    unit: usize,
}

impl Frame<'_> {
    /// Where a cell lies in `chart`.
    pub fn at(&self, chart: &Chart, row: f64, column: f64) -> Point {
        let unit = self.unit as f64;
        chart.at([self.target.position(column * unit), self.query.position(row * unit)])
    }

    /// Its rows and columns, without those numbered 0.
    pub fn shape(&self) -> [u64; 2] {
        [&self.query, &self.target].map(|side| (side.letters() / self.unit) as u64)
    }
}

/// Draws the alignments of one pair. Tiles and the stored matrix belong to it if it `is_alone`.
pub fn show(
    section: &mut Section,
    name: &str,
    run: &Run,
    rows: &[Row],
    is_alone: bool,
) -> Result<(), Error> {
    let (best, strand) = (&rows[0], rows[0].alignment.strand);
    let [query, target] = super::records(run, best);
    let query = Side::new(run, "query", query, strand);
    let target = Side::new(run, "target", target, Strand::Forward);
    let unit = if run.job == Job::Codon { 3 } else { 1 };
    let is_spelled = unit == 1 && query.letters().max(target.letters()) <= SPELLED_LETTERS;
    let frame = Frame { query, target, is_spelled, unit };
    let on_strand = rows.iter().filter(|row| row.alignment.strand == strand);
    let paths: Vec<&Path> =
        on_strand.filter_map(|row| row.alignment.path.as_ref()).take(DRAWN_PATHS).collect();
    if paths.is_empty() && !is_alone {
        return Ok(());
    }

    let mut down = frame.query.axis("Query", is_spelled);
    down.span.reverse();
    let title = if paths.is_empty() { "The matrix" } else { "Alignment path" };
    let mut chart =
        Chart::new(title, [HALF, HEIGHT], &frame.target.axis("Target", is_spelled), &down);
    let mut caption = String::new();
    if !paths.is_empty() {
        chart.key(&[RED], "path");
        caption += "A diagonal pairs letters, and a step across or down is a gap. ";
    }
    if paths.len() > 1 {
        chart.key(&[ORANGE], "equally good");
    }
    let matrix = if is_alone { backdrop::Matrix::read(run)? } else { None };
    if let Some(matrix) = &matrix {
        caption += &matrix.draw(&mut chart, &frame, run);
    } else if is_alone && !is_spelled {
        caption += &backdrop::draw_tiles(&mut chart, &frame, run);
    }
    for (index, path) in paths.iter().enumerate().rev() {
        let (points, colour) = (trace(&chart, path, strand), if index == 0 { RED } else { ORANGE });
        chart.svg.line(&points, colour, 1.6);
        for end in [points[0], points[points.len() - 1]] {
            chart.svg.dot(end, 3.5, colour);
        }
    }
    if let Some(matrix) = matrix.filter(|_| is_spelled) {
        matrix.spell(&mut chart, &frame, run);
    }
    section.figure(name, chart.svg, &caption);
    Ok(())
}

/// The corners of `path`, less those within a pixel of the one before. A path never turns back,
/// so no more remain than the chart is wide and high.
fn trace(chart: &Chart, path: &Path, strand: Strand) -> Vec<Point> {
    let (mut query, step) = match strand {
        Strand::Forward => (path.query.start as f64, 1.0),
        Strand::Reverse => (path.query.end as f64, -1.0),
    };
    let mut target = path.target.start as f64;
    let mut points = vec![chart.at([target, query])];
    for &(op, length) in path.cigar.runs() {
        query += if op.takes_query() { step * length as f64 } else { 0.0 };
        target += if op.takes_target() { length as f64 } else { 0.0 };
        let (point, last) = (chart.at([target, query]), points[points.len() - 1]);
        if (point[0] - last[0]).abs().max((point[1] - last[1]).abs()) >= 1.0 {
            points.push(point);
        }
    }
    points.push(chart.at([target, query]));
    points
}
