//! The scores of the columns of two letters that a step meets.

use std::marker::PhantomData;

use strandline_model::{CODES, Score};
use strandline_simd::{BLOCK, Lane, MAX_LANES, Simd, VectorJob, block_at, gather};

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
    query: Buffer,
    /// The code of column `j` is element `j - 1 + lanes - 1`. So at step `t` of a strip, lane `k`
    /// meets element `left + t + k`.
    target: Buffer,
    /// The padded length of the target.
    length: usize,
    /// For each letter of the query, its scores against `target`. Row 0 is for padding.
    profile: Buffer,
    /// For each code, the low bytes of its scores against all codes, then the high bytes.
    tables: Vec<[u8; 2 * CODES]>,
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
        let padded = &mut self.target.values_mut::<T>()[..self.length];
        padded.fill(T::wrap(PADDING.into()));
        for (lane, &code) in padded[lanes - 1..].iter_mut().zip(target) {
            *lane = T::wrap(code.into());
        }
        self.query.grow::<T>(height);
        if self.is_uniform {
            let (alphabet, unequal) = (costs.alphabet, -1);
            let code = |code| if alphabet.is_ambiguous(code) { unequal } else { code.into() };
            self.deal(frame, query, unequal, code);
        } else {
            self.deal(frame, query, 0, |code| i64::from(code) + 1);
            self.profile.grow::<T>(profile_rows * self.length);
            self.tabulate(costs, frame);
            let rows = query.iter().fold(1, |rows, &code| rows | 2 << code);
            frame.isa.run(Profiling { letters: self, rows, lane: PhantomData::<T> });
        }
        Some(bytes)
    }

    /// Gives each lane its rows, the first ones to the highest lane.
    fn deal<T: Lane>(
        &mut self,
        frame: &Frame<T>,
        query: &[u8],
        padding: i64,
        value: impl Fn(u8) -> i64,
    ) {
        let strips = self.query.values_mut::<T>().chunks_exact_mut(frame.height());
        for (strip, codes) in strips.zip(query.chunks(frame.height())) {
            let mut padded = [T::wrap(padding); ROWS * MAX_LANES];
            padded.iter_mut().zip(codes).for_each(|(lane, &code)| *lane = T::wrap(value(code)));
            let by_lane = &padded.as_chunks::<ROWS>().0[..frame.lanes];
            for (row, vector) in strip.chunks_exact_mut(frame.lanes).enumerate() {
                let rows = by_lane.iter().rev();
                vector.iter_mut().zip(rows).for_each(|(lane, rows)| *lane = rows[row % ROWS]);
            }
        }
    }

    fn tabulate<T: Lane>(&mut self, costs: &Costs, frame: &Frame<T>) {
        let letters = costs.alphabet.letters().len();
        for row in self.tables.len()..=letters {
            let mut table = [0; 2 * CODES];
            for code in 0..CODES {
                let is_padding = row == 0 || code >= letters;
                let score =
                    if is_padding { costs.worst } else { costs.pair(row as u8 - 1, code as u8) };
                [table[code], table[CODES + code]] =
                    ((score + 2 * frame.tilt) as i16).to_le_bytes();
            }
            self.tables.push(table);
        }
    }
}

/// Computes the rows of the profile whose bits are set in `rows`.
struct Profiling<'a, T> {
    letters: &'a mut Letters,
    rows: u64,
    lane: PhantomData<T>,
}

