//! A rectangle of the matrix, cut into tiles.

use std::ops::Range;

use strandline_kernels::Cursor;

/// A tile's band (its row of tiles) and its column of tiles.
pub(crate) type Slot = (usize, usize);

/// Where the tiles start, and where the last ones end. Only the last may be smaller than the rest.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub row_cuts: Vec<usize>,
    pub col_cuts: Vec<usize>,
}

impl Grid {
    /// A grid on `rows` by `cols`. If either is empty, it has no bands.
    pub fn new(rows: Range<usize>, cols: Range<usize>, (height, width): (usize, usize)) -> Self {
        let cuts =
            |range: Range<usize>, step| range.clone().step_by(step).chain([range.end]).collect();
        Self {
            row_cuts: cuts(if cols.is_empty() { 0..0 } else { rows }, height),
            col_cuts: cuts(cols, width),
        }
    }

    pub fn bands(&self) -> usize {
        self.row_cuts.len() - 1
    }

    pub fn columns(&self) -> usize {
        self.col_cuts.len() - 1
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
}
