//! A scoring scheme in whole numbers, ready for the kernels.

use crate::{Alphabet, Ambiguity, CODES, Decimal, GapPiece, Matrix, Score, gap};

/// No scaled substitution score or gap cost is larger in magnitude. The bound lets 32-bit lanes
/// hold any difference of nearby cells, and 64 bits any total.
pub const MAX_SCORE: i32 = 10_000_000;

/// What a column of two letters scores.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Substitution {
    /// One score for the same letter, another for all else. An ambiguity code matches nothing,
    /// unless an [`Ambiguity`] says otherwise.
    Uniform {
        /// Added for a match.
        matched: Decimal,
        /// Subtracted for a mismatch, whatever its sign.
        mismatch: Decimal,
    },
    /// A score for each pair of letters.
    Matrix(Matrix),
}

/// Scores that cannot be used together.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum ScoringError {
    #[error(
        "the score {value} is too large: with decimals scaled by {scale}, scores stay within ±{MAX_SCORE}; \
         divide all scores by a common factor, or round them"
    )]
    TooLarge { value: Decimal, scale: u32 },
    #[error("--match {0} would punish matches; give a score of 0 or more")]
    NegativeMatch(Decimal),
    #[error(
        "matrix {name} scores {matrix}, but the sequences are {sequences}; choose another --matrix or --alphabet"
    )]
    WrongAlphabet { name: String, matrix: Alphabet, sequences: Alphabet },
    #[error("--matrix replaces --match and --mismatch; give one or the other")]
    MatrixAndUniform,
    #[error(
        "--mode lcs counts common letters and takes no scores; drop the preset and scoring flags"
    )]
    ScoredLcs,
    #[error(
        "two gap pieces need two values in both --gap-open and --gap-extend, as in \
         --gap-open 4,24 --gap-extend 2,1"
    )]
    HalfGapPiece,
    #[error(
        "--preset genome is for DNA, but the sequences are protein; drop it, or give --alphabet dna"
    )]
    GenomeOfProtein,
    #[error(
        "--preset blastp is for protein, but the sequences are DNA; use blastn, or --translate"
    )]
    BlastpOfDna,
    #[error("--preset blastn is for DNA, but protein is aligned; use blastp")]
    BlastnOfProtein,
    #[error("{0} is for pairwise alignment and scans, not for multiple alignment; drop it")]
    OnlyPairwise(&'static str),
}

/// Substitution scores and affine gap costs. A gap of length `k` costs `open + k * extend`, or
/// with two [pieces](Self::gap_pieces) the lesser of two such prices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scoring {
    alphabet: Alphabet,
    substitution: Substitution,
    table: Box<[[i32; CODES]; CODES]>,
    ambiguity: Option<Ambiguity>,
    gap_pieces: Vec<GapPiece>,
    scale: u32,
}

impl Scoring {
    /// Scales the given numbers to whole ones. The signs of penalties are ignored.
    pub fn new(
        alphabet: Alphabet,
        substitution: Substitution,
        gap_open: Decimal,
        gap_extend: Decimal,
    ) -> Result<Self, ScoringError> {
        Self::scaled(alphabet, substitution, None, &[[gap_open.abs(), gap_extend.abs()]])
    }

    /// The same scores, but a gap costs the lesser of this price and that of the first piece.
    pub fn with_second_gap_piece(
        self,
        open: Decimal,
        extend: Decimal,
    ) -> Result<Self, ScoringError> {
        let prices = gap::needed([self.gap_prices()[0], [open.abs(), extend.abs()]]);
        Self::scaled(self.alphabet, self.substitution, self.ambiguity, &prices)
    }

    /// The same scores, but for the columns that hold an ambiguity code.
    pub fn with_ambiguity(self, ambiguity: Ambiguity) -> Result<Self, ScoringError> {
        let prices = self.gap_prices();
        Self::scaled(self.alphabet, self.substitution, Some(ambiguity), &prices)
    }

