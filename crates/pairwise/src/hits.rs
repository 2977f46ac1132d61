//! Where a stretch of the target has the seeds of a stretch of the query.

use std::ops::{Range, RangeInclusive};

use strandline_primitives::Words;

/// The hits of consecutive seeds. Seeds that are equal share theirs.
pub(crate) struct Hits {
    /// The word of each seed, unless it has an ambiguity code.
    words: Vec<Option<u32>>,
    /// The columns of `word` are `cols[starts[word]..starts[word + 1]]`, in ascending order.
    starts: Vec<u32>,
    cols: Vec<u32>,
}

impl Hits {
    /// Whether 32 bits can count the hits in so many `letters`, of which up to `most_wild` in a
    /// k-mer may be read as any base.
    pub fn can_index(letters: usize, most_wild: usize) -> bool {
        letters < (u32::MAX >> (2 * most_wild)) as usize
    }

    /// Cuts `query` into seeds of `k` letters, and finds them in the `window` of the target.
    pub fn new(
        k: usize,
        [query, target]: [&[u8]; 2],
        window: Range<usize>,
        most_wild: usize,
    ) -> Self {
        let mut known = Words::new(k, 2, query.len() / k);
        let words: Vec<_> = query.chunks_exact(k).map(|seed| known.add(seed)).collect();
        // A counting sort. Counts lie two places on, so that placing moves each start into place.
        let (mut starts, mut found) = (vec![0; known.count() + 2], Vec::with_capacity(words.len()));
        known.find(&target[window.clone()], most_wild, |word, offset| {
            starts[word as usize + 2] += 1;
            found.push((word, (window.start + offset) as u32));
        });
        (1..starts.len()).for_each(|word| starts[word] += starts[word - 1]);
        let mut cols = vec![0; found.len()];
        for (word, col) in found {
            let next = &mut starts[word as usize + 1];
            cols[*next as usize] = col;
            *next += 1;
        }
        Self { words, starts, cols }
    }

    /// The columns `within` which the numbered seed has hits, unless it has an ambiguity code.
    pub fn of(&self, seed: usize, within: RangeInclusive<i64>) -> Option<&[u32]> {
        let word = self.words[seed]? as usize;
        let all = &self.cols[self.starts[word] as usize..self.starts[word + 1] as usize];
        let before = |limit: i64| all.partition_point(|&col| i64::from(col) < limit);
        let start = before(*within.start());
        Some(&all[start..before(within.end() + 1).max(start)])
    }
}
