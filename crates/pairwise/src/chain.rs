//! Cells through which a good alignment probably runs. All of this is a guess, which can only
//! cost time.

use rustc_hash::{FxBuildHasher, FxHashMap};
use strandline_model::Alphabet;
use strandline_primitives::longest_chain;
use strandline_runtime::Error;

use crate::workers::Workers;

/// A cell of the matrix, as letters of the query and of the target before it.
pub(crate) type Point = (usize, usize);

/// Two consecutive matches support each other if their diagonals are no further apart than this.
const NEAR: usize = 64;
/// How many clusters in a row a chain may skip.
const LOOK_BACK: usize = 64;
/// The letters of the target that one task looks up.
const TASK_LETTERS: usize = 1 << 19;

/// The middles of k-mers that both sequences have once. They ascend in both.
#[derive(Default)]
pub(crate) struct Chain {
    pub points: Vec<Point>,
    /// The share of the query that the k-mers cover.
    pub coverage: f64,
}

impl Chain {
    /// Chains k-mers that are just long enough for few to match by chance.
    pub fn find(workers: Workers, alphabet: Alphabet, both: [&[u8]; 2]) -> Result<Self, Error> {
        let bits_to_place = both[1].len().max(2).ilog2() as usize;
        let k = match alphabet {
            Alphabet::Dna => (bits_to_place + 7) / 2,
            Alphabet::Protein => (bits_to_place + 10).div_ceil(4).min(12),
        };
        Self::of_length(k, workers, alphabet, both)
    }

    pub fn of_length(
        k: usize,
        workers: Workers,
        alphabet: Alphabet,
        both @ [query, _]: [&[u8]; 2],
    ) -> Result<Self, Error> {
        let chain = longest_chain(&unique_matches(k, workers, alphabet, both)?, |&(_, col)| col);
        // A lone match off the diagonal of its neighbours is most often chance, or a repeat.
        let clusters: Vec<&[Point]> =
            chain.chunk_by(|&a, &b| shift(a, b) <= NEAR).filter(|group| group.len() > 1).collect();
        let spacing = query.len() / chain.len().max(1);
        let kept = worth_their_gaps(&clusters, spacing).into_iter().flatten();
        let points: Vec<Point> = kept.map(|&(row, col)| (row + k / 2, col + k / 2)).collect();
        Ok(Self { coverage: (points.len() * k) as f64 / query.len().max(1) as f64, points })
    }
}

/// The diagonals between two cells.
fn shift(a: Point, b: Point) -> usize {
    (a.0 + b.1).abs_diff(b.0 + a.1)
}

/// The clusters that span most letters, less half a letter for each diagonal between them. Matches
/// are `spacing` rows apart on average.
fn worth_their_gaps<'a>(clusters: &[&'a [Point]], spacing: usize) -> Vec<&'a [Point]> {
    // The best worth of a chain that ends with each cluster, and the cluster before it.
    let mut best: Vec<(usize, Option<usize>)> = Vec::with_capacity(clusters.len());
    let last = |cluster: &[Point]| cluster[cluster.len() - 1];
    for (index, &cluster) in clusters.iter().enumerate() {
        let after = |before: usize| {
            let worth = best[before].0.checked_sub(shift(last(clusters[before]), cluster[0]) / 2);
            Some((worth?, Some(before)))
        };
        let (worth, before) =
            (index.saturating_sub(LOOK_BACK)..index).filter_map(after).max().unwrap_or((0, None));
        let span = (last(cluster).0 - cluster[0].0).min(2 * spacing * cluster.len());
        best.push((worth + span, before));
    }
    let end = (0..best.len()).max_by_key(|&index| best[index].0);
    let backwards = std::iter::successors(end, |&index| best[index].1);
    let mut kept: Vec<_> = backwards.map(|index| clusters[index]).collect();
    kept.reverse();
    kept
}

/// Cuts the query into k-mers, and gives the starts of those that the target has exactly once.
fn unique_matches(
    k: usize,
    workers: Workers,
    alphabet: Alphabet,
    [query, target]: [&[u8]; 2],
) -> Result<Vec<Point>, Error> {
    let bits = if alphabet == Alphabet::Dna { 2 } else { 5 };
    let extended = |word: u64, &code: &u8| {
        (word << bits | u64::from(code) & ((1 << bits) - 1)) & ((1 << (bits * k)) - 1)
    };
    // The row of each k-mer, unless the query repeats it.
    let mut rows = FxHashMap::with_capacity_and_hasher(query.len() / k, FxBuildHasher);
    for (row, letters) in (0..).step_by(k).zip(query.chunks_exact(k)) {
        if letters.iter().all(|code| code >> bits == 0) {
            let entry = rows.entry(letters.iter().fold(0, extended));
            entry.and_modify(|twin| *twin = None).or_insert(Some(row));
        }
    }
    let look_up = |&start: &usize| {
        let letters = &target[start..target.len().min(start + TASK_LETTERS + k - 1)];
        let (mut matches, mut word) = (Vec::<Point>::new(), 0);
        for (end, code) in (1usize..).zip(letters) {
            word = extended(word, code);
            if let (Some(&Some(row)), Some(col)) = (rows.get(&word), end.checked_sub(k)) {
                matches.push((row, start + col));
            }
        }
        Some(matches)
    };
    let starts: Vec<usize> = (0..target.len()).step_by(TASK_LETTERS).collect();
    let mut seen = vec![(0u8, 0); query.len() / k];
    for (row, col) in workers.map(&starts, look_up)?.into_iter().flatten() {
        seen[row / k] = (seen[row / k].0.saturating_add(1), col);
    }
    let once = (0..).step_by(k).zip(seen).filter(|&(_, (times, _))| times == 1);
    let is_real = |&(row, col): &Point| query[row..][..k] == target[col..][..k];
    Ok(once.map(|(row, (_, col))| (row, col)).filter(is_real).collect())
}
