//! Traceback in memory that grows with the square root of the rows.

use std::ops::Range;

/// Cuts a matrix into blocks of rows, of which the caller keeps only the *present* one, and saves
/// the state from which each block can be filled again. No row is filled more than twice.
///
/// ```text
/// rows     0 1 2 | 3 4 5 | 6 7     a state is saved at each `|`, and before row 0
/// advance  0..3    3..6    6..8
/// rewind   to row 4 restores the second state, and asks for 3..5
/// ```
pub struct Blocks<T> {
    rows: usize,
    height: usize,
    first_row: usize,
    states: Vec<Vec<T>>,
}

impl<T: Copy> Blocks<T> {
    /// Blocks of `height` rows, which must be at least 1, for a matrix of so many `rows`.
    pub fn new(rows: usize, height: usize) -> Self {
        Self { rows, height, first_row: 0, states: Vec::new() }
    }

    /// The first row of the present block.
    pub fn first_row(&self) -> usize {
        self.first_row
    }

    /// Goes on to the next block, if there is one, and returns the rows to fill from `state`.
    pub fn advance(&mut self, state: &[T]) -> Option<Range<usize>> {
        self.first_row = Some(self.states.len() * self.height).filter(|&row| row < self.rows)?;
        self.states.push(state.to_vec());
        Some(self.first_row..self.rows.min(self.first_row + self.height))
    }

    /// Goes back to the block of an earlier `row`: restores `state`, and returns the rows to fill
    /// again. They end with `row`, since a traceback never returns to later ones.
    #[cold]
    pub fn rewind(&mut self, row: usize, state: &mut [T]) -> Range<usize> {
        state.copy_from_slice(&self.states[row / self.height]);
        self.first_row = row - row % self.height;
        self.first_row..row + 1
    }
}

/// The rows of a block: as many as make `kept_cells`, but no fewer than there will be saved states.
pub fn block_height(rows: usize, columns: usize, kept_cells: usize) -> usize {
    (kept_cells / columns.max(1)).max(rows.isqrt()).min(rows).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn going_back_restores_the_state_before_a_block() {
        let (mut blocks, mut state) = (Blocks::new(8, 3), ['?']);
        let filled = ['a', 'b', 'c', 'd'].map(|state| blocks.advance(&[state]));
        assert_eq!(filled, [Some(0..3), Some(3..6), Some(6..8), None]);
        assert_eq!(blocks.first_row(), 6);
        let back = [4, 0].map(|row| (blocks.rewind(row, &mut state), state[0], blocks.first_row()));
        assert_eq!(back, [(3..5, 'b', 3), (0..1, 'a', 0)]);
    }

    #[test]
    fn a_small_matrix_is_one_block_and_a_large_one_has_the_root_of_its_rows() {
        assert_eq!(
            [50, 1_000, 40_000].map(|side| block_height(side, side, 1 << 16)),
            [50, 65, 200]
        );
    }
}
