//! Taylor's order ("Multiple sequence alignment by a pairwise algorithm"): start from the best
//! pair, and keep adding the sequence that scores best against either end of the chain.

use std::cmp::Reverse;

use strandline_model::Score;

use super::cluster::End;

/// The first of `count` sequences, and then each of the others with the end that it joins.
/// Ties go to the earlier sequence, and then to the back.
pub fn taylor(count: usize, score: impl Fn(usize, usize) -> Score) -> (usize, Vec<(usize, End)>) {
    let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
    let first = pairs.min_by_key(|&(a, b)| Reverse(score(a, b))).map_or(0, |(a, _)| a);
    let mut waiting: Vec<usize> = (0..count).filter(|&other| other != first).collect();
    let (mut front, mut back, mut additions) = (first, first, Vec::new());
    loop {
        let choices =
            (0..waiting.len()).flat_map(|at| [(at, End::Back, back), (at, End::Front, front)]);
        let best = choices.min_by_key(|&(at, _, anchor)| Reverse(score(anchor, waiting[at])));
        let Some((at, end, _)) = best else { return (first, additions) };
        let joiner = waiting.remove(at);
        *(if end == End::Front { &mut front } else { &mut back }) = joiner;
        additions.push((joiner, end));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Table 5 of Low, Veeravalli and Bader, which gives the order E, A, B, D, C.
    #[test]
    fn the_example_of_the_paper() {
        let table: [&[Score]; 5] =
            [&[], &[393], &[188, 390], &[298, 401, 372], &[200, 254, 180, 320]];
        let [a, b, c, d, e] = [0, 1, 2, 3, 4];
        assert_eq!(
            taylor(5, |x, y| table[x.max(y)][x.min(y)]),
            (b, vec![(d, End::Back), (a, End::Front), (c, End::Back), (e, End::Front)])
        );
    }

    #[test]
    fn equal_sequences_keep_their_order() {
        assert_eq!(taylor(3, |_, _| 7), (0, vec![(1, End::Back), (2, End::Back)]));
        assert_eq!(taylor(1, |_, _| 7), (0, vec![]));
    }
}