impl<T: Lane> VectorJob for Profiling<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Letters { target, length, profile, tables, .. } = self.letters;
        let count = *length * T::BYTES / S::BYTES;
        let profile = profile.values_mut::<S::Vector>().chunks_exact_mut(count);
        for (row, (scores, table)) in profile.zip(&*tables).enumerate() {
            if self.rows >> row & 1 == 0 {
                continue;
            }
            let mut blocks = [simd.zero(); 2 * CODES / BLOCK];
            for (vector, block) in blocks.iter_mut().zip(table.as_chunks().0) {
                *vector = simd.join_blocks(|_| block);
            }
            for (scores, &codes) in scores.iter_mut().zip(target.values::<S::Vector>()) {
                let is_late = simd.greater::<T>(codes, simd.splat::<T>(BLOCK as i64 - 1));
                let mut index = simd.and(codes, simd.splat::<T>(BLOCK as i64 - 1));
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

/// The tilted scores of the cells of one strip.
pub(super) trait Lookup<'a, S: Simd> {
    fn new<T: Lane>(
        simd: S,
        costs: &Costs,
        frame: &Frame<T>,
        letters: &'a Letters,
        top: usize,
    ) -> Self;
    /// Readies a block of `steps`, whose highest lane starts after column `col`.
    fn start<T: Lane>(&mut self, simd: S, col: usize, steps: usize);
    fn scores<T: Lane>(&self, simd: S, step: usize, row: usize) -> S::Vector;
}

/// Compares codes.
pub(super) struct Uniform<'a, S: Simd> {
    query: [S::Vector; ROWS],
    target: &'a [u8],
    window: &'a [u8],
    scores: [S::Vector; 2],
}

impl<'a, S: Simd> Lookup<'a, S> for Uniform<'a, S> {
    #[inline(always)]
    fn new<T: Lane>(
        simd: S,
        costs: &Costs,
        frame: &Frame<T>,
        letters: &'a Letters,
        top: usize,
    ) -> Self {
        let tilt: Score = 2 * frame.tilt;
        Self {
            query: letters.query.values().as_chunks().0[top * T::BYTES / S::BYTES / ROWS],
            target: letters.target.values(),
            window: &[],
            scores: [
                simd.splat::<T>(costs.matched + tilt),
                simd.splat::<T>(costs.mismatched + tilt),
            ],
        }
    }

    #[inline(always)]
    fn start<T: Lane>(&mut self, _: S, col: usize, _: usize) {
        self.window = &self.target[col * T::BYTES..][..MAX_STEPS * T::BYTES + S::BYTES];
    }

    #[inline(always)]
    fn scores<T: Lane>(&self, simd: S, step: usize, row: usize) -> S::Vector {
        let is_equal = simd.equal::<T>(self.query[row], simd.load(&self.window[step * T::BYTES..]));
        simd.select(is_equal, self.scores[0], self.scores[1])
    }
}

/// Transposes a stretch of each lane's rows of the profile.
pub(super) struct Profiled<'a, S: Simd> {
    profile: &'a [u8],
    /// For each row and lane, the byte of the profile that it meets when the highest lane is in
    /// column 1.
    offsets: [[u32; MAX_LANES]; ROWS],
    scores: [[S::Vector; MAX_STEPS]; ROWS],
}

impl<'a, S: Simd> Lookup<'a, S> for Profiled<'a, S> {
    #[inline(always)]
    fn new<T: Lane>(simd: S, _: &Costs, _: &Frame<T>, letters: &'a Letters, top: usize) -> Self {
        let mut offsets = [[0; MAX_LANES]; ROWS];
        let query = letters.query.values::<T>()[top..].chunks_exact(S::BYTES / T::BYTES);
        for (offsets, rows) in offsets.iter_mut().zip(query) {
            for (lane, (offset, &row)) in offsets.iter_mut().zip(rows).enumerate() {
                *offset =
                    (row.into() as u32 * letters.length as u32 + lane as u32) * T::BYTES as u32;
            }
        }
        Self {
            profile: letters.profile.values(),
            offsets,
            scores: [[simd.zero(); MAX_STEPS]; ROWS],
        }
    }

    #[inline(always)]
    fn start<T: Lane>(&mut self, simd: S, col: usize, steps: usize) {
        for (offsets, scores) in self.offsets.iter().zip(&mut self.scores) {
            for first in (0..steps).step_by(T::PER_BLOCK) {
                let profile = &self.profile[(col + first) * T::BYTES..];
                gather::<S, T>(
                    simd,
                    #[inline(always)]
                    |lane| block_at(&profile[offsets[lane] as usize..][..BLOCK]),
                    &mut scores[first..],
                );
            }
        }
    }

    #[inline(always)]
    fn scores<T: Lane>(&self, _: S, step: usize, row: usize) -> S::Vector {
        self.scores[row][step]
    }
}
