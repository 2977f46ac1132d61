//! The recurrence for one pair in each lane, row by row.
//!
//! Lanes hold the low bits of [tilted](Costs::tilt) scores. Within a band of diagonals, all that
//! enters a cell is close to the cell diagonally before it, so they are compared relative to that.
//! If a pair of letters earns from `low` to `high`, a cell rises over that one by as much, and the
//! gaps that enter it lie between `low - high - 2 * open` and `high`. Bytes hold that range for any
//! scheme with a [leap](Costs::leap).

use strandline_model::Score;
use strandline_simd::{BLOCK, Isa, Simd, VectorJob, block_at, gather};

use crate::Pair;
use crate::buffer::Buffer;
use crate::costs::{BASES, Costs};
use crate::walk::{Cell, Scores};

/// The cells up to `(rows, cols)` on the diagonals from `lowest` to `highest`, which include 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Band {
    pub rows: usize,
    pub cols: usize,
    pub lowest: isize,
    pub highest: isize,
}

impl Band {
    /// The most cells in a row.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.highest.abs_diff(self.lowest).min(self.cols) + 1
    }

    #[inline(always)]
    fn first_col(&self, row: usize) -> usize {
        row.saturating_add_signed(self.lowest)
    }

    /// The padded length of the longest sequence.
    fn length(&self) -> usize {
        self.rows.max(self.cols).next_multiple_of(BLOCK)
    }
}

#[derive(Default)]
pub(super) struct Scratch {
    /// The sequences of one side, padded to the same length.
    padded: Vec<u8>,
    /// The codes of the queries and of the targets, a vector for each position.
    codes: [Buffer; 2],
    /// `F` of each column after 0, in the next row.
    insertions: Buffer,
    /// `H`, in rows of [`Band::width`] vectors that start at [`Band::first_col`].
    cells: Buffer,
}

impl Scratch {
    /// The vectors that a band takes.
    pub fn vectors(band: &Band) -> usize {
        (band.rows + 1) * band.width() + 4 * band.length()
    }

    pub fn fill(&mut self, isa: Isa, costs: &Costs, band: &Band, pairs: &[Pair]) {
        isa.run(Fill { scratch: self, costs, band: *band, pairs });
    }

    /// The cells of one `lane` of so many `lanes`.
    pub fn matrix<'a>(
        &'a self,
        costs: &'a Costs,
        band: Band,
        lanes: usize,
        lane: usize,
    ) -> Matrix<'a> {
        Matrix { costs, band, width: band.width(), lanes, cells: &self.cells.values()[lane..] }
    }

    /// Deals one `side` of each pair to its lane. What lies beyond a sequence never reaches a cell
    /// of its matrix.
    #[inline(always)]
    fn deal<S: Simd>(&mut self, simd: S, pairs: &[Pair], side: usize, length: usize) {
        self.padded.resize(self.padded.len().max(S::BYTES * length), 0);
        for (padded, pair) in self.padded.chunks_exact_mut(length).zip(pairs) {
            padded[..pair[side].len()].copy_from_slice(pair[side]);
        }
        self.codes[side].grow::<S::Vector>(length);
        let blocks = self.codes[side].values_mut()[..length].chunks_exact_mut(BLOCK);
        for (index, vectors) in blocks.enumerate() {
            gather::<S, i8>(
                simd,
                #[inline(always)]
                |lane| block_at(&self.padded[lane * length + index * BLOCK..]),
                vectors,
            );
        }
    }
}

struct Fill<'a> {
    scratch: &'a mut Scratch,
    costs: &'a Costs,
    band: Band,
    pairs: &'a [Pair<'a>],
}

