//! The command line of `strandline-pair`.

use std::path::{Path, PathBuf};

use clap::Parser;
use strandline_align::job::MAX_PATHS;
use strandline_align::{Matrix, Settings, TieBreak};
use strandline_formats::{FormatError, PairFormat, Region};

use crate::failure::{Failure, Result};
use crate::flags::{
    CommonFlags, GridFlags, PairingFlags, ScoringFlags, check_standard_input, count, one_of,
};

const EXAMPLES: &str = "\
The default mode is global. Scores may have decimals, as in 0.5.

Examples:
  strandline-pair a.fa b.fa
  strandline-pair gene.fa genome.fa.gz --mode local --strand both --format paf
  mpirun -n 8 strandline-pair a.fa b.fa -o run.h5 --checkpoint run.ckpt

Exit status: 0 done, 2 bad usage or input, 75 stopped with a checkpoint, 1 any other failure.";

/// Optimal alignment of two sequences, or their longest common subsequence.
/// Runs alone, or under mpirun or srun.
#[derive(Debug, Parser)]
#[command(name = super::PROGRAM, version, after_help = EXAMPLES, max_term_width = 110)]
#[command(allow_negative_numbers = true, args_override_self = true, arg_required_else_help = true)]
pub struct Flags {
    #[command(flatten)]
    pub pairing: PairingFlags,

    /// Align only this part of the query, counted from 1 with both ends included
    #[arg(long, value_name = "START-END", help_heading = "Input")]
    pub query_range: Option<Region>,

    /// Align only this part of the target
    #[arg(long, value_name = "START-END", help_heading = "Input")]
    pub target_range: Option<Region>,

    /// The query is a circle: turn it to start where the target does
    #[arg(long, help_heading = "Input", conflicts_with_all = ["query_range", "save_matrix"])]
    pub circular: bool,

    /// Read both sequences from a deck: for each, a line count and then that many lines
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    #[arg(conflicts_with_all = ["query", "target", "query_id", "target_id"])]
    pub deck: Option<PathBuf>,

    #[command(flatten)]
    pub scoring: ScoringFlags,

    /// Which of equally good moves the traceback prefers [default: diag,up,left]
    #[arg(long, value_name = "ORDER")]
    pub tie_break: Option<TieBreak>,

    /// Format of standard output
    #[arg(long, default_value_t, help_heading = "Output")]
    #[arg(value_parser = one_of(PairFormat::ALL), ignore_case = true)]
    pub format: PairFormat,

    /// Report up to N equally good alignments, in tie-break order
    #[arg(long, value_name = "N", value_parser = count(MAX_PATHS), help_heading = "Output")]
    #[arg(conflicts_with = "score_only")]
    all_optimal: Option<usize>,

    #[command(flatten)]
    pub grid: GridFlags,

    #[command(flatten)]
    pub common: CommonFlags,
}

impl AsRef<CommonFlags> for Flags {
    fn as_ref(&self) -> &CommonFlags {
        &self.common
    }
}

impl Flags {
    /// Finds the conflicts that depend on the values of flags.
    pub fn check(&self) -> Result<()> {
        if self.grid.score_only && self.format.needs_path() {
            return Err(Failure::usage(FormatError::NeedsPath(self.format)));
        }
        check_standard_input(self.inputs())
    }

    /// Every file that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.pairing.files().chain(self.deck.as_deref()).chain(self.scoring.matrix_file())
    }

    /// The most paths to trace for each pair.
    pub fn paths(&self) -> usize {
        if self.grid.score_only { 0 } else { self.all_optimal.unwrap_or(1) }
    }

    pub fn settings(&self, matrix: Option<Matrix>) -> Settings {
        let mut settings = self.scoring.settings(matrix);
        (settings.tie_break, settings.circular) = (self.tie_break, self.circular);
        settings
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;
    use clap::error::ErrorKind;

    use super::*;

    fn parse(words: &str) -> std::result::Result<Flags, ErrorKind> {
        Flags::try_parse_from(["pair"].into_iter().chain(words.split(' '))).map_err(|e| e.kind())
    }

    #[test]
    fn help_gives_the_cost_of_a_gap() {
        let help = Flags::command().render_help().to_string();
        assert!(help.contains("a gap of length k costs open + k·extend"), "{help}");
    }

    #[test]
    fn a_negative_number_is_a_value() {
        let flags = parse("- --mismatch -3 --gap-open -0.5 --gap-extend -.5").unwrap();
        let options = flags.settings(None);
        let given = [options.mismatch, options.gap_open, options.gap_extend];
        assert_eq!(given.map(|value| value.unwrap().to_string()), ["-3", "-0.5", "-0.5"]);
    }

    #[test]
    fn contradictions_are_refused() {
        for (words, kind) in [
            ("a b --save-matrix 1", ErrorKind::MissingRequiredArgument),
            ("--score-only", ErrorKind::MissingRequiredArgument),
            ("a b --score-only --all-optimal 2", ErrorKind::ArgumentConflict),
            ("a b --circular --query-range 1-5", ErrorKind::ArgumentConflict),
            ("a --deck d", ErrorKind::ArgumentConflict),
            ("a b --all-optimal 0", ErrorKind::ValueValidation),
        ] {
            assert_eq!(parse(words).err(), Some(kind), "{words}");
        }
        for words in ["a b --score-only --format sam", "- -", "--deck - --matrix -"] {
            assert!(parse(words).unwrap().check().is_err(), "{words}");
        }
    }
}
