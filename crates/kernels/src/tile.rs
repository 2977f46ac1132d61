//! Tiles, their borders, and what a kernel does with them.
//!
//! Cell `(i, j)` belongs to the first `i` letters of the query and the first `j` of the target.
//! The tile of letters `a..b` by `c..d` computes the cells `a < i <= b`, `c < j <= d` from row `a`
//! (its top border) and column `c` (its left border).

use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::Score;

use crate::{Cursor, Walk};

/// A stretch of one row or column of the matrix. Its bytes depend on the kernel and its scoring,
/// but never on the instruction set, so they can be sent to any rank and stored for any later run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Border {
    /// The score of the cell just before the stretch.
    pub corner: Score,
    /// The cells, encoded by the kernel.
    #[serde(with = "serde_bytes")]
    pub cells: Vec<u8>,
}

/// A rectangle of the matrix with its inputs. A border is `None` where pruning has shown that no
/// optimal path crosses it; a tile with neither border is never filled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tile {
    /// Its letters of the query.
    pub rows: Range<usize>,
    /// Its letters of the target.
    pub cols: Range<usize>,
    /// The row above it.
    pub top: Option<Border>,
    /// The column to its left.
    pub left: Option<Border>,
}

impl Tile {
    /// The number of cells.
    pub fn area(&self) -> u64 {
        self.rows.len() as u64 * self.cols.len() as u64
    }

    /// Whether the tile computes the cell of `cursor`.
    pub fn holds(&self, cursor: &Cursor) -> bool {
        let spans =
            |letters: &Range<usize>, prefix| letters.start < prefix && prefix <= letters.end;
        spans(&self.rows, cursor.row) && spans(&self.cols, cursor.col)
    }
}

/// One of the two inputs of a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The row above.
    Top,
    /// The column to the left.
    Left,
}

/// The outputs of a tile.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filled {
    /// Its last row, unless that is pruned.
    pub bottom: Option<Border>,
    /// Its last column, unless that is pruned.
    pub right: Option<Border>,
    /// The best score of an alignment that ends in it, if one may.
    pub best: Option<Score>,
}

/// What the runtime needs to know of a kernel to choose a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The rows of the matrix, without row 0.
    pub rows: usize,
    /// Its columns, without column 0.
    pub cols: usize,
    /// The cells of a row that survive pruning: a bound, or an estimate if that is lower.
    pub live_cols: usize,
    /// The size of one cell of a border.
    pub cell_bytes: usize,
    /// Tiles run best when their height is a multiple of this.
    pub row_quantum: usize,
    /// Below this side, the fixed costs of a tile outweigh its cells.
    pub min_side: usize,
    /// [`Kernel::ends`] and [`Kernel::trace`] take tiles up to this side, in a few megabytes.
    pub trace_side: usize,
}

/// One dynamic program on one pair of sequences. Higher scores are better.
///
/// Pruning may lower the score of a cell, but never that of a cell on an optimal path.
pub trait Kernel: Sync {
    /// Sizes and costs.
    fn shape(&self) -> Shape;

    /// The whole matrix as one tile.
    fn whole(&self) -> Tile;

    /// Cuts a border of `tile` at `cuts`, which ascend from the start of its columns or rows.
    fn split(&self, tile: &Tile, side: Side, cuts: &[usize]) -> Vec<Option<Border>>;

    /// Computes a tile that has at least one cell and one border.
    fn fill(&self, tile: &Tile) -> Filled;

    /// Like [`Self::fill`], with the scores of every `stride`-th row and column, counted from the
    /// borders and including them. `None` means that filling the tile in slices is as quick.
    fn fill_sampled(&self, _tile: &Tile, _stride: usize) -> Option<(Vec<Vec<Score>>, Filled)> {
        None
    }

    /// The scores along a border, corner first.
    fn scores(&self, border: &Border) -> Vec<Score>;

    /// Where all alignments of the optimal `score` end, if that is known without looking.
    fn only_end(&self, score: Score) -> Option<Cursor>;

    /// The best alignment that ends in row 0 or column 0, if one may.
    fn edge_end(&self) -> Option<Cursor>;

    /// The first `limit` cells of `tile`, by row and then column, where an alignment of the optimal
    /// `score` ends.
    fn ends(&self, tile: &Tile, score: Score, limit: usize) -> Vec<Cursor>;

    /// Continues an optimal `walk` until it leaves `tile` or reaches the start of its alignment.
    fn trace(&self, tile: &Tile, walk: &mut Walk);

    /// Completes `walk` if it needs no further tile, and says whether it did.
    fn finish(&self, walk: &mut Walk) -> bool;

    /// A number that, with the matrix and a cursor, decides where a walk goes. A kernel that has one
    /// also takes a walk from any cell of a border, and [gives up](Walk::give_up) if pruning has cut
    /// that cell off. Its legs can then be saved, and walked before it is known where they start.
    fn tie_break(&self) -> Option<u64> {
        None
    }
}
