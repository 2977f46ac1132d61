//! Distances from the lengths of longest common subsequences (Hyyrö, "Bit-parallel
//! LCS-length computation revisited").
//!
//! Each 64-bit lane follows a sequence of the batch. With `M` the places in it that hold the next
//! letter of the text, `V = (V + (V & M)) | (V & !M)`, and the length is the count of zeros in `V`.
//! A word holds 63 places and leaves its top bit for the carry. That is 7 vector operations for 63
//! cells in every lane: 1/72 for a cell with AVX-512, and 1/36 with AVX2. Nothing is gathered,
//! since all lanes read the same letter.

use strandline_simd::{Isa, MAX_LANES, Simd, VectorJob, lanes, lanes_mut};

use super::Metric;
use crate::scores::KINDS;

/// The most 64-bit lanes that any vector has.
const BATCH: usize = MAX_LANES / 8;
/// The places in a word, and their bits.
const PLACES: usize = 63;
const FULL: u64 = (1 << PLACES) - 1;
/// The most words of `V` that stay in registers.
const STRIP: usize = 6;
/// About how many letters the landmarks may have in all.
const LANDMARK_LETTERS: usize = 1 << 20;

pub(super) struct Lcs<'a> {
    pub sequences: &'a [Vec<u8>],
    pub residues: usize,
    pub isa: Isa,
}

impl Metric for Lcs<'_> {
    const BATCH: usize = BATCH;

    /// A comparison takes the square of the length, so long sequences get fewer.
    fn landmarks(&self) -> usize {
        let letters: usize = self.sequences.iter().map(Vec::len).sum();
        (LANDMARK_LETTERS / (letters / self.sequences.len() + 1)).clamp(32, 2048)
    }

    /// 1 minus the share of letters in the LCS. A short sequence is found in a long one by chance
    /// alone, so the share is of a length that leans towards the longer.
    fn distances(&self, batch: &[usize], others: &[usize]) -> Vec<f32> {
        let [batch, others]: [Vec<&[u8]>; 2] =
            [batch, others].map(|ids| ids.iter().map(|&id| &self.sequences[id][..]).collect());
        let common = lengths(self.isa, self.residues, &batch, &others);
        let sizes: Vec<f32> = others.iter().map(|other| other.len().max(1) as f32).collect();
        let mut distances = Vec::with_capacity(common.len());
        for (common, sequence) in common.chunks(others.len()).zip(batch) {
            let a = sequence.len().max(1) as f32;
            let distance = |(&common, &b): (&u32, &f32)| {
                1.0 - common as f32 / (2.0 * (a * b).sqrt() - a.min(b))
            };
            distances.extend(common.iter().zip(&sizes).map(distance));
        }
        distances
    }
}

/// The length for `batch[b]` and `texts[t]`, at `b * texts.len() + t`. Kinds from `residues` up
/// match nothing. It is quickest if neighbours in the batch are of similar length.
fn lengths(isa: Isa, residues: usize, batch: &[&[u8]], texts: &[&[u8]]) -> Vec<u32> {
    isa.run(Lengths { residues, batch, texts }).unwrap_or_else(|| {
        batch.iter().flat_map(|a| texts.iter().map(|b| scalar(residues, a, b))).collect()
    })
}

/// The scalar twin: the same recurrence on one pair.
fn scalar(residues: usize, pattern: &[u8], text: &[u8]) -> u32 {
    let mut carries = vec![0; text.len()];
    let mut length = 0;
    for word in pattern.chunks(PLACES) {
        let (places, mut flat) = (places(residues, word), FULL);
        for (&kind, carry) in text.iter().zip(&mut carries) {
            let places = places[usize::from(kind)];
            let sum = flat + (flat & places) + *carry;
            (flat, *carry) = ((sum & FULL) | (flat & !places), sum >> PLACES);
        }
        length += (FULL ^ flat).count_ones();
    }
    length
}

/// For each kind, its places in one word of letters.
fn places(residues: usize, word: &[u8]) -> [u64; KINDS] {
    let mut places = [0; KINDS];
    for (place, &kind) in word.iter().enumerate() {
        places[usize::from(kind)] |= 1 << place;
    }
    places[residues] = 0;
    places
}

