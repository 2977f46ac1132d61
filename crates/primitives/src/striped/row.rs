//! Rows in memory.

use std::ops::{Deref, DerefMut};

use strandline_simd::{Isa, MAX_LANES};

use super::problem::{Cost, NEVER, Problem};

/// Where a row has its cells. As in Farrar, "Striped Smith-Waterman speeds database searches six
/// times over other SIMD implementations", each lane holds a run of consecutive columns. With 2 lanes
/// and 5 columns, a row is these vectors, one after the other:
///
/// ```text
///           before  carried
/// lane 0    D[0]    E[1]      D[1] F[1]   D[2] F[2]   D[3] F[3]
/// lane 1    D[3]    E[4]      D[4] F[4]   D[5] F[5]   padding
/// ```
///
/// `before` is the cell to the left of a lane, and `carried` the gap that enters it from there. That
/// gap reaches every cell of the lane at one cost, so the `D` of the runs are stored without it.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub(super) columns: usize,
    lanes: usize,
    /// The columns of a lane.
    pub(super) run: usize,
}

impl Layout {
    pub(super) fn new(isa: Isa, columns: usize) -> Self {
        let lanes = isa.vector_bytes().map_or(1, |bytes| bytes / size_of::<Cost>());
        Self { columns, lanes, run: columns.div_ceil(lanes) }
    }

    /// The length of a row.
    #[inline]
    pub fn row_length(self) -> usize {
        2 * (1 + self.run) * self.lanes
    }

    /// `D` in any column of a `row`.
    #[inline]
    pub fn best(self, row: &[Cost], column: usize) -> Cost {
        if column == 0 {
            return row[0];
        }
        let (lane, place) = self.locate(column);
        row[place].min(row[self.lanes + lane])
    }

    /// `F` in a column after 0.
    #[inline]
    pub fn down(self, row: &[Cost], column: usize) -> Cost {
        row[self.locate(column).1 + self.lanes]
    }

    /// The lane of a column after 0, and the place of its `D`.
    #[inline]
    fn locate(self, column: usize) -> (usize, usize) {
        let (lane, depth) = ((column - 1) / self.run, (column - 1) % self.run);
        (lane, 2 * (1 + depth) * self.lanes + lane)
    }

    /// A row in which no gap is open.
    pub(super) fn first_row(self, corner: Cost, rest: Cost) -> Aligned {
        let mut row = Aligned::new(self.row_length(), NEVER);
        row.chunks_exact_mut(self.lanes).step_by(2).for_each(|bests| bests.fill(rest));
        row[0] = corner;
        row
    }
}

/// For each symbol that has occurred, its costs against the columns, in the order of the runs.
pub(super) struct Profiles {
    layout: Layout,
    by_symbol: Vec<Option<Aligned>>,
}

impl Profiles {
    pub fn new(layout: Layout) -> Self {
        Self { layout, by_symbol: Vec::new() }
    }

    #[inline(always)]
    pub fn get(&mut self, problem: &impl Problem, symbol: usize) -> &[Cost] {
        if self.by_symbol.len() <= symbol {
            self.by_symbol.resize_with(symbol + 1, || None);
        }
        self.by_symbol[symbol].get_or_insert_with(|| striped(self.layout, problem.pairs(symbol)))
    }
}

#[inline(never)]
fn striped(Layout { lanes, run, .. }: Layout, mut costs: impl Iterator<Item = Cost>) -> Aligned {
    let mut profile = Aligned::new(run * lanes, 0);
    for lane in 0..lanes {
        for (vector, cost) in profile.chunks_exact_mut(lanes).zip(&mut costs) {
            vector[lane] = cost;
        }
    }
    profile
}

/// Costs that start on the boundary of any vector.
pub(super) struct Aligned {
    costs: Vec<Cost>,
    skipped: usize,
}

impl Aligned {
    fn new(length: usize, cost: Cost) -> Self {
        let mut costs = vec![cost; length + MAX_LANES / size_of::<Cost>()];
        let skipped = costs.as_ptr().addr().wrapping_neg() % MAX_LANES / size_of::<Cost>();
        costs.truncate(skipped + length);
        Self { costs, skipped }
    }
}

impl Deref for Aligned {
    type Target = [Cost];

    #[inline(always)]
    fn deref(&self) -> &[Cost] {
        &self.costs[self.skipped..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Cost] {
        &mut self.costs[self.skipped..]
    }
}
