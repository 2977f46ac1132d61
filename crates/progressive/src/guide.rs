//! Guide trees. A small family is clustered from all its distances. A large one is split around
//! sampled sequences until the parts are small, so that time and memory grow about linearly.

mod linkage;
mod weights;

use strandline_model::{GuideTree, Join, Team};

pub use linkage::cluster;
pub use weights::weights;

use crate::Options;
use crate::lcs::{self, BATCH};

/// The most sequences that are clustered from all their distances.
const MAX_CLUSTERED: usize = 2000;
/// How many parts a larger family is split into.
const PARTS: usize = 128;

/// Distances among sequences that are known by their index.
pub(crate) trait Metric: Sync {
    /// The distance of `batch[b]` and `others[o]`, at `b * others.len() + o`.
    fn distances(&self, batch: &[usize], others: &[usize]) -> Vec<f32>;
}

struct Lcs<'a> {
    sequences: &'a [Vec<u8>],
    residues: usize,
    options: &'a Options,
}

impl Metric for Lcs<'_> {
    fn distances(&self, batch: &[usize], others: &[usize]) -> Vec<f32> {
        let [batch, others]: [Vec<&[u8]>; 2] =
            [batch, others].map(|ids| ids.iter().map(|&id| &self.sequences[id][..]).collect());
        let common = lcs::lengths(self.options.isa, self.residues, &batch, &others);
        let sizes = batch.iter().flat_map(|a| others.iter().map(|b| (a.len(), b.len())));
        let distance = |(common, (a, b)): (u32, (usize, usize))| {
            1.0 - common as f32 / (a as f32 * b as f32).sqrt().max(1.0)
        };
        common.into_iter().zip(sizes).map(distance).collect()
    }
}

pub(crate) fn from_lcs(
    team: &impl Team,
    sequences: &[Vec<u8>],
    residues: usize,
    options: &Options,
) -> GuideTree {
    let mut members: Vec<usize> = (0..sequences.len()).collect();
    members.sort_by_key(|&id| sequences[id].len());
    build(team, &Lcs { sequences, residues, options }, &members, options.seed)
}

/// The tree of all sequences. Neighbours in `members` share batches.
fn build(team: &impl Team, metric: &impl Metric, members: &[usize], seed: u64) -> GuideTree {
    let mut builder = Builder { team, metric, seed, leaves: members.len(), joins: Vec::new() };
    if !members.is_empty() {
        builder.subtree(members);
    }
    GuideTree { joins: builder.joins }
}

struct Builder<'a, T, M> {
    team: &'a T,
    metric: &'a M,
    seed: u64,
    leaves: usize,
    joins: Vec<Join>,
}

impl<T: Team, M: Metric> Builder<'_, T, M> {
    /// Joins `members`, and returns their root.
    fn subtree(&mut self, members: &[usize]) -> usize {
        if members.len() <= MAX_CLUSTERED {
            return self.graft(members, members.to_vec());
        }
        let centres = self.sample(members);
        let roots = self.split(members, &centres).iter().map(|part| self.subtree(part)).collect();
        self.graft(&centres, roots)
    }

    /// One sequence from each of [`PARTS`] equal stretches of `members`.
    fn sample(&mut self, members: &[usize]) -> Vec<usize> {
        let mut pick = |part: usize| {
            let [start, end] = [part, part + 1].map(|part| part * members.len() / PARTS);
            self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            members[start + (self.seed >> 33) as usize % (end - start)]
        };
        (0..PARTS).map(&mut pick).collect()
    }

    /// For each centre, itself and the members that are nearest to it. Of equally near centres a
    /// member takes the one with the fewest so far, so that copies of one sequence split evenly.
    fn split(&self, members: &[usize], centres: &[usize]) -> Vec<Vec<usize>> {
        let (batches, metric): (Vec<_>, _) = (members.chunks(4 * BATCH).collect(), self.metric);
        let nearest = self.team.share(batches.len(), |batch| {
            let nearest = |row: &[f32]| {
                let least = row.iter().copied().fold(f32::INFINITY, f32::min);
                (0..=u8::MAX).zip(row).filter(|&(_, &d)| d == least).map(|(part, _)| part).collect()
            };
            let distances = metric.distances(batches[batch], centres);
            distances.chunks(centres.len()).map(nearest).collect::<Vec<Vec<u8>>>()
        });
        let mut parts = vec![Vec::new(); centres.len()];
        for (&member, nearest) in members.iter().zip(nearest.into_iter().flatten()) {
            let own = centres.iter().position(|&centre| centre == member);
            let emptiest = nearest.into_iter().map(usize::from).min_by_key(|&p| parts[p].len());
            parts[own.or(emptiest).unwrap_or(0)].push(member);
        }
        parts
    }

    /// Joins `nodes` by the distances of the sequences that stand for them, and returns the root.
    fn graft(&mut self, delegates: &[usize], mut nodes: Vec<usize>) -> usize {
        let (count, metric) = (delegates.len(), self.metric);
        let batches = count.div_ceil(BATCH);
        // The longest rows come first, which evens out the work.
        let rows = self.team.share(batches, |task| {
            let start = (batches - 1 - task) * BATCH;
            let end = count.min(start + BATCH);
            let distances = metric.distances(&delegates[start..end], &delegates[..end]);
            let rows = distances.chunks(end).zip(start..);
            rows.flat_map(|(row, index)| &row[..index]).copied().collect::<Vec<f32>>()
        });
        for join in cluster(count, rows.into_iter().rev().flatten().collect()).joins {
            let children = join.children.map(|child| nodes[child]);
            let below = children.iter().filter_map(|child| child.checked_sub(self.leaves));
            let height = below.map(|join| self.joins[join].height).fold(join.height, f64::max);
            nodes.push(self.leaves + self.joins.len());
            self.joins.push(Join { children, height });
        }
        nodes[nodes.len() - 1]
    }
}
