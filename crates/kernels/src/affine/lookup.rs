//! Substitution scores for a strip, where each lane has its own row and its own column.

use std::marker::PhantomData;

use strandline_model::CODES;
use strandline_simd::{BLOCK, Block, Chain, Lane, MAX_LANES, Simd, block_at, gather, lanes};

use super::layout::{COLS, Layout, MAX_ROWS, deal};
use super::plan::Plan;

/// The most rows of a lane under a [`Profile`]; more would push it out of the first-level cache.
pub(super) const PROFILE_ROWS: usize = 16;

/// A source of the scores that one step needs.
pub(super) trait Lookup<S: Simd>: Sized {
    /// The most rows of a lane.
    const ROWS: usize;

    fn new(simd: S, plan: &Plan, layout: Layout, query: &[u8], target: &[u8]) -> Self;

    /// Prepares `step`, which follows the one prepared last.
    fn advance(&mut self, chain: Chain<S>, step: usize, target: &[u8]);

    /// The score in each lane's `row` and the step's column `col`.
    fn score(&self, row: usize, col: usize) -> S::Vector;
}

/// Nucleotide scores in 16 bytes, indexed by `query_keys[q] ^ target_keys[t]`.
pub(super) struct Table {
    scores: Block,
    query_keys: Block,
    target_keys: Block,
    covers_ambiguity: bool,
}

impl Table {
    pub fn new(uniform: bool, pair: impl Fn(u8, u8) -> i64) -> Self {
        let table = |entry: &dyn Fn(u8) -> u8| std::array::from_fn(|index| entry(index as u8));
        if uniform {
            // Equal keys give index 0. Ambiguity codes, which all score alike, give 4 or more.
            Self {
                scores: table(&|index| pair(0, index.min(4)) as u8),
                query_keys: table(&|code| code.min(4)),
                target_keys: table(&|code| if code < 4 { code } else { 8 }),
                covers_ambiguity: true,
            }
        } else {
            Self {
                scores: table(&|index| pair(index / 4, index % 4) as u8),
                query_keys: table(&|code| code % 4 * 4),
                target_keys: table(&|code| code % 4),
                covers_ambiguity: false,
            }
        }
    }

    pub fn covers(&self, codes: &[u8]) -> bool {
        self.covers_ambiguity || codes.iter().fold(0, |all, code| all | code) < 4
    }
}

/// Looks scores up in a [`Table`], with one byte shuffle.
pub(super) struct Shuffle<S: Simd> {
    simd: S,
    scores: S::Vector,
    target_keys: Block,
    rows: [S::Vector; MAX_ROWS],
    cols: [S::Vector; COLS],
}

impl<S: Simd> Lookup<S> for Shuffle<S> {
    const ROWS: usize = MAX_ROWS;

    #[inline(always)]
    fn new(simd: S, plan: &Plan, layout: Layout, query: &[u8], _: &[u8]) -> Self {
        let table = plan.table.as_ref().expect("only chosen for a plan with a table");
        let mut rows = deal::<S, i8>(simd, layout, query);
        for row in &mut rows {
            *row = simd.shuffle(simd.join_blocks(|_| &table.query_keys), *row);
        }
        let scores = simd.join_blocks(|_| &table.scores);
        Self { simd, scores, target_keys: table.target_keys, rows, cols: [simd.zero(); COLS] }
    }

    #[inline(always)]
    fn advance(&mut self, chain: Chain<S>, step: usize, target: &[u8]) {
        for (col, keys) in self.cols.iter_mut().enumerate() {
            let code = target.get(step * COLS + col).copied().unwrap_or(0);
            *keys = chain.pass::<i8>(*keys, self.target_keys[usize::from(code) % BLOCK].into());
        }
    }

    #[inline(always)]
    fn score(&self, row: usize, col: usize) -> S::Vector {
        self.simd.shuffle(self.scores, self.simd.xor(self.rows[row], self.cols[col]))
    }
}

