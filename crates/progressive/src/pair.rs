//! The best alignment of two profiles.
//!
//! The columns of one profile are the rows `i` of a grid, and those of the other its columns `j`.
//! `M` is the best score of an alignment that pairs `i` with `j`, and `H` of one that is ready to
//! pair `i + 1` with `j + 1`:
//!
//! ```text
//! M[i,j] = H[i-1,j-1] + gain(i,j)
//! E[i,j] = max over k < j of M[i,k] - rows.split[i] * cols.open[k]
//! F[i,j] = max over k < i of M[k,j] - cols.split[j] * rows.open[k]
//! H[i,j] = max(M[i,j], E[i,j] - rows.split[i] * cols.close[j], F[i,j] - cols.split[j] * rows.close[i])
//! ```
//!
//! Extending a gap is paid for in the gains, so `E` and `F` are plain running maxima. They round
//! nothing, and that makes every cell the same for any number of lanes.

mod costs;
mod grid;
mod scalar;
mod striped;

use crate::Family;
use crate::floats::Aligned;
use crate::path::Path;
use crate::profile::Profile;

/// The most cells that are kept for traceback, unless the square root of the rows needs more.
const KEPT_CELLS: usize = 1 << 21;

/// Aligns profiles, reusing its memory.
pub(crate) struct Aligner<'a> {
    family: &'a Family<'a>,
    memory: Aligned,
}

impl<'a> Aligner<'a> {
    pub fn new(family: &'a Family<'a>) -> Self {
        Self { family, memory: Aligned::default() }
    }

    pub fn align(&mut self, profiles: [&Profile; 2]) -> Path {
        let widths = profiles.map(|profile| profile.columns.len());
        if widths.contains(&0) {
            return Path::through(std::iter::empty(), widths);
        }
        // A row costs time for each kind of letter in it, so the smaller family makes the rows.
        let rows = usize::from(profiles[1].members < profiles[0].members);
        let problem = costs::Problem::new(self.family.scores, profiles[rows], profiles[1 - rows]);
        let pairs = grid::best_pairs(&problem, self.family.isa, KEPT_CELLS, &mut self.memory);
        Path::through(pairs.iter().rev().map(|pair| [pair[rows], pair[1 - rows]]), widths)
    }
}
