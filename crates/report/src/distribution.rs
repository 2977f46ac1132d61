//! Histograms of scores, and of whatever else comes in whole steps.

mod bins;

use std::collections::BTreeMap;
use std::ops::Range;

use strandline_archive::Error;
use strandline_model::Score;

use self::bins::Bins;
use crate::chart::colour::{GREY, PALE_BLUE, RED};
use crate::chart::{Axis, Chart, HALF, Point};
use crate::numbers::{count, grouped, percent};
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
/// The most distinct values that are kept. Beyond that, neighbours are merged.
const MOST_VALUES: usize = 1 << 18;

/// What a histogram's values are.
#[derive(Clone, Copy)]
pub struct Quantity {
    name: &'static str,
    /// One step, in the user's units.
    unit: f64,
    is_share: bool,
}

impl Quantity {
    pub const IDENTITY: Self = Self { name: "Identity", unit: 1e-5, is_share: true };

    pub fn score(run: &Run, name: &'static str) -> Self {
        Self { name, unit: run.unscaled(1), is_share: false }
    }

    pub fn letters(name: &'static str) -> Self {
        Self { name, unit: 1.0, is_share: false }
    }

    /// The steps in `value`. A share has all of them only if it is whole.
    pub fn steps(self, value: f64) -> Score {
        let steps = |value: f64| (value / self.unit).round() as Score;
        if self.is_share && value < 1.0 { steps(value).min(steps(1.0) - 1) } else { steps(value) }
    }

    pub fn text(self, steps: Score) -> String {
        let value = steps as f64 / self.unit.recip().round();
        if self.is_share { percent(value) } else { grouped(&value.to_string()) }
    }
}

pub struct Distribution {
    /// How often each score occurs.
    counts: BTreeMap<Score, usize>,
    /// What is counted.
    noun: &'static str,
    is_sample: bool,
    /// The low bits of a score that are dropped, to keep to [`MOST_VALUES`].
    dropped_bits: u32,
}

