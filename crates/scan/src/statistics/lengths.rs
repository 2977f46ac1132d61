//! BLAST's corrections for the lengths of sequences: an alignment cannot start too near their ends.

use std::f64::consts::{PI, SQRT_2};

use super::Space;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lengths {
    /// For DNA, each sequence loses the length of a chance alignment (Altschul and Gish, "Local
    /// alignment statistics"). `entropy` is its nats for each letter.
    Adjusted { entropy: f64 },
    /// For protein, the lengths that an alignment takes of both are jointly normal (Park and others,
    /// "New finite-size correction for local alignment score distributions").
    Normal { mean: Line, variance: Line, covariance: Line },
}

/// The slope for each nat of the score, and the intercept.
type Line = [f64; 2];

/// `E[max(0, letters - L)]` and `P(L < letters)`, for a normal length `L`.
fn room(letters: f64, mean: f64, deviation: f64) -> [f64; 2] {
    let z = (letters - mean) / deviation;
    let (below, density) =
        (libm::erfc(-z / SQRT_2) / 2.0, (-z * z / 2.0).exp() / (2.0 * PI).sqrt());
    [((letters - mean) * below + deviation * density).max(0.0), below]
}

/// A variance or covariance is never less than at 2 nats from 0.
fn spread([slope, intercept]: Line, nats: f64) -> f64 {
    (slope * nats + intercept).max(2.0 * slope)
}

impl Lengths {
    /// From `a`, `α` and `σ` with gaps and without, and the cost of a gap of one letter.
    pub fn normal(gapped: [f64; 3], [a, alpha]: [f64; 2], lambda: f64, first_gap: f64) -> Self {
        let line =
            |slope: f64, ungapped: f64| [slope / lambda, 2.0 * first_gap * (ungapped - slope)];
        let (mean, variance) = (line(gapped[0], a), line(gapped[1], alpha));
        Self::Normal { mean, variance, covariance: line(gapped[2], alpha) }
    }

    /// The cells of `space` where an alignment of so many `nats` may start, if all its records were
    /// like one of so many `letters`.
    pub fn cells(self, space: &Space, nats: f64, letters: f64) -> f64 {
        match self {
            Self::Adjusted { entropy } => {
                let cells = |lost: f64| {
                    (space.query - lost).max(0.0) * (space.letters - space.records * lost).max(0.0)
                };
                let is_short = |&lost: &f64| {
                    let expected = space.statistics.k * cells(lost);
                    expected >= space.query.max(space.letters) && entropy * lost <= expected.ln()
                };
                cells((1..).map(f64::from).take_while(is_short).last().unwrap_or(0.0))
            }
            Self::Normal { mean, variance, covariance } => {
                let room = |own| room(own, mean[0] * nats + mean[1], spread(variance, nats).sqrt());
                let (query, record) = (room(space.query), room(letters));
                let area = query[0] * record[0] + spread(covariance, nats) * query[1] * record[1];
                area * space.letters / letters
            }
        }
    }

    /// No more than [`Self::cells`], for any record, and for any larger database.
    pub fn fewest_cells(self, space: &Space, nats: f64) -> f64 {
        let Self::Normal { mean, variance, .. } = self else {
            return space.letters * space.query.min(1.0 / space.statistics.k);
        };
        // The room in `n` letters is at least that in none, and at least `n - mean`.
        let (mean, deviation) = (mean[0] * nats + mean[1], spread(variance, nats).sqrt());
        let ([in_none, _], [in_query, _]) =
            (room(0.0, mean, deviation), room(space.query, mean, deviation));
        in_query * space.letters * in_none / (in_none + mean.max(0.0))
    }
}
