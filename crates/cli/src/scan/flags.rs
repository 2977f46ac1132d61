//! The command line of `strandline-scan`.

use std::path::{Path, PathBuf};

use clap::Parser;
use strandline_archive::Parameters;
use strandline_formats::{FormatError, MAX_RECORDS, PairFormat};
use strandline_model::{Decimal, TieBreak};

use crate::failure::{Failure, Result};
use crate::flags::{CommonFlags, ScoringFlags, check_standard_input, count, one_of};

const EXAMPLES: &str = "\
The default mode is local. The same file twice gives all against all.

Examples:
  strandline-scan queries.faa database.faa.gz --max-evalue 1e-5 --format blast6
  strandline-scan reads.fq genomes.fa --strand both --top 1 --format sam
  mpirun -n 8 strandline-scan queries.faa database.faa -o run.h5 --checkpoint run.ckpt

Exit status: 0 done, 2 bad usage or input, 75 stopped with a checkpoint, 1 any other failure.";

/// Score every query against every record of a database, and align the best.
/// Runs alone, or under mpirun or srun.
#[derive(Debug, Parser)]
#[command(name = super::PROGRAM, version, after_help = EXAMPLES, max_term_width = 110)]
#[command(allow_negative_numbers = true, args_override_self = true, arg_required_else_help = true)]
pub struct Flags {
    /// The file of queries; - is standard input
    #[arg(required = true)]
    pub queries: Option<PathBuf>,

    /// The file of records, which is read once and needs no index; - is standard input
    #[arg(required = true)]
    pub database: Option<PathBuf>,

    /// Read a query and a database from a deck: for each, a line count, the lines and a repeat
    /// count; then the number of records
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    #[arg(conflicts_with_all = ["queries", "database"])]
    pub deck: Option<PathBuf>,

    #[command(flatten)]
    pub scoring: ScoringFlags,

    /// Which of equally good moves the traceback prefers [default: diag,up,left]
    #[arg(long, value_name = "ORDER")]
    pub tie_break: Option<TieBreak>,

    /// Report the best N records for each query; ties go to the earlier record
    #[arg(long, value_name = "N|all", default_value = "10", value_parser = top)]
    #[arg(help_heading = "Hits")]
    pub top: usize,

    /// Report only hits that score at least this
    #[arg(long, value_name = "SCORE", allow_hyphen_values = true, help_heading = "Hits")]
    pub min_score: Option<Decimal>,

    /// Report only hits with at most this E-value, as in 1e-5
    #[arg(long, value_name = "E", value_parser = evalue, help_heading = "Hits")]
    pub max_evalue: Option<f64>,

    /// Format of standard output
    #[arg(long, default_value_t, help_heading = "Output")]
    #[arg(value_parser = one_of(PairFormat::ALL), ignore_case = true)]
    pub format: PairFormat,

    /// Report the scores of the hits, without their alignments
    #[arg(long, help_heading = "Output")]
    pub score_only: bool,

    /// Split the ranks into G groups, each of which shares one long alignment at a time
    /// [default: chosen from the lengths]
    #[arg(long, value_name = "G", value_parser = count(i32::MAX as usize))]
    #[arg(help_heading = "Resources")]
    pub groups: Option<usize>,

    #[command(flatten)]
    pub common: CommonFlags,
}

fn top(text: &str) -> std::result::Result<usize, String> {
    let most = MAX_RECORDS as usize;
    if text == "all" { Ok(most) } else { count(most)(text).map_err(|hint| hint + ", or all") }
}

fn evalue(text: &str) -> std::result::Result<f64, String> {
    let evalue = text.parse().ok().filter(|&evalue: &f64| evalue.is_finite() && evalue >= 0.0);
    evalue.ok_or_else(|| "give a number such as 10, 0.001 or 1e-5".to_owned())
}

impl AsRef<CommonFlags> for Flags {
    fn as_ref(&self) -> &CommonFlags {
        &self.common
    }
}

impl Flags {
    /// Finds the conflicts that depend on the values of flags, or on the number of `ranks`.
    pub fn check(&self, ranks: usize) -> Result<()> {
        if self.score_only && self.format.needs_path() {
            return Err(Failure::usage(FormatError::NeedsPath(self.format)));
        }
        check_standard_input(self.inputs())?;
        match self.groups {
            Some(groups) if groups > ranks => Err(Failure::usage(format!(
                "--groups {groups} is more than the {ranks} rank(s); lower it, or launch more ranks"
            ))),
            _ => Ok(()),
        }
    }

    /// Every file that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let files = [&self.queries, &self.database, &self.deck].into_iter().flatten();
        files.map(PathBuf::as_path).chain(self.scoring.matrix_file())
    }

    /// Adds the settings of all flags but the common ones.
    pub fn record(&self, parameters: &mut Parameters) {
        self.scoring.record(parameters);
        parameters.set("format", self.format.name());
        parameters.set("score_only", self.score_only);
        parameters.set("top", self.top);
        self.min_score.into_iter().for_each(|score| parameters.set("min_score", score));
        self.max_evalue.into_iter().for_each(|evalue| parameters.set("max_evalue", evalue));
        self.groups.into_iter().for_each(|groups| parameters.set("groups", groups));
        for (name, path) in
            [("query_file", &self.queries), ("target_file", &self.database), ("deck", &self.deck)]
        {
            path.iter().for_each(|path| parameters.set(name, path.display().to_string()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contradictions_are_refused() {
        let is_sound = |words: &str| {
            let flags = Flags::try_parse_from(["scan"].into_iter().chain(words.split(' ')));
            flags.is_ok_and(|flags| flags.check(2).is_ok())
        };
        for words in ["q d --top all --min-score -.5", "--deck d --groups 2", "q - --max-evalue 0"]
        {
            assert!(is_sound(words), "{words}");
        }
        for words in [
            "q",
            "- -",
            "q d --deck d",
            "q d --top 0",
            "q d --groups 3",
            "q d --max-evalue nan",
            "q d --score-only --format blast6",
        ] {
            assert!(!is_sound(words), "{words}");
        }
    }
}
