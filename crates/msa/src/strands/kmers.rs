//! The quick evidence of a strand: k-mers that a member shares with those that have theirs.

/// The most k-mers of a member that are looked up. They are spread evenly over it.
const PROBES: usize = 1024;

/// A set of k-mers, as a bit for each.
pub(super) struct Known {
    k: usize,
    bits: Vec<u64>,
}

impl Known {
    /// A member of the `longest` length sets about one bit in a thousand, unless it is a large genome.
    pub fn new(longest: usize) -> Self {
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

    pub fn add(&mut self, codes: &[u8], is_reversed: bool) {
        for numbers in codes.windows(self.k).filter_map(Self::numbers) {
            let number = numbers[usize::from(is_reversed)];
            self.bits[number / 64] |= 1 << (number % 64);
        }
    }

    /// The k-mers that were looked up, and how many are known as they are, and reversed.
    pub fn hits(&self, codes: &[u8]) -> (usize, [usize; 2]) {
        let words = codes.windows(self.k).step_by(codes.len().div_ceil(PROBES).max(1));
        let has = |number: usize| (self.bits[number / 64] >> (number % 64) & 1) as usize;
        words.filter_map(Self::numbers).fold((0, [0; 2]), |(probes, hits), [forward, reverse]| {
            (probes + 1, [hits[0] + has(forward), hits[1] + has(reverse)])
        })
    }
}
