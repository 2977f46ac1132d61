//! How the rows of a strip lie in the lanes of a vector.

use strandline_simd::{BLOCK, Block, Lane, MAX_LANES, Simd, block_at, gather, lanes, transpose};

/// The columns that a lane computes in one step. Two halve the loads and stores of a cell; more
/// would lengthen the lag of the last lane.
pub(super) const COLS: usize = 2;
/// The most rows of one lane.
pub(super) const MAX_ROWS: usize = 32;

/// The shape of one strip.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The lanes in use. The highest has the first rows.
    pub lanes: usize,
    /// The rows of each.
    pub rows: usize,
}

impl Layout {
    /// The first strip of `height` rows, which takes them all if some shape does.
    pub fn first(height: usize, max_lanes: usize, max_rows: usize) -> Self {
        let rows = height.div_ceil(max_lanes).min(max_rows);
        let exact = (rows..=max_rows.min(2 * rows)).find(|&rows| height.is_multiple_of(rows));
        let rows = exact.filter(|_| height <= max_lanes * max_rows).unwrap_or(rows);
        Self { lanes: (height / rows).min(max_lanes), rows }
    }

    pub fn height(self) -> usize {
        self.lanes * self.rows
    }

    /// How many steps `lane` runs behind the first. Unused lanes pass for the first.
    #[inline(always)]
    pub fn lag(self, lane: usize) -> usize {
        (self.lanes - 1).saturating_sub(lane)
    }

    #[inline(always)]
    pub fn first_row(self, lane: usize) -> usize {
        self.lag(lane) * self.rows
    }
}

/// Room for one lane-sized element for each row of a strip, and for a block read past the last.
type Column = [u8; MAX_LANES * MAX_ROWS + BLOCK];

/// Turns one element for each row of a strip into one vector for each row of a lane.
#[inline(always)]
pub(super) fn deal<S: Simd, T: Lane>(
    simd: S,
    layout: Layout,
    elements: &[u8],
) -> [S::Vector; MAX_ROWS] {
    let mut padded: Column = [0; _];
    padded[..elements.len()].copy_from_slice(elements);
    let mut vectors = [simd.zero(); MAX_ROWS];
    for first in (0..layout.rows).step_by(T::PER_BLOCK) {
        gather::<S, T>(
            simd,
            #[inline(always)]
            |lane| block_at(&padded[(layout.first_row(lane) + first) * T::BYTES..]),
            &mut vectors[first..],
        );
    }
    vectors
}

/// The inverse of [`deal`].
#[inline(always)]
pub(super) fn collect<S: Simd, T: Lane>(
    simd: S,
    layout: Layout,
    vectors: &[S::Vector; MAX_ROWS],
    elements: &mut [u8],
) {
    let mut padded: Column = [0; _];
    // A lane's last block may reach into the next lane's rows, so it is written before them.
    for first in (0..layout.rows).step_by(T::PER_BLOCK).rev() {
        let mut square = [simd.zero(); BLOCK];
        transpose::<S, T>(simd, |row| vectors[first + row], &mut square);
        for lane in (0..layout.lanes).rev() {
            let block: &Block = &lanes(&square[lane % T::PER_BLOCK])[lane / T::PER_BLOCK];
            padded[(layout.first_row(lane) + first) * T::BYTES..][..BLOCK].copy_from_slice(block);
        }
    }
    elements.copy_from_slice(&padded[..elements.len()]);
}
