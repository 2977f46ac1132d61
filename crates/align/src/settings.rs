//! What an alignment scores.

use strandline_formats::detect_alphabet;
use strandline_model::{
    Alphabet, Ambiguity, Decimal, Matrix, Mode, Preset, Scheme, SchemeOptions, Sequence, TieBreak,
    named,
};

use crate::{Error, Resources, Result};

/// Which strands of a DNA query compete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strands {
    /// The query as given.
    #[default]
    Forward,
    /// Its reverse complement too. The forward strand wins a tie.
    Both,
}

named!(Strands, "choice of strands", Forward = "forward", Both = "both");

/// The scoring flags of the programs. Each field that is set overrides the preset, and that the
/// defaults. A gap of `k` letters costs `gap_open + k * gap_extend`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// What must be aligned. By default a pair is global, and a search local.
    pub mode: Option<Mode>,
    /// The textbook's scores, edit distance, those for genomes, or those of needle, blastp or blastn.
    pub preset: Option<Preset>,
    /// The score of two equal letters; for DNA, 2 by default.
    pub matched: Option<Decimal>,
    /// The penalty for two different letters, whatever its sign; for DNA, 4 by default.
    pub mismatch: Option<Decimal>,
    /// The score of each two letters instead; for protein, BLOSUM62 by default.
    pub matrix: Option<Matrix>,
    /// The penalty for each gap; by default 4 for DNA and 11 for protein.
    pub gap_open: Option<Decimal>,
    /// The penalty for each letter of a gap; by default 2 for DNA and 1 for protein.
    pub gap_extend: Option<Decimal>,
    /// With [`Self::second_gap_extend`], a second price for a gap, which then costs the lesser.
    pub second_gap_open: Option<Decimal>,
    /// The penalty for each letter of a gap, in the second price.
    pub second_gap_extend: Option<Decimal>,
    /// How a column with an ambiguity code scores. By default it is a mismatch, or as the matrix says.
    pub ambiguous: Option<Ambiguity>,
    /// Which of equally good moves the traceback prefers; by default `diag,up,left`.
    pub tie_break: Option<TieBreak>,
    /// What the letters stand for. By default each call tells from the matrix or from its letters.
    pub alphabet: Option<Alphabet>,
    /// Whether the query's reverse complement competes too. By default, only under the genome preset.
    pub strand: Option<Strands>,
    /// Whether the query of a pair is a circle, which is turned to start where the target does.
    pub circular: bool,
    /// How the machine is used.
    pub resources: Resources,
}

impl Settings {
    /// The scheme for sequences of `alphabet`, in a job whose mode is `default_mode` unless set.
    pub fn scheme(&self, alphabet: Alphabet, default_mode: Mode) -> Result<Scheme> {
        if (alphabet, self.strand) == (Alphabet::Protein, Some(Strands::Both)) {
            return Err(Error::settings("proteins have no other strand; drop --strand both"));
        }
        self.scheme_options().resolve(alphabet, default_mode).map_err(Error::settings)
    }

    /// The strands that are set, or else those of the preset.
    pub fn strands(&self) -> Strands {
        let both = self.preset.is_some_and(Preset::has_both_strands);
        self.strand.unwrap_or(if both { Strands::Both } else { Strands::Forward })
    }

    /// The alphabet that is set, or else that of the `inputs`: each a file's name, the number
    /// (from 1) of the first record given, and records.
    pub fn alphabet_of(&self, inputs: &[(&str, u64, &[Sequence])]) -> Result<Alphabet> {
        Ok(self.alphabet.map_or_else(|| detect_alphabet(inputs), Ok)?)
    }

    pub(crate) fn scheme_options(&self) -> SchemeOptions {
        let mut options = SchemeOptions::default();
        (options.mode, options.preset) = (self.mode, self.preset);
        (options.matched, options.mismatch) = (self.matched, self.mismatch);
        (options.gap_open, options.gap_extend) = (self.gap_open, self.gap_extend);
        (options.second_gap_open, options.second_gap_extend) =
            (self.second_gap_open, self.second_gap_extend);
        options.ambiguous = self.ambiguous;
        (options.matrix, options.tie_break) = (self.matrix.clone(), self.tie_break);
        options
    }
}

/// Reads the value of a gap flag, such as `4` or `4,24`: that of the first piece, and of the second.
pub fn parse_gap_costs(text: &str) -> Result<(Decimal, Option<Decimal>)> {
    let number = |word: &str| word.trim().parse::<Decimal>().map_err(Error::settings);
    match text.split(',').collect::<Vec<_>>()[..] {
        [only] => Ok((number(only)?, None)),
        [first, second] => Ok((number(first)?, Some(number(second)?))),
        _ => {
            Err(Error::settings("a gap has at most two prices; give one value or two, as in 4,24"))
        }
    }
}
