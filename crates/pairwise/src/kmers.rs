//! Where a stretch of the target has each k-mer.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::loss::BASES;

/// The letters that are indexed between two looks at the stop flag.
const BLOCK: usize = 1 << 20;

/// The offsets of all k-mers, sorted by k-mer and then by offset.
pub(crate) struct Kmers {
    /// Those of the k-mer `word` are `offsets[starts[word]..starts[word + 1]]`.
    starts: Vec<u32>,
    offsets: Vec<u32>,
}

/// The bases as a number, two bits each, unless one is ambiguous.
pub(crate) fn word(letters: &[u8]) -> Option<usize> {
    let (word, all) = (letters.iter())
        .fold((0, 0), |(word, all), &code| (word << 2 | usize::from(code), all | code));
    BASES.contains(&all).then_some(word)
}

impl Kmers {
    /// Whether offsets of 32 bits can index so many `letters`, with these arguments of [`Self::new`].
    pub fn can_index(letters: usize, wild_letters: usize) -> bool {
        letters < (u32::MAX >> (2 * wild_letters)) as usize
    }

    /// A k-mer with up to `wild_letters` ambiguity codes counts as every k-mer that has any bases
    /// in their places. `None` if told to `stop`.
    pub fn new(letters: &[u8], k: usize, wild_letters: usize, stop: &AtomicBool) -> Option<Self> {
        // A counting sort. Counts lie two places on, so that placing moves each start into place.
        let mut starts = vec![0u32; (1 << (2 * k)) + 2];
        for_each(letters, k, wild_letters, stop, |word, _| starts[word + 2] += 1)?;
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut offsets = vec![0; total as usize];
        for_each(letters, k, wild_letters, stop, |word, offset| {
            offsets[starts[word + 1] as usize] = offset as u32;
            starts[word + 1] += 1;
        })?;
        Some(Self { starts, offsets })
    }

    /// The places, for [`Self::offsets`], of those hits of `word` that start `within` these offsets.
    pub fn find(&self, word: usize, within: RangeInclusive<i64>) -> Range<u32> {
        let first = self.starts[word];
        let all = self.offsets(first..self.starts[word + 1]);
        let before = |limit: i64| all.partition_point(|&offset| i64::from(offset) < limit) as u32;
        let start = before(*within.start());
        first + start..first + before(within.end() + 1).max(start)
    }

    pub fn offsets(&self, places: Range<u32>) -> &[u32] {
        &self.offsets[places.start as usize..places.end as usize]
    }
}

/// Visits the word and the offset of each k-mer, by offset.
fn for_each(
    letters: &[u8],
    k: usize,
    wild_letters: usize,
    stop: &AtomicBool,
    mut visit: impl FnMut(usize, usize),
) -> Option<()> {
    // `wild` has both bits of each ambiguous letter set, and `word` has them clear.
    let (mask, mut word, mut wild) = ((1usize << (2 * k)) - 1, 0, 0);
    for (start, block) in (0..).step_by(BLOCK).zip(letters.chunks(BLOCK)) {
        if stop.load(Ordering::Relaxed) {
            return None;
        }
        for (end, &code) in (start + 1usize..).zip(block) {
            let is_base = BASES.contains(&code);
            word = (word << 2 | if is_base { usize::from(code) } else { 0 }) & mask;
            wild = (wild << 2 | if is_base { 0 } else { 3 }) & mask;
            let Some(offset) = end.checked_sub(k) else { continue };
            if wild == 0 {
                visit(word, offset);
            } else if wild.count_ones() as usize <= 2 * wild_letters {
                let subsets = std::iter::successors(Some(wild), |&bits: &usize| {
                    bits.checked_sub(1).map(|less| less & wild)
                });
                subsets.for_each(|bits| visit(word | bits, offset));
            }
        }
    }
    Some(())
}
