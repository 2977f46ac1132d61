//! The command line of `strandline-scan`.

use std::fmt;
use std::path::{Path, PathBuf};

use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use strandline_align::{
    Decimal, Evalues, GeneticCode, Identity, Limits, Mask, Matrix, Resources, Settings, TieBreak,
    Translate,
};
use strandline_formats::{FormatError, IdentityFormat, PairFormat};

use crate::failure::{Failure, Result};
use crate::flags::{CommonFlags, ScoringFlags, check_standard_input, count, one_of};

const EXAMPLES: &str = "\
The default mode is local. The same file twice gives all against all.

Examples:
  strandline-scan queries.faa database.faa.gz --max-evalue 1e-5 --format blast6
  strandline-scan proteins.faa genome.fa --preset blastp --translate database
  strandline-scan primers.fa genome.fa --mode semiglobal --strand both --ambiguous iupac \\
      --hits-per-record all --min-score 30
  strandline-scan reads.fq genomes.fa --strand both --top 1 --format sam
  strandline-scan family.fa family.fa --mode global --format matrix > identities.tsv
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

    /// Read that side as DNA in six frames, as blastx, tblastn and tblastx do
    #[arg(long, value_name = "SIDE", help_heading = "Input")]
    #[arg(value_parser = one_of(Translate::ALL), ignore_case = true)]
    translate: Option<Translate>,

    /// NCBI's number of the code that --translate reads [default: 1]
    #[arg(long, value_name = "N", help_heading = "Input")]
    genetic_code: Option<GeneticCode>,

    /// Letters of queries and records that earn nothing: by tantan or DUST, or by their case [default: none]
    #[arg(long, value_parser = one_of(Mask::ALL), ignore_case = true, help_heading = "Input")]
    mask: Option<Mask>,

    #[command(flatten)]
    pub scoring: ScoringFlags,

    /// Which of equally good moves the traceback prefers [default: diag,up,left]
    #[arg(long, value_name = "ORDER")]
    pub tie_break: Option<TieBreak>,

    /// Report the best N records for each query; ties go to the earlier record [default: 10]
    #[arg(long, value_name = "N|all", value_parser = top, help_heading = "Hits")]
    top: Option<usize>,

    /// In each record, the best alignment, then the best that overlaps no earlier one on that strand,
    /// and so on [default: 1]
    #[arg(long, value_name = "N|all", value_parser = top, help_heading = "Hits")]
    hits_per_record: Option<usize>,

    /// With blast, E-values have BLAST's correction for the lengths of sequences [default: plain]
    #[arg(long, value_parser = one_of(Evalues::ALL), ignore_case = true, help_heading = "Hits")]
    evalues: Option<Evalues>,

    /// Report only hits that score at least this
    #[arg(long, value_name = "SCORE", allow_hyphen_values = true, help_heading = "Hits")]
    pub min_score: Option<Decimal>,

    /// Report only hits with at most this E-value, as in 1e-5
    #[arg(long, value_name = "E", value_parser = evalue, help_heading = "Hits")]
    pub max_evalue: Option<f64>,

    /// Format of standard output; matrix has the identities of all pairs, and phylip their distances
    #[arg(long, default_value = "text", help_heading = "Output")]
    #[arg(value_parser = formats(), ignore_case = true)]
    pub format: Format,

    /// What the matches are divided by: all columns, the shorter length, or the columns without a gap
    #[arg(long, default_value_t, help_heading = "Output")]
    #[arg(value_parser = one_of(Identity::ALL), ignore_case = true)]
    pub identity: Identity,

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

#[derive(Clone, Copy, Debug)]
pub enum Format {
    Hits(PairFormat),
    Identities(IdentityFormat),
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hits(format) => format.fmt(f),
            Self::Identities(format) => format.fmt(f),
        }
    }
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let hits = PairFormat::ALL
        .iter()
        .filter(|format| format.lists_alignments())
        .map(|format| format.name());
    PossibleValuesParser::new(hits.chain(IdentityFormat::ALL.iter().map(|format| format.name())))
        .try_map(|name| name.parse().map(Format::Hits).or(name.parse().map(Format::Identities)))
}

fn top(text: &str) -> std::result::Result<usize, String> {
    let most = Limits::ALL;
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
        let limits_hits = self.top.is_some_and(|top| top < Limits::ALL)
            || self.min_score.is_some()
            || self.max_evalue.is_some();
        let is_search = self.hits_per_record.is_some_and(|hits| hits > 1)
            || self.mask.is_some_and(|mask| mask != Mask::None)
            || self.translate.is_some()
            || self.genetic_code.is_some();
        match self.format {
            Format::Identities(format) if is_search => {
                return Err(Failure::usage(format!(
                    "--format {format} has one alignment of each pair as given; drop \
                     --hits-per-record, --mask and --translate"
                )));
            }
            Format::Hits(format)
                if self.translate.is_some() && format.check_translated().is_err() =>
            {
                return Err(Failure::usage(FormatError::Translated(format)));
            }
            Format::Hits(format) if self.score_only && format.needs_path() => {
                return Err(Failure::usage(FormatError::NeedsPath(format)));
            }
            Format::Identities(format) if self.score_only || limits_hits => {
                return Err(Failure::usage(format!(
                    "--format {format} aligns every pair; drop --top, --min-score, --max-evalue \
                     and --score-only"
                )));
            }
            _ => {}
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

    pub fn settings(&self, matrix: Option<Matrix>, resources: Resources) -> Settings {
        let mut settings = self.scoring.settings(matrix);
        (settings.tie_break, settings.resources) = (self.tie_break, resources);
        settings
    }

    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.top, limits.hits_per_record) = (self.top, self.hits_per_record);
        (limits.translate, limits.genetic_code) = (self.translate, self.genetic_code);
        (limits.mask, limits.evalues) = (self.mask, self.evalues);
        (limits.min_score, limits.max_evalue) = (self.min_score, self.max_evalue);
        limits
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
            "q d --format matrix --top 3",
            "q d --max-evalue nan",
            "q d --score-only --format blast6",
        ] {
            assert!(!is_sound(words), "{words}");
        }
    }
}