/// The scores of one block of a lane's rows against each target code. The spare blocks make the
/// size an odd number of cache lines, which spreads the lanes over all sets of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Page([Block; CODES + 4]);

/// Scores for any alphabet and lane size. Each lane fetches the scores of its rows against its own
/// letter, side by side in memory, and a transposition turns those into one vector for each row.
pub(super) struct Profile<S: Simd, T> {
    simd: S,
    /// For each block of rows, one page for each lane.
    pages: Vec<Page>,
    /// The target, after as many blanks as the last lane lags behind, and before as many again.
    padded: Vec<u8>,
    scores: [[S::Vector; PROFILE_ROWS]; COLS],
    lane: PhantomData<T>,
}

impl<S: Simd, T: Lane> Profile<S, T> {
    const LANES: usize = S::BYTES / T::BYTES;
}

impl<S: Simd, T: Lane> Lookup<S> for Profile<S, T> {
    const ROWS: usize = PROFILE_ROWS;

    #[inline(always)]
    fn new(simd: S, plan: &Plan, layout: Layout, query: &[u8], target: &[u8]) -> Self {
        let mut pages =
            vec![Page([[0; BLOCK]; CODES + 4]); layout.rows.div_ceil(T::PER_BLOCK) * Self::LANES];
        for (group, pages) in pages.chunks_exact_mut(S::BLOCKS).enumerate() {
            let (block, first_lane) =
                (group * S::BLOCKS / Self::LANES, group * S::BLOCKS % Self::LANES);
            if first_lane >= layout.lanes {
                continue;
            }
            // The scores of each row's letter, for each of the group's lanes.
            let mut letters = [[&plan.pairs[..]; MAX_LANES / BLOCK]; BLOCK];
            for (row, letters) in letters[..T::PER_BLOCK].iter_mut().enumerate() {
                for (lane, scores) in letters[..S::BLOCKS].iter_mut().enumerate() {
                    let row = layout.first_row(first_lane + lane) + block * T::PER_BLOCK + row;
                    let code = usize::from(query.get(row).copied().unwrap_or(0));
                    *scores = &plan.pairs[code * CODES * T::BYTES..];
                }
            }
            for first_code in (0..CODES).step_by(T::PER_BLOCK) {
                let mut square = [simd.zero(); BLOCK];
                gather::<S, T>(
                    simd,
                    #[inline(always)]
                    |k| {
                        block_at(
                            &letters[k % T::PER_BLOCK][k / T::PER_BLOCK][first_code * T::BYTES..],
                        )
                    },
                    &mut square,
                );
                for (code, scores) in square[..T::PER_BLOCK].iter().enumerate() {
                    for (page, &scores) in pages.iter_mut().zip(lanes::<Block, _>(scores)) {
                        page.0[first_code + code] = scores;
                    }
                }
            }
        }
        let blanks = [0; (MAX_LANES + 1) * COLS];
        let padded = [&blanks[..(layout.lanes - 1) * COLS], target, &blanks].concat();
        Self { simd, pages, padded, scores: [[simd.zero(); PROFILE_ROWS]; COLS], lane: PhantomData }
    }

    #[inline(always)]
    fn advance(&mut self, _: Chain<S>, step: usize, _: &[u8]) {
        let codes = &self.padded[step * COLS..][..Self::LANES * COLS];
        for (col, scores) in self.scores.iter_mut().enumerate() {
            for (scores, pages) in
                scores.chunks_exact_mut(T::PER_BLOCK).zip(self.pages.chunks_exact(Self::LANES))
            {
                gather::<S, T>(
                    self.simd,
                    #[inline(always)]
                    |lane| &pages[lane].0[usize::from(codes[lane * COLS + col]) % CODES],
                    scores,
                );
            }
        }
    }

    #[inline(always)]
    fn score(&self, row: usize, col: usize) -> S::Vector {
        self.scores[col][row]
    }
}
