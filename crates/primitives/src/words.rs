//! Finding some words of one length wherever a sequence has them.

use rustc_hash::{FxBuildHasher, FxHashMap};

/// The letters that are scanned in one go.
const BLOCK: usize = 1024;
/// With so many bits of filter for each word, one k-mer in 32 passes it by chance.
const FILTER_BITS: usize = 32;

/// A set of words of letter codes, numbered from 0 as they were added.
pub struct Words {
    length: usize,
    /// The bits of a letter. A code that needs more is *wild*.
    bits: usize,
    numbers: FxHashMap<u64, u32>,
    /// A bit for the hash of each word. Most k-mers fail this test, which needs no branch.
    filter: Vec<u64>,
    filter_shift: u32,
}

impl Words {
    /// Room for `count` words of `length` letters of so many `bits`, which together are fewer than 64.
    pub fn new(length: usize, bits: usize, count: usize) -> Self {
        let size = (FILTER_BITS * count).next_power_of_two().clamp(64, 1 << 27);
        let distinct = count.min(1 << (bits * length).min(32));
        Self {
            length,
            bits,
            numbers: FxHashMap::with_capacity_and_hasher(distinct, FxBuildHasher),
            filter: vec![0; size / 64],
            filter_shift: 64 - size.ilog2(),
        }
    }

    /// How many different words it has.
    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// The number of the word that `letters` start with, unless it has a wild one.
    #[inline]
    pub fn add(&mut self, letters: &[u8]) -> Option<u32> {
        let append = |(word, all), &code| (word << self.bits | u64::from(code), all | code);
        let (word, all) = letters[..self.length].iter().fold((0, 0), append);
        if all >> self.bits != 0 {
            return None;
        }
        let (place, next) = (self.place(word), self.count() as u32);
        self.filter[place / 64] |= 1 << (place % 64);
        Some(*self.numbers.entry(word).or_insert(next))
    }

    #[inline]
    fn place(&self, word: u64) -> usize {
        (word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.filter_shift) as usize
    }

    #[inline]
    fn may_have(&self, word: u64) -> bool {
        let place = self.place(word);
        self.filter[place / 64] >> (place % 64) & 1 == 1
    }

    /// Visits the number and the offset of each k-mer of `letters` that is one of the words, by
    /// offset. A k-mer with up to `most_wild` wild letters has any letters in their places.
    pub fn find(&self, letters: &[u8], most_wild: usize, mut visit: impl FnMut(u32, usize)) {
        let mut passed = [(0, 0); BLOCK];
        for start in (0..(letters.len() + 1).saturating_sub(self.length)).step_by(BLOCK) {
            let block = &letters[start..letters.len().min(start + BLOCK + self.length - 1)];
            let mut look_up = |word: u64, offset: usize| {
                self.numbers.get(&word).inspect(|&&number| visit(number, start + offset));
            };
            if block.iter().fold(0, |all, code| all | code) >> self.bits != 0 {
                self.expand(block, most_wild, look_up);
                continue;
            }
            let count = match self.bits {
                2 => self.sift(block, 2, &mut passed),
                bits => self.sift(block, bits, &mut passed),
            };
            passed[..count].iter().for_each(|&(word, offset)| look_up(word, offset));
        }
    }

    /// Lists the k-mers of a block without wild letters that pass the filter, and counts them.
    #[inline(always)]
    fn sift(&self, block: &[u8], bits: usize, passed: &mut [(u64, usize); BLOCK]) -> usize {
        let (first, rest) = block.split_at(self.length - 1);
        let append = |all: u64, &code: &u8| (all << bits) + u64::from(code);
        let (mut all, mut count) = (first.iter().fold(0, append), 0);
        for (offset, code) in rest.iter().enumerate() {
            all = append(all, code);
            let word = all & ((1 << (bits * self.length)) - 1);
            passed[count % BLOCK] = (word, offset);
            count += usize::from(self.may_have(word));
        }
        count
    }

    /// Visits every reading of each k-mer that passes the filter.
    fn expand(&self, block: &[u8], most_wild: usize, mut visit: impl FnMut(u64, usize)) {
        let [letter, mask] = [self.bits, self.bits * self.length].map(|bits| (1u64 << bits) - 1);
        // `wild` has all bits of each wild letter set, and `word` has them clear.
        let (mut word, mut wild) = (0, 0);
        for (end, code) in (1usize..).zip(block.iter().copied().map(u64::from)) {
            word = (word << self.bits | if code <= letter { code } else { 0 }) & mask;
            wild = (wild << self.bits | if code <= letter { 0 } else { letter }) & mask;
            if let Some(offset) = end.checked_sub(self.length)
                && (wild == 0 || wild.count_ones() as usize <= self.bits * most_wild)
            {
                let smaller = |&bits: &u64| bits.checked_sub(1).map(|less| less & wild);
                let readings = std::iter::successors(Some(wild), smaller).map(|bits| word | bits);
                readings.filter(|&word| self.may_have(word)).for_each(|word| visit(word, offset));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_finds_what_comparing_every_offset_does(
            query in vec(0..4u8, 0..200),
            mut target in vec(0..4u8, 0..3000),
            wild in vec(0..1100usize, 0..40),
            length in 1..7usize,
            most_wild in 0..3usize,
        ) {
            wild.into_iter().for_each(|at| target.iter_mut().skip(at).take(1).for_each(|code| *code = 9));
            let (mut words, mut distinct) = (Words::new(length, 2, query.len()), Vec::new());
            for word in query.chunks_exact(length) {
                if words.add(word) == Some(distinct.len() as u32) {
                    distinct.push(word);
                }
            }
            let (mut found, mut expected) = (Vec::new(), Vec::new());
            words.find(&target, most_wild, |number, offset| found.push((offset, number)));
            prop_assert!(found.is_sorted_by_key(|hit| hit.0));
            for (offset, kmer) in target.windows(length).enumerate() {
                let is_readable = kmer.iter().filter(|&&code| code == 9).count() <= most_wild;
                let fits = |word: &[u8]| word.iter().zip(kmer).all(|(a, &b)| *a == b || b == 9);
                let own = (0..).zip(&distinct).filter(|(_, word)| is_readable && fits(word));
                expected.extend(own.map(|(number, _)| (offset, number)));
            }
            found.sort_unstable();
            prop_assert_eq!(found, expected);
        }
    }
}