    /// The same scaled scores as a matrix, but a column with an `X` earns nothing: in DNA it scores
    /// 0, and in protein what the matrix gives it, up to 0.
    pub fn with_masking(&self) -> Self {
        let mut table = self.table.clone();
        if let Some(masked) = self.alphabet.code(b'X').map(usize::from) {
            let cap =
                |score: i32| if self.alphabet == Alphabet::Protein { score.min(0) } else { 0 };
            for code in 0..CODES {
                table[masked][code] = cap(table[masked][code]);
                table[code][masked] = cap(table[code][masked]);
            }
        }
        let score =
            |query: u8, target: u8| self.unscale(table[usize::from(query)][usize::from(target)]);
        let substitution = Substitution::Matrix(Matrix::of_codes(self.alphabet, score));
        Self { substitution, table, ambiguity: None, ..self.clone() }
    }

    fn scaled(
        alphabet: Alphabet,
        mut substitution: Substitution,
        ambiguity: Option<Ambiguity>,
        gap_prices: &[[Decimal; 2]],
    ) -> Result<Self, ScoringError> {
        match &mut substitution {
            Substitution::Uniform { matched, .. } if *matched < Decimal::from(0) => {
                return Err(ScoringError::NegativeMatch(*matched));
            }
            Substitution::Uniform { mismatch, .. } => *mismatch = mismatch.abs(),
            Substitution::Matrix(matrix) if matrix.alphabet() != alphabet => {
                let (name, matrix) = (matrix.name().to_owned(), matrix.alphabet());
                return Err(ScoringError::WrongAlphabet { name, matrix, sequences: alphabet });
            }
            Substitution::Matrix(_) => {}
        }
        let plain = |query, target| match &substitution {
            Substitution::Uniform { matched, .. }
                if query == target && !alphabet.is_ambiguous(query) =>
            {
                *matched
            }
            Substitution::Uniform { mismatch, .. } => -*mismatch,
            Substitution::Matrix(matrix) => matrix.score(alphabet, query, target),
        };
        let score = |query, target| match ambiguity {
            Some(rule) if alphabet.is_ambiguous(query) || alphabet.is_ambiguous(target) => {
                rule.score(alphabet, [query, target], plain)
            }
            _ => plain(query, target),
        };
        let letters = alphabet.letters().len();
        let scores: Vec<Decimal> = (0..letters * letters)
            .map(|index| score((index / letters) as u8, (index % letters) as u8))
            .collect();

        // Only the scores in use count, as only they are stored with a result.
        let runs = || scores.chunk_by(Decimal::eq).map(|run| run[0]);
        let values = || gap_prices.iter().flatten().copied().chain(runs());
        let scale = Decimal::common_scale(values());
        if let Some(value) = values().find(|value| value.scaled(scale).abs() > MAX_SCORE.into()) {
            let is_matrix = matches!(substitution, Substitution::Matrix(_));
            let value = if is_matrix { value } else { value.abs() };
            return Err(ScoringError::TooLarge { value, scale });
        }

        let whole = |value: Decimal| value.scaled(scale) as i32;
        let mut table = Box::new([[0; CODES]; CODES]);
        for (index, &score) in scores.iter().enumerate() {
            table[index / letters][index % letters] = whole(score);
        }
        let piece = |&[open, extend]: &[Decimal; 2]| GapPiece {
            open: whole(open).into(),
            extend: whole(extend).into(),
        };
        let gap_pieces = gap_prices.iter().map(piece).collect();
        Ok(Self { alphabet, substitution, table, ambiguity, gap_pieces, scale })
    }

    /// Match/mismatch scoring in whole numbers.
    pub fn uniform(
        alphabet: Alphabet,
        matched: i64,
        mismatch: i64,
        open: i64,
        extend: i64,
    ) -> Result<Self, ScoringError> {
        let substitution =
            Substitution::Uniform { matched: matched.into(), mismatch: mismatch.into() };
        Self::new(alphabet, substitution, open.into(), extend.into())
    }

    /// The scheme whose global optimum is a longest common subsequence: a match earns 1 and gaps
    /// are free, so no optimal alignment holds a mismatch.
    pub fn lcs(alphabet: Alphabet) -> Self {
        Self::uniform(alphabet, 1, 1, 0, 0).expect("small scores are valid")
    }

    /// The alphabet whose codes [`Self::pair`] takes.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The substitution scores as they were given.
    pub fn substitution(&self) -> &Substitution {
        &self.substitution
    }

