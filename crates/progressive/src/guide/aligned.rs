//! Distances from the scores of pairs of rows in an alignment.
//!
//! Each byte lane follows a sequence of the batch, and each letter of the other sequence looks up
//! its scores against their column by two shuffles. With widening and summing that is 8 vector
//! operations for a vector of letters, or 1/8 for a letter with AVX-512.

use strandline_model::MultipleAlignment;
use strandline_simd::{BLOCK, Block, Isa, MAX_LANES, Simd, VectorJob, lanes, lanes_mut};

use super::Metric;
use crate::scores::{KINDS, Scores};

/// An index that a shuffle turns into 0.
const NOTHING: u8 = 0x80;
/// This many 8-bit scores can be added up in 16 bits without overflow.
const RUN: usize = 256;

pub(super) struct Aligned<'a> {
    sequences: &'a [Vec<u8>],
    alignment: &'a MultipleAlignment,
    /// The scores of each kind, scaled to signed bytes.
    pairs: [[Block; 2]; KINDS],
    /// For each sequence, one over the root of its score against itself.
    norms: Vec<f32>,
    isa: Isa,
}

impl<'a> Aligned<'a> {
    pub fn new(
        sequences: &'a [Vec<u8>],
        alignment: &'a MultipleAlignment,
        scores: &Scores,
        isa: Isa,
    ) -> Self {
        let largest =
            scores.pairs.as_flattened().iter().fold(f32::MIN_POSITIVE, |most, s| s.abs().max(most));
        // Edit distances and the like are raised until a match earns as much as a mismatch loses.
        let raise = if scores.pairs[0][0] > 0.0 { 0.0 } else { largest / 2.0 };
        let pairs = scores.pairs.map(|row| {
            let mut bytes = [[0; BLOCK]; 2];
            for (byte, score) in bytes.as_flattened_mut().iter_mut().zip(&row[..scores.residues]) {
                *byte = ((score + raise) / largest * 127.0).round() as i8 as u8;
            }
            bytes
        });
        let mut aligned = Self { sequences, alignment, pairs, norms: Vec::new(), isa };
        let own = |kinds: &Vec<u8>| kinds.iter().map(|&kind| aligned.pair(kind, kind)).sum::<i64>();
        aligned.norms =
            sequences.iter().map(|kinds| 1.0 / (own(kinds).max(1) as f32).sqrt()).collect();
        aligned
    }

    fn pair(&self, a: u8, b: u8) -> i64 {
        (self.pairs[usize::from(a)].as_flattened()[usize::from(b)] as i8).into()
    }

    fn letters(&self, sequence: usize) -> impl Iterator<Item = (&u32, &u8)> {
        self.alignment.columns[sequence].iter().zip(&self.sequences[sequence])
    }

    /// The scalar twin of [`Sums`].
    fn sums(&self, batch: &[usize], others: &[usize]) -> Vec<f32> {
        let mut sums = Vec::new();
        for &sequence in batch {
            let mut row = vec![None; self.alignment.width];
            self.letters(sequence).for_each(|(&column, &kind)| row[column as usize] = Some(kind));
            let score =
                |(&column, &kind): (&u32, &u8)| Some(self.pair(kind, row[column as usize]?));
            sums.extend(
                others
                    .iter()
                    .map(|&other| self.letters(other).filter_map(score).sum::<i64>() as f32),
            );
        }
        sums
    }
}

impl Metric for Aligned<'_> {
    const BATCH: usize = MAX_LANES;

    fn landmarks(&self) -> usize {
        30_000
    }

    /// `1 - score(a, b) / sqrt(score(a, a) score(b, b))`, for rows `a` and `b`.
    fn distances(&self, batch: &[usize], others: &[usize]) -> Vec<f32> {
        let sums = self.isa.run(Sums { aligned: self, batch, others });
        let mut sums = sums.unwrap_or_else(|| self.sums(batch, others));
        for (row, &sequence) in sums.chunks_mut(others.len()).zip(batch) {
            for (sum, &other) in row.iter_mut().zip(others) {
                *sum = (1.0 - *sum * (self.norms[sequence] * self.norms[other])).max(0.0);
            }
        }
        sums
    }
}

/// The score of `batch[b]` and `others[o]` in the columns that they share, at `b * others.len() + o`.
struct Sums<'a> {
    aligned: &'a Aligned<'a>,
    batch: &'a [usize],
    others: &'a [usize],
}

impl VectorJob for Sums<'_> {
    type Output = Vec<f32>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Vec<f32> {
        let Self { aligned, batch, others } = self;
        let mut tables = [[simd.zero(); 2]; KINDS];
        for (table, block) in tables.as_flattened_mut().iter_mut().zip(aligned.pairs.as_flattened())
        {
            *table = simd.join_blocks(
                #[inline(always)]
                |_| block,
            );
        }
        let mut sums = vec![0.0; batch.len() * others.len()];
        for (batch, sums) in batch.chunks(S::BYTES).zip(sums.chunks_mut(S::BYTES * others.len())) {
            let mut indices = vec![[simd.splat::<i8>(NOTHING.into()); 2]; aligned.alignment.width];
            for (member, &sequence) in batch.iter().enumerate() {
                // Widening deals the halves of each block to two vectors, and this undoes it.
                let (half, rank) = (member / (S::BYTES / 2), member % (S::BYTES / 2));
                let lane = rank / (BLOCK / 2) * BLOCK + half * (BLOCK / 2) + rank % (BLOCK / 2);
                for (&column, &kind) in aligned.letters(sequence) {
                    let indices = &mut indices[column as usize][usize::from(kind) / BLOCK];
                    lanes_mut(indices)[lane] = kind % BLOCK as u8;
                }
            }
            for (index, &other) in others.iter().enumerate() {
                let mut totals = [0i64; MAX_LANES];
                let runs = aligned.alignment.columns[other].chunks(RUN);
                for (columns, kinds) in runs.zip(aligned.sequences[other].chunks(RUN)) {
                    let mut run = [simd.zero(); 2];
                    for (&column, &kind) in columns.iter().zip(kinds) {
                        let ([low, high], [a, b]) =
                            (tables[usize::from(kind)], indices[column as usize]);
                        let scores = simd.or(simd.shuffle(low, a), simd.shuffle(high, b));
                        let wide =
                            simd.interleave::<i8>(scores, simd.greater::<i8>(simd.zero(), scores));
                        run = [simd.add::<i16>(run[0], wide[0]), simd.add::<i16>(run[1], wide[1])];
                    }
                    for (total, &sum) in totals.iter_mut().zip(lanes::<i16, _>(&run)) {
                        *total += i64::from(sum);
                    }
                }
                for (member, &total) in totals[..batch.len()].iter().enumerate() {
                    sums[member * others.len() + index] = total as f32;
                }
            }
        }
        sums
    }
}
