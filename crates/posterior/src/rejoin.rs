//! Redoing the hardest joins of an alignment. Its tree is cut into clusters, whose rows stay together,
//! and their profiles are aligned as if each were one sequence.

use std::collections::BinaryHeap;

use strandline_model::{Alphabet, CODES, GuideTree, MultipleAlignment, Team};
use strandline_primitives::slots::{self, Slot, UNPLACED};
use strandline_progressive::weights;

use crate::Options;
use crate::central::most_central;
use crate::consistency::{CLUSTER_WITNESSES, transform};
use crate::guide::Guide;
use crate::hmm::Hmm;
use crate::library::Library;
use crate::merge::{Group, progressive};
use crate::pair::Corridor;
use crate::profile::{self, Profile};

/// Relatives that join lower in the tree than this are aligned well already.
const EASY_HEIGHT: f64 = 0.05;
/// A column is a site of its cluster's profile if these shares have a letter in it: of the weight
/// of the rows that span it, and of the weight of all.
const LEAST_FILLED: [f32; 2] = [0.4, 0.1];
/// An outlier may resemble the profile of many rows, though it resembles no one cluster. So the whole
/// family is a witness too, with this share of the say.
const FAMILY_SHARE: f32 = 0.15;
/// Two sites are compared if the earlier alignment had them about this near. Wider is slower, and
/// gained nothing on balifam.
const REACH: usize = 32;
/// The profiles of a task's targets take long to set out, so it has more cells than one of sequences.
const TASK_CELLS: usize = 1 << 22;

/// Some rows of an alignment, in columns of their own.
struct Cluster {
    group: Group,
    weight: f32,
    profile: Profile,
    /// The column of each site of the profile.
    sites: Vec<usize>,
    /// The same in the alignment of the whole family.
    in_family: Vec<u32>,
}

/// Aligns anew the parts of an `alignment` of `sequences` that its `tree` joins last. This is done
/// with each of the ascending `counts` of parts, and the result is the one most like the others.
/// Collective.
pub fn rejoin(
    team: &impl Team,
    sequences: &[&[u8]],
    (alignment, tree): (MultipleAlignment, &GuideTree),
    counts: &[usize],
    options: &Options,
) -> MultipleAlignment {
    let mut cuts: Vec<_> = counts.iter().map(|&count| cut(tree, count)).collect();
    cuts.retain(|parts| parts.len() > 1);
    cuts.dedup();
    if cuts.is_empty() {
        return alignment;
    }
    team.depart_from_version(3);
    let weights = weights(tree);
    let whole = Group { width: alignment.width, rows: (0..).zip(alignment.columns).collect() };
    let part =
        |rows: &Vec<usize>| Cluster::new(options.alphabet, (&whole, rows), sequences, &weights);
    let family = part(&(0..sequences.len()).collect());
    let rejoined = |parts: &Vec<Vec<usize>>| {
        let mut clusters: Vec<Cluster> = parts.iter().map(part).collect();
        clusters.sort_by_key(|cluster| cluster.sites.len());
        let sites = join(team, &clusters, &family, options);
        all_rows(clusters, sites, sequences.len())
    };
    most_central(team, cuts.iter().map(rejoined).collect(), &weights)
}

/// The alignment of the `count` rows of some `clusters`, from that of their sites.
fn all_rows(clusters: Vec<Cluster>, joined: Group, count: usize) -> MultipleAlignment {
    let mut places: Vec<_> = clusters.iter().map(|own| vec![UNPLACED; own.group.width]).collect();
    for (index, columns) in joined.rows {
        clusters[index].sites.iter().zip(columns).for_each(|(&at, to)| places[index][at] = to);
    }
    let thin = slots::find(&places, joined.width);
    let layouts: Vec<_> = thin.iter().map(Slot::stacked).collect();
    let width = slots::open(&mut places, joined.width, &thin, &layouts);
    let mut columns = vec![Vec::new(); count];
    for (cluster, places) in clusters.into_iter().zip(places) {
        for (row, own) in cluster.group.rows {
            columns[row] = own.into_iter().map(|column| places[column as usize]).collect();
        }
    }
    MultipleAlignment { width, columns }
}

