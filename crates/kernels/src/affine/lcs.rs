//! The longest common subsequence, one bit a cell (Hyyrö, "Bit-parallel LCS-length computation
//! revisited").
//!
//! Bit `i` of the vector `V` is 0 where the score rises from row `i` to the next. With `M` the rows
//! that match a column's letter, the column is `U = V & M; V = (V + U) | (V & !M)`, and the carry
//! into a row is how much that row rises from the column before. So the bits and the carries are
//! the steps of the borders that the other kernels use. Lanes lag as in `strip`.

use strandline_model::Alphabet;
use strandline_simd::{Chain, Lane, Simd, VectorJob, lanes, lanes_mut};

use super::Patch;
use crate::Isa;

/// The columns of one step: as many bytes as one lane holds.
const COLS: usize = 8;
/// The most 64-bit words of rows in one lane.
const MAX_WORDS: usize = 16;
const LOW_BITS: u64 = 0x0101_0101_0101_0101;

/// Sweeps a patch, leaving its corners as they were, unless `isa` has no vectors.
pub(super) fn sweep(isa: Isa, alphabet: Alphabet, patch: &mut Patch) -> Option<()> {
    match alphabet {
        Alphabet::Dna => isa.run(Lcs::<3> { alphabet, patch }),
        Alphabet::Protein => isa.run(Lcs::<5> { alphabet, patch }),
    }
}

/// Letters are compared as keys of `BITS` bits. The two highest keys, one for each sequence, stand
/// for ambiguity codes and for padding. They match nothing, and so leave `V` and carries as they are.
struct Lcs<'a, 'p, const BITS: usize> {
    alphabet: Alphabet,
    patch: &'a mut Patch<'p>,
}

impl<const BITS: usize> Lcs<'_, '_, BITS> {
    const QUERY_BLANK: u8 = (1 << BITS) - 1;
    const TARGET_BLANK: u8 = (1 << BITS) - 2;

    /// The keys of `codes`, after `before` blanks and padded to `length`.
    #[inline(always)]
    fn keys(&self, codes: &[u8], blank: u8, before: usize, length: usize) -> Vec<u8> {
        let mut keys = vec![blank; length];
        for (key, &code) in keys[before..].iter_mut().zip(codes) {
            *key = if self.alphabet.is_ambiguous(code) { blank } else { code };
        }
        keys
    }
}

/// Bit `bit` of each of 64 bytes.
#[inline(always)]
fn pack(bytes: &[u8], bit: usize) -> u64 {
    let byte = |eight| {
        ((i64::read(bytes, eight) as u64 >> bit) & LOW_BITS).wrapping_mul(0x0102_0408_1020_4080)
            >> 56
    };
    (0..8).fold(0, |word, eight| word | byte(eight) << (8 * eight))
}

/// Each bit of `word` as a byte.
#[inline(always)]
fn unpack(word: u64, bytes: &mut [u8]) {
    for (eight, byte) in word.to_le_bytes().into_iter().enumerate() {
        let spread = (u64::from(byte) * LOW_BITS) & 0x8040_2010_0804_0201;
        ((((spread + 0x7f * LOW_BITS) >> 7) & LOW_BITS) as i64).write(bytes, eight);
    }
}

impl<const BITS: usize> VectorJob for Lcs<'_, '_, BITS> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (width, rows, cols) = (S::BYTES / 8, self.patch.query.len(), self.patch.target.len());
        let (lag, padded_rows) = (width - 1, rows.next_multiple_of(64 * width));
        let steps = cols.div_ceil(COLS) + lag;
        let query = self.keys(self.patch.query, Self::QUERY_BLANK, 0, padded_rows);
        let target =
            self.keys(self.patch.target, Self::TARGET_BLANK, lag * COLS, (steps + lag) * COLS);
        // For each bit of the keys, a byte of zeros or ones for each column.
        let mut planes = [const { Vec::new() }; BITS];
        for (bit, plane) in planes.iter_mut().enumerate() {
            plane.extend(target.iter().map(|key| if key & (1 << bit) == 0 { 0 } else { u8::MAX }));
        }
        // Shuffles that copy one column's byte to all of its lane.
        let mut spread = [simd.zero(); COLS];
        for (col, spread) in spread.iter_mut().enumerate() {
            for (lane, indices) in lanes_mut::<u64, _>(spread).iter_mut().enumerate() {
                *indices = (lane % 2 * 8 + col) as u64 * LOW_BITS;
            }
        }
        let chain = Chain::new::<i64>(simd, width);
        let (top, left) = (&mut self.patch.top.cells, &mut self.patch.left.cells);
        top.resize(steps * COLS, 0);
        left.resize(padded_rows, 0);

        let strip_rows = 64 * width * MAX_WORDS;
        for (query, left) in query.chunks(strip_rows).zip(left.chunks_mut(strip_rows)) {
            let words = (query.len() / 64 / width).min(MAX_WORDS);
            let first_row = |lane: usize, word: usize| ((lag - lane) * words + word) * 64;
            let (mut flat, mut keys) = ([simd.zero(); MAX_WORDS], [[simd.zero(); BITS]; MAX_WORDS]);
            for word in 0..words {
                for lane in 0..width {
                    lanes_mut(&mut flat[word])[lane] =
                        !pack(&left[first_row(lane, word)..][..64], 0);
                    for (bit, keys) in keys[word].iter_mut().enumerate() {
                        lanes_mut(keys)[lane] = pack(&query[first_row(lane, word)..][..64], bit);
                    }
                }
            }

            let mut carries = [simd.zero(); COLS];
            for step in 0..steps {
                let mut letters = [[simd.zero(); BITS]; COLS];
                for col in 0..COLS {
                    carries[col] = chain.pass::<i64>(carries[col], top[step * COLS + col].into());
                    for (letter, plane) in letters[col].iter_mut().zip(&planes) {
                        *letter = simd.shuffle(simd.load(&plane[step * COLS..]), spread[col]);
                    }
                }
                for (flat, keys) in flat[..words].iter_mut().zip(&keys) {
                    for (carry, letters) in carries.iter_mut().zip(&letters) {
                        (*flat, *carry) = column(simd, *flat, *carry, keys, letters);
                    }
                }
                if step >= lag {
                    for (rise, carry) in top[(step - lag) * COLS..][..COLS].iter_mut().zip(carries)
                    {
                        *rise = lanes::<u8, _>(&carry)[0];
                    }
                }
            }

            for (word, flat) in flat[..words].iter().enumerate() {
                for (lane, flat) in lanes::<u64, _>(flat).iter().enumerate() {
                    unpack(!flat, &mut left[first_row(lane, word)..][..64]);
                }
            }
        }
        top.truncate(cols);
        left.truncate(rows);
    }
}

/// Advances one word of `V` by one column, and returns it with its carry.
#[inline(always)]
fn column<S: Simd>(
    simd: S,
    flat: S::Vector,
    carry: S::Vector,
    keys: &[S::Vector],
    letters: &[S::Vector],
) -> (S::Vector, S::Vector) {
    let mut differs = simd.zero();
    for (&key, &letter) in keys.iter().zip(letters) {
        differs = simd.or(differs, simd.xor(key, letter));
    }
    let matched = simd.and_not(flat, differs);
    let sum = simd.add::<i64>(simd.add::<i64>(flat, matched), carry);
    // Since `matched` is a subset of `flat`, this is the majority of the top bits of the addition.
    let carry = simd.top_bit(simd.or(matched, simd.and_not(flat, sum)));
    (simd.or(sum, simd.and(flat, differs)), carry)
}
