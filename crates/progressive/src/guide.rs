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
/// The most columns in which [`tree_of`] compares long sequences.
const COMPARED_COLUMNS: usize = 2048;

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

/// The tree that an `alignment` of sequences of letters implies. Long sequences are compared in a
/// sample of the columns in which they differ. Collective.
pub fn tree_of(
    team: &impl Team,
    sequences: &[&[u8]],
    alignment: &MultipleAlignment,
    options: &Options,
) -> GuideTree {
    let scores = Scores::new(&options.scoring);
    let sequences = scores.encode(sequences);
    if sequences.iter().map(Vec::len).sum::<usize>() <= COMPARED_COLUMNS * sequences.len() {
        return from_alignment(team, &sequences, alignment, &scores, options);
    }
    let rows =
        || alignment.columns.iter().zip(&sequences).map(|(own, kinds)| own.iter().zip(kinds));
    let mut present = vec![0u32; alignment.width];
    rows().flatten().for_each(|(&column, &kind)| present[column as usize] |= 1 << kind);
    let varies = |&column: &usize| (present[column] & !(1 << scores.residues)).count_ones() > 1;
    let varied: Vec<usize> = (0..alignment.width).filter(varies).collect();
    let mut sampled = vec![None; alignment.width];
    let sample = varied.iter().step_by(varied.len().div_ceil(COMPARED_COLUMNS).max(1));
    sample.zip(0u32..).for_each(|(&column, place)| sampled[column] = Some(place));
    let keep = |(&column, &kind): (&u32, &u8)| Some((sampled[column as usize]?, kind));
    let (columns, kinds): (_, Vec<Vec<u8>>) =
        rows().map(|row| row.filter_map(keep).unzip()).unzip();
    let sample = MultipleAlignment { width: COMPARED_COLUMNS.min(varied.len()), columns };
    let mut tree = from_alignment(team, &kinds, &sample, &scores, options);
    let varied_share = varied.len() as f64 / alignment.width as f64;
    tree.joins.iter_mut().for_each(|join| join.height *= varied_share);
    tree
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
