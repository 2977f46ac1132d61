//! What the kernels with one bit a cell share: where the rows of a strip lie in the 64-bit lanes,
//! and which of them match each column. Lanes lag as in `strip`.

use strandline_model::{Alphabet, CODES};
use strandline_simd::{BLOCK, Block, Lane, MAX_LANES, Simd};

/// The columns of one step. Their places in [`Matches`] must fit the general registers.
pub(super) const COLS: usize = 4;
/// The most words of rows in one lane.
pub(super) const MAX_WORDS: usize = 32;

/// Numbers the letters that can match from 1. Key 0 is for all others and for padding: it matches
/// nothing.
struct Keys {
    of_code: [u8; CODES],
    count: usize,
}

impl Keys {
    fn new(alphabet: Alphabet) -> Self {
        let mut keys = Self { of_code: [0; CODES], count: 1 };
        for code in (0..alphabet.letters().len() as u8).filter(|&code| !alphabet.is_ambiguous(code))
        {
            keys.of_code[usize::from(code)] = keys.count as u8;
            keys.count += 1;
        }
        keys
    }

    /// The keys of `codes`, after `before` zeros and padded to `length`.
    #[inline(always)]
    fn padded(&self, codes: &[u8], before: usize, length: usize) -> Vec<u8> {
        let mut keys = vec![0; length];
        for (key, &code) in keys[before..].iter_mut().zip(codes) {
            *key = self.of_code[usize::from(code) % CODES];
        }
        keys
    }
}

/// Where the rows of a strip lie. The highest lane has the first.
#[derive(Clone, Copy)]
pub(super) struct Words {
    pub lanes: usize,
    /// The words of each lane, and the rows of each word.
    pub each: usize,
    rows: usize,
    /// The rows above the strip.
    above: usize,
}

impl Words {
    #[inline(always)]
    pub fn first_row(self, lane: usize, word: usize) -> usize {
        self.above + ((self.lanes - 1 - lane) * self.each + word) * self.rows
    }
}

/// The letters of a patch, as keys.
pub(super) struct Letters {
    keys: usize,
    query: Vec<u8>,
    /// The keys that the two lanes of a block have at once: the upper is one step ahead.
    pairs: Vec<u16>,
    /// All the patch as one strip.
    words: Words,
    /// The steps until the last lane has passed the last column.
    pub steps: usize,
}

impl Letters {
    #[inline(always)]
    pub fn new<S: Simd>(alphabet: Alphabet, [query, target]: [&[u8]; 2], word_rows: usize) -> Self {
        let lanes = S::BYTES / size_of::<u64>();
        let (lag, each) = (lanes - 1, query.len().div_ceil(lanes * word_rows));
        let (keys, steps) = (Keys::new(alphabet), target.len().div_ceil(COLS) + lag);
        // Packing a word of 63 rows reads one row past it.
        let query = keys.padded(query, 0, each * lanes * word_rows + 1);
        let target = keys.padded(target, lag * COLS, (steps + lag) * COLS);
        let pair = |(&low, &high)| u16::from(low) * keys.count as u16 + u16::from(high);
        let pairs = target.iter().zip(&target[COLS..]).map(pair).collect();
        let words = Words { lanes, each, rows: word_rows, above: 0 };
        Self { keys: keys.count, query, pairs, words, steps }
    }

    /// The rows that packing reads.
    pub fn padded_rows(&self) -> usize {
        self.query.len()
    }

    /// Strips of about equal height, from the top.
    pub fn strips(&self) -> impl Iterator<Item = Words> {
        let (all, count) = (self.words, self.words.each.div_ceil(MAX_WORDS));
        (0..count).map(move |strip| {
            let [first, end] = [strip, strip + 1].map(|strip| all.each * strip / count);
            Words { each: end - first, above: first * all.lanes * all.rows, ..all }
        })
    }
}

/// For each block of a vector, its line of [`Matches`].
pub(super) type Lines<'a> = [&'a [Block]; MAX_LANES / BLOCK];

/// The rows of a strip that match each letter. The two lanes of a block are at different letters, so
/// each block has a line of words for every pair of keys, and a vector costs only the joining of
/// its blocks.
pub(super) struct Matches<'a> {
    letters: &'a Letters,
    lines: Vec<Block>,
    pub words: Words,
}

impl<'a> Matches<'a> {
    /// Each word of matching rows is kept as `stored` makes it.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        letters: &'a Letters,
        words: Words,
        stored: impl Fn(u64) -> u64,
    ) -> Self {
        let keys = letters.keys;
        let mut lines = vec![[0; BLOCK]; S::BLOCKS * keys * keys * words.each];
        for (block, lines) in lines.chunks_exact_mut(keys * keys * words.each).enumerate() {
            for word in 0..words.each {
                let mut masks = [[stored(0); CODES + 1]; 2];
                for (half, masks) in masks.iter_mut().enumerate() {
                    let rows = &letters.query[words.first_row(2 * block + half, word)..];
                    for (key, mask) in masks[..keys].iter_mut().enumerate().skip(1) {
                        *mask = stored(pack(simd, rows, key as u8));
                    }
                }
                for (lines, &low) in lines.chunks_exact_mut(keys * words.each).zip(&masks[0]) {
                    for (line, &high) in lines.chunks_exact_mut(words.each).zip(&masks[1]) {
                        line[word] = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
                    }
                }
            }
        }
        Self { letters, lines, words }
    }

    /// The lines of each column of a step.
    #[inline(always)]
    pub fn of_step<S: Simd>(&self, step: usize) -> [Lines<'_>; COLS] {
        let (Letters { keys, pairs, .. }, length) = (self.letters, self.words.each);
        let pairs = &pairs[step * COLS..][..(2 * S::BLOCKS - 1) * COLS];
        let mut lines = [[&self.lines[..length]; _]; COLS];
        for (col, lines) in lines.iter_mut().enumerate() {
            for (block, line) in lines[..S::BLOCKS].iter_mut().enumerate() {
                let pair = usize::from(pairs[2 * block * COLS + col]);
                *line = &self.lines[(block * keys * keys + pair) * length..][..length];
            }
        }
        lines
    }
}

/// One `word` of every lane.
#[inline(always)]
pub(super) fn join<S: Simd>(simd: S, lines: &Lines, word: usize) -> S::Vector {
    simd.join_blocks(
        #[inline(always)]
        |block| &lines[block][word],
    )
}

/// Which of the first 64 bytes equal `value`, as bits.
#[inline(always)]
pub(super) fn pack<S: Simd>(simd: S, bytes: &[u8], value: u8) -> u64 {
    let mut bits = 0;
    for first in (0..64).step_by(S::BYTES) {
        let equal = simd.equal::<i8>(simd.load(&bytes[first..]), simd.splat::<i8>(value.into()));
        bits |= simd.sign_bits(equal) << first;
    }
    bits
}

/// Each bit of `word` as a byte.
#[inline(always)]
pub(super) fn unpack(word: u64) -> [u8; 64] {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    let mut bytes = [0; 64];
    for (eight, byte) in word.to_le_bytes().into_iter().enumerate() {
        let spread = (u64::from(byte) * LOW_BITS) & 0x8040_2010_0804_0201;
        ((((spread + 0x7f * LOW_BITS) >> 7) & LOW_BITS) as i64).write(&mut bytes, eight);
    }
    bytes
}
