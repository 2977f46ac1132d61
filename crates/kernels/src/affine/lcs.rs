//! The longest common subsequence, one bit a cell (Hyyrö, "Bit-parallel LCS-length computation
//! revisited").
//!
//! Bit `i` of the vector `V` is 0 where the score rises from row `i` to the next. With `M` the rows
//! that match a column's letter, the column is `U = V & M; V = (V + U) | (V ^ U)`, and the carry
//! into a row is how much that row rises from the column before. So the bits and the carries are
//! the steps of the borders that the other kernels use.

use strandline_model::Alphabet;
use strandline_simd::{Chain, Simd, VectorJob, lanes, lanes_mut};

use super::Patch;
use super::bits::{COLS, Letters, MAX_WORDS, Matches, join, pack, unpack};
use crate::Isa;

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

struct Lcs<'a, 'p> {
    alphabet: Alphabet,
    patch: &'a mut Patch<'p>,
}

impl VectorJob for Lcs<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Patch { query, target, top, left } = self.patch;
        let letters = Letters::new::<S>(self.alphabet, [query, target], WORD_ROWS);
        // Padding matches nothing, and so leaves `V` and the carries as they are.
        top.cells.resize(letters.steps * COLS, 0);
        left.cells.resize(letters.padded_rows(), 0);
        for words in letters.strips() {
            let matches = Matches::new(simd, &letters, words, |rows| rows | TOP_BIT);
            sweep_strip(simd, &matches, &mut top.cells, &mut left.cells);
        }
        top.cells.truncate(target.len());
        left.cells.truncate(query.len());
    }
}

/// Turns the steps of a strip's top and left borders into those of its bottom and right ones.
#[inline(always)]
fn sweep_strip<S: Simd>(simd: S, matches: &Matches, top: &mut [u8], left: &mut [u8]) {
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
        let lines = matches.of_step::<S>(step);
        for (carry, &entering) in carries.iter_mut().zip(&top[step * COLS..][..COLS]) {
            *carry = chain.pass::<i64>(*carry, entering.into());
        }
        for (word, flat) in flat.iter_mut().enumerate() {
            for (carry, lines) in carries.iter_mut().zip(&lines) {
                (*flat, *carry) = column(simd, *flat, *carry, join(simd, lines, word));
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
