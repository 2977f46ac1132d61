//! The scalar twin of the forward-backward kernel.

use super::wide::Wide;
use super::{BACKWARD, Corridor, FORWARD};
use crate::hmm::Hmm;
use crate::profile::Site;
use crate::sparse::{Builder, Match, Posteriors, TILE, level};

/// The matches of `query` with `target`.
pub(super) fn posteriors(
    hmm: &Hmm,
    both @ [query, target]: [&[Site]; 2],
    corridor: &Corridor,
) -> Posteriors {
    let (rows, columns) = (query.len(), target.len());
    let mut cells = vec![Wide::ZERO; rows * columns];
    sweep(hmm, both, corridor, FORWARD, |i, j, _, matched| cells[i * columns + j] = matched);

    // Floats are added in the order of the vector kernel, which is tile by tile.
    let span = |first: usize, length: usize| first..length.min(first + TILE);
    let tiles: Vec<_> = (0..rows)
        .step_by(TILE)
        .flat_map(|i| (0..columns).step_by(TILE).map(move |j| (span(i, rows), span(j, columns))))
        .collect();
    let mut total = Wide::ZERO;
    for (tile_rows, tile_columns) in &tiles {
        let mut in_tile = Wide::ZERO;
        for i in tile_rows.clone() {
            let ending = |j| cells[i * columns + j] * hmm.ends(j, columns)[BACKWARD];
            let in_row = tile_columns.clone().fold(Wide::ZERO, |sum, j| sum + ending(j));
            in_tile = in_tile + in_row * hmm.ends(i, rows)[BACKWARD];
        }
        total = total + in_tile;
    }

    let mut levels = vec![0; rows * columns];
    sweep(hmm, both, corridor, BACKWARD, |i, j, after, _| {
        let matched = cells[i * columns + j];
        let product = f64::from(matched.mantissa) * f64::from(after.mantissa);
        levels[i * columns + j] =
            level(product * total.reciprocal(matched.exponent + after.exponent));
    });

    let mut found = Builder::default();
    for (tile_rows, tile_columns) in tiles.into_iter().rev() {
        let cells = tile_rows.clone().flat_map(|i| tile_columns.clone().map(move |j| (i, j)));
        let matches =
            cells.map(|(row, column)| Match { row, column, level: levels[row * columns + column] });
        found.add_tile(tile_rows.start, tile_columns.start, matches);
    }
    found.finish()
}

/// Sums the odds of all partial alignments from one end, and visits each cell with its `B` and `M`.
/// With `g` for the short and the long gap, and indices that count from that end:
/// - `B[i,j] = H[i-1,j-1] + first(i) first(j)`: all that can come before a match of `i` and `j`
/// - `M[i,j] = B[i,j] odds(i,j)`
/// - `X_g[i,j] = M[i-1,j] + X_g[i-1,j] extend_g`, and `Y_g` likewise along the row
/// - `H[i,j] = M[i,j] + Σ_g (X_g[i,j] + Y_g[i,j]) open_g`
///
/// Outside the `corridor` all are 0.
fn sweep(
    hmm: &Hmm,
    [query, target]: [&[Site]; 2],
    corridor: &Corridor,
    direction: usize,
    mut visit: impl FnMut(usize, usize, Wide, Wide),
) {
    let order = |length: usize| {
        (0..length).map(move |k| if direction == FORWARD { k } else { length - 1 - k })
    };
    let mut above = vec![(Wide::ZERO, [Wide::ZERO; 2]); target.len()];
    for i in order(query.len()) {
        let (mut diagonal, mut y) = (Wide::ZERO, [Wide::ZERO; 2]);
        for j in order(target.len()) {
            if !corridor.holds(i, j) {
                (diagonal, y) = (above[j].0, [Wide::ZERO; 2]);
                above[j] = (Wide::ZERO, y);
                continue;
            }
            let first = hmm.ends(i, query.len())[direction] * hmm.ends(j, target.len())[direction];
            let before = diagonal + Wide::new(first, 0);
            let matched = before * hmm.match_odds(&query[i], &target[j]);
            visit(i, j, before, matched);

            let (h, x) = &mut above[j];
            diagonal = std::mem::replace(h, matched);
            for (g, gap) in hmm.gaps.iter().enumerate() {
                *h = *h + (x[g] + y[g]) * gap.open;
                x[g] = matched + x[g] * gap.extend;
                y[g] = matched + y[g] * gap.extend;
            }
        }
    }
}
