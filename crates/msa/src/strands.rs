//! Which members of a family of DNA were read from the other strand.
//!
//! Members are taken from the longest down. Each is held, on both strands, against the k-mers of
//! those that have their strand already. One whose case is unclear waits until the others are done.

use std::cmp::Reverse;

/// The most k-mers of a member that are looked up. They are spread evenly over it.
const PROBES: usize = 1024;
/// A case is clear if one strand has twice the hits of the other, and so many more.
const CLEAR_HITS: usize = 8;

/// The strand of a member, relative to the family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orientation {
    /// Whether its reverse complement fits better.
    pub is_reversed: bool,
    /// Whether chance is most unlikely to explain that.
    pub is_clear: bool,
}

/// The orientation of each of the `sequences` of DNA codes. The family's strand is that of the first
/// `fixed` ones, or else that of most members, or else that of the first.
pub fn orient(sequences: &[Vec<u8>], fixed: usize) -> Vec<Orientation> {
    let mut found = vec![Orientation::default(); sequences.len()];
    let mut is_tied = vec![false; sequences.len()];
    let mut known = Known::new(sequences.iter().map(Vec::len).max().unwrap_or(0));
    sequences[..fixed].iter().for_each(|codes| known.add(codes, false));
    let mut waiting: Vec<usize> = (fixed..sequences.len()).collect();
    waiting.sort_by_key(|&index| Reverse(sequences[index].len()));
    if fixed == 0 && !waiting.is_empty() {
        let first = waiting.remove(0);
        known.add(&sequences[first], false);
        found[first].is_clear = true;
    }
    for is_last_round in [false, true] {
        waiting.retain(|&index| {
            let (probes, [forward, reverse]) = known.hits(&sequences[index]);
            let (most, least) = (forward.max(reverse), forward.min(reverse));
            let is_clear = most >= 2 * least + CLEAR_HITS;
            found[index] = Orientation { is_reversed: reverse > forward, is_clear };
            is_tied[index] = forward == reverse;
            // A member with few new k-mers is not worth the time.
            if (is_clear || is_last_round) && 10 * most < 9 * probes {
                known.add(&sequences[index], reverse > forward);
            }
            !is_clear
        });
    }
    // A member that fits both strands equally has no vote, and stays as it is.
    let voters: Vec<usize> = (fixed..sequences.len()).filter(|&index| !is_tied[index]).collect();
    let reversed = voters.iter().filter(|&&index| found[index].is_reversed).count();
    let first_is_reversed = voters.first().is_some_and(|&first| found[first].is_reversed);
    if fixed == 0 && 2 * reversed + usize::from(first_is_reversed) > voters.len() {
        voters.into_iter().for_each(|index| found[index].is_reversed ^= true);
    }
    found
}

/// A set of k-mers, as a bit for each.
struct Known {
    k: usize,
    bits: Vec<u64>,
}

impl Known {
    /// A member of the `longest` length sets about one bit in a thousand, unless it is a large genome.
    fn new(longest: usize) -> Self {
        let k = (longest.max(1).ilog2() as usize / 2 + 6).clamp(9, 14);
        Self { k, bits: vec![0; 1 << (2 * k - 6)] }
    }

    /// The number of a k-mer without ambiguity codes, and that of its reverse complement.
    fn numbers(word: &[u8]) -> Option<[usize; 2]> {
        let append = |number: usize, code: u8| number << 2 | usize::from(code);
        let forward = || word.iter().copied().fold(0, append);
        let reverse = || word.iter().rev().map(|code| 3 - code).fold(0, append);
        word.iter().all(|&code| code < 4).then(|| [forward(), reverse()])
    }

    fn add(&mut self, codes: &[u8], is_reversed: bool) {
        for numbers in codes.windows(self.k).filter_map(Self::numbers) {
            let number = numbers[usize::from(is_reversed)];
            self.bits[number / 64] |= 1 << (number % 64);
        }
    }

    /// The k-mers that were looked up, and how many are known as they are, and reversed.
    fn hits(&self, codes: &[u8]) -> (usize, [usize; 2]) {
        let words = codes.windows(self.k).step_by(codes.len().div_ceil(PROBES).max(1));
        let has = |number: usize| (self.bits[number / 64] >> (number % 64) & 1) as usize;
        words.filter_map(Self::numbers).fold((0, [0; 2]), |(probes, hits), [forward, reverse]| {
            (probes + 1, [hits[0] + has(forward), hits[1] + has(reverse)])
        })
    }
}
