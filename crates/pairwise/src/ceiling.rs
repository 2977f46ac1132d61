//! The most that a path can earn after any cell of a piece, from the longest common subsequences of
//! the letters that are left. Those take one bit a cell, and so a fraction of the time of the scores.
//!
//! Seeds prove little where sequences are distant or unrelated. This proves about four fifths of
//! any loss: all but the openings of gaps, and what a path that pays none can gain by that.
//!
//! Let every letter outside a match of equal bases cost `unmatched`, which is no more than a letter
//! of a gap, nor than half a mismatch. Then a path over `n` letters of both sequences scores at most
//!
//! ```text
//! matches * (best match + 2 * unmatched) - n * unmatched + the bonus of its ambiguous letters
//! ```
//!
//! where a letter's *bonus* is what its best column earns beyond two unmatched letters. So the
//! route's score tells how many matches an optimal path has at least. One backward fill, pruned
//! against that number, keeps all such paths, and leaves an upper bound on the matches after each
//! of their cells. Some of its borders are kept, as [`Line`]s.

use strandline_kernels::{AffineKernel, Filled, Isa, Kernel, Tile};
use strandline_model::{Alphabet, CODES, Mode, Scheme, Score, Scoring, TieBreak};
use strandline_runtime::{Error, Parts};

use crate::chain::Point;
use crate::loss::{BASES, Losses};
use crate::piece::{BAND, Piece};

/// The fewest rows between two lines, and columns between their samples. Tests see every cell.
const LEAST_SPACING: usize = if cfg!(test) { 1 } else { 512 };
/// About the most samples of a piece.
const MOST_SAMPLES: usize = if cfg!(test) { 1 << 10 } else { 1 << 22 };

/// The prices of the bound, doubled so that they are whole.
#[derive(Clone, Copy)]
pub(crate) struct Prices {
    /// For a match, with its two letters' `unmatched` given back.
    pub matched: Score,
    pub unmatched: Score,
}

impl Prices {
    /// `None` if common subsequences prove nothing under this `scoring`.
    pub fn new(scoring: &Scoring) -> Option<Self> {
        let pairs = || BASES.flat_map(|query| BASES.map(move |target| (query, target)));
        let best = |equal: bool| {
            let own = pairs().filter(|(query, target)| (query == target) == equal);
            own.map(|(query, target)| Score::from(scoring.pair(query, target))).max()
        };
        let unmatched = (2 * scoring.least_gap_extend()).min(-best(false)?);
        let matched = 2 * (best(true)? + unmatched);
        (scoring.alphabet() == Alphabet::Dna && unmatched > 0 && matched > 0)
            .then_some(Self { matched, unmatched })
    }

    /// For each number of [`BAND`]s at the end of `letters`, their bonus.
    fn bonuses(self, letters: &[u8], best: impl Fn(u8) -> i32) -> Vec<Score> {
        let bonus: [Score; CODES] = std::array::from_fn(|code| match code as u8 {
            code if BASES.contains(&code) => 0,
            code => 2 * (Score::from(best(code)) + self.unmatched).max(0),
        });
        let of_band = |band: &[u8]| band.iter().map(|&code| bonus[usize::from(code)]).sum();
        let mut sums: Vec<Score> =
            [0].into_iter().chain(letters.rchunks(BAND).map(of_band)).collect();
        (1..sums.len()).for_each(|band| sums[band] += sums[band - 1]);
        sums
    }
}

/// A row of the backward fill. Rows and columns are the letters that are left.
struct Line {
    rows: usize,
    /// Columns and their most matches, from `(0, 0)` on. Matches never fall, nor rise by more than
    /// 1 a column.
    samples: Vec<(usize, Score)>,
}

impl Line {
    /// Raises the `samples` of live borders until the stretches between those borders fit in.
    fn new(rows: usize, mut samples: Vec<(usize, Score)>) -> Self {
        samples.push((0, 0));
        samples.sort_unstable();
        for index in 1..samples.len() {
            samples[index].1 = samples[index].1.max(samples[index - 1].1);
        }
        for index in (1..samples.len()).rev() {
            let ((cols, matches), before) = (samples[index], &mut samples[index - 1]);
            before.1 = before.1.max(matches - (cols - before.0) as Score);
        }
        Self { rows, samples }
    }

