//! The bins of a histogram. They hold whole scores, so that no bin is empty for lack of any.

use std::collections::BTreeMap;

use strandline_model::Score;

use super::Quantity;
use crate::chart::Axis;
use crate::numbers::grouped;

const MOST_BINS: u32 = 80;

pub struct Bins {
    /// The least score of each bin, and the one after the last bin.
    starts: Vec<Score>,
    is_logarithmic: bool,
}

impl Bins {
    /// From `low` to `high`, in equal steps or else, for scores from 0, in about equal ratios.
    pub fn new(low: Score, high: Score, is_logarithmic: bool) -> Self {
        let step = (high.abs_diff(low) / u64::from(MOST_BINS) + 1) as Score;
        let ratio = ((high as f64 + 2.0) / (low as f64 + 1.0)).powf(1.0 / f64::from(MOST_BINS));
        let width = |start: Score| match is_logarithmic {
            true => ((start as f64 + 1.0) * (ratio - 1.0)).ceil().max(1.0) as Score,
            false => step,
        };
        let next = |&start: &Score| start.checked_add(width(start)).filter(|_| start <= high);
        Self { starts: std::iter::successors(Some(low), next).collect(), is_logarithmic }
    }

    /// The sum of `counts` in each bin.
    pub fn totals(&self, counts: &BTreeMap<Score, usize>) -> Vec<usize> {
        let total = |bin: &[Score]| counts.range(bin[0]..bin[1]).map(|(_, count)| count).sum();
        self.starts.windows(2).map(total).collect()
    }

    /// An axis in the user's units, and the bins' edges on it.
    pub fn axis(&self, Quantity { name, unit, is_share }: Quantity) -> (Axis, Vec<f64>) {
        let place = |score: f64| if self.is_logarithmic { score.ln_1p() } else { score };
        let edge = |&start: &Score| place((start as f64 - 0.5) * unit);
        let edges: Vec<f64> = self.starts.iter().map(edge).collect();
        let span = [edges[0], edges[edges.len() - 1]];
        if !self.is_logarithmic {
            let axis = match is_share {
                true => Axis::shares(name, span),
                false if unit == 1.0 => Axis::counts(name, span),
                false => Axis::numbers(name, span),
            };
            return (axis, edges);
        }
        let multiples: &[u64] = if span[1] - span[0] < 8.0 { &[1, 3] } else { &[1] };
        let scores = (0..18).flat_map(|power| multiples.iter().map(move |n| n * 10u64.pow(power)));
        let ticks = scores.map(|score| (place(score as f64), grouped(&score.to_string())));
        let ticks = ticks.filter(|(at, _)| (span[0]..=span[1]).contains(at)).collect();
        (Axis::with_ticks(&format!("{name} (log scale)"), span, ticks), edges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_bins_hold_every_score() {
        for (low, high, is_logarithmic) in [(-7, -7, false), (-90, 5000, false), (0, 5000, true)] {
            let counts = (low..=high).map(|score| (score, 2)).collect::<BTreeMap<_, _>>();
            let totals = Bins::new(low, high, is_logarithmic).totals(&counts);
            assert!(totals.len() <= 80 && !totals.contains(&0), "{totals:?}");
            assert_eq!(totals.iter().sum::<usize>(), 2 * counts.len());
        }
    }
}
