//! The probability that each two sites of two sequences match, by the forward-backward algorithm.
//!
//! [`scalar`] defines the result, and [`vector`] computes the same bits for one target per lane.

mod corridor;
mod floats;
mod likely;
mod scalar;
#[cfg(test)]
mod tests;
mod tile;
mod vector;
mod wide;

use strandline_simd::Isa;

pub(crate) use self::corridor::Corridor;
use crate::hmm::Hmm;
use crate::profile::Profile;
use crate::sparse::Posteriors;

/// The targets that fill the widest vector.
pub(crate) const BATCH: usize = 16;

/// The directions of a sweep, as indices of the end in [`Hmm::ends`] at which it starts.
const FORWARD: usize = 0;
const BACKWARD: usize = 1;

/// A profile, and what it is compared with: so many of the first targets, within a corridor.
pub(crate) struct Query<'a> {
    pub profile: &'a Profile,
    pub targets: usize,
    pub corridor: Corridor,
}

/// For each query, its matches (as rows) with each of its targets (as columns).
pub(crate) fn posteriors(
    isa: Isa,
    hmm: &Hmm,
    queries: &[Query],
    targets: &[Profile],
) -> Vec<Vec<Posteriors>> {
    let job = vector::Job { hmm, queries, targets, slab_cells: vector::SLAB_CELLS };
    isa.run(job).unwrap_or_else(|| {
        let row = |query: &Query| {
            targets[..query.targets]
                .iter()
                .map(|target| scalar::posteriors(hmm, [query.profile, target], &query.corridor))
                .collect()
        };
        queries.iter().map(row).collect()
    })
}

/// The most bytes that one call needs for sequences of this length, on any instruction set.
pub(crate) fn scratch_bytes(length: usize) -> u64 {
    let scalar = (length as u64).pow(2) * (size_of::<wide::Wide>() as u64 + 1);
    scalar.max(vector::scratch_bytes(length))
}
