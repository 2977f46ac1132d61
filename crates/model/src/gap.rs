//! What a gap costs.

use crate::{Decimal, Score};

/// One affine price, in scaled units: a gap of `k` letters costs `open + k * extend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GapPiece {
    /// The cost of having a gap, beyond that of its letters.
    pub open: Score,
    /// The cost of each letter.
    pub extend: Score,
}

impl GapPiece {
    /// The price of a gap of one or more letters.
    #[inline]
    pub fn cost(self, length: usize) -> Score {
        self.open + length as Score * self.extend
    }
}

/// Those of two `[open, extend]` prices that are needed, the one for short gaps first.
pub(crate) fn needed(mut prices: [[Decimal; 2]; 2]) -> Vec<[Decimal; 2]> {
    let scale = Decimal::common_scale(prices.into_iter().flatten());
    prices.sort_by_key(|&[open, extend]| (open.scaled(scale) + extend.scaled(scale), extend));
    let [[_, short], [_, long]] = prices;
    prices[..if long < short { 2 } else { 1 }].to_vec()
}

#[cfg(test)]
mod tests {
    use crate::{Alphabet, Scoring};

    #[test]
    fn a_gap_costs_the_lesser_price_and_only_pieces_that_win_are_kept() {
        let prices = || (0..6).flat_map(|open| (0..4).map(move |extend| (open, extend)));
        for (a, b) in prices().flat_map(|a| prices().map(move |b| (a, b))) {
            let one = Scoring::uniform(Alphabet::Dna, 2, 4, a.0, a.1).unwrap();
            let scoring = one.with_second_gap_piece(b.0.into(), b.1.into()).unwrap();
            for k in 1..12 {
                assert_eq!(scoring.gap_cost(k as usize), (a.0 + k * a.1).min(b.0 + k * b.1));
            }
            if let [short, long] = scoring.gap_pieces() {
                assert!(short.cost(1) < long.cost(1) && long.cost(12) < short.cost(12));
            }
        }
    }
}