impl VectorJob for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { scratch, costs, band, pairs } = self;
        let (width, tilt) = (band.width(), costs.tilt);
        for side in 0..2 {
            scratch.deal(simd, pairs, side, band.length());
        }
        scratch.insertions.grow::<S::Vector>(band.cols);
        scratch.cells.grow::<S::Vector>((band.rows + 1) * width);
        let (queries, targets) = (scratch.codes[0].values(), scratch.codes[1].values());
        let insertions = scratch.insertions.values_mut::<S::Vector>();
        let (mut above, rest) = scratch.cells.values_mut::<S::Vector>().split_at_mut(width);

        let edge = |row, col| costs.tilted(Cell { row, col, score: costs.edge(row, col) });
        let open = simd.splat::<i8>(costs.open);
        let matched = simd.splat::<i8>(costs.matched + 2 * tilt);
        let mismatched = simd.splat::<i8>(costs.mismatched + 2 * tilt);
        // A gap from outside the band loses to any pair of letters, and to any gap after that.
        let outside = simd.splat::<i8>((costs.worst + 2 * tilt).min(0) - costs.open);
        above[0] = simd.zero();
        for col in 1..=band.highest as usize {
            above[col] = simd.splat::<i8>(edge(0, col));
            insertions[col - 1] = simd.sub::<i8>(above[col], open);
        }

        for ((row, cells), &query) in (1..=band.rows).zip(rest.chunks_exact_mut(width)).zip(queries)
        {
            let query =
                simd.or(query, simd.greater::<i8>(query, simd.splat::<i8>(i64::from(BASES) - 1)));
            // The columns to fill, less one. They are those of the diagonal neighbours.
            let cols =
                band.first_col(row - 1).min(band.cols)..band.cols.min(row + band.highest as usize);
            let diagonals = &above[..cols.len()];
            if cols.end == row + band.highest as usize {
                insertions[cols.end - 1] = simd.add::<i8>(diagonals[cols.len() - 1], outside);
            }
            let mut deletion = simd.add::<i8>(above[0], outside);
            let has_edge = band.first_col(row) == 0;
            if has_edge {
                cells[0] = simd.splat::<i8>(edge(row, 0));
                deletion = simd.sub::<i8>(cells[0], open);
            }
            let inputs = diagonals.iter().zip(&targets[cols.clone()]);
            let outputs = cells[usize::from(has_edge)..].iter_mut().zip(&mut insertions[cols]);
            for ((&diagonal, &target), (cell, insertion)) in inputs.zip(outputs) {
                let (left, up) =
                    (simd.sub::<i8>(deletion, diagonal), simd.sub::<i8>(*insertion, diagonal));
                let pair = simd.select(simd.equal::<i8>(query, target), matched, mismatched);
                let not_deleted = simd.max::<i8>(pair, up);
                let rise = simd.max::<i8>(not_deleted, left);
                *cell = simd.add::<i8>(diagonal, rise);
                *insertion =
                    simd.add::<i8>(diagonal, simd.max::<i8>(up, simd.sub::<i8>(rise, open)));
                deletion = simd
                    .add::<i8>(diagonal, simd.max::<i8>(left, simd.sub::<i8>(not_deleted, open)));
            }
            above = cells;
        }
    }
}

/// The cells of one lane.
pub(super) struct Matrix<'a> {
    costs: &'a Costs,
    band: Band,
    width: usize,
    lanes: usize,
    cells: &'a [i8],
}

impl Matrix<'_> {
    /// Cell `(rows, cols)`, whose score is restored along its diagonal.
    pub fn last_cell(&mut self, rows: usize, cols: usize) -> Cell {
        let (row, col) = (rows.saturating_sub(cols), cols.saturating_sub(rows));
        let (mut cell, leap) = (Cell { row, col, score: self.costs.edge(row, col) }, self.leap());
        while cell.row < rows {
            let length = leap.min(rows - cell.row);
            let score = cell.score - 2 * self.costs.tilt * length as Score;
            cell = Cell { row: cell.row + length, col: cell.col + length, score };
            cell.score = self.score_near(cell).expect("the band has the last diagonal");
        }
        cell
    }
}

impl Scores for Matrix<'_> {
    #[inline(always)]
    fn leap(&self) -> usize {
        self.costs.leap::<i8>()
    }

    #[inline(always)]
    fn score_near(&mut self, guess: Cell) -> Option<Score> {
        let diagonal = guess.col as isize - guess.row as isize;
        (self.band.lowest..=self.band.highest).contains(&diagonal).then(|| {
            let index = guess.row * self.width + guess.col - self.band.first_col(guess.row);
            self.costs.restore(self.cells[index * self.lanes], guess)
        })
    }
}
