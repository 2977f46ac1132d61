//! From defaults, a preset and flags to the one scheme that a run uses.

use crate::named;
use crate::{
    Alphabet, Ambiguity, Decimal, Matrix, Mode, Scoring, ScoringError, Substitution, TieBreak,
};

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
    /// For whole genomes: two gap pieces, neutral ambiguity codes, free end gaps and both strands.
    Genome,
    /// Local alignment under BLOSUM62. A search is masked, and has all hits that blastp would list.
    Blastp,
    /// The same for `blastn -task blastn`: match 2, mismatch 3, gaps of 5 and 2, and both strands.
    Blastn,
}

impl Preset {
    /// Whether the query's reverse complement competes too, unless the user says otherwise.
    pub fn has_both_strands(self) -> bool {
        matches!(self, Self::Genome | Self::Blastn)
    }

    /// Whether a search follows BLAST's habits, unless the user says otherwise.
    pub fn is_blast(self) -> bool {
        matches!(self, Self::Blastp | Self::Blastn)
    }
}

named!(
    Preset,
    "preset",
    Classic = "classic",
    Edit = "edit",
    Needle = "needle",
    Genome = "genome",
    Blastp = "blastp",
    Blastn = "blastn"
);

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
    /// The second value of `--gap-open`.
    pub second_gap_open: Option<Decimal>,
    /// The second value of `--gap-extend`.
    pub second_gap_extend: Option<Decimal>,
    pub ambiguous: Option<Ambiguity>,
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
        let preset_mode = match self.preset {
            Some(Preset::Needle | Preset::Genome) => Some(Mode::Overlap),
            preset => preset.is_some_and(Preset::is_blast).then_some(Mode::Local),
        };
        let mode = self.mode.or(preset_mode).unwrap_or(default_mode);
        let preset_order = (self.preset == Some(Preset::Classic)).then_some(TieBreak::UP_FIRST);
        let tie_break = self.tie_break.or(preset_order).unwrap_or_default();
        let numbers = [self.matched, self.mismatch, self.gap_open, self.gap_extend];
        let is_scored = self.preset.is_some() || self.matrix.is_some() || numbers != [None; 4];
        let scoring = match mode {
            Mode::Lcs if is_scored || self.only_pairwise().is_some() => {
                return Err(ScoringError::ScoredLcs);
            }
            Mode::Lcs => Scoring::lcs(alphabet),
            _ => self.scoring(alphabet)?,
        };
        Ok(Scheme { mode, scoring, tie_break })
    }

    /// The first setting, if any, that only pairwise alignment and scans can follow.
    pub fn only_pairwise(&self) -> Option<&'static str> {
        let settings = [
            (self.preset == Some(Preset::Genome), "--preset genome"),
            (self.preset.is_some_and(Preset::is_blast), "a preset of BLAST"),
            (self.second_gap_open.or(self.second_gap_extend).is_some(), "a second gap piece"),
            (self.ambiguous.is_some(), "--ambiguous"),
        ];
        settings.into_iter().find_map(|(is_set, name)| is_set.then_some(name))
    }

    /// The preset's second piece fills in what is missing, unless a whole first piece is all
    /// that was given.
    fn second_gap_piece(&self) -> Result<Option<[Decimal; 2]>, ScoringError> {
        let has_first = self.gap_open.and(self.gap_extend).is_some();
        match (self.second_gap_open, self.second_gap_extend) {
            (None, None) if has_first => Ok(None),
            (open, extend) if self.preset == Some(Preset::Genome) => {
                Ok(Some([open.unwrap_or(24.into()), extend.unwrap_or(1.into())]))
            }
            (None, None) => Ok(None),
            (Some(open), Some(extend)) => Ok(Some([open, extend])),
            _ => Err(ScoringError::HalfGapPiece),
        }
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
            (Some(Preset::Genome), Alphabet::Protein) => return Err(ScoringError::GenomeOfProtein),
            (None | Some(Preset::Genome), Alphabet::Dna) => {
                (None, [2, 4], [4, 2].map(Decimal::from))
            }
            (Some(Preset::Blastp), Alphabet::Dna) => return Err(ScoringError::BlastpOfDna),
            (Some(Preset::Blastn), Alphabet::Protein) => return Err(ScoringError::BlastnOfProtein),
            (Some(Preset::Blastn), Alphabet::Dna) => (None, [2, 3], [5, 2].map(Decimal::from)),
            (None | Some(Preset::Blastp), Alphabet::Protein) => {
                (Some("BLOSUM62"), [2, 4], [11, 1].map(Decimal::from))
            }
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
        let mut scoring = Scoring::new(
            alphabet,
            substitution,
            self.gap_open.unwrap_or(open),
            self.gap_extend.unwrap_or(extend),
        )?;
        if let Some([open, extend]) = self.second_gap_piece()? {
            scoring = scoring.with_second_gap_piece(open, extend)?;
        }
        let neutral = (self.preset == Some(Preset::Genome)).then_some(Ambiguity::Penalty(0.into()));
        self.ambiguous.or(neutral).into_iter().try_fold(scoring, Scoring::with_ambiguity)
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
    fn the_genome_preset_keeps_its_second_piece_unless_both_flags_give_one_value() {
        let genome = SchemeOptions { preset: Some(Preset::Genome), ..Default::default() };
        let costs = |options: &SchemeOptions| {
            let Scheme { mode, scoring, .. } = options.resolve(Alphabet::Dna, Mode::Local).unwrap();
            assert_eq!((mode, scoring.pair(0, 14)), (Mode::Overlap, 0));
            [scoring.gap_cost(1), scoring.gap_cost(100)]
        };
        assert_eq!(costs(&genome), [6, 124]);
        let dearer = SchemeOptions { gap_open: Some(6.into()), ..genome.clone() };
        assert_eq!(costs(&dearer), [8, 124]);
        assert_eq!(costs(&SchemeOptions { gap_extend: Some(2.into()), ..dearer }), [8, 206]);

        let protein = genome.resolve(Alphabet::Protein, Mode::Global);
        assert_eq!(protein, Err(ScoringError::GenomeOfProtein));
        let half = SchemeOptions { second_gap_open: Some(24.into()), ..Default::default() };
        assert_eq!(half.resolve(Alphabet::Dna, Mode::Global), Err(ScoringError::HalfGapPiece));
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
