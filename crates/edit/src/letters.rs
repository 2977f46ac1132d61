//! The letters of a group's pairs: as padded bytes for the traceback, and as bit planes for the
//! fill.
//!
//! Every sequence is continued with code 0. Appending the same letters to a query and its target
//! keeps their distance, so each lane runs on to the group's last column, and finds its distance
//! there, on the diagonal where its own matrix ends.

use strandline_model::Alphabet;
use strandline_simd::{MAX_LANES, Simd, lanes_mut};

use strandline_primitives::Word;

/// The letters that are packed or compared at once. As many bytes come before each sequence, so
/// that a chunk can end at any of its letters.
pub(crate) const CHUNK: usize = MAX_LANES;

/// The codes that mismatch even themselves. They are consecutive in both alphabets.
#[derive(Clone, Copy)]
pub(crate) struct Ambiguous {
    first: u8,
    last: u8,
}

impl Ambiguous {
    pub fn of(alphabet: Alphabet) -> Self {
        let all = 0..alphabet.letters().len() as u8;
        let mut codes = all.filter(|&code| alphabet.is_ambiguous(code));
        let first = codes.next().expect("every alphabet has a code for an unknown residue");
        Self { first, last: codes.next_back().unwrap_or(first) }
    }

    #[inline(always)]
    pub fn has(self, code: u8) -> bool {
        (self.first..=self.last).contains(&code)
    }

    /// All ones in the bytes of `codes` that are ambiguous.
    #[inline(always)]
    pub fn among<S: Simd>(self, simd: S, codes: S::Vector) -> S::Vector {
        let (before, last) = (i64::from(self.first) - 1, self.last.into());
        let from_first = simd.greater::<i8>(codes, simd.splat::<i8>(before));
        simd.and_not(from_first, simd.greater::<i8>(codes, simd.splat::<i8>(last)))
    }
}

/// One word of letters in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Planes<S: Simd, const CODE_BITS: usize> {
    /// Plane `p` has bit `p` of each code.
    pub code: [S::Vector; CODE_BITS],
    pub ambiguous: S::Vector,
}

impl<S: Simd, const CODE_BITS: usize> Planes<S, CODE_BITS> {
    /// The letter at the single bit of `place`, repeated all through the word.
    #[inline(always)]
    pub fn letter<T: Word>(mut self, simd: S, place: S::Vector) -> Self {
        for plane in &mut self.code {
            *plane = T::spread(simd, *plane, place);
        }
        Self { code: self.code, ambiguous: T::spread(simd, self.ambiguous, place) }
    }

    /// The bits at which pairing the two letters costs an edit.
    #[inline(always)]
    pub fn mismatches(&self, simd: S, other: &Self) -> S::Vector {
        let mut differing = simd.or(self.ambiguous, other.ambiguous);
        for plane in 0..CODE_BITS {
            differing = simd.or(differing, simd.xor(self.code[plane], other.code[plane]));
        }
        differing
    }
}

/// The queries of a group, or its targets.
#[derive(Default)]
pub(crate) struct Padded {
    bytes: Vec<u8>,
    /// The bytes of one lane.
    stride: usize,
}

impl Padded {
    /// Takes a sequence for each lane, and pads it to at least `length`.
    #[inline(always)]
    pub fn set<'a>(&mut self, sequences: impl ExactSizeIterator<Item = &'a [u8]>, length: usize) {
        self.stride = CHUNK + length.next_multiple_of(CHUNK);
        self.bytes.clear();
        self.bytes.resize(sequences.len() * self.stride, 0);
        for (lane, codes) in sequences.enumerate() {
            self.bytes[lane * self.stride + CHUNK..][..codes.len()].copy_from_slice(codes);
        }
    }

    /// The sequence of `lane`, after a chunk of padding.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> &[u8] {
        &self.bytes[lane * self.stride..][..self.stride]
    }

    /// All sequences, word by word.
    #[inline(always)]
    pub fn planes<S: Simd, T: Word, const CODE_BITS: usize>(
        &self,
        simd: S,
        ambiguous: Ambiguous,
    ) -> Vec<Planes<S, CODE_BITS>> {
        let blank = Planes { code: [simd.zero(); CODE_BITS], ambiguous: simd.zero() };
        let mut planes = vec![blank; (self.stride - CHUNK) / T::BITS];
        for (lane, bytes) in (0..S::BYTES / T::BYTES).zip(self.bytes.chunks_exact(self.stride)) {
            let chunks = bytes[CHUNK..].chunks_exact(CHUNK);
            for (chunk, words) in chunks.zip(planes.chunks_exact_mut(CHUNK / T::BITS)) {
                let (mut code_bits, mut ambiguous_bits) = ([0; CODE_BITS], 0);
                for vector in 0..CHUNK / S::BYTES {
                    let (first, codes) =
                        (vector * S::BYTES, simd.load(&chunk[vector * S::BYTES..]));
                    for (plane, bits) in code_bits.iter_mut().enumerate() {
                        let bit = simd.splat::<i8>(1 << plane);
                        *bits |=
                            simd.sign_bits(simd.equal::<i8>(simd.and(codes, bit), bit)) << first;
                    }
                    ambiguous_bits |= simd.sign_bits(ambiguous.among(simd, codes)) << first;
                }
                for (index, word) in words.iter_mut().enumerate() {
                    let part = |bits: u64| T::wrap((bits >> (index * T::BITS)) as i64);
                    for (plane, &bits) in word.code.iter_mut().zip(&code_bits) {
                        lanes_mut(plane)[lane] = part(bits);
                    }
                    lanes_mut(&mut word.ambiguous)[lane] = part(ambiguous_bits);
                }
            }
        }
        planes
    }
}
