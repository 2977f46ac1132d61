//! A rectangle of the matrix, cut into tiles, and those grouped into square blocks.
//!
//! The borders between blocks are the grid's *lines*. They are all that outlasts a fill.

use std::ops::Range;

use strandline_kernels::{Border, Cursor, Kernel, Side, Tile};

/// A tile's band (its row of tiles) and its column of tiles, or a block's row and column of blocks.
pub(crate) type Slot = (usize, usize);

/// Where the tiles start, and where the last ones end. Only the last may be smaller than the rest.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub row_cuts: Vec<usize>,
    pub col_cuts: Vec<usize>,
    /// The tiles along each side of a block.
    pub block: usize,
}

/// The inputs of a grid: the top border of each column, and the left one of each band.
pub(crate) struct Edges {
    pub tops: Vec<Option<Border>>,
    pub lefts: Vec<Option<Border>>,
}

impl Grid {
    /// A grid on `rows` by `cols`, whose blocks are its tiles. If either is empty, it has no bands.
    pub fn new(rows: Range<usize>, cols: Range<usize>, (height, width): (usize, usize)) -> Self {
        let cuts =
            |range: Range<usize>, step| range.clone().step_by(step).chain([range.end]).collect();
        Self {
            row_cuts: cuts(if cols.is_empty() { 0..0 } else { rows }, height),
            col_cuts: cuts(cols, width),
            block: 1,
        }
    }

    pub fn bands(&self) -> usize {
        self.row_cuts.len() - 1
    }

    pub fn columns(&self) -> usize {
        self.col_cuts.len() - 1
    }

    pub fn block_rows(&self) -> usize {
        self.bands().div_ceil(self.block)
    }

    /// The rows and the columns of a tile.
    pub fn extent(&self, (band, column): Slot) -> (Range<usize>, Range<usize>) {
        (
            self.row_cuts[band]..self.row_cuts[band + 1],
            self.col_cuts[column]..self.col_cuts[column + 1],
        )
    }

    /// The tile that computes the cell of `cursor`, if there is one.
    pub fn slot_of(&self, cursor: &Cursor) -> Option<Slot> {
        let index = |cuts: &[usize], at| {
            cuts.partition_point(|&cut| cut < at)
                .checked_sub(1)
                .filter(|&index| index + 1 < cuts.len())
        };
        Some((index(&self.row_cuts, cursor.row)?, index(&self.col_cuts, cursor.col)?))
    }

    pub fn block_of(&self, (band, column): Slot) -> Slot {
        (band / self.block, column / self.block)
    }

    /// The first and the last tile of a block.
    pub fn corners_of(&self, (row, column): Slot) -> [Slot; 2] {
        let last = |block: usize, tiles: usize| tiles.min((block + 1) * self.block) - 1;
        let first = (row * self.block, column * self.block);
        [first, (last(row, self.bands()), last(column, self.columns()))]
    }

    /// Whether that `side` of a tile is on a line.
    pub fn is_line(&self, (band, column): Slot, side: Side) -> bool {
        (if side == Side::Top { band } else { column }).is_multiple_of(self.block)
    }

    /// Its inputs, if it starts where `region` does.
    pub fn edges(&self, kernel: &dyn Kernel, region: &Tile) -> Edges {
        let tops = kernel.split(region, Side::Top, &self.col_cuts);
        Edges { tops, lefts: kernel.split(region, Side::Left, &self.row_cuts) }
    }
}
