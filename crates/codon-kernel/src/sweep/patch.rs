//! A rectangle of cells with its borders, as costs and as the bytes that travel.

use std::ops::Range;

use strandline_kernels::{Border, Tile};
use strandline_model::Score;

use crate::model::{Codons, Cost, Costs, NEVER, Symbol};

/// The side of the smallest patch, whose trail takes a few megabytes.
pub(crate) const SMALL_SIDE: usize = 64;

const COST_BYTES: usize = size_of::<Cost>();

/// A stretch of a row or column: the cost of the cell before it, then one side of each cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub corner: Cost,
    pub sides: Vec<Cost>,
}

/// The bytes of one cell of a border: its side, in little-endian order.
pub(crate) fn cell_bytes(costs: &Costs) -> usize {
    costs.slots() * COST_BYTES
}

/// The scores along a border, corner first. A score is a cost with a minus sign.
pub(crate) fn scores(costs: &Costs, border: &Border) -> Vec<Score> {
    let cells = border.cells.as_chunks().0.iter().step_by(costs.slots());
    let scores = cells.map(|&bytes| -Score::from(Cost::from_le_bytes(bytes)));
    std::iter::once(border.corner).chain(scores).collect()
}

impl Edge {
    /// The first `length` cells of `border`, or if that was pruned, cells that are never reached.
    fn new(costs: &Costs, border: Option<&Border>, length: usize) -> Self {
        let Some(border) = border else {
            return Self { corner: NEVER, sides: vec![NEVER; length * costs.slots()] };
        };
        let sides = border.cells[..length * cell_bytes(costs)].as_chunks().0.iter();
        Self {
            corner: -border.corner as Cost,
            sides: sides.map(|&bytes| Cost::from_le_bytes(bytes)).collect(),
        }
    }

    pub fn border(&self) -> Border {
        let cells: Vec<_> = self.sides.iter().map(|cost| cost.to_le_bytes()).collect();
        Border { corner: -Score::from(self.corner), cells: cells.into_flattened() }
    }
}

/// The edges above and to the left of the part of `tile` that ends in cell `(row, col)`.
pub(crate) fn edges(costs: &Costs, tile: &Tile, row: usize, col: usize) -> [Edge; 2] {
    let mut top = Edge::new(costs, tile.top.as_ref(), col - tile.cols.start);
    let mut left = Edge::new(costs, tile.left.as_ref(), row - tile.rows.start);
    top.corner = top.corner.min(left.corner);
    left.corner = top.corner;
    [top, left]
}

/// Sweeping a patch turns `top` into the sides of its last row, and `left` into those of its last
/// column.
pub(crate) struct Patch<'a> {
    pub costs: &'a Costs,
    pub codons: &'a Codons,
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    pub corner: Cost,
    pub top: &'a mut [Cost],
    pub left: &'a mut [Cost],
}

impl<'a> Patch<'a> {
    pub fn query(&self) -> &'a [Symbol] {
        &self.codons.query[self.rows.clone()]
    }

    pub fn target(&self) -> &'a [Symbol] {
        &self.codons.target[self.cols.clone()]
    }
}

/// The sides of every cell of a swept patch, whose rows and columns count from 0.
pub(crate) trait Trail {
    /// Side 0 is the query's.
    fn cost(&self, row: usize, col: usize, side: usize, slot: usize) -> Cost;
}
