//! The flags that say what an alignment scores.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use strandline_align::{
    Alphabet, Ambiguity, Decimal, Matrix, Mode, Preset, Settings, Strands, parse_gap_costs,
    read_matrix,
};

use super::values::one_of;
use crate::failure::Result;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum AlphabetFlag {
    Auto,
    Dna,
    Protein,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Scoring (a gap of length k costs open + k·extend)")]
pub struct ScoringFlags {
    /// What must be aligned: semiglobal frees the target's overhangs, and overlap those of both
    #[arg(long, value_parser = one_of(Mode::ALL), ignore_case = true)]
    mode: Option<Mode>,

    /// Start from the textbook's scores, edit distance, those for genomes, or the habits of needle,
    /// blastp or blastn; other flags override it
    #[arg(long, value_parser = one_of(Preset::ALL), ignore_case = true)]
    pub preset: Option<Preset>,

    /// Score of two equal letters [default for DNA: 2]
    #[arg(long = "match", value_name = "SCORE", allow_hyphen_values = true)]
    matched: Option<Decimal>,

    /// Penalty for two different letters; its sign is ignored [default for DNA: 4]
    #[arg(long, value_name = "PENALTY", allow_hyphen_values = true)]
    mismatch: Option<Decimal>,

    #[arg(long, value_name = "NAME|FILE", help = matrix_help())]
    matrix: Option<PathBuf>,

    /// Penalty for each gap, on top of that for its letters. With two values here and in
    /// --gap-extend, a gap costs the lesser of two prices [default: DNA 4, protein 11]
    #[arg(long, value_name = "PENALTY[,PENALTY]", allow_hyphen_values = true, value_parser = parse_gap_costs)]
    gap_open: Option<Pieces>,

    /// Penalty for each letter of a gap, the first included [default: DNA 2, protein 1]
    #[arg(long, value_name = "PENALTY[,PENALTY]", allow_hyphen_values = true, value_parser = parse_gap_costs)]
    gap_extend: Option<Pieces>,

    /// Penalty for a column with an ambiguity code such as N, where 0 is neutral; or iupac, for a
    /// match where the codes are compatible [default: a mismatch, or the matrix's score]
    #[arg(long, value_name = "PENALTY|iupac", allow_hyphen_values = true)]
    ambiguous: Option<Ambiguity>,

    /// What the letters stand for
    #[arg(long, default_value = "auto", ignore_case = true)]
    alphabet: AlphabetFlag,

    /// With both, the query's reverse complement competes too [default: forward, but both under
    /// --preset genome]
    #[arg(long, value_parser = one_of(Strands::ALL), ignore_case = true)]
    strand: Option<Strands>,
}

/// The value of a gap flag for the first piece, and for the second if there is one.
type Pieces = (Decimal, Option<Decimal>);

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

    /// What the user asked for, given the outcome of [`Self::read_matrix`].
    pub fn settings(&self, matrix: Option<Matrix>) -> Settings {
        let mut settings = Settings::default();
        (settings.mode, settings.preset, settings.strand) = (self.mode, self.preset, self.strand);
        (settings.matched, settings.mismatch, settings.matrix) =
            (self.matched, self.mismatch, matrix);
        let each = |flag: Option<Pieces>| {
            flag.map_or((None, None), |(first, second)| (Some(first), second))
        };
        (settings.gap_open, settings.second_gap_open) = each(self.gap_open);
        (settings.gap_extend, settings.second_gap_extend) = each(self.gap_extend);
        settings.ambiguous = self.ambiguous;
        settings.alphabet = match self.alphabet {
            AlphabetFlag::Auto => None,
            AlphabetFlag::Dna => Some(Alphabet::Dna),
            AlphabetFlag::Protein => Some(Alphabet::Protein),
        };
        settings
    }
}
