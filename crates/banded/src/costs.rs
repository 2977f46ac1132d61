//! What the kernels need to know of a scheme.

use strandline_model::{Alphabet, CODES, Mode, Move, Scheme, Score, Substitution};

use crate::Pair;

/// The codes of `A`, `C`, `G` and `T` are those below this.
pub(crate) const BASES: u8 = 4;

/// A scheme, in a form that is quick to build and to consult.
pub(crate) struct Costs {
    pub mode: Mode,
    pub order: [Move; 3],
    pub alphabet: Alphabet,
    pub open: Score,
    pub extend: Score,
    /// No column of two letters scores more, and this is at least 0.
    pub best: Score,
    /// No column of two letters scores less, and this is at most 0.
    pub worst: Score,
    /// The scores of equal and of different letters, wherever [`Self::is_uniform_on`] holds.
    pub matched: Score,
    pub mismatched: Score,
    /// Whether each code below [`BASES`] scores `best` with itself, and `mismatched` with the others.
    pub has_uniform_bases: bool,
    matrix: Option<Box<[[i32; CODES]; CODES]>>,
}

impl Costs {
    pub fn new(scheme: &Scheme) -> Self {
        let scoring = &scheme.scoring;
        let (matched, mismatched) = (scoring.pair(0, 0), scoring.pair(0, 1));
        let matrix = matches!(scoring.substitution(), Substitution::Matrix(_)).then(|| {
            let row = |query| std::array::from_fn(|target| scoring.pair(query as u8, target as u8));
            Box::new(std::array::from_fn(row))
        });
        let two_scores = [matched, mismatched];
        let scores = matrix.as_ref().map_or(&two_scores[..], |matrix| matrix.as_flattened());
        let best = scores.iter().fold(0, |best, &score| score.max(best));
        let worst = scores.iter().fold(0, |worst, &score| score.min(worst));
        let is_uniform = |a, b| scoring.pair(a, b) == if a == b { best } else { mismatched.min(0) };
        Self {
            mode: scheme.mode,
            order: scheme.tie_break.order(),
            alphabet: scoring.alphabet(),
            open: scoring.gap_open().into(),
            extend: scoring.gap_extend().into(),
            best: best.into(),
            worst: worst.into(),
            matched: matched.into(),
            mismatched: mismatched.into(),
            has_uniform_bases: (0..BASES).all(|a| (0..BASES).all(|b| is_uniform(a, b))),
            matrix,
        }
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
        let inserted = if self.mode.frees_query_ends() { 0 } else { rows - pairs };
        let deleted = if self.mode.frees_target_ends() { 0 } else { cols - pairs };
        self.best * pairs as Score - self.extend * (inserted + deleted) as Score
    }
}
