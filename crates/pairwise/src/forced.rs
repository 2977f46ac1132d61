//! Anchors that every optimal global alignment provably passes through.
//!
//! Let the *loss* of a path be the most that its letters of the query could earn, less its score.
//! A path loses at least [`Prices::seed`] for each seed that it does not match letter for letter.
//!
//! Suppose that an optimal path uses the anchors `x` and `y`, and none between them. Between them it
//! matches no absent seed, and no seed of an anchor, which the target has nowhere else. So it loses
//! at least the price of them all. But it loses no more than our own route from `x` to `y`: no gap
//! crosses an anchor, so swapping the route in would improve it. An anchor is therefore *forced* if
//! the route loses strictly less than that price, for every `x` before the anchor and every `y`
//! after it. The two corners count as anchors.

use std::ops::Range;

use strandline_kernels::AffineKernel;
use strandline_model::{Alphabet, CODES, Score, Scoring};

use crate::anchors::{Point, Seeds};
use crate::estimate;

const BASES: Range<u8> = 0..4;

/// A part of the matrix that every optimal path crosses from corner to corner, and that no gap
/// of such a path leaves. Between two pieces the path only pairs equal letters.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    /// The score of some global alignment of its letters.
    pub attained: Score,
}

impl Piece {
    /// This piece of `outer`, as a piece of the whole.
    pub fn within(self, outer: &Self) -> Self {
        let moved = |own: Range<usize>, by: usize| own.start + by..own.end + by;
        let (rows, cols) = (moved(self.rows, outer.rows.start), moved(self.cols, outer.cols.start));
        Self { rows, cols, ..self }
    }
}

/// The terms of the loss under one scoring.
pub(crate) struct Prices {
    /// What each letter of the query could earn. No column earns more, not even a gap.
    best: [Score; CODES],
    /// The least that a path loses for each seed that it does not match.
    pub seed: Score,
}

impl Prices {
    /// `None` unless the scoring is of DNA, and makes every broken seed of `length` lose something.
    pub fn new(scoring: &Scoring, length: usize) -> Option<Self> {
        if scoring.alphabet() != Alphabet::Dna {
            return None;
        }
        // No gap costs less than the lowest opening and the lowest extension together.
        let (open, extend) = (Score::from(scoring.gap_open()), scoring.least_gap_extend());
        let best = std::array::from_fn(|code| {
            Score::from(scoring.best_for_query(code as u8)).max(-extend)
        });
        let price = |base: u8| {
            let others = (0..Alphabet::Dna.letters().len() as u8).filter(|&code| code != base);
            let mismatch = others.map(|code| scoring.pair(base, code)).max().expect("there are 15");
            let inserted = best[usize::from(base)] + extend;
            [
                best[usize::from(base)] - Score::from(mismatch),
                // A deletion breaks one seed. An insertion may break two with a letter of each,
                // and any number in between with all their letters.
                open + extend,
                open / 2 + inserted,
                length as Score * inserted,
            ]
        };
        let seed = BASES.flat_map(price).min().filter(|&price| price > 0)?;
        Some(Self { best, seed })
    }

    /// The most that `letters` of the query could earn. Since seeds have a price, a base earns
    /// it against its equal.
    pub fn best(&self, letters: &[u8]) -> Score {
        letters.iter().map(|&code| self.best[usize::from(code) % CODES]).sum()
    }
}

/// Cuts the matrix of a global `kernel` at its forced anchors. The pieces ascend.
pub(crate) fn pieces(
    kernel: &AffineKernel,
    seeds: &Seeds,
    prices: &Prices,
    [query, target]: [&[u8]; 2],
) -> Vec<Piece> {
    let (Seeds { anchors, length, .. }, corner) = (seeds, (query.len(), target.len()));
    // Leg `k` of the route leads to anchor `k`, and the last one to the corner.
    let leg = |k: usize| -> (Point, Point) {
        let after = |k: usize| (anchors[k].0 + length, anchors[k].1 + length);
        (k.checked_sub(1).map_or((0, 0), after), anchors.get(k).copied().unwrap_or(corner))
    };
    // Each leg's score, and how far its loss exceeds the price of its absent seeds.
    let weigh = |(from, to): (Point, Point)| {
        if from == to {
            return (0, 0);
        }
        let score = estimate::leg_scores(kernel, from, to, corner.0.min(corner.1)).sum::<Score>();
        let is_absent = &seeds.is_absent[from.0 / length..to.0 / length];
        let absent = is_absent.iter().filter(|&&is_absent| is_absent).count();
        (score, prices.best(&query[from.0..to.0]) - score - absent as Score * prices.seed)
    };
    let (scores, excesses): (Vec<_>, Vec<_>) = (0..=anchors.len()).map(leg).map(weigh).unzip();

    let mut pieces = Vec::new();
    let (mut start, mut attained) = ((0, 0), 0);
    for (k, is_forced) in are_forced(&excesses, prices.seed).chain([true]).enumerate() {
        let end = leg(k).1;
        attained += scores[k];
        if !is_forced {
            attained += prices.best(&query[end.0..][..*length]);
            continue;
        }
        if start != end {
            pieces.push(Piece { rows: start.0..end.0, cols: start.1..end.1, attained });
        }
        (start, attained) = ((end.0 + length, end.1 + length), 0);
    }
    pieces
}

/// For each anchor between two legs, whether all stretches of legs around it have an excess below
/// the `price` of the anchors within them.
fn are_forced(excesses: &[Score], price: Score) -> impl Iterator<Item = bool> {
    // The most that a stretch which ends with a leg exceeds its price by, as in Kadane's algorithm.
    let worst = move |so_far: &mut Score, &excess: &Score| {
        *so_far = excess + (*so_far - price).max(0);
        Some(*so_far)
    };
    let after: Vec<Score> = excesses[1..].iter().rev().scan(0, worst).collect();
    let before = excesses.iter().scan(0, worst);
    before.zip(after.into_iter().rev()).map(move |(before, after)| before + after < price)
}
