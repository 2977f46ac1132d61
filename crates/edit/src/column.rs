//! A column of each lane's band as bit vectors, and the step to the next.
//!
//! Bit `k` of word `w` belongs to row `w * B + k + 1`. The row just above the band rises by 1 in
//! each column, and a word that joins the band rises by 1 in each row. Both are costs of real
//! paths.

use std::marker::PhantomData;
use std::ops::Range;

use strandline_model::Move;
use strandline_primitives::Word;
use strandline_primitives::myers::{Steps, step};
use strandline_simd::{Simd, VectorJob, lanes, lanes_mut};

use crate::band::{Band, Goal};
use crate::letters::Planes;

/// The column at the start of a block.
#[derive(Clone)]
pub(crate) struct Column<S: Simd, T> {
    pub band: Band,
    pub block: usize,
    /// Which word `down[0]` is.
    first_word: usize,
    /// The cell just above that word.
    top: S::Vector,
    /// Each cell against the one above it.
    down: Vec<Steps<S::Vector>>,
    word: PhantomData<T>,
}

/// The cell at the end of a word, from the one just above it.
#[inline(always)]
fn cell_after<S: Simd, T: Word>(mut cell: S::Vector, steps: &Steps<S::Vector>) -> S::Vector {
    let (rises, falls) = (lanes::<T, _>(&steps.rises), lanes::<T, _>(&steps.falls));
    for (lane, cell) in lanes_mut::<T, _>(&mut cell).iter_mut().enumerate() {
        *cell = cell.after(rises[lane], falls[lane]);
    }
    cell
}

impl<S: Simd, T: Word> Column<S, T> {
    /// Column 0.
    #[inline(always)]
    pub fn new(simd: S, band: Band) -> Self {
        let down = Vec::with_capacity(band.width());
        Self { band, block: 0, first_word: 0, top: simd.zero(), down, word: PhantomData }
    }

    /// The cell just above each word of `down`, and the last cell.
    #[inline(always)]
    fn word_ends(&self) -> Vec<S::Vector> {
        let mut cells = vec![self.top; self.down.len() + 1];
        for (word, steps) in self.down.iter().enumerate() {
            cells[word + 1] = cell_after::<S, T>(cells[word], steps);
        }
        cells
    }

    /// Each lane's cell on its diagonal, which must be in the band.
    #[inline(always)]
    pub fn cells_on(&self, diagonals: impl Iterator<Item = i32>) -> impl Iterator<Item = i32> {
        let word_ends = self.word_ends();
        diagonals.enumerate().map(move |(lane, diagonal)| {
            let row = (self.block * T::BITS).wrapping_add_signed(diagonal as isize);
            let (word, rows) = (row / T::BITS - self.first_word, row % T::BITS);
            let part = |bits| T::wrap(lanes::<T, _>(bits)[lane].into() & !(-1 << rows));
            let above = lanes::<T, _>(&word_ends[word])[lane];
            let cell = self.down.get(word).map(|it| above.after(part(&it.rises), part(&it.falls)));
            cell.unwrap_or(above).into() as i32
        })
    }

    /// Narrows the band to what the `goals` of the lanes still need.
    #[inline(always)]
    pub fn narrow(&mut self, goals: &[Option<Goal>]) {
        let (word_ends, first_word) = (self.word_ends(), self.first_word as i32);
        // Beyond the words that it has, a column rises by 1 in each row.
        self.band.narrow(self.block, goals, |word, lane| {
            let nearest = (word - first_word).clamp(0, word_ends.len() as i32 - 1);
            let cell: i64 = lanes::<T, _>(&word_ends[nearest as usize])[lane].into();
            cell as i32 + (word - first_word - nearest).abs() * T::BITS as i32
        });
    }

    /// Drops the words before `words` and after them, and adds those that are missing.
    #[inline(always)]
    fn cover(&mut self, simd: S, words: &Range<usize>) {
        let rising = Steps { rises: simd.splat::<T>(-1), falls: simd.zero() };
        self.down.resize(words.end - self.first_word, rising);
        for steps in self.down.drain(..words.start - self.first_word) {
            self.top = cell_after::<S, T>(self.top, &steps);
        }
        self.first_word = words.start;
    }
}

/// The two moves whose bits are recorded when `last` is the one that ties go against.
#[inline(always)]
pub(crate) fn recorded<M>(last: Move, [diag, up, left]: [M; 3]) -> [M; 2] {
    match last {
        Move::Diag => [up, left],
        Move::Up => [diag, left],
        Move::Left => [diag, up],
    }
}

/// Advances a column to the start of block `end`.
pub(crate) struct Advance<'a, S: Simd, T, const CODE_BITS: usize> {
    pub simd: S,
    pub column: &'a mut Column<S, T>,
    pub end: usize,
    pub queries: &'a [Planes<S, CODE_BITS>],
    pub targets: &'a [Planes<S, CODE_BITS>],
    /// The last move of the tie-break, and room for the [`recorded`] bits of the other two:
    /// [`Band::width`] words for each column.
    pub record: Option<(Move, &'a mut [[S::Vector; 2]])>,
}

impl<S: Simd, T: Word, const CODE_BITS: usize> VectorJob for Advance<'_, S, T, CODE_BITS> {
    type Output = ();

    #[inline(always)]
    fn run<Same: Simd>(mut self, _: Same) {
        // Each arm compiles to a loop of its own, without a branch.
        match self.record.take() {
            None => self.fill(None, &mut []),
            Some((Move::Diag, moves)) => self.fill(Some(Move::Diag), moves),
            Some((Move::Up, moves)) => self.fill(Some(Move::Up), moves),
            Some((Move::Left, moves)) => self.fill(Some(Move::Left), moves),
        }
    }
}

impl<S: Simd, T: Word, const CODE_BITS: usize> Advance<'_, S, T, CODE_BITS> {
    #[inline(always)]
    fn fill(self, last_move: Option<Move>, mut moves: &mut [[S::Vector; 2]]) {
        let Self { simd, column, end, queries, targets, .. } = self;
        let width = column.band.width();
        let top_row = Steps { rises: T::carry_out(simd, simd.splat::<T>(-1)), falls: simd.zero() };
        for (block, target) in targets[..end].iter().enumerate().skip(column.block) {
            let words = column.band.words(block);
            column.cover(simd, &words);
            let (down, queries) = (&mut column.down[..words.len()], &queries[words]);
            let mut place = simd.splat::<T>(1);
            for _ in 0..T::BITS {
                let (letter, mut carries) = (target.letter::<T>(simd, place), top_row);
                let own;
                (own, moves) = moves.split_at_mut(if last_move.is_some() { width } else { 0 });
                for (word, (down, query)) in down.iter_mut().zip(queries).enumerate() {
                    let rises =
                        step::<S, T>(simd, query.mismatches(simd, &letter), down, &mut carries);
                    if let Some(last) = last_move {
                        own[word] = recorded(last, rises);
                    }
                }
                place = simd.add::<T>(place, place);
            }
            column.top = simd.add::<T>(column.top, simd.splat::<T>(T::BITS as i64));
        }
        column.block = end;
    }
}
