//! Global alignment with affine gaps, a row at a time, in 32-bit lanes. It minimises a cost:
//!
//! ```text
//! free   = D[i-1,j-1] + free_pair, if there is such a cost; else never
//! E[i,j] = min(E[i,j-1], open_across[i] + min(D[i,j-1], free))
//! F[i,j] = min(F[i-1,j], open_down + min(D[i-1,j], free))
//! D[i,j] = min(D[i-1,j-1] + pair(i,j), E[i,j], F[i,j])
//! ```
//!
//! Extending a gap is free here. A caller whose gaps cost `e` a letter takes `2e` off every pair,
//! and then finds `D[i,j]` less `(i + j) e`, on the same best paths. The caller also sees to it that
//! no opening is negative, and that no cost leaves 32 bits.

mod problem;
mod row;
mod scalar;
#[cfg(test)]
mod tests;
mod vector;

use std::ops::Range;

use strandline_simd::Isa;

pub use self::problem::{Cost, Edge, NEVER, Problem, Step};
pub use self::row::Layout;
use self::row::{Aligned, Profiles};
use self::vector::Sweep;

/// The last row that was computed, and all that it takes to compute the next.
pub struct Sweeper {
    isa: Isa,
    layout: Layout,
    profiles: Profiles,
    row: Aligned,
}

impl Sweeper {
    /// Starts below a row whose `D` is `corner` in column 0, and `rest` in the `columns` after it.
    ///
    /// # Panics
    /// If there are no `columns`.
    pub fn new(isa: Isa, columns: usize, corner: Cost, rest: Cost) -> Self {
        assert!(columns > 0, "a row needs a cell");
        let layout = Layout::new(isa, columns);
        Self { isa, layout, profiles: Profiles::new(layout), row: layout.first_row(corner, rest) }
    }

    /// How to read [`Self::row`] and its copies.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The last row. Overwriting it with a copy of an earlier one goes back to that.
    pub fn row(&mut self) -> &mut [Cost] {
        &mut self.row
    }

    /// Computes these `rows` of a `problem`, whose pairs must cost the same in every call.
    pub fn sweep(&mut self, problem: &mut impl Problem, rows: Range<usize>) {
        let Self { isa, layout, ref mut profiles, ref mut row } = *self;
        if isa.run(Sweep { problem, rows: rows.clone(), layout, profiles, row }).is_none() {
            scalar::sweep(problem, rows, profiles, row);
        }
    }
}
