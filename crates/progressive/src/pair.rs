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
//!
//! Rare insertions are set aside at first, and then aligned between the pairs that were found. Among
//! thousands of sequences they are everywhere, and would make gaps free everywhere.

mod anchors;
mod costs;
mod grid;
mod scalar;
mod striped;
#[cfg(test)]
mod tests;

use self::costs::{Ends, Place, Problem, Side};
use crate::Family;
use crate::path::Path;
use crate::profile::Profile;

/// The most cells that are kept for traceback, unless the square root of the rows needs more. A
/// grid with more is also cut at anchors.
pub(crate) const KEPT_CELLS: usize = 1 << 22;

/// A row and a column.
type Pair = [usize; 2];

pub(crate) fn align(family: &Family, profiles: [&Profile; 2]) -> Path {
    let widths = profiles.map(|profile| profile.columns.len());
    if widths.contains(&0) {
        return Path::through(std::iter::empty(), widths);
    }
    // The letters of the smaller family are scored against the columns of the larger.
    let row_side = usize::from(profiles[1].members < profiles[0].members);
    let pairs =
        cores_then_insertions(family, [profiles[row_side], profiles[1 - row_side]], Ends::CHEAP);
    Path::through(pairs.iter().map(|pair| [pair[row_side], pair[1 - row_side]]), widths)
}

/// The letters of a `fragment` and the columns of `whole` that are paired, if those may overhang for
/// free. Both have letters, and no column is empty.
pub(crate) fn place(family: &Family, fragment: &Profile, whole: &Profile) -> Vec<Pair> {
    cores_then_insertions(family, [fragment, whole], Ends::FREE)
}

/// `ends` are those of the second profile.
fn cores_then_insertions(family: &Family, profiles: [&Profile; 2], ends: Ends) -> Vec<Pair> {
    let cores = profiles.map(Profile::core);
    let sides = [0, 1].map(|side| Side {
        columns: cores[side].iter().map(|&at| &profiles[side].columns[at]).collect(),
        weight: profiles[side].weight,
    });
    let settled =
        best_pairs(family, &sides, ends).into_iter().map(|[i, j]| [cores[0][i], cores[1][j]]);
    let (mut pairs, mut next) = (Vec::new(), [0, 0]);
    for end in settled.chain([profiles.map(|profile| profile.columns.len())]) {
        if next[0] < end[0] && next[1] < end[1] {
            // What is left over counts as full, however few sequences it is from.
            let sides = [0, 1].map(|side| {
                let columns = Vec::from_iter(&profiles[side].columns[next[side]..end[side]]);
                Side {
                    weight: columns.iter().map(|column| column.filled).fold(0.0, f32::max),
                    columns,
                }
            });
            pairs.extend(
                best_pairs(family, &sides, Ends::CHEAP)
                    .iter()
                    .map(|[i, j]| [next[0] + i, next[1] + j]),
            );
        }
        pairs.push(end);
        next = end.map(|at| at + 1);
    }
    pairs.pop();
    pairs
}

fn best_pairs(family: &Family, sides: &[Side; 2], ends: Ends) -> Vec<Pair> {
    let (scores, scale) = (family.scores, 1.0 / (sides[0].weight * sides[1].weight));
    let solve = |rows: &[Place], cols: &[Place]| {
        let problem = Problem { rows, cols, scores, scale };
        family.workspaces.with(|memory| grid::best_pairs(&problem, family.isa, KEPT_CELLS, memory))
    };
    let rows = costs::places(scores, &sides[0], Ends::CHEAP);
    let cols = costs::places(scores, &sides[1], ends);
    if rows.len().saturating_mul(cols.len()) <= KEPT_CELLS {
        solve(&rows, &cols)
    } else {
        anchors::solve_through(anchors::find(scores, sides.each_ref()), [&rows, &cols], solve)
    }
}