impl Distribution {
    pub fn of(scores: impl IntoIterator<Item = Score>, noun: &'static str) -> Self {
        let mut distribution =
            Self { counts: BTreeMap::new(), noun, is_sample: false, dropped_bits: 0 };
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

    pub fn sampled(self, is_sample: bool) -> Self {
        Self { is_sample, ..self }
    }

    pub fn add(&mut self, mut scores: Vec<Score>) {
        scores.sort_unstable();
        scores.chunk_by(Score::eq).for_each(|equal| self.count(equal[0], equal.len()));
        while self.counts.len() > MOST_VALUES {
            self.dropped_bits += 1;
            let finer = std::mem::take(&mut self.counts);
            finer.into_iter().for_each(|(score, times)| self.count(score, times));
        }
    }

    fn count(&mut self, score: Score, times: usize) {
        *self.counts.entry(score >> self.dropped_bits << self.dropped_bits).or_default() += times;
    }

    pub fn total(&self) -> usize {
        self.counts.values().sum()
    }

    pub fn count_of(&self, score: Score) -> usize {
        self.counts.get(&score).copied().unwrap_or(0)
    }

    /// The least and the greatest score, if there is any.
    pub fn span(&self) -> Option<[Score; 2]> {
        Some([*self.counts.first_key_value()?.0, *self.counts.last_key_value()?.0])
    }

    /// The lower of the two, for an even number of scores.
    pub fn median(&self) -> Score {
        let (total, mut seen) = (self.total(), 0);
        let reaches_half = |(_, count): &(&Score, &usize)| {
            seen += *count;
            2 * seen >= total
        };
        self.counts.iter().find(reaches_half).map_or(0, |(&score, _)| score)
    }

    /// Draws the histogram of scores, with those of the hits in front: first of the hits that
    /// may well be chance, and then of the others.
    pub fn show(
        &self,
        section: &mut Section,
        name: &str,
        title: &str,
        run: &Run,
        hits: &[Vec<Score>; 2],
        height: f64,
    ) {
        let [by_chance, others] = hits;
        let all = [&by_chance[..], others].concat();
        let layers = [
            (if by_chance.is_empty() { &[][..] } else { &all }, GREY, "hits that may be chance"),
            (
                &others[..],
                RED,
                if by_chance.is_empty() { "reported hits" } else { "other reported hits" },
            ),
        ];
        let Some(chart) = self.chart(title, Quantity::score(run, "Score"), &layers, [HALF, height])
        else {
            return;
        };
        let total = count(self.total());
        let caption = match self.is_sample {
            true => format!("An evenly spaced sample of {total} scores, and every hit."),
            false => format!("All {total} scores."),
        };
        section.figure(name, chart.svg, &caption);
    }

    /// Draws the histogram of a `quantity` of pairs, and says what it spans.
    pub fn show_spread(&self, section: &mut Section, name: &str, quantity: Quantity, size: Point) {
        let drawn = self.span().zip(self.chart(quantity.name, quantity, &[], size));
        let Some(([least, greatest], chart)) = drawn else { return };
        let [least, median, greatest] =
            [least, self.median(), greatest].map(|at| quantity.text(at));
        let which = if self.is_sample { "A sample of" } else { "All" };
        let about = if self.dropped_bits > 0 { "about " } else { "" };
        let caption = format!(
            "{which} {} pairs: {about}{least} to {greatest}, with a median of {median}.",
            count(self.total())
        );
        section.figure(name, chart.svg, &caption);
    }

    /// The histogram, if it has anything to show. Each of `layers` has values, a colour and a label.
    fn chart(
        &self,
        title: &str,
        quantity: Quantity,
        layers: &[(&[Score], &str, &str)],
        size: Point,
    ) -> Option<Chart> {
        let scores = || self.counts.keys().chain(layers.iter().flat_map(|layer| layer.0)).copied();
        let (low, high) = scores().min().zip(scores().max())?;
        // Strong hits would squeeze the bulk of local scores into a bin or two.
        let has_long_tail = low >= 0 && high / LONG_TAIL > self.median().max(low).max(1);
        let bins = Bins::new(low, high, has_long_tail && !quantity.is_share);
        let heights = |layer: &Self| -> Vec<f64> {
            let totals = bins.totals(&layer.counts).into_iter();
            totals.map(|total| (total as f64).log10().max(FLOOR)).collect()
        };
        let noun = self.noun.to_lowercase();
        let front =
            layers.iter().filter(|layer| !layer.0.is_empty()).map(|&(scores, colour, label)| {
                (heights(&Self::of(scores.iter().copied(), "")), colour, label)
            });
        let layers: Vec<_> =
            [(heights(self), PALE_BLUE, &*noun)].into_iter().chain(front).collect();
        let (x, edges) = bins.axis(quantity);

        let top = layers.iter().flat_map(|layer| &layer.0).copied().fold(1.0, f64::max).ceil();
        let ticks = (0..=top as u32).map(|power| (power.into(), count(10usize.pow(power))));
        let y =
            Axis::with_ticks(&format!("{} (log scale)", self.noun), [FLOOR, top], ticks.collect());
        let mut chart = Chart::new(title, size, &x, &y);
        for (heights, colour, label) in layers {
            chart.steps(&edges, &heights, FLOOR, colour);
            chart.key(&[colour], label);
        }
        Some(chart)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn very_many_distinct_scores_are_merged_but_all_counted() {
        let distribution = Distribution::of(-300_000..300_001, "");
        assert!(distribution.counts.len() <= MOST_VALUES);
        assert_eq!((distribution.total(), distribution.median()), (600_001, 0));
    }

    #[test]
    fn only_a_whole_share_reads_as_all() {
        let text = |share| Quantity::IDENTITY.text(Quantity::IDENTITY.steps(share));
        assert_eq!([0.5, 1.0 - 1e-9, 1.0].map(text), ["50.0%", ">99.9%", "100%"]);
    }
}
