//! A guess at how far the next pair will fall short of a perfect score. It steers the first band
//! that is tried, and so only the time taken.

use strandline_model::Score;

use crate::Pair;
use crate::costs::Costs;

/// The pairs that the running averages span.
const WINDOW: f32 = 64.0;
/// The standard deviations that leave a few pairs in a hundred to a second pass.
const DEVIATIONS: f32 = 2.2;

/// The mean and the variance of recent losses, for each letter of the shorter sequence.
pub(crate) struct Forecast {
    mean: f32,
    variance: f32,
    count: f32,
}

/// The loss that a pair is expected to have, and the margin to add to that.
#[derive(Clone, Copy)]
pub(crate) struct Loss {
    pub expected: Score,
    pub margin: Score,
}

impl Loss {
    pub fn allowance(self) -> Score {
        self.expected + self.margin
    }
}

impl Forecast {
    /// Expects DNA with a few per cent of errors, and proteins that have little in common.
    pub fn new(costs: &Costs) -> Self {
        let (mean, deviation) = if costs.has_uniform_bases { (0.14, 0.05) } else { (1.0, 0.0) };
        let unit = costs.best.max(costs.extend) as f32;
        Self { mean: mean * unit, variance: (deviation * unit).powi(2), count: 1.0 }
    }

    /// For a pair whose shorter sequence has this `length`.
    pub fn loss(&self, costs: &Costs, length: usize) -> Loss {
        let [expected, margin] = [self.mean, DEVIATIONS * self.variance.sqrt()]
            .map(|rate| (rate * length as f32) as Score);
        Loss { expected, margin: margin + 2 * costs.gap(1) }
    }

    pub fn note(&mut self, costs: &Costs, [query, target]: Pair, score: Score) {
        let loss = costs.most_ahead(query.len(), target.len()) - score;
        let error = loss as f32 / query.len().min(target.len()).max(1) as f32 - self.mean;
        self.count = WINDOW.min(self.count + 1.0);
        self.mean += error / self.count;
        self.variance += (error * error - self.variance) / self.count;
    }
}
