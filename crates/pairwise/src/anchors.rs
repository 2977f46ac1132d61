//! Cells through which a good alignment probably runs. Which of them are chained is a guess that
//! can only cost time. All else that [`Seeds`] promises must hold, since `forced` builds on it.

use rustc_hash::{FxBuildHasher, FxHashMap};
use strandline_model::Alphabet;
use strandline_primitives::longest_chain;

/// A cell of the matrix, as letters of the query and of the target before it.
pub(crate) type Point = (usize, usize);

/// Two consecutive matches support each other if their diagonals are no further apart than this.
const NEAR: usize = 64;

/// The query cut into k-mers of one length, its *seeds*, and where the target has them.
pub(crate) struct Seeds {
    pub length: usize,
    /// The starts of a chain of seeds that the target has exactly once. They ascend in both
    /// sequences, and overlap in neither.
    pub anchors: Vec<Point>,
    /// For each seed, whether the target lacks it. One that is ambiguous or repeated never counts.
    pub is_absent: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Seen {
    Never,
    Once,
    /// Or it is ambiguous, or equal to another seed.
    Often,
}

impl Seeds {
    /// Seeds that are just long enough for few to match by chance.
    pub fn find(alphabet: Alphabet, query: &[u8], target: &[u8]) -> Self {
        let bits_to_place = target.len().max(2).ilog2() as usize;
        let length = match alphabet {
            Alphabet::Dna => (bits_to_place + 7) / 2,
            Alphabet::Protein => (bits_to_place + 10).div_ceil(4).min(12),
        };
        Self::of_length(length, alphabet, query, target)
    }

    pub fn of_length(length: usize, alphabet: Alphabet, query: &[u8], target: &[u8]) -> Self {
        let (seen, cols) = look_up(length, alphabet, query, target);
        let starts = (0..).step_by(length).zip(cols).zip(&seen);
        let matches: Vec<Point> = starts
            .filter_map(|(start, &seen)| (seen == Seen::Once).then_some(start))
            .filter(|&(row, col)| query[row..][..length] == target[col..][..length])
            .collect();
        let chain = longest_chain(&matches, |&(_, col)| col);
        let near = |a: &Point, b: &Point| (a.0 + b.1).abs_diff(b.0 + a.1) <= NEAR;
        // A lone match off the diagonal of its neighbours is most often chance, or a repeat.
        let mut anchors: Vec<Point> =
            chain.chunk_by(near).filter(|group| group.len() > 1).flatten().copied().collect();
        anchors.dedup_by(|next, kept| next.1 < kept.1 + length);
        Self { length, anchors, is_absent: seen.iter().map(|&seen| seen == Seen::Never).collect() }
    }
}

/// How often the target has each seed, and where it last starts. An ambiguous base in the target
/// passes for one of the four, so a seed may be seen where it is not, but is never overlooked.
fn look_up(
    length: usize,
    alphabet: Alphabet,
    query: &[u8],
    target: &[u8],
) -> (Vec<Seen>, Vec<usize>) {
    let bits = if alphabet == Alphabet::Dna { 2 } else { 5 };
    let extended = |word: u64, &code: &u8| {
        (word << bits | u64::from(code) & ((1 << bits) - 1)) & ((1 << (bits * length)) - 1)
    };
    let mut seen = vec![Seen::Never; query.len() / length];
    let mut index = FxHashMap::with_capacity_and_hasher(seen.len(), FxBuildHasher);
    for (seed, letters) in query.chunks_exact(length).enumerate() {
        if letters.iter().any(|code| code >> bits != 0) {
            seen[seed] = Seen::Often;
        } else if let Some(twin) = index.insert(letters.iter().fold(0, extended), seed) {
            (seen[seed], seen[twin]) = (Seen::Often, Seen::Often);
        }
    }
    let (mut cols, mut word) = (vec![0; seen.len()], 0);
    for (last, code) in target.iter().enumerate() {
        word = extended(word, code);
        if let (Some(&seed), Some(col)) = (index.get(&word), (last + 1).checked_sub(length)) {
            seen[seed] = if seen[seed] == Seen::Never { Seen::Once } else { Seen::Often };
            cols[seed] = col;
        }
    }
    (seen, cols)
}
