//! From defaults, a preset and flags to the one scheme that a run uses.

use crate::named;
use crate::{Alphabet, Decimal, Matrix, Mode, Scoring, ScoringError, Substitution, TieBreak};

/// A named set of settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Match 1, mismatch 1, linear gaps of 2, ties broken upwards first.
    Classic,
    /// The score is minus the edit distance.
    Edit,
    /// The defaults of EMBOSS needle, free end gaps included.
    Needle,
}

named!(Preset, "preset", Classic = "classic", Edit = "edit", Needle = "needle");

/// What the user asked for. Each field that is set overrides the preset, and that the defaults.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is the flag of its name")]
pub struct SchemeOptions {
    pub preset: Option<Preset>,
    pub mode: Option<Mode>,
    pub matched: Option<Decimal>,
    pub mismatch: Option<Decimal>,
    pub matrix: Option<Matrix>,
    pub gap_open: Option<Decimal>,
    pub gap_extend: Option<Decimal>,
    pub tie_break: Option<TieBreak>,
}

/// Everything that decides which alignment of two sequences is reported.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    /// What an alignment must cover.
    pub mode: Mode,
    /// What it scores.
    pub scoring: Scoring,
    /// Which of equal ones comes first.
    pub tie_break: TieBreak,
}

impl SchemeOptions {
    /// Fills in what was left open. `default_mode` is that of the calling program.
    pub fn resolve(&self, alphabet: Alphabet, default_mode: Mode) -> Result<Scheme, ScoringError> {
        let preset_mode = (self.preset == Some(Preset::Needle)).then_some(Mode::Overlap);
        let mode = self.mode.or(preset_mode).unwrap_or(default_mode);
        let preset_order = (self.preset == Some(Preset::Classic)).then_some(TieBreak::UP_FIRST);
        let tie_break = self.tie_break.or(preset_order).unwrap_or_default();
        let numbers = [self.matched, self.mismatch, self.gap_open, self.gap_extend];
        let scoring = match mode {
            Mode::Lcs if self.preset.is_some() || self.matrix.is_some() || numbers != [None; 4] => {
                return Err(ScoringError::ScoredLcs);
            }
            Mode::Lcs => Scoring::lcs(alphabet),
            _ => self.scoring(alphabet)?,
        };
        Ok(Scheme { mode, scoring, tie_break })
    }

    fn scoring(&self, alphabet: Alphabet) -> Result<Scoring, ScoringError> {
        let halves = |count| Decimal::from_scaled(count, 2);
        let (matrix, [matched, mismatch], [open, extend]) = match (self.preset, alphabet) {
            (Some(Preset::Classic), _) => (None, [1, 1], [0, 2].map(Decimal::from)),
            (Some(Preset::Edit), _) => (None, [0, 1], [0, 1].map(Decimal::from)),
            // needle's 10 for opening a gap includes the first letter's 0.5.
            (Some(Preset::Needle), Alphabet::Dna) => (Some("NUC.4.4"), [5, 4], [19, 1].map(halves)),
            (Some(Preset::Needle), Alphabet::Protein) => {
                (Some("BLOSUM62"), [5, 4], [19, 1].map(halves))
            }
            (None, Alphabet::Dna) => (None, [2, 4], [4, 2].map(Decimal::from)),
            (None, Alphabet::Protein) => (Some("BLOSUM62"), [2, 4], [11, 1].map(Decimal::from)),
        };
        let uniform = Substitution::Uniform {
            matched: self.matched.unwrap_or(matched.into()),
            mismatch: self.mismatch.unwrap_or(mismatch.into()),
        };
        let substitution = match (&self.matrix, self.matched.or(self.mismatch)) {
            (Some(_), Some(_)) => return Err(ScoringError::MatrixAndUniform),
            (Some(matrix), None) => Substitution::Matrix(matrix.clone()),
            (None, Some(_)) => uniform,
            (None, None) => matrix.and_then(Matrix::built_in).map_or(uniform, Substitution::Matrix),
        };
        Scoring::new(
            alphabet,
            substitution,
            self.gap_open.unwrap_or(open),
            self.gap_extend.unwrap_or(extend),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn needle_is_scaled_by_two_and_frees_end_gaps() {
        let options = SchemeOptions { preset: Some(Preset::Needle), ..Default::default() };
        let Scheme { mode, scoring, .. } = options.resolve(Alphabet::Dna, Mode::Global).unwrap();
        assert_eq!((mode, scoring.scale(), scoring.pair(0, 0)), (Mode::Overlap, 2, 10));
        assert_eq!(scoring.unscale(scoring.gap_cost(2)).to_string(), "10.5");
    }

    #[test]
    fn flags_override_a_preset_one_by_one() {
        let options = SchemeOptions {
            preset: Some(Preset::Classic),
            mismatch: Some(3.into()),
            ..Default::default()
        };
        let scheme = options.resolve(Alphabet::Dna, Mode::Global).unwrap();
        assert_eq!(scheme.scoring, Scoring::uniform(Alphabet::Dna, 1, 3, 0, 2).unwrap());
        assert_eq!(scheme.tie_break, TieBreak::UP_FIRST);
    }

    #[test]
    fn contradictions_are_refused() {
        let matrix = SchemeOptions { matrix: Matrix::built_in("PAM30"), ..Default::default() };
        let error =
            |options: &SchemeOptions, alphabet, mode| options.resolve(alphabet, mode).unwrap_err();
        assert_eq!(error(&matrix, Alphabet::Protein, Mode::Lcs), ScoringError::ScoredLcs);
        assert!(matches!(
            error(&matrix, Alphabet::Dna, Mode::Local),
            ScoringError::WrongAlphabet { .. }
        ));
        let both = SchemeOptions { matched: Some(1.into()), ..matrix };
        assert_eq!(error(&both, Alphabet::Protein, Mode::Local), ScoringError::MatrixAndUniform);
    }
}
