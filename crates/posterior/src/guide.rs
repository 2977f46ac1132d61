//! What the posteriors say of how sequences are related: the guide tree, weights and witnesses.

use strandline_model::{GuideTree, Team};
use strandline_progressive::{cluster, weights};

use crate::library::{Library, row};
use crate::profile::{Profile, Site};
use crate::sparse::{CERTAIN, Match};

/// No pair is taken to be less accurate than this, so that every pair has some weight.
const LEAST_ACCURACY: f32 = 0.01;

pub(crate) struct Guide {
    /// The order of alignment: the pairs that are likeliest to be aligned well come first.
    pub tree: GuideTree,
    /// The sequences, with near relatives next to each other.
    order: Vec<usize>,
    /// For each sequence. One with many close relatives has less.
    weights: Vec<f32>,
    /// For `x` and each `y < x`, the share of the shorter sequence on which two alignments agree,
    /// if both are drawn by their probability.
    accuracies: Vec<Vec<f32>>,
}

impl Guide {
    /// `sequences` ascend in length, and are the first of the `library`.
    pub fn new(team: &impl Team, library: &mut Library, sequences: &[Profile]) -> Self {
        let count = sequences.len();
        library.fetch(team, team.own_tasks(count).into_iter().flat_map(row));
        let codes = |sites: &Profile| sites.iter().map(Site::code).collect();
        let codes: Vec<Vec<u8>> = sequences.iter().map(codes).collect();
        let measure = |x: usize, y: usize| {
            let (ours, theirs) = (&codes[x][..], &codes[y][..]);
            let add = |[agreed, same]: [u64; 2], Match { row, column, level }| {
                let (level, is_same) = (u64::from(level), ours[row] == theirs[column]);
                [agreed + level * level, same + level * u64::from(is_same) * u64::from(CERTAIN)]
            };
            let most = sequences[y].len().max(1) as f32 * f32::from(u16::from(CERTAIN).pow(2));
            let sums = library.pair([x, y]).matches().fold([0; 2], add);
            sums.map(|sum| (sum as f32 / most).min(1.0)).into()
        };
        let rows: Vec<(Vec<f32>, Vec<f32>)> =
            team.share(count, |x| (0..x).map(|y| measure(x, y)).unzip());
        let (accuracies, identities): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let tree_of = |likeness: &[Vec<f32>]| {
            cluster(count, likeness.iter().flatten().map(|share| 1.0 - share).collect())
        };

        // Accuracy is near 1 for all close relatives, so redundancy is judged by identity. The square
        // root keeps a few outliers, which align worst, from taking most of the weight.
        let kinship = tree_of(&identities);
        let weights = weights(&kinship).into_iter().map(f32::sqrt).collect();
        Self { tree: tree_of(&accuracies), order: kinship.order(), weights, accuracies }
    }

    /// Lets each sequence stand for a cluster of that weight.
    pub fn weigh_clusters(&mut self, clusters: impl Iterator<Item = f32>) {
        self.weights.iter_mut().zip(clusters).for_each(|(own, cluster)| *own *= cluster.sqrt());
    }

    /// How much the matches of two different sequences count. Distant pairs are surer of their
    /// matches than they should be, and would otherwise outvote near ones.
    pub fn pair_weight(&self, x: usize, y: usize) -> f32 {
        let accuracy = self.accuracies[x.max(y)][x.min(y)].max(LEAST_ACCURACY);
        let squared = accuracy * accuracy;
        self.weights[x] * self.weights[y] * squared * squared
    }

    /// At most `most` sequences that stand for all, each with the share that it stands for. They lie
    /// at even steps of weight among their relatives, so every large branch has its due.
    pub fn witnesses(&self, most: usize) -> Vec<(usize, f32)> {
        let total: f32 = self.weights.iter().sum();
        if self.order.len() <= most {
            return self.order.iter().map(|&z| (z, self.weights[z] / total)).collect();
        }
        let (mut passed, mut taken, mut chosen) = (0.0, 0, Vec::new());
        for &z in &self.order {
            passed += self.weights[z];
            let due = ((passed / total * most as f32 + 0.5) as usize).min(most);
            if due > taken {
                chosen.push((z, (due - taken) as f32 / most as f32));
                taken = due;
            }
        }
        chosen
    }
}