    /// The most matches after a cell that lies on this line or before it. On its way to the line a
    /// path matches at most once a row and a column, so none beats that along the diagonal.
    fn matches_after(&self, (rows, cols): Point) -> Score {
        let Some(on_line) = cols.checked_sub(rows - self.rows) else { return cols as Score };
        let next = self.samples.partition_point(|sample| sample.0 <= on_line);
        let (before, matches) = self.samples[next - 1];
        let rise = self.samples.get(next).map_or(0, |next| next.1 - matches);
        matches + rise.min((on_line - before) as Score) + (rows - self.rows) as Score
    }
}

/// The ceiling of a piece whose corners are both pinned.
pub(crate) struct Ceiling {
    prices: Prices,
    corner: Point,
    /// Of the query and of the target; see [`Prices::bonuses`].
    bonuses: [Vec<Score>; 2],
    lines: Vec<Line>,
}

impl Ceiling {
    /// Fills the `piece` backwards. Collective.
    pub fn new(
        parts: &Parts,
        isa: Isa,
        prices: Prices,
        losses: &Losses,
        piece: &Piece,
    ) -> Result<Self, Error> {
        let (scoring, [query, target]) = (losses.scoring(), piece.letters(losses));
        let bonuses = [
            prices.bonuses(query, |code| scoring.best_for_query(code)),
            prices.bonuses(target, |code| scoring.best_for_target(code)),
        ];
        let lines = vec![Line::new(0, Vec::new())];
        let mut ceiling = Self { prices, corner: (query.len(), target.len()), bonuses, lines };
        let needed = 2 * piece.attained(losses) - ceiling.without_matches([ceiling.corner; 2]);

        let (scoring, tie_break) = (Scoring::lcs(Alphabet::Dna), TieBreak::default());
        let scheme = Scheme { mode: Mode::Lcs, scoring, tie_break };
        let [query, target] =
            [query, target].map(|own| own.iter().rev().copied().collect::<Vec<_>>());
        let kernel = AffineKernel::new(&scheme, isa, &query, &target)
            .pruned_below(needed.div_euclid(prices.matched));
        let live_cells = query.len().saturating_mul(kernel.shape().live_cols);
        let spacing = (live_cells / MOST_SAMPLES).isqrt().max(LEAST_SPACING);
        let note = |tile: &Tile, filled: &Filled| {
            let is_line = tile.rows.start / spacing < tile.rows.end / spacing;
            let matches =
                kernel.sampled_scores(filled.bottom.as_ref().filter(|_| is_line)?, spacing);
            let samples = matches.map(|(offset, matches)| (tile.cols.start + offset, matches));
            Some((tile.rows.end, samples.collect::<Vec<_>>()))
        };
        let mut borders = parts.fill_backwards(&kernel, piece.corner(), note)?;
        borders.sort_unstable_by_key(|border| border.0);
        ceiling.lines.extend(borders.chunk_by(|one, other| one.0 == other.0).map(|own| {
            Line::new(own[0].0, own.iter().flat_map(|border| &border.1).copied().collect())
        }));
        Ok(ceiling)
    }

    /// The doubled bound without its matches, for paths that have between these letters left.
    fn without_matches(&self, [most, fewest]: [Point; 2]) -> Score {
        self.bonuses[0][most.0.div_ceil(BAND)] + self.bonuses[1][most.1.div_ceil(BAND)]
            - self.prices.unmatched * (fewest.0 + fewest.1) as Score
    }

    /// The most that an optimal path earns after any cell from a first to a last.
    pub fn after(&self, cells: [Point; 2]) -> Score {
        let left @ [most, fewest] =
            cells.map(|(row, col)| (self.corner.0 - row, self.corner.1 - col));
        let line = &self.lines[self.lines.partition_point(|line| line.rows <= fewest.0) - 1];
        (self.prices.matched * line.matches_after(most) + self.without_matches(left)).div_euclid(2)
    }
}
