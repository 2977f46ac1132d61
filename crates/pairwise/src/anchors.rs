//! Cells through which a good alignment probably runs. A wrong guess costs time, never exactness.

use rustc_hash::{FxBuildHasher, FxHashMap};
use strandline_model::Alphabet;

/// A cell of the matrix, as letters of the query and of the target before it.
pub(crate) type Point = (usize, usize);

/// Words are taken from the query this far apart, and from the target everywhere.
const SPACING: usize = 24;
/// Two anchors vouch for each other if their diagonals are no further apart than this.
const NEAR: usize = 64;

/// The longest chain of words that occur once in each sequence, ascending in both.
pub(crate) fn chain(alphabet: Alphabet, query: &[u8], target: &[u8]) -> Vec<Point> {
    let chain = longest_ascending(&unique_matches(alphabet, query, target));
    let near = |a: &Point, b: &Point| (a.0 + b.1).abs_diff(b.0 + a.1) <= NEAR;
    // A lone match off the diagonal of its neighbours is most often chance, or a repeat.
    chain.chunk_by(near).filter(|group| group.len() > 1).flatten().copied().collect()
}

/// The starts of equal words, by row.
fn unique_matches(alphabet: Alphabet, query: &[u8], target: &[u8]) -> Vec<Point> {
    // Words are just long enough that few match by chance. Ambiguity codes only blur a DNA word.
    let (bits, information) = if alphabet == Alphabet::Dna { (2, 2) } else { (5, 4) };
    let length = (target.len().max(2).ilog2() as usize + 10).div_ceil(information).min(60 / bits);
    let extended = |word: u64, &code: &u8| {
        (word << bits | u64::from(code) & ((1 << bits) - 1)) & ((1 << (bits * length)) - 1)
    };

    #[derive(Clone, Copy)]
    enum Seen {
        InQuery,
        InBoth(usize),
        Often,
    }
    let mut samples: Vec<Seen> = Vec::new();
    let mut index = FxHashMap::with_capacity_and_hasher(2 * query.len() / SPACING, FxBuildHasher);
    for letters in query.windows(length).step_by(SPACING) {
        let first = *index.entry(letters.iter().fold(0, extended)).or_insert(samples.len());
        samples.push(Seen::InQuery);
        if first != samples.len() - 1 {
            samples[first] = Seen::Often;
        }
    }
    let mut word = 0;
    for (last, code) in target.iter().enumerate() {
        word = extended(word, code);
        if let (Some(&sample), Some(col)) = (index.get(&word), (last + 1).checked_sub(length)) {
            samples[sample] =
                if let Seen::InQuery = samples[sample] { Seen::InBoth(col) } else { Seen::Often };
        }
    }
    let matched = |(sample, seen)| {
        if let Seen::InBoth(col) = seen { Some((sample * SPACING, col)) } else { None }
    };
    samples.into_iter().enumerate().filter_map(matched).collect()
}

/// The longest subsequence of `points`, which ascend by row, that also ascends by column.
fn longest_ascending(points: &[Point]) -> Vec<Point> {
    // `ends[k]` is the point with the lowest column that ends a chain of `k + 1`.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(points.len()));
    for (index, point) in points.iter().enumerate() {
        let length = match ends.last() {
            Some(&last) if points[last].1 < point.1 => ends.len(),
            _ => ends.partition_point(|&end| points[end].1 < point.1),
        };
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let mut chain: Vec<Point> = std::iter::successors(ends.last().copied(), |&index| before[index])
        .map(|index| points[index])
        .collect();
    chain.reverse();
    chain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_leaves_out_what_crosses_it() {
        let points = [(0, 5), (1, 90), (2, 7), (3, 1), (4, 8), (5, 8), (6, 20)];
        assert_eq!(longest_ascending(&points), [(0, 5), (2, 7), (5, 8), (6, 20)]);
    }
}
