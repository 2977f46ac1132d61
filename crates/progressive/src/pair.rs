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

mod anchors;
mod costs;
mod grid;
mod scalar;
mod striped;
#[cfg(test)]
mod tests;

use self::costs::{Place, Problem};
use crate::Family;
use crate::path::Path;
use crate::profile::Profile;

/// The most cells that are kept for traceback, unless the square root of the rows needs more. A
/// grid with more is also cut at anchors.
const KEPT_CELLS: usize = 1 << 22;

pub(crate) fn align(family: &Family, profiles: [&Profile; 2]) -> Path {
    let widths = profiles.map(|profile| profile.columns.len());
    if widths.contains(&0) {
        return Path::through(std::iter::empty(), widths);
    }
    // The letters of the smaller family are scored against the columns of the larger.
    let row_side = usize::from(profiles[1].members < profiles[0].members);
    let sides = [profiles[row_side], profiles[1 - row_side]];
    let [rows, cols] = sides.map(|profile| costs::places(family.scores, profile));
    let solve = |rows: &[Place], cols: &[Place]| {
        let problem = Problem {
            rows,
            cols,
            scores: family.scores,
            scale: 1.0 / (sides[0].weight * sides[1].weight),
        };
        family.workspaces.with(|memory| grid::best_pairs(&problem, family.isa, KEPT_CELLS, memory))
    };
    let pairs = if widths[0].saturating_mul(widths[1]) <= KEPT_CELLS {
        solve(&rows, &cols)
    } else {
        anchors::solve_between(&anchors::find(family.scores, sides), [&rows, &cols], solve)
    };
    Path::through(pairs.iter().map(|pair| [pair[row_side], pair[1 - row_side]]), widths)
}
