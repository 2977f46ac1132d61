//! The flags that say what an alignment scores.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use strandline_archive::Parameters;
use strandline_formats::{detect_alphabet, read_matrix};
use strandline_model::{Alphabet, Decimal, Matrix, Mode, Preset, SchemeOptions, Sequence};

use super::values::{self, one_of};
use crate::failure::{Failure, Result};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum AlphabetFlag {
    Auto,
    Dna,
    Protein,
}

/// Which strands of the query compete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Strands {
    Forward,
    Both,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Scoring (a gap of length k costs open + k·extend)")]
pub struct ScoringFlags {
    /// What must be aligned: semiglobal frees the target's overhangs, and overlap those of both
    #[arg(long, value_parser = one_of(Mode::ALL), ignore_case = true)]
    mode: Option<Mode>,

    /// Start from the textbook's scores, edit distance or EMBOSS needle; other flags override it
    #[arg(long, value_parser = one_of(Preset::ALL), ignore_case = true)]
    preset: Option<Preset>,

    /// Score of two equal letters [default for DNA: 2]
    #[arg(long = "match", value_name = "SCORE", allow_hyphen_values = true)]
    matched: Option<Decimal>,

    /// Penalty for two different letters; its sign is ignored [default for DNA: 4]
    #[arg(long, value_name = "PENALTY", allow_hyphen_values = true)]
    mismatch: Option<Decimal>,

    #[arg(long, value_name = "NAME|FILE", help = matrix_help())]
    matrix: Option<PathBuf>,

    /// Penalty for each gap, on top of that for its letters [default: DNA 4, protein 11]
    #[arg(long, value_name = "PENALTY", allow_hyphen_values = true)]
    gap_open: Option<Decimal>,

    /// Penalty for each letter of a gap, the first included [default: DNA 2, protein 1]
    #[arg(long, value_name = "PENALTY", allow_hyphen_values = true)]
    gap_extend: Option<Decimal>,

    /// What the letters stand for
    #[arg(long, default_value = "auto", ignore_case = true)]
    alphabet: AlphabetFlag,

    /// With both, the query's reverse complement competes too
    #[arg(long, default_value = "forward", ignore_case = true)]
    pub strand: Strands,
}

fn matrix_help() -> String {
    let names = Matrix::built_in_names().collect::<Vec<_>>().join(", ");
    format!("Substitution matrix: {names} or a file [default for protein: BLOSUM62]")
}

impl ScoringFlags {
    /// The file that `--matrix` names, unless it is built in.
    pub fn matrix_file(&self) -> Option<&Path> {
        self.matrix.as_deref().filter(|path| super::is_matrix_file(path))
    }

    /// Reads `--matrix`. Like all input, this is for rank 0.
    pub fn read_matrix(&self) -> Result<Option<Matrix>> {
        Ok(self.matrix.as_ref().map(read_matrix).transpose()?)
    }

    /// The alphabet asked for, or else that of `inputs`, which are as for [`detect_alphabet`].
    pub fn alphabet(&self, inputs: &[(&str, u64, &[Sequence])]) -> Result<Alphabet> {
        let alphabet = match self.alphabet {
            AlphabetFlag::Auto => detect_alphabet(inputs)?,
            AlphabetFlag::Dna => Alphabet::Dna,
            AlphabetFlag::Protein => Alphabet::Protein,
        };
        if (alphabet, self.strand) == (Alphabet::Protein, Strands::Both) {
            return Err(Failure::usage("proteins have no other strand; drop --strand both"));
        }
        Ok(alphabet)
    }

    /// What the user asked for, given the outcome of [`Self::read_matrix`].
    pub fn options(&self, matrix: Option<Matrix>) -> SchemeOptions {
        let mut options = SchemeOptions::default();
        (options.mode, options.preset) = (self.mode, self.preset);
        (options.matched, options.mismatch, options.matrix) = (self.matched, self.mismatch, matrix);
        (options.gap_open, options.gap_extend) = (self.gap_open, self.gap_extend);
        options
    }

    /// Adds the settings that the resolved scheme does not show.
    pub fn record(&self, parameters: &mut Parameters) {
        parameters.set("strand", values::name(&self.strand));
        if let Some(preset) = self.preset {
            parameters.set("preset", preset.name());
        }
    }
}
