//! The tiles of a matrix in which alignments may run.

use std::ops::Range;

use crate::sparse::TILE;

/// For each band of a query, the strips that it is compared with. Neither end ever moves back, and
/// each range overlaps the next.
#[derive(Clone, Debug)]
pub(crate) struct Corridor(Vec<Range<usize>>);

impl Corridor {
    /// All tiles, for a query of so many sites.
    pub fn whole(sites: usize) -> Self {
        Self(vec![0..usize::MAX; sites.div_ceil(TILE)])
    }

    /// The tiles within `reach` sites of an earlier alignment with any of the `targets`. It put
    /// their sites and those of the `query` in these columns.
    pub fn around(query: &[u32], targets: &[Vec<u32>], reach: usize) -> Self {
        let strips = |first: usize| {
            let places = |site: usize| {
                let column = query[site.min(query.len() - 1)];
                targets.iter().map(move |target| target.partition_point(|&own| own < column))
            };
            let start = places(first).min().unwrap_or(0).saturating_sub(reach);
            start / TILE..(places(first + TILE).max().unwrap_or(0) + reach) / TILE + 1
        };
        Self((0..query.len()).step_by(TILE).map(strips).collect())
    }

    /// The strips of a `band`, if the targets have `all` of them.
    pub(super) fn strips(&self, band: usize, all: usize) -> Range<usize> {
        self.0[band].start.min(all)..self.0[band].end.min(all)
    }

    pub(super) fn holds(&self, row: usize, column: usize) -> bool {
        self.0[row / TILE].contains(&(column / TILE))
    }
}
