//! The letters of a pair, in the order in which the lanes meet them.

use std::marker::PhantomData;

use bytemuck::cast_slice_mut;
use strandline_model::CODES;
use strandline_simd::{BLOCK, Lane, MAX_LANES, Simd, VectorJob};

use super::frame::Frame;
use super::{MAX_STEPS, ROWS};
use crate::Pair;
use crate::buffer::Buffer;
use crate::costs::Costs;

/// The code of the letters that pad a target. No alphabet has it, and it scores at most 0.
const PADDING: u8 = CODES as u8 - 1;

/// A pair, laid out for the lanes.
#[derive(Default)]
pub(super) struct Letters {
    /// Whether comparing two codes gives their score. Otherwise there is a profile.
    pub is_uniform: bool,
    /// For each strip and each row of a lane, a vector. It has the lanes' codes, or their rows of
    /// the profile.
    pub query: Buffer,
    /// The code of column `j` is element `j - 1 + lanes - 1`. So at step `t` of a strip, lane `k`
    /// meets element `left + t + k`.
    pub target: Buffer,
    /// The padded length of the target.
    pub length: usize,
    /// For each letter of the query, its scores against `target`. Row 0 is for padding.
    pub profile: Buffer,
    /// The [`table_of`] each row of the profile, once it was needed.
    tables: Vec<Option<[u8; 2 * CODES]>>,
}

impl Letters {
    /// Lays out `pair` and returns the bytes taken, unless they are more than `memory`.
    pub fn set<T: Lane>(
        &mut self,
        costs: &Costs,
        frame: &Frame<T>,
        pair @ [query, target]: Pair,
        memory: usize,
    ) -> Option<usize> {
        let (lanes, height) = (frame.lanes, query.len().next_multiple_of(frame.height()));
        self.is_uniform = costs.is_uniform_on(pair);
        self.length = (target.len() + 2 * lanes + MAX_STEPS).next_multiple_of(lanes);
        let profile_rows = if self.is_uniform { 0 } else { costs.alphabet.letters().len() + 1 };
        let bytes = (height + (1 + profile_rows) * self.length) * T::BYTES;
        if bytes > memory {
            return None;
        }

        self.target.grow::<T>(self.length);
        self.query.grow::<T>(height);
        if !self.is_uniform {
            self.profile.grow::<T>(profile_rows * self.length);
            self.tables.resize(profile_rows, None);
        }
        frame.isa.run(Layout { letters: self, costs, pair, lane: PhantomData::<T> });
        Some(bytes)
    }

    /// Gives each lane its rows, the first ones to the highest lane.
    #[inline(always)]
    fn deal<S: Simd, T: Lane>(&mut self, query: &[u8], padding: i8, value: impl Fn(u8) -> i8) {
        let lanes = S::BYTES / T::BYTES;
        let strips = self.query.values_mut::<T>().chunks_exact_mut(ROWS * lanes);
        for (strip, codes) in strips.zip(query.chunks(ROWS * lanes)) {
            let mut by_lane = [0_u32; MAX_LANES];
            let padded: &mut [i8] = cast_slice_mut(&mut by_lane[..lanes]);
            padded.fill(padding);
            padded.iter_mut().zip(codes).for_each(|(padded, &code)| *padded = value(code));
            by_lane[..lanes].reverse();
            for (row, vector) in strip.chunks_exact_mut(lanes).enumerate() {
                for (lane, &rows) in vector.iter_mut().zip(&by_lane) {
                    *lane = T::wrap(((u32::from_le(rows) >> (8 * row)) as i8).into());
                }
            }
        }
    }

    /// Computes the rows of the profile whose bits are set in `rows`.
    #[inline(always)]
    fn profile<S: Simd, T: Lane>(&mut self, simd: S, costs: &Costs, rows: u32) {
        let profile = self
            .profile
            .values_mut::<S::Vector>()
            .chunks_exact_mut(self.length * T::BYTES / S::BYTES);
        for (row, (scores, table)) in profile.zip(&mut self.tables).enumerate() {
            if rows >> row & 1 == 0 {
                continue;
            }
            let table = table.get_or_insert_with(|| table_of(costs, row));
            let mut blocks = [simd.zero(); 2 * CODES / BLOCK];
            for (vector, block) in blocks.iter_mut().zip(table.as_chunks().0) {
                *vector = simd.join_blocks(|_| block);
            }
            let last_index = simd.splat::<T>(BLOCK as i64 - 1);
            for (scores, &codes) in scores.iter_mut().zip(self.target.values::<S::Vector>()) {
                let (is_late, mut index) =
                    (simd.greater::<T>(codes, last_index), simd.and(codes, last_index));
                if T::BYTES == 2 {
                    index = simd.mul::<T>(index, simd.splat::<T>(0x0101));
                }
                let low = simd.select(
                    is_late,
                    simd.shuffle(blocks[1], index),
                    simd.shuffle(blocks[0], index),
                );
                let high = simd.select(
                    is_late,
                    simd.shuffle(blocks[3], index),
                    simd.shuffle(blocks[2], index),
                );
                *scores = simd.select(simd.splat::<T>(0xFF), low, high);
            }
        }
    }
}

/// The tilted scores of one row of the profile against all codes: the low bytes, then the high.
fn table_of(costs: &Costs, row: usize) -> [u8; 2 * CODES] {
    let mut table = [0; 2 * CODES];
    for code in 0..CODES {
        let is_padding = row == 0 || code == usize::from(PADDING);
        let score = if is_padding { costs.worst } else { costs.pair(row as u8 - 1, code as u8) };
        [table[code], table[CODES + code]] = ((score + 2 * costs.tilt) as i16).to_le_bytes();
    }
    table
}

/// Writes a pair into buffers that are large enough.
struct Layout<'a, T> {
    letters: &'a mut Letters,
    costs: &'a Costs,
    pair: Pair<'a>,
    lane: PhantomData<T>,
}

impl<T: Lane> VectorJob for Layout<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { letters, costs, pair: [query, target], .. } = self;
        let padded = &mut letters.target.values_mut::<T>()[..letters.length];
        padded.fill(T::wrap(PADDING.into()));
        for (lane, &code) in padded[S::BYTES / T::BYTES - 1..].iter_mut().zip(target) {
            *lane = T::wrap(code.into());
        }
        if letters.is_uniform {
            let (alphabet, unequal) = (costs.alphabet, -1);
            letters.deal::<S, T>(query, unequal, |code| {
                if alphabet.is_ambiguous(code) { unequal } else { code as i8 }
            });
        } else {
            letters.deal::<S, T>(query, 0, |code| code as i8 + 1);
            letters.profile::<S, T>(
                simd,
                costs,
                query.iter().fold(1, |rows, &code| rows | 2 << code),
            );
        }
    }
}
