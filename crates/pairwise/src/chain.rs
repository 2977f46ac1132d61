//! Cells through which a good alignment probably runs. All of this is a guess, which can only
//! cost time.

use strandline_model::Alphabet;
use strandline_primitives::{Words, longest_chain};
use strandline_runtime::Error;

use crate::workers::Workers;

/// A cell of the matrix, as letters of the query and of the target before it.
pub(crate) type Point = (usize, usize);

/// Two consecutive matches support each other if their diagonals are no further apart than this.
const NEAR: usize = 64;
/// How many clusters in a row a chain may skip.
const LOOK_BACK: usize = 64;
/// A query with more k-mers than this gives only every second or third, and so on up to a limit.
/// Every rank indexes them all, and a larger index falls out of the cache.
const MOST_WORDS: usize = if cfg!(test) { 1 << 4 } else { 1 << 20 };
const SPARSEST: usize = 4;
/// The letters of the target that one task looks up.
const TASK_LETTERS: usize = 1 << 19;

/// The middles of k-mers that both sequences have once. They ascend in both.
#[derive(Default)]
pub(crate) struct Chain {
    pub points: Vec<Point>,
    /// The share of the query that the k-mers cover.
    pub coverage: f64,
    /// The share of equal letters at which, spread evenly, so many k-mers would match.
    pub identity: f64,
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
        let stride = k * (query.len() / k).div_ceil(MOST_WORDS).clamp(1, SPARSEST);
        let matches = unique_matches([k, stride], workers, alphabet, both)?;
        let chain = longest_chain(&matches, |&(_, col)| col);
        drop(matches);
        // A lone match off the diagonal of its neighbours is most often chance, or a repeat.
        let clusters: Vec<&[Point]> =
            chain.chunk_by(|&a, &b| shift(a, b) <= NEAR).filter(|group| group.len() > 1).collect();
        let spacing = query.len() / chain.len().max(1);
        let kept = worth_their_gaps(&clusters, spacing);
        let covered = stride * kept.iter().map(|cluster| cluster.len()).sum::<usize>();
        // Of k-mers that adjoin, the first and the last say all.
        let runs = kept.into_iter().flat_map(|own| own.chunk_by(|a, &b| b == (a.0 + k, a.1 + k)));
        let ends = runs.flat_map(|run| run.first().into_iter().chain(run[1..].last()));
        let points = ends.map(|&(row, col)| (row + k / 2, col + k / 2)).collect();
        let coverage = covered as f64 / query.len().max(1) as f64;
        Ok(Self { points, coverage, identity: kth_root(coverage, k) })
    }
}

/// In whole hundredths, by products alone: unlike `powf`, those are the same on every rank.
fn kth_root(share: f64, k: usize) -> f64 {
    let mut roots = (0..=100).rev().map(|hundredths| f64::from(hundredths) / 100.0);
    roots.find(|&root| (0..k).map(|_| root).product::<f64>() <= share).unwrap_or(0.0)
}

/// The diagonals between two cells.
fn shift(a: Point, b: Point) -> usize {
    (a.0 + b.1).abs_diff(b.0 + a.1)
}

/// The clusters that span most letters, less 3/4 of a letter for each diagonal between them.
/// Matches are `spacing` rows apart on average.
fn worth_their_gaps<'a>(clusters: &[&'a [Point]], spacing: usize) -> Vec<&'a [Point]> {
    // The best worth of a chain that ends with each cluster, and the cluster before it.
    let mut best: Vec<(usize, Option<usize>)> = Vec::with_capacity(clusters.len());
    let last = |cluster: &[Point]| cluster[cluster.len() - 1];
    for (index, &cluster) in clusters.iter().enumerate() {
        let after = |before: usize| {
            let worth =
                best[before].0.checked_sub(shift(last(clusters[before]), cluster[0]) * 3 / 4);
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

/// Takes a k-mer of the query every `stride` letters, and gives the starts of those that the target
/// has exactly once.
fn unique_matches(
    [k, stride]: [usize; 2],
    workers: Workers,
    alphabet: Alphabet,
    [query, target]: [&[u8]; 2],
) -> Result<Vec<Point>, Error> {
    let count = query.len() / stride;
    let mut words = Words::new(k, if alphabet == Alphabet::Dna { 2 } else { 5 }, count);
    // For each word: its row, and whether either sequence repeats it.
    let mut rows = Vec::with_capacity(count);
    for (row, letters) in (0..).step_by(stride).zip(query.chunks_exact(stride)) {
        match words.add(letters).map(|word| word as usize) {
            Some(word) if word < rows.len() => rows[word] = (row, true),
            Some(_) => rows.push((row, false)),
            None => {}
        }
    }
    let look_up = |&start: &usize| {
        let (letters, mut matches) =
            (&target[start..target.len().min(start + TASK_LETTERS + k - 1)], Vec::new());
        words.find(letters, 0, |word, offset| matches.push((word, offset as u32)));
        Some(matches)
    };
    let starts: Vec<usize> = (0..target.len()).step_by(TASK_LETTERS).collect();
    let mut cols = vec![None; rows.len()];
    for (start, matches) in starts.iter().zip(workers.map(&starts, look_up)?) {
        for (word, offset) in matches {
            let word = word as usize;
            rows[word].1 |= cols[word].replace(start + offset as usize).is_some();
        }
    }
    let once = rows.into_iter().zip(cols).filter(|&((_, is_repeated), _)| !is_repeated);
    Ok(once.filter_map(|((row, _), col)| Some((row, col?))).collect())
}
