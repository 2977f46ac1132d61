//! What a caller tells the kernel, and hears from it.

/// Lower is better.
pub type Cost = i32;

/// The cost of what no path reaches. Pairs that cost less than 0 may lower it on their diagonals.
pub const NEVER: Cost = 1 << 30;

/// The cell at one end of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// `D`.
    pub best: Cost,
    /// `E`: the gap that runs along the row.
    pub across: Cost,
}

/// What one row is computed from, besides the row above.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The row's letter, as a small number for [`Problem::pairs`].
    pub symbol: usize,
    /// The cost of opening a gap along this row.
    pub open_across: Cost,
    /// Column 0.
    pub left: Edge,
}

/// The costs and the left edge of a matrix. The kernel's loop inlines these methods.
pub trait Problem {
    /// The cost of opening a gap down a column.
    fn open_down(&self) -> Cost;

    /// What any two letters cost if a gap opens in the same step, where the model has such a step.
    fn free_pair(&self) -> Option<Cost>;

    /// The cost of pairing `symbol` with each column from 1 on. It is asked once for a symbol.
    fn pairs(&self, symbol: usize) -> impl Iterator<Item = Cost>;

    /// The inputs of a row.
    fn step(&self, row: usize) -> Step;

    /// Takes the last cell of a finished row, and all its `cells`, which a `Layout` reads.
    fn finished(&mut self, row: usize, right: Edge, cells: &[Cost]);
}
