//! A scoring scheme in whole numbers, ready for the kernels.

use crate::{Alphabet, CODES, Decimal, Matrix, Score};

/// No scaled substitution score or gap cost is larger in magnitude. The bound lets 32-bit lanes
/// hold any difference of nearby cells, and 64 bits any total.
pub const MAX_SCORE: i32 = 10_000_000;

/// What a column of two letters scores.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Substitution {
    /// One score for the same letter, another for all else. An ambiguity code matches nothing.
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
}

/// Substitution scores and affine gap costs. A gap of length `k` costs `open + k * extend`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scoring {
    alphabet: Alphabet,
    substitution: Substitution,
    table: Box<[[i32; CODES]; CODES]>,
    gap_open: i32,
    gap_extend: i32,
    scale: u32,
}

impl Scoring {
    /// Scales the given numbers to whole ones. The signs of penalties are ignored.
    pub fn new(
        alphabet: Alphabet,
        mut substitution: Substitution,
        gap_open: Decimal,
        gap_extend: Decimal,
    ) -> Result<Self, ScoringError> {
        let (mut values, codes) = (vec![gap_open, gap_extend], 0..alphabet.letters().len() as u8);
        match &mut substitution {
            Substitution::Uniform { matched, .. } if *matched < Decimal::from(0) => {
                return Err(ScoringError::NegativeMatch(*matched));
            }
            Substitution::Uniform { matched, mismatch } => {
                *mismatch = mismatch.abs();
                values.extend([*matched, *mismatch]);
            }
            Substitution::Matrix(matrix) if matrix.alphabet() != alphabet => {
                let (name, matrix) = (matrix.name().to_owned(), matrix.alphabet());
                return Err(ScoringError::WrongAlphabet { name, matrix, sequences: alphabet });
            }
            // Only the scores in use count, as only they are stored with a result.
            Substitution::Matrix(matrix) => {
                for query in codes.clone() {
                    values
                        .extend(codes.clone().map(|target| matrix.score(alphabet, query, target)));
                }
            }
        }
        let scale = Decimal::common_scale(values.iter().copied());
        if let Some(&value) =
            values.iter().find(|value| value.scaled(scale).abs() > MAX_SCORE.into())
        {
            return Err(ScoringError::TooLarge { value, scale });
        }

        let whole = |value: Decimal| value.scaled(scale) as i32;
        let mut table = Box::new([[0; CODES]; CODES]);
        for query in codes.clone() {
            for target in codes.clone() {
                table[usize::from(query)][usize::from(target)] = whole(match &substitution {
                    Substitution::Uniform { matched, .. }
                        if query == target && !alphabet.is_ambiguous(query) =>
                    {
                        *matched
                    }
                    Substitution::Uniform { mismatch, .. } => -*mismatch,
                    Substitution::Matrix(matrix) => matrix.score(alphabet, query, target),
                });
            }
        }
        let (gap_open, gap_extend) = (whole(gap_open.abs()), whole(gap_extend.abs()));
        Ok(Self { alphabet, substitution, table, gap_open, gap_extend, scale })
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

    /// The scaled cost of having a gap, beyond that of its letters.
    pub fn gap_open(&self) -> i32 {
        self.gap_open
    }

    /// The scaled cost of each letter of a gap.
    pub fn gap_extend(&self) -> i32 {
        self.gap_extend
    }

    /// The scaled cost of a gap of `length` letters, or 0 for none.
    pub fn gap_cost(&self, length: usize) -> Score {
        if length == 0 {
            0
        } else {
            Score::from(self.gap_open) + length as Score * Score::from(self.gap_extend)
        }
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
