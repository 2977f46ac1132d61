//! Histograms of scores.

use std::collections::BTreeMap;
use std::ops::Range;

use strandline_archive::Error;
use strandline_model::Score;

use super::bins::Bins;
use crate::chart::colour::{PALE_BLUE, RED};
use crate::chart::{Axis, Chart, HALF};
use crate::numbers::count;
use crate::page::Section;
use crate::run::Run;

/// Scores that reach this many times their median get a logarithmic axis.
const LONG_TAIL: Score = 8;
/// The rows and columns of `/scores` that are read at once.
const BLOCK: [usize; 2] = [64, 8192];
/// About the most scores that are read for one figure.
const MOST_SCORES: usize = 8 << 20;
/// Where the logarithmic axis starts, so that a count of 1 has a bar.
const FLOOR: f64 = -0.3;

pub struct Distribution {
    /// How often each score occurs.
    counts: BTreeMap<Score, usize>,
    /// What is counted.
    noun: &'static str,
    is_sample: bool,
}

impl Distribution {
    pub fn of(scores: impl IntoIterator<Item = Score>, noun: &'static str) -> Self {
        let mut distribution = Self { counts: BTreeMap::new(), noun, is_sample: false };
        distribution.add(scores.into_iter().collect());
        distribution
    }

    /// Some `rows` of `/scores`, or evenly spaced blocks of them if they are too large.
    pub fn read(run: &Run, rows: Range<usize>, columns: usize) -> Result<Self, Error> {
        let mut distribution = Self::of([], if rows.len() == 1 { "Records" } else { "Pairs" });
        let step = rows.len().saturating_mul(columns).div_ceil(MOST_SCORES).max(1);
        distribution.is_sample = step > 1;
        let across = columns.div_ceil(BLOCK[1]);
        for block in (0..rows.len().div_ceil(BLOCK[0]) * across).step_by(step) {
            let (top, left) = (rows.start + block / across * BLOCK[0], block % across * BLOCK[1]);
            let (bottom, right) = (rows.end.min(top + BLOCK[0]), columns.min(left + BLOCK[1]));
            distribution.add(run.file.scores_block(top..bottom, left..right)?);
        }
        Ok(distribution)
    }

    fn add(&mut self, mut scores: Vec<Score>) {
        scores.sort_unstable();
        for equal in scores.chunk_by(Score::eq) {
            *self.counts.entry(equal[0]).or_default() += equal.len();
        }
    }

    fn median(&self) -> Score {
        let (total, mut seen) = (self.counts.values().sum::<usize>(), 0);
        let reaches_half = |(_, count): &(&Score, &usize)| {
            seen += *count;
            2 * seen >= total
        };
        self.counts.iter().find(reaches_half).map_or(0, |(&score, _)| score)
    }

    /// Draws the histogram, with that of `hits` in front.
    pub fn show(
        &self,
        section: &mut Section,
        name: &str,
        title: &str,
        run: &Run,
        hits: &[Score],
        height: f64,
    ) {
        let scores = || self.counts.keys().chain(hits).copied();
        let Some((low, high)) = scores().min().zip(scores().max()) else { return };
        // Strong hits would squeeze the bulk of local scores into a bin or two.
        let is_logarithmic = low >= 0 && high / LONG_TAIL > self.median().max(low).max(1);
        let bins = Bins::new(low, high, is_logarithmic);
        let layers = [self, &Self::of(hits.iter().copied(), "")].map(|layer| {
            let totals = bins.totals(&layer.counts).into_iter();
            totals.map(|total| (total as f64).log10().max(FLOOR)).collect::<Vec<_>>()
        });
        let (x, edges) = bins.axis(run.unscaled(1));

        let top = layers.iter().flatten().copied().fold(1.0, f64::max).ceil();
        let ticks = (0..=top as u32).map(|power| (power.into(), count(10usize.pow(power))));
        let y =
            Axis::with_ticks(&format!("{} (log scale)", self.noun), [FLOOR, top], ticks.collect());
        let mut chart = Chart::new(title, [HALF, height], &x, &y);
        chart.steps(&edges, &layers[0], FLOOR, PALE_BLUE);
        chart.key(&[PALE_BLUE], &self.noun.to_lowercase());
        if !hits.is_empty() {
            chart.steps(&edges, &layers[1], FLOOR, RED);
            chart.key(&[RED], "reported hits");
        }
        let total = count(self.counts.values().sum());
        let caption = match self.is_sample {
            true => format!("An evenly spaced sample of {total} scores, and every hit."),
            false => format!("All {total} scores."),
        };
        section.figure(name, chart.svg, &caption);
    }
}
