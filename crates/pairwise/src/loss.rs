//! Scores turned into losses, which only grow along a path.
//!
//! Each letter of the query has a *best* score that no column of it exceeds. The *loss* of a path is
//! the best of all letters of the query, less its score. So the optimal paths are those that lose
//! least. With the default scores a match loses 0, a mismatch 6, a deletion of `n` letters
//! `4 + 2n`, an insertion `4 + 4n`, and a letter that a free end leaves out 2.

use std::ops::Range;

use strandline_model::{Alphabet, CODES, Scheme, Score, Scoring};

/// The codes of A, C, G and T.
pub(crate) const BASES: Range<u8> = 0..4;
/// A k-mer of the target with more ambiguity codes than this matches no seed.
const MOST_WILD: Score = 2;

/// The losses of one query against one target.
pub(crate) struct Losses<'a> {
    pub scheme: &'a Scheme,
    pub query: &'a [u8],
    pub target: &'a [u8],
    best: [Score; CODES],
    /// The least best of the letters that the query has.
    least_best: Score,
    /// Whether each base loses nothing against itself.
    bases_match_best: bool,
    /// The least that a base loses against an ambiguity code that the target has.
    wild: Option<Score>,
}

impl<'a> Losses<'a> {
    pub fn new(scheme: &'a Scheme, [query, target]: [&'a [u8]; 2]) -> Self {
        let scoring = &scheme.scoring;
        // A letter may also be left out, or lengthen a gap.
        let unpaired = if scheme.mode.frees_query_ends() { 0 } else { -scoring.least_gap_extend() };
        let best: [Score; CODES] = std::array::from_fn(|code| {
            Score::from(scoring.best_for_query(code as u8)).max(unpaired)
        });
        let least_best = codes_in(query).map(|code| best[usize::from(code)]).min().unwrap_or(0);
        let against = |code: u8| {
            BASES.map(move |base| best[usize::from(base)] - Score::from(scoring.pair(base, code)))
        };
        let wild = codes_in(target).filter(|code| !BASES.contains(code)).flat_map(against).min();
        let bases_match_best = BASES
            .into_iter()
            .all(|base| best[usize::from(base)] == Score::from(scoring.pair(base, base)));
        Self { scheme, query, target, best, least_best, bases_match_best, wild }
    }

    pub fn scoring(&self) -> &'a Scoring {
        &self.scheme.scoring
    }

    pub fn best_of(&self, code: u8) -> Score {
        self.best[usize::from(code) % CODES]
    }

    /// The most that these letters of the query could earn.
    pub fn best(&self, rows: Range<usize>) -> Score {
        self.sum(rows, |code| self.best_of(code))
    }

    /// The sum of a `value` over these letters of the query.
    #[inline]
    pub fn sum(&self, rows: Range<usize>, value: impl Fn(u8) -> Score) -> Score {
        let of_bases =
            Some(value(0)).filter(|&first| BASES.into_iter().all(|base| value(base) == first));
        let of_block = |block: &[u8]| match of_bases {
            Some(each) if has_only_bases(block) => each * block.len() as Score,
            _ => block.iter().map(|&code| value(code)).sum(),
        };
        self.query[rows].chunks(256).map(of_block).sum()
    }

    /// The offset and the letters of each of `length` pairs after a cell, except most of those that
    /// are equal and lose nothing.
    pub fn imperfect_pairs(
        &self,
        (row, col): (usize, usize),
        length: usize,
    ) -> impl Iterator<Item = (usize, [u8; 2])> {
        const NO_BASE: u64 = u64::from_le_bytes([!(BASES.end - 1); 8]);
        let (query, target) = (&self.query[row..][..length], &self.target[col..][..length]);
        let mut next = 0;
        std::iter::from_fn(move || {
            while self.bases_match_best
                && let (Some(&a), Some(&b)) =
                    (query[next..].first_chunk(), target[next..].first_chunk())
            {
                let [a, b] = [a, b].map(u64::from_le_bytes);
                let differences = a ^ b | a & NO_BASE;
                if differences != 0 {
                    next += differences.trailing_zeros() as usize / 8;
                    break;
                }
                next += 8;
            }
            let pair = (next, [*query.get(next)?, target[next]]);
            next += 1;
            Some(pair)
        })
    }

    /// The least best of A, C, G and T.
    pub fn base_best(&self) -> Score {
        BASES.map(|base| self.best_of(base)).min().expect("there are four")
    }

    pub fn pair(&self, query: u8, target: u8) -> Score {
        self.best_of(query) - Score::from(self.scoring().pair(query, target))
    }

    /// The least that a path loses which leaves a diagonal and returns to it.
    pub fn excursion(&self) -> Score {
        2 * self.scoring().gap_cost(1) + self.least_best
    }

    /// The least that a path loses for each *seed*, a word of `k` bases of the query, that it does
    /// not pair with a hit. It is not positive if seeds prove nothing under this scoring.
    ///
    /// A `tilt` makes each deleted letter lose that much more, and each inserted one that much less.
    /// It must not exceed the least cost of extending a gap, either way.
    pub fn seed_price(&self, k: usize, tilt: Score) -> Score {
        let (scoring, k) = (self.scoring(), k as Score);
        if scoring.alphabet() != Alphabet::Dna {
            return 0;
        }
        let against = |base| BASES.filter(move |&other| other != base).map(move |to| (base, to));
        let mismatch = BASES.flat_map(against).map(|(base, other)| self.pair(base, other)).min();
        let inserted = self.base_best() - tilt;
        let ways_to_break = [
            mismatch,
            self.wild.map(|wild| (MOST_WILD + 1) * wild),
            // A deletion breaks one seed. An insertion may break two with a letter of each, and any
            // number in between with all their letters.
            Some(scoring.gap_cost(1) + tilt),
            Some(scoring.gap_cost(2) / 2 + inserted),
            Some(k * (scoring.least_gap_extend() + inserted)),
            self.scheme.mode.frees_query_ends().then(|| k * self.base_best()),
        ];
        ways_to_break.into_iter().flatten().min().expect("a gap always breaks a seed")
    }

    /// How many ambiguity codes a k-mer of the target can have and still lose less than the
    /// positive `price`. Such a k-mer is a hit of every seed that it otherwise equals.
    pub fn wild_letters(&self, price: Score) -> usize {
        self.wild.map_or(0, |wild| ((price - 1) / wild) as usize)
    }
}

/// Most blocks do, and this test is vectorised.
#[inline]
fn has_only_bases(block: &[u8]) -> bool {
    block.iter().fold(0, |all, code| all | code) < BASES.end
}

fn codes_in(letters: &[u8]) -> impl Iterator<Item = u8> {
    let with_codes = |set: u32, block: &[u8]| {
        if set & 0b1111 == 0b1111 && has_only_bases(block) {
            return set;
        }
        block.iter().fold(set, |set, &code| set | 1 << (usize::from(code) % CODES))
    };
    let set = letters.chunks(256).fold(0, with_codes);
    (0..CODES as u8).filter(move |code| set >> code & 1 == 1)
}
