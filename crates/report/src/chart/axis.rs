//! What an axis spans, and where its ticks go.

use super::NAME;
use crate::markup::{self, label_width};
use crate::numbers::{grouped, time_unit};

/// A linear axis. It may run from high values to low.
pub struct Axis {
    pub label: String,
    pub span: [f64; 2],
    pub ticks: Vec<(f64, String)>,
    pub has_grid: bool,
    least_room: f64,
}

/// From the values of an axis to coordinates.
#[derive(Clone, Copy)]
pub struct Scale {
    span: [f64; 2],
    /// The coordinates of the axis's two ends.
    pub ends: [f64; 2],
}

impl Scale {
    pub fn at(&self, value: f64) -> f64 {
        let (extent, [start, end]) = (self.span[1] - self.span[0], self.ends);
        let share = if extent == 0.0 { 0.5 } else { (value - self.span[0]) / extent };
        start + share * (end - start)
    }
}

impl Axis {
    pub fn with_ticks(label: &str, span: [f64; 2], ticks: Vec<(f64, String)>) -> Self {
        Self { label: label.to_owned(), span, ticks, has_grid: true, least_room: 0.0 }
    }

    /// Ticks at round numbers.
    pub fn numbers(label: &str, span: [f64; 2]) -> Self {
        Self::with_ticks(label, span, round_ticks(span, 0.0))
    }

    /// Ticks at round whole numbers.
    pub fn counts(label: &str, span: [f64; 2]) -> Self {
        Self::with_ticks(label, span, round_ticks(span, 1.0))
    }

    /// Values are shares of 1, and ticks are percentages.
    pub fn shares(label: &str, span: [f64; 2]) -> Self {
        let ticks = round_ticks(span.map(|share| 100.0 * share), 0.0).into_iter();
        Self::with_ticks(label, span, ticks.map(|(at, text)| (at / 100.0, text + "%")).collect())
    }

    /// Values are seconds from 0, and ticks are in a unit that suits `end`.
    pub fn time(label: &str, end: f64) -> Self {
        let (name, unit) = time_unit(end);
        let ticks = round_ticks([0.0, end / unit], 0.0).into_iter();
        let ticks = ticks.map(|(at, text)| (at * unit, text)).collect();
        Self::with_ticks(&format!("{label} ({name})"), [0.0, end], ticks)
    }

    /// Lane `i`, counted from the top, spans the values from `i` to `i + 1`.
    pub fn lanes(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let labels = names.into_iter().map(|name| markup::label(name.as_ref(), NAME));
        let ticks: Vec<_> = (0..).map(|lane| f64::from(lane) + 0.5).zip(labels).collect();
        Self::with_ticks("", [ticks.len() as f64, 0.0], ticks).without_grid()
    }

    pub fn without_grid(self) -> Self {
        Self { has_grid: false, ..self }
    }

    /// Takes at least `room` to the left of a plot.
    pub fn in_room(self, room: f64) -> Self {
        Self { least_room: room, ..self }
    }

    /// The width that it takes to the left of a plot.
    pub fn room(&self) -> f64 {
        let widest = self.ticks.iter().map(|(_, label)| label_width(label)).fold(0.0, f64::max);
        let margin = if self.label.is_empty() { 24.0 } else { 46.0 };
        (margin + widest).max(self.least_room)
    }

    pub(super) fn scale(&self, start: f64, end: f64) -> Scale {
        Scale { span: self.span, ends: [start, end] }
    }
}

/// At most eight multiples of 1, 2 or 5 times a power of ten, at least `least_step` apart.
fn round_ticks([from, to]: [f64; 2], least_step: f64) -> Vec<(f64, String)> {
    let (low, high) = (from.min(to), from.max(to));
    let rough = ((high - low) / 7.0).max(least_step).max(1e-9);
    let power = 10f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|multiple| multiple * power);
    let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);

    let largest = low.abs().max(high.abs());
    let (unit, suffix) = [(1e9, " G"), (1e6, " M"), (1e3, " k")]
        .into_iter()
        .find(|&(unit, _)| largest >= f64::max(unit, 1e4) && step >= unit / 10.0)
        .unwrap_or((1.0, ""));
    let places = (-(step / unit).log10() - 1e-9).ceil().max(0.0) as usize;
    let tick = |multiple: i64| match multiple as f64 * step {
        0.0 => (0.0, "0".to_owned()),
        value => (value, grouped(&format!("{:.places$}", value / unit)) + suffix),
    };
    let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    multiples.take(8).map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        axis.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(Axis::counts("", [1.6e6, 0.0])), "0|0.5 M|1.0 M|1.5 M");
        assert_eq!(labels(Axis::counts("", [5e6, 5e6 + 1.0])), "5,000,000|5,000,001");
        assert_eq!(labels(Axis::counts("", [0.0, 0.0])), "0");
        assert_eq!(
            labels(Axis::shares("", [0.97, 1.0])),
            "97.0%|97.5%|98.0%|98.5%|99.0%|99.5%|100.0%"
        );
        assert_eq!(labels(Axis::time("", 0.031)), "0|5|10|15|20|25|30");
    }
}