    /// The scaled score of a column of two letter codes.
    #[inline]
    pub fn pair(&self, query: u8, target: u8) -> i32 {
        self.table[usize::from(query) % CODES][usize::from(target) % CODES]
    }

    /// The highest score of `query` against any letter.
    pub fn best_for_query(&self, query: u8) -> i32 {
        self.codes().map(|target| self.pair(query, target)).max().unwrap_or(0)
    }

    /// The highest score of any letter against `target`.
    pub fn best_for_target(&self, target: u8) -> i32 {
        self.codes().map(|query| self.pair(query, target)).max().unwrap_or(0)
    }

    /// The lowest and the highest score of a column of two letters.
    pub fn pair_range(&self) -> (i32, i32) {
        let scores =
            self.codes().flat_map(|query| self.codes().map(move |target| self.pair(query, target)));
        scores.fold((i32::MAX, i32::MIN), |(low, high), score| (low.min(score), high.max(score)))
    }

    fn codes(&self) -> std::ops::Range<u8> {
        0..self.alphabet.letters().len() as u8
    }

    /// How ambiguity codes score, if not as [`Self::substitution`] says.
    pub fn ambiguity(&self) -> Option<Ambiguity> {
        self.ambiguity
    }

    /// Whether a column with an ambiguity code is *neutral*: it scores 0, and identity leaves it out.
    pub fn has_neutral_columns(&self) -> bool {
        self.ambiguity == Some(Ambiguity::Penalty(0.into()))
    }

    /// The one or two prices of a gap, which costs the least of them.
    ///
    /// A piece that never wins is dropped. So of two, the first is strictly cheaper for one letter
    /// and to open, and the second is strictly cheaper to extend.
    #[inline]
    pub fn gap_pieces(&self) -> &[GapPiece] {
        &self.gap_pieces
    }

    /// The `[open, extend]` of each piece, in the units that the user gave.
    pub fn gap_prices(&self) -> Vec<[Decimal; 2]> {
        let price = |piece: &GapPiece| [self.unscale(piece.open), self.unscale(piece.extend)];
        self.gap_pieces.iter().map(price).collect()
    }

    /// The scaled cost of having a gap, beyond that of its letters, in the first piece.
    #[inline]
    pub fn gap_open(&self) -> i32 {
        self.gap_pieces[0].open as i32
    }

    /// The scaled cost of each letter of a gap, in the first piece.
    #[inline]
    pub fn gap_extend(&self) -> i32 {
        self.gap_pieces[0].extend as i32
    }

    /// The least that one more letter adds to the cost of a gap: the `extend` of the last piece.
    #[inline]
    pub fn least_gap_extend(&self) -> Score {
        self.gap_pieces[self.gap_pieces.len() - 1].extend
    }

    /// The scaled cost of a gap of `length` letters, or 0 for none.
    #[inline]
    pub fn gap_cost(&self, length: usize) -> Score {
        let prices = self.gap_pieces.iter().map(|piece| piece.cost(length));
        prices.min().filter(|_| length > 0).unwrap_or(0)
    }

    /// The least factor that makes every given score whole.
    pub fn scale(&self) -> u32 {
        self.scale
    }

    /// A scaled score in the units that the user gave.
    pub fn unscale(&self, score: impl Into<Score>) -> Decimal {
        Decimal::from_scaled(score.into(), self.scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ambiguity_code_mismatches_itself() {
        let scoring = Scoring::uniform(Alphabet::Dna, 2, -4, -4, 2).unwrap();
        let [a, n] = [b'A', b'N'].map(|letter| Alphabet::Dna.code(letter).unwrap());
        assert_eq!([scoring.pair(a, a), scoring.pair(n, n), scoring.pair(a, n)], [2, -4, -4]);
        assert_eq!([scoring.gap_cost(0), scoring.gap_cost(3)], [0, 10]);
    }

    #[test]
    fn scores_beyond_the_limit_are_refused() {
        let limit = i64::from(MAX_SCORE);
        assert!(Scoring::uniform(Alphabet::Dna, limit, limit, limit, limit).is_ok());
        let error = Scoring::uniform(Alphabet::Dna, 1, 1, limit + 1, 1).unwrap_err();
        assert_eq!(error, ScoringError::TooLarge { value: (limit + 1).into(), scale: 1 });
    }
}
