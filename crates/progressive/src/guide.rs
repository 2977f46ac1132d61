//! Guide trees. A small family is clustered from all its distances, and a large one from a few
//! near neighbours of each sequence.

mod aligned;
mod lcs;
mod linkage;
mod sparse;
#[cfg(test)]
mod tests;
mod weights;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::{GuideTree, MultipleAlignment, Team};

pub use linkage::cluster;
pub(crate) use weights::sizes;
pub use weights::weights;

use crate::Options;
use crate::scores::Scores;

/// The most sequences whose distances are all kept.
pub(crate) const MAX_DENSE: usize = 4096;
/// Shuffled landmarks are sorted by length in runs of this many, so that a batch has sequences of
/// similar length while the order as a whole stays random.
const SORTED_RUN: usize = 128;

/// Distances among sequences that are known by their index.
trait Metric: Sync {
    /// A batch of this many sequences fills the lanes of every instruction set.
    const BATCH: usize;

    /// The size of the random sample, the *landmarks*, that a large family is compared with.
    fn landmarks(&self) -> usize;

    /// The distance of `batch[b]` and `others[o]`, at `b * others.len() + o`.
    fn distances(&self, batch: &[usize], others: &[usize]) -> Vec<f32>;
}

/// The tree of sequences that are not yet aligned.
pub(crate) fn from_lcs(
    team: &impl Team,
    sequences: &[Vec<u8>],
    scores: &Scores,
    options: &Options,
) -> GuideTree {
    let metric = lcs::Lcs { sequences, residues: scores.residues, isa: options.isa };
    build(team, &metric, sequences, options.seed)
}

/// The tree that an alignment implies.
pub(crate) fn from_alignment(
    team: &impl Team,
    sequences: &[Vec<u8>],
    alignment: &MultipleAlignment,
    scores: &Scores,
    options: &Options,
) -> GuideTree {
    let metric = aligned::Aligned::new(sequences, alignment, scores, options.isa);
    build(team, &metric, sequences, options.seed)
}

fn build(team: &impl Team, metric: &impl Metric, sequences: &[Vec<u8>], seed: u64) -> GuideTree {
    let mut order: Vec<usize> = (0..sequences.len()).collect();
    // A batch takes as long as its longest sequence.
    let by_length = |order: &mut [usize]| order.sort_by_key(|&id| sequences[id].len());
    let mut tree = if order.len() <= MAX_DENSE.min(2 * metric.landmarks()) {
        by_length(&mut order);
        cluster(order.len(), triangle(team, metric, &order))
    } else {
        sparse::shuffle(&mut order, seed);
        let (landmarks, rest) = order.split_at_mut(metric.landmarks().min(sequences.len()));
        landmarks.chunks_mut(SORTED_RUN).chain([rest]).for_each(by_length);
        sparse::cluster(team, metric, &order)
    };
    for child in tree.joins.iter_mut().flat_map(|join| &mut join.children) {
        *child = order.get(*child).copied().unwrap_or(*child);
    }
    tree
}

/// The distance of each sequence in `order` to each before it.
fn triangle(team: &impl Team, metric: &impl Metric, order: &[usize]) -> Vec<f32> {
    each_row(team, metric, order, order.len(), <[f32]>::to_vec).concat()
}

/// For each sequence in `order`, the `digest` of its distances to at most the first `limit` of
/// those before it.
fn each_row<M: Metric, T: Serialize + DeserializeOwned + Send>(
    team: &impl Team,
    metric: &M,
    order: &[usize],
    limit: usize,
    digest: impl Fn(&[f32]) -> T + Sync,
) -> Vec<T> {
    let batches = order.len().div_ceil(M::BATCH);
    // The longest rows come first, which evens out the work.
    let digests = team.share(batches, |task| {
        let start = (batches - 1 - task) * M::BATCH;
        let end = order.len().min(start + M::BATCH);
        let others = &order[..end.min(limit)];
        let distances = metric.distances(&order[start..end], others);
        let rows = distances.chunks(others.len()).zip(start..);
        rows.map(|(row, index)| digest(&row[..index.min(limit)])).collect::<Vec<T>>()
    });
    digests.into_iter().rev().flatten().collect()
}