/// The alignment of the sites of `clusters`, which ascend in their number of sites. The whole `family`
/// is only a witness.
fn join(team: &impl Team, clusters: &[Cluster], family: &Cluster, options: &Options) -> Group {
    let all = clusters.iter().chain([family]);
    let (profiles, columns): (Vec<_>, Vec<_>) =
        all.map(|own| (own.profile.clone(), own.in_family.clone())).unzip();
    let corridor =
        |query: usize, targets| Corridor::around(&columns[query], &columns[targets], REACH);
    let hmm = Hmm::for_clusters(options.alphabet);
    let mut library =
        Library::in_corridors((TASK_CELLS, corridor), team, options.isa, &hmm, &profiles);
    let mut guide = Guide::new(team, &mut library, &profiles[..clusters.len()]);
    guide.weigh_clusters(clusters.iter().map(|cluster| cluster.weight));
    let mut witnesses = guide.witnesses(CLUSTER_WITNESSES);
    witnesses.iter_mut().for_each(|(_, share)| *share *= 1.0 - FAMILY_SHARE);
    witnesses.push((clusters.len(), FAMILY_SHARE));
    library = transform(team, options.isa, library, &witnesses);
    library.truncate(clusters.len());
    progressive(team, library, &guide)
}

/// The ascending leaves of the at most `most` subtrees that remain when the highest joins are undone.
fn cut(tree: &GuideTree, most: usize) -> Vec<Vec<usize>> {
    let join = |node: usize| node.checked_sub(tree.joins.len() + 1).map(|at| tree.joins[at]);
    // The bits of floats that are not negative are in order.
    let by_height = |node: usize| (join(node).map_or(0.0, |own| own.height).to_bits(), node);
    let mut roots = BinaryHeap::from([by_height(2 * tree.joins.len())]);
    while roots.len() < most
        && let Some(top) = roots.peek().and_then(|&(_, node)| join(node))
        && top.height > EASY_HEIGHT
    {
        roots.pop();
        roots.extend(top.children.map(by_height));
    }
    let leaves = |(_, root)| {
        let (mut found, mut pending) = (Vec::new(), vec![root]);
        while let Some(node) = pending.pop() {
            match join(node) {
                Some(join) => pending.extend(join.children),
                None => found.push(node),
            }
        }
        found.sort_unstable();
        found
    };
    roots.into_sorted_vec().into_iter().map(leaves).collect()
}

impl Cluster {
    /// The ascending `rows` of a `family`.
    fn new(
        alphabet: Alphabet,
        (family, rows): (&Group, &[usize]),
        sequences: &[&[u8]],
        weights: &[f32],
    ) -> Self {
        let group = family.part(|row| rows.binary_search(&row).is_ok());
        let mut in_family = vec![0; group.width];
        for (row, columns) in &group.rows {
            let places = columns.iter().zip(&family.rows[*row].1);
            places.for_each(|(&own, &in_whole)| in_family[own as usize] = in_whole);
        }
        let unknown = alphabet.code(b'X').expect("both alphabets have X");
        let (mut sums, mut weight) = (vec![[0.0; CODES]; group.width], 0.0);
        let mut spanning = vec![0.0; group.width];
        for (row, columns) in &group.rows {
            spanning[slots::span(columns)].iter_mut().for_each(|sum| *sum += weights[*row]);
            for (&column, &letter) in columns.iter().zip(sequences[*row]) {
                let code = alphabet.code(letter).unwrap_or(unknown);
                sums[column as usize][usize::from(code)] += weights[*row];
            }
            weight += weights[*row];
        }
        let filled: Vec<f32> = sums.iter().map(|sums| sums.iter().sum()).collect();
        let least = |at: usize| (LEAST_FILLED[0] * spanning[at]).max(LEAST_FILLED[1] * weight);
        let sites = Vec::from_iter((0..group.width).filter(|&at| filled[at] >= least(at)));
        let shares = sites.iter().map(|&at| sums[at].map(|sum| sum / filled[at]));
        let in_family = sites.iter().map(|&at| in_family[at]).collect();
        Self { profile: profile::of_columns(alphabet, shares), group, weight, sites, in_family }
    }
}