struct Lengths<'a> {
    residues: usize,
    batch: &'a [&'a [u8]],
    texts: &'a [&'a [u8]],
}

impl VectorJob for Lengths<'_> {
    type Output = Vec<u32>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Vec<u32> {
        let Self { residues, batch, texts } = self;
        let longest = |sequences: &[&[u8]]| sequences.iter().map(|s| s.len()).max().unwrap_or(0);
        let mut lengths = vec![0; batch.len() * texts.len()];
        let mut carries = vec![simd.zero(); longest(texts)];
        for (first, patterns) in (0..).step_by(S::BYTES / 8).zip(batch.chunks(S::BYTES / 8)) {
            let mut table = vec![[simd.zero(); KINDS]; longest(patterns).div_ceil(PLACES)];
            for (lane, pattern) in patterns.iter().enumerate() {
                for (word, vectors) in pattern.chunks(PLACES).zip(&mut table) {
                    for (places, vector) in places(residues, word).into_iter().zip(vectors) {
                        lanes_mut(vector)[lane] = places;
                    }
                }
            }
            for (index, text) in texts.iter().enumerate() {
                let mut totals = [0; BATCH];
                carries[..text.len()].fill(simd.zero());
                for table in table.chunks(STRIP) {
                    match table.len() {
                        1 => strip::<S, 1>(simd, table, text, &mut carries, &mut totals),
                        2 => strip::<S, 2>(simd, table, text, &mut carries, &mut totals),
                        3 => strip::<S, 3>(simd, table, text, &mut carries, &mut totals),
                        4 => strip::<S, 4>(simd, table, text, &mut carries, &mut totals),
                        5 => strip::<S, 5>(simd, table, text, &mut carries, &mut totals),
                        _ => strip::<S, STRIP>(simd, table, text, &mut carries, &mut totals),
                    }
                }
                for (lane, &total) in totals[..patterns.len()].iter().enumerate() {
                    lengths[(first + lane) * texts.len() + index] = total;
                }
            }
        }
        lengths
    }
}

/// Runs `WORDS` words of `V` along the text, and adds their zeros to each lane's total.
#[inline(always)]
fn strip<S: Simd, const WORDS: usize>(
    simd: S,
    table: &[[S::Vector; KINDS]],
    text: &[u8],
    carries: &mut [S::Vector],
    totals: &mut [u32; BATCH],
) {
    let table = &table[..WORDS];
    let full = simd.splat::<i64>(FULL as i64);
    let mut words = [full; WORDS];
    for (&kind, passed) in text.iter().zip(carries) {
        let mut carry = *passed;
        for (flat, places) in words.iter_mut().zip(table) {
            let matched = simd.and(*flat, places[usize::from(kind)]);
            let sum = simd.add::<i64>(simd.add::<i64>(*flat, matched), carry);
            carry = simd.top_bit(sum);
            *flat = simd.or(simd.and(sum, full), simd.xor(*flat, matched));
        }
        *passed = carry;
    }
    for flat in words {
        for (total, flat) in totals.iter_mut().zip(lanes::<u64, _>(&flat)) {
            *total += (FULL ^ flat).count_ones();
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    fn by_table(a: &[u8], b: &[u8]) -> u32 {
        let mut row = vec![0; b.len() + 1];
        for &x in a {
            let above = row.clone();
            for (j, &y) in b.iter().enumerate() {
                row[j + 1] = (above[j] + u32::from(x == y && x < 4)).max(above[j + 1]).max(row[j]);
            }
        }
        row[b.len()]
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(16))]
        #[test]
        fn every_instruction_set_agrees_with_the_full_table(
            sequences in vec(vec(0..5u8, 0..900), 1..12),
        ) {
            let batch: Vec<&[u8]> = sequences.iter().map(Vec::as_slice).collect();
            let texts = &batch[batch.len() * 3 / 4..];
            let expected: Vec<u32> =
                batch.iter().flat_map(|a| texts.iter().map(|b| by_table(a, b))).collect();
            for isa in Isa::available() {
                prop_assert_eq!(&lengths(isa, 4, &batch, texts), &expected, "{}", isa);
            }
        }
    }
}
