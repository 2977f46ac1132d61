//! The system of Low, Veeravalli and Bader, "On the design of high-performance algorithms for
//! aligning multiple protein sequences on mesh-based multiprocessor architectures".
//!
//! Each row of the mesh takes a share of the sequences, scores all their pairs and aligns them as a
//! chain. The rows' alignments are then joined, and the whole is repeated on other shares.

mod cluster;
pub(crate) mod link;
mod order;

use std::collections::HashMap;

use strandline_model::Team;

use self::cluster::{Cluster, End, Link};
use crate::{Aligned, Method, Options, PairScores};

/// The sequences of a row when no mesh is given, as in the paper's largest experiment.
const DEFAULT_SHARE: usize = 20;

/// The rows that get any of `count` sequences.
pub(crate) fn rows(options: &Options, count: usize) -> usize {
    options.mesh_rows.unwrap_or(count.div_ceil(DEFAULT_SHARE)).clamp(1, count.max(1))
}

/// `pool` in consecutive shares that differ by at most one.
fn shares(pool: &[usize], rows: usize) -> Vec<&[usize]> {
    (0..rows).map(|row| &pool[row * pool.len() / rows..(row + 1) * pool.len() / rows]).collect()
}

/// The best alignment of all iterations by its sum of pairs, or the first of equal ones. Collective.
pub(crate) fn align(team: &impl Team, family: &[Vec<u8>], options: &Options) -> Aligned {
    let (mesh, rows) = (Mesh { family, options }, rows(options, family.len()));
    let (mut pool, mut random): (Vec<usize>, _) = ((0..family.len()).collect(), options.seed);
    let (mut best, mut comparisons) = (None, 0);
    for iteration in 1..=options.iterations.unwrap_or(1).max(1) {
        let shares = shares(&pool, rows);
        let scores = PairScores::of_rows(team, family, &shares, options);
        comparisons = scores.iter().map(PairScores::comparisons).sum();
        let clusters = team.share(rows, |row| mesh.chain(shares[row], &scores[row]).0);
        let (alignment, tree) = match options.method {
            Method::Ccs => mesh.centre_to_centre(team, clusters),
            _ => mesh.end_to_end(clusters),
        }
        .finish();
        let score = alignment.sum_of_pairs(&options.scheme.scoring, family);
        tracing::debug!("iteration {iteration} scores {}", options.scheme.scoring.unscale(score));
        pool = tree.order();
        shuffle(&mut pool, &mut random);
        if best.as_ref().is_none_or(|&(best, _, _)| score > best) {
            best = Some((score, alignment, tree));
        }
    }
    let (_, alignment, tree) = best.expect("there is an iteration");
    Aligned { comparisons: Some(comparisons), ..Aligned::new(alignment, tree) }
}

/// Fisher-Yates on a hashed counter, so that a seed means the same in every release.
fn shuffle(pool: &mut [usize], counter: &mut u64) {
    for last in (1..pool.len()).rev() {
        *counter = xxhash_rust::xxh3::xxh3_64_with_seed(&(last as u64).to_le_bytes(), *counter);
        pool.swap(last, (*counter % (last as u64 + 1)) as usize);
    }
}

struct Mesh<'a> {
    family: &'a [Vec<u8>],
    options: &'a Options,
}

impl Mesh<'_> {
    /// Aligns `joiner` to the sequence at one `end` of `cluster`: to its letters alone in Taylor's
    /// method, and otherwise to its row as it stands.
    fn link(&self, cluster: &Cluster, end: End, joiner: usize, room: &mut Vec<i32>) -> Link {
        let Options { method, scheme, isa, .. } = self.options;
        let (anchor, family) = (cluster.at(end), self.family);
        let has_gap = match method {
            Method::Taylor => vec![false; family[anchor].len() + 1],
            _ => cluster.gaps_of(anchor),
        };
        let path =
            link::align(&scheme.scoring, *isa, [&family[anchor], &family[joiner]], &has_gap, room);
        Link { anchor, joiner, path, end }
    }

    /// Aligns `members` in Taylor's order. Also returns the first of them, and the links in turn.
    fn chain(&self, members: &[usize], scores: &PairScores) -> (Cluster, usize, Vec<Link>) {
        let (first, additions) = order::taylor(members.len(), |a, b| scores.between(a, b));
        let (mut cluster, mut links) = (Cluster::of(self.family, members[first]), Vec::new());
        let mut room = Vec::new();
        for (member, end) in additions {
            let link = self.link(&cluster, end, members[member], &mut room);
            cluster.join(Cluster::of(self.family, link.joiner), &link);
            links.push(link);
        }
        (cluster, members[first], links)
    }

    /// Joins the rows in their order, each by its first sequence to the last one so far.
    fn end_to_end(&self, rows: Vec<Cluster>) -> Cluster {
        let mut room = Vec::new();
        let append = |mut whole: Cluster, row: Cluster| {
            let link = self.link(&whole, End::Back, row.at(End::Front), &mut room);
            whole.join(row, &link);
            whole
        };
        rows.into_iter().reduce(append).expect("a mesh has a row")
    }

    /// Aligns the rows' centres as a chain of their own, and joins the rows by its links.
    fn centre_to_centre(&self, team: &impl Team, rows: Vec<Cluster>) -> Cluster {
        let centres: Vec<usize> = rows.iter().map(Cluster::centre).collect();
        let scores = PairScores::among(team, self.family, &centres, self.options);
        let (_, first, links) = self.chain(&centres, &scores);
        let mut rows: HashMap<_, _> = centres.into_iter().zip(rows).collect();
        let mut row_of = |centre| rows.remove(&centre).expect("each centre is linked once");
        let mut whole = row_of(first);
        links.iter().for_each(|link| whole.join(row_of(link.joiner), link));
        whole
    }
}
