//! The longest common subsequence, one bit a cell (Hyyrö, "Bit-parallel LCS-length computation
//! revisited").
//!
//! Bit `i` of the vector `V` is 0 where the score rises from row `i` to the next. With `M` the rows
//! that match a column's letter, the column is `U = V & M; V = (V + U) | (V ^ U)`, and the carry
//! into a row is how much that row rises from the column before. So the bits and the carries are
//! the steps of the borders that the other kernels use. Lanes lag as in `strip`.

use strandline_model::{Alphabet, CODES};
use strandline_simd::{BLOCK, Block, Chain, Lane, MAX_LANES, Simd, VectorJob, lanes, lanes_mut};

use super::Patch;
use crate::Isa;

/// The columns of one step. Their places in [`Matches`] must fit the general registers.
const COLS: usize = 4;
/// The most words of rows in one lane.
const MAX_WORDS: usize = 32;
/// The rows of a 64-bit word. Its top bit is set in every `M`, so that `V + U` doubles whatever `V`
/// has there, and leaves only the carry out of the rows.
const WORD_ROWS: usize = 63;
const TOP_BIT: u64 = 1 << WORD_ROWS;

/// Sweeps a patch, leaving its corners as they were, unless `isa` has no vectors.
pub(super) fn sweep(isa: Isa, alphabet: Alphabet, patch: &mut Patch) -> Option<()> {
    isa.run(Lcs { alphabet, patch })
}

/// The rows of one word in every lane.
pub(super) fn row_quantum(vector_bytes: usize) -> usize {
    vector_bytes / size_of::<u64>() * WORD_ROWS
}

/// Numbers the letters that can match from 1. Key 0 is for all others and for padding: it matches
/// nothing, and so leaves `V` and the carries as they are.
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
struct Words {
    lanes: usize,
    each: usize,
}

impl Words {
    #[inline(always)]
    fn first_row(self, lane: usize, word: usize) -> usize {
        ((self.lanes - 1 - lane) * self.each + word) * WORD_ROWS
    }
}

/// `M` for a strip. The two lanes of a block are at different letters, so each block has a line of
/// words for every pair of keys, and a vector costs only the joining of its blocks.
struct Matches {
    lines: Vec<Block>,
    words: Words,
    pairs: usize,
}

impl Matches {
    #[inline(always)]
    fn new<S: Simd>(simd: S, words: Words, keys: usize, query: &[u8]) -> Self {
        let pairs = keys * keys;
        let mut lines = vec![[0; BLOCK]; S::BLOCKS * pairs * words.each];
        for (block, lines) in lines.chunks_exact_mut(pairs * words.each).enumerate() {
            for word in 0..words.each {
                let mut masks = [[TOP_BIT; CODES + 1]; 2];
                for (half, masks) in masks.iter_mut().enumerate() {
                    let rows = &query[words.first_row(2 * block + half, word)..];
                    for (key, mask) in masks[..keys].iter_mut().enumerate().skip(1) {
                        *mask |= pack(simd, rows, key as u8);
                    }
                }
                for (lines, &low) in lines.chunks_exact_mut(keys * words.each).zip(&masks[0]) {
                    for (line, &high) in lines.chunks_exact_mut(words.each).zip(&masks[1]) {
                        line[word] = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
                    }
                }
            }
        }
        Self { lines, words, pairs }
    }

    #[inline(always)]
    fn line(&self, block: usize, pair: u16) -> &[Block] {
        let length = self.words.each;
        &self.lines[(block * self.pairs + usize::from(pair)) * length..][..length]
    }
}

/// Which of the first 64 bytes equal `value`, as bits.
#[inline(always)]
fn pack<S: Simd>(simd: S, bytes: &[u8], value: u8) -> u64 {
    let mut bits = 0;
    for first in (0..64).step_by(S::BYTES) {
        let equal = simd.equal::<i8>(simd.load(&bytes[first..]), simd.splat::<i8>(value.into()));
        bits |= simd.sign_bits(equal) << first;
    }
    bits
}

/// Each bit of `word` as a byte.
#[inline(always)]
fn unpack(word: u64) -> [u8; 64] {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    let mut bytes = [0; 64];
    for (eight, byte) in word.to_le_bytes().into_iter().enumerate() {
        let spread = (u64::from(byte) * LOW_BITS) & 0x8040_2010_0804_0201;
        ((((spread + 0x7f * LOW_BITS) >> 7) & LOW_BITS) as i64).write(&mut bytes, eight);
    }
    bytes
}

