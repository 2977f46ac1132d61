//! What the kernels need to know of a scheme.

use strandline_model::{Alphabet, CODES, Mode, Move, Scheme, Score, Substitution};
use strandline_simd::Lane;

use crate::Pair;
use crate::walk::Cell;

/// The codes of `A`, `C`, `G` and `T` are those below this.
pub(crate) const BASES: u8 = 4;

/// Longer leaps than this gain little.
const MAX_LEAP: Score = 16;

/// A scheme, in a form that is quick to build and to consult.
pub(crate) struct Costs {
    pub mode: Mode,
    pub order: [Move; 3],
    pub alphabet: Alphabet,
    pub open: Score,
    pub extend: Score,
    /// Lanes hold the low bits of `H[i,j] + tilt * (i + j)`. With a tilt of `extend`, a gap costs
    /// `open` whatever its length. Local scores are compared with 0, and have no tilt.
    pub tilt: Score,
    /// No column of two letters scores more, and this is at least 0.
    pub best: Score,
    /// No column of two letters scores less, and this is at most 0.
    pub worst: Score,
    /// The scores of equal and of different letters, wherever [`Self::is_uniform_on`] holds.
    pub matched: Score,
    pub mismatched: Score,
    /// Whether each code below [`BASES`] scores `best` with itself, and `mismatched` with the others.
    pub has_uniform_bases: bool,
    /// What a letter of the query and of the target costs if it is left over at the end.
    overhang: [Score; 2],
    /// The [`Self::leap`] of 8-bit lanes.
    byte_leap: usize,
    matrix: Option<Box<[[i32; CODES]; CODES]>>,
}

impl Costs {
    pub fn new(scheme: &Scheme) -> Self {
        let scoring = &scheme.scoring;
        let (matched, mismatched) = (scoring.pair(0, 0), scoring.pair(0, 1));
        let has_two_scores = matches!(scoring.substitution(), Substitution::Uniform { .. })
            && scoring.ambiguity().is_none();
        let matrix = (!has_two_scores).then(|| {
            let row = |query| std::array::from_fn(|target| scoring.pair(query as u8, target as u8));
            Box::new(std::array::from_fn(row))
        });
        let two_scores = [matched, mismatched];
        let scores = matrix.as_ref().map_or(&two_scores[..], |matrix| matrix.as_flattened());
        let best = scores.iter().fold(0, |best, &score| score.max(best));
        let worst = scores.iter().fold(0, |worst, &score| score.min(worst));
        let is_uniform = |a, b| scoring.pair(a, b) == if a == b { best } else { mismatched.min(0) };
        let (mode, open, extend) =
            (scheme.mode, Score::from(scoring.gap_open()), Score::from(scoring.gap_extend()));
        let mut costs = Self {
            mode,
            order: scheme.tie_break.order(),
            alphabet: scoring.alphabet(),
            open,
            extend,
            tilt: if mode == Mode::Local { 0 } else { extend },
            best: best.into(),
            worst: worst.into(),
            matched: matched.into(),
            mismatched: mismatched.into(),
            has_uniform_bases: (0..BASES).all(|a| (0..BASES).all(|b| is_uniform(a, b))),
            overhang: [mode.frees_query_ends(), mode.frees_target_ends()]
                .map(|is_free| if is_free { 0 } else { extend }),
            byte_leap: 0,
            matrix,
        };
        costs.byte_leap = costs.leap_within(i8::MAX.into());
        costs
    }

    /// How many moves away from a known score a guess may be, for the low bits of type `T` to
    /// [restore](Self::restore) it. With 0, the scores are too large for such lanes.
    #[inline(always)]
    pub fn leap<T: Lane>(&self) -> usize {
        if T::BYTES == 1 { self.byte_leap } else { self.leap_within(T::MAX) }
    }

    /// Each move adds at most the spread of the tilted pairs to the error, and the gaps that are open
    /// at either cell add their openings.
    fn leap_within(&self, error: Score) -> usize {
        let spread = self.diagonal() - (self.worst + 2 * self.tilt).min(0);
        ((error - 3 * self.open) / spread.max(1)).clamp(0, MAX_LEAP) as usize
    }

    /// What a path gives up to visit one more diagonal and return, apart from opening the gaps.
    #[inline(always)]
    pub fn diagonal(&self) -> Score {
        self.best + 2 * self.extend
    }

    /// The score of a cell with its tilt.
    #[inline(always)]
    pub fn tilted(&self, cell: Cell) -> Score {
        cell.score + self.tilt * (cell.row + cell.col) as Score
    }

    /// The score nearest to a `guess` whose tilted low bits are `bits`.
    #[inline(always)]
    pub fn restore<T: Lane>(&self, bits: T, guess: Cell) -> Score {
        guess.score + T::wrap(bits.into() - self.tilted(guess)).into()
    }

    #[inline(always)]
    pub fn is_local(&self) -> bool {
        self.mode == Mode::Local
    }

    /// The score of a column of two letters.
    #[inline(always)]
    pub fn pair(&self, query: u8, target: u8) -> Score {
        match &self.matrix {
            Some(matrix) => matrix[usize::from(query) % CODES][usize::from(target) % CODES].into(),
            None if query == target && !self.alphabet.is_ambiguous(query) => self.matched,
            None => self.mismatched,
        }
    }

    /// Whether the letters of `pair` score `matched` if they are equal and not ambiguous, and else
    /// `mismatched`, which is then at most 0.
    pub fn is_uniform_on(&self, pair: Pair) -> bool {
        let is_plain = |codes: &[u8]| codes.iter().fold(0, |bits, code| bits | code) < BASES;
        self.matrix.is_none() || self.has_uniform_bases && pair.into_iter().all(is_plain)
    }

    /// The cost of a gap of `length` letters, or 0 for none.
    #[inline(always)]
    pub fn gap(&self, length: usize) -> Score {
        if length == 0 { 0 } else { self.open + length as Score * self.extend }
    }

    /// The score of a cell in row 0 or column 0.
    #[inline(always)]
    pub fn edge(&self, row: usize, col: usize) -> Score {
        let is_free =
            if row == 0 { self.mode.frees_target_ends() } else { self.mode.frees_query_ends() };
        if is_free { 0 } else { -self.gap(row + col) }
    }

    /// The most that a path can still earn, with so many letters left of the query and the target.
    #[inline(always)]
    pub fn most_ahead(&self, rows: usize, cols: usize) -> Score {
        let pairs = rows.min(cols);
        let [inserted, deleted] = [rows, cols].map(|letters| (letters - pairs) as Score);
        self.best * pairs as Score - self.overhang[0] * inserted - self.overhang[1] * deleted
    }
}
