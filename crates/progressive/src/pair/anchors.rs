//! Cutting a large grid at pairs of columns that are beyond doubt, so that related genomes take
//! about linear time. An anchor is the middle of a k-mer that each profile's consensus has once.

use strandline_model::Alphabet;
use strandline_primitives::longest_chain;

use super::Pair;
use super::costs::{Place, Side};
use crate::scores::Scores;

/// Anchors are at least this many columns apart in both profiles.
const SPACING: usize = 128;
/// From an anchor to its neighbours, the diagonal may shift by one for every so many rows.
const DRIFT: usize = 8;

/// The anchors of two sides, in ascending order.
pub(super) fn find(scores: &Scores, sides: [&Side; 2]) -> Vec<Pair> {
    let [rows, cols] = sides.map(|side| unique_words(scores, side));
    let partner = |&(word, row): &(u64, usize)| {
        cols.binary_search_by_key(&word, |&(word, _)| word).ok().map(|at| [row, cols[at].1])
    };
    let mut shared: Vec<Pair> = rows.iter().filter_map(partner).collect();
    shared.sort_unstable();
    let mut chain = longest_chain(&shared, |&[_, col]| col);
    chain.dedup_by(|next, kept| next[0] < kept[0] + SPACING || next[1] < kept[1] + SPACING);
    let in_line = |a: Pair, b: Pair| (b[0] - a[0]).abs_diff(b[1] - a[1]) * DRIFT <= b[0] - a[0];
    let supported = |three: &&[Pair]| in_line(three[0], three[1]) && in_line(three[1], three[2]);
    chain.windows(3).filter(supported).map(|three| three[1]).collect()
}

/// The sorted k-mers that the consensus of the well-filled columns has once, with their middles.
fn unique_words(scores: &Scores, side: &Side) -> Vec<(u64, usize)> {
    let length = if scores.alphabet == Alphabet::Dna { 14 } else { 7 };
    let filled = (0..).zip(&side.columns).filter(|(_, c)| 2.0 * c.filled >= side.weight);
    let consensus: Vec<(usize, usize)> = filled
        .filter_map(|(at, column)| {
            Some((column.present().max_by(|a, b| a.1.total_cmp(&b.1))?.0, at))
        })
        .collect();
    let word = |letters: &[(usize, usize)]| {
        let append = |word, &(kind, _): &(usize, usize)| {
            (kind < scores.residues).then_some(word * scores.residues as u64 + kind as u64)
        };
        Some((letters.iter().try_fold(0, append)?, letters[length / 2].1))
    };
    let mut words: Vec<_> = consensus.windows(length).filter_map(word).collect();
    words.sort_unstable();
    words
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|copies| copies.len() == 1)
        .map(|only| only[0])
        .collect()
}

/// The best pairs that include all anchors, given what `solve`s the grids between them.
pub(super) fn solve_through(
    anchors: Vec<Pair>,
    sides: [&[Place]; 2],
    solve: impl Fn(&[Place], &[Place]) -> Vec<Pair>,
) -> Vec<Pair> {
    let mut pairs: Vec<Pair> = Vec::new();
    for end in anchors.into_iter().map(Some).chain([None]) {
        // Each grid starts with the pair that the one before ended with.
        let start = pairs.pop();
        let first = start.unwrap_or([0, 0]);
        let last = end.unwrap_or(sides.map(|places| places.len() - 1));
        let [rows, cols] = [0, 1].map(|side| {
            pinned(&sides[side][first[side]..=last[side]], start.is_some(), end.is_some())
        });
        pairs.extend(solve(&rows, &cols).iter().map(|[i, j]| [first[0] + i, first[1] + j]));
    }
    pairs
}

/// A copy of `places` in which nothing may overhang at the start, or at the end.
fn pinned<'a>(places: &[Place<'a>], start: bool, end: bool) -> Vec<Place<'a>> {
    let only_if = |allowed: bool| if allowed { 0.0 } else { f32::NEG_INFINITY };
    let pin = |(index, place): (usize, &Place<'a>)| Place {
        lead: if start { only_if(index == 0) } else { place.lead },
        trail: if end { only_if(index == places.len() - 1) } else { place.trail },
        ..*place
    };
    places.iter().enumerate().map(pin).collect()
}