struct Lcs<'a, 'p> {
    alphabet: Alphabet,
    patch: &'a mut Patch<'p>,
}

impl VectorJob for Lcs<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (rows, cols) = (self.patch.query.len(), self.patch.target.len());
        let (width, quantum) = (S::BYTES / size_of::<u64>(), row_quantum(S::BYTES));
        let (lag, all_words) = (width - 1, rows.div_ceil(quantum));
        // Packing the last word reads one row past it.
        let (padded_rows, steps) = (all_words * quantum + 1, cols.div_ceil(COLS) + lag);
        let keys = Keys::new(self.alphabet);
        let query = keys.padded(self.patch.query, 0, padded_rows);
        let target = keys.padded(self.patch.target, lag * COLS, (steps + lag) * COLS);
        // The upper lane of a block is one step ahead of the lower.
        let pair = |(&low, &high)| u16::from(low) * keys.count as u16 + u16::from(high);
        let pairs: Vec<u16> = target.iter().zip(&target[COLS..]).map(pair).collect();
        let (top, left) = (&mut self.patch.top.cells, &mut self.patch.left.cells);
        top.resize(steps * COLS, 0);
        left.resize(padded_rows, 0);

        let mut done = 0;
        for strips_left in (1..=all_words.div_ceil(MAX_WORDS)).rev() {
            let words = Words { lanes: width, each: (all_words - done).div_ceil(strips_left) };
            let matches = Matches::new(simd, words, keys.count, &query[done * quantum..]);
            sweep_strip(simd, &matches, &pairs, top, &mut left[done * quantum..]);
            done += words.each;
        }
        top.truncate(cols);
        left.truncate(rows);
    }
}

/// Turns the steps of a strip's top and left borders into those of its bottom and right ones.
#[inline(always)]
fn sweep_strip<S: Simd>(
    simd: S,
    matches: &Matches,
    pairs: &[u16],
    top: &mut [u8],
    left: &mut [u8],
) {
    let (words, mut flat) = (matches.words, [simd.zero(); MAX_WORDS]);
    let flat = &mut flat[..words.each];
    for (word, flat) in flat.iter_mut().enumerate() {
        for (lane, flat) in lanes_mut(flat).iter_mut().enumerate() {
            *flat = pack(simd, &left[words.first_row(lane, word)..], 0);
        }
    }

    let (chain, lag) = (Chain::new::<i64>(simd, words.lanes), words.lanes - 1);
    let mut carries = [simd.zero(); COLS];
    for step in 0..top.len() / COLS {
        let (entering, pairs) = (&top[step * COLS..][..COLS], &pairs[step * COLS..][..lag * COLS]);
        let mut lines = [[matches.line(0, 0); MAX_LANES / BLOCK]; COLS];
        for col in 0..COLS {
            carries[col] = chain.pass::<i64>(carries[col], entering[col].into());
            for block in 0..S::BLOCKS {
                lines[col][block] = matches.line(block, pairs[2 * block * COLS + col]);
            }
        }
        for word in 0..words.each {
            for (carry, lines) in carries.iter_mut().zip(&lines) {
                let matching = simd.join_blocks(
                    #[inline(always)]
                    |block| &lines[block][word],
                );
                (flat[word], *carry) = column(simd, flat[word], *carry, matching);
            }
        }
        if step >= lag {
            for (rise, carry) in top[(step - lag) * COLS..][..COLS].iter_mut().zip(carries) {
                *rise = lanes::<u8, _>(&carry)[0];
            }
        }
    }

    for (word, flat) in flat.iter().enumerate() {
        for (lane, flat) in lanes::<u64, _>(flat).iter().enumerate() {
            let rows = &mut left[words.first_row(lane, word)..][..WORD_ROWS];
            rows.copy_from_slice(&unpack(!flat)[..WORD_ROWS]);
        }
    }
}

/// Advances one word of `V` by one column, and returns it with its carry.
#[inline(always)]
fn column<S: Simd>(
    simd: S,
    flat: S::Vector,
    carry: S::Vector,
    matching: S::Vector,
) -> (S::Vector, S::Vector) {
    let matched = simd.and(flat, matching);
    let sum = simd.add::<i64>(simd.add::<i64>(flat, matched), carry);
    (simd.or(sum, simd.xor(flat, matched)), simd.top_bit(sum))
}
