//! The command line of `strandline-msa`.

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};
use strandline_align::{FamilySettings, GeneticCode, Method};
use strandline_formats::FamilyFormat;

use crate::failure::{Failure, Result};
use crate::flags::{CommonFlags, ScoringFlags, check_standard_input, count, one_of, sides};

const MAX_MESH_SIDE: usize = FamilySettings::MAX_MESH_SIDE;
/// Up to these, `--scores auto` saves them: a few megabytes, and about a second.
const FEW_SEQUENCES: usize = 1000;
const FEW_LETTERS: u64 = 150_000;

const STRAND_HELP: &str =
    "With both, members from the other strand are turned, and marked [default: forward]";

const EXAMPLES: &str = "\
Methods:
  tree              Fast, and right for most families. Its default scores are its own
  consistency       Slower and more accurate. The scoring flags change only the score reported
  taylor, itm, ccs  Chains of pairwise alignments on the rows of a mesh

Examples:
  strandline-msa family.faa > family.afa
  strandline-msa family.faa --format clustal --guide-tree family.nwk
  strandline-msa genes.fa --codons --strand both --format phylip > genes.phy
  strandline-msa new.fa --add old.afa --keep-length > all.afa
  mpirun -n 8 strandline-msa family.faa --method consistency -o run.h5 --checkpoint run.ckpt
  mpirun -n 20 strandline-msa family.faa --method ccs --mesh 10x2 --iterations 30

Exit status: 0 done, 2 bad usage or input, 75 stopped with a checkpoint, 1 any other failure.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum When {
    Auto,
    Always,
    Never,
}

/// Multiple alignment of a family of proteins or DNA. Runs alone, or under mpirun or srun.
#[derive(Debug, Parser)]
#[command(name = super::PROGRAM, version, after_help = EXAMPLES, max_term_width = 110)]
#[command(allow_negative_numbers = true, args_override_self = true, arg_required_else_help = true)]
#[command(mut_arg("mode", |flag| flag.hide(true)))]
#[command(mut_arg("strand", |flag| flag.help(STRAND_HELP).help_heading("Input")))]
pub struct Flags {
    /// The sequences, in FASTA, FASTQ, GenBank or EMBL, compressed or not; - is standard input
    pub input: PathBuf,

    /// Add the sequences to this alignment, whose rows come first and keep their columns
    #[arg(long, value_name = "ALIGNMENT", help_heading = "Input")]
    pub add: Option<PathBuf>,

    /// With --add, make no new column, and leave out the letters that would need one
    #[arg(long, help_heading = "Input")]
    pub keep_length: bool,

    /// Align genes as their proteins, so that gaps are whole codons between codons
    #[arg(long, help_heading = "Input")]
    pub codons: bool,

    /// With --codons, the base at which the first codon starts: 1, 2 or 3 [default: the frame in
    /// NCBI's header, or else 1]
    #[arg(long, value_name = "N", value_parser = count(3), help_heading = "Input")]
    pub frame: Option<usize>,

    /// With --codons, leave out one or two bases that follow the last whole codon
    #[arg(long, help_heading = "Input")]
    pub trim: bool,

    /// With --codons, NCBI's number of the genetic code [default: that of the CDS features, or 1]
    #[arg(long, value_name = "N", help_heading = "Input")]
    genetic_code: Option<GeneticCode>,

    /// How to align
    #[arg(long, default_value_t, help_heading = "Method")]
    #[arg(value_parser = one_of(Method::ALL), ignore_case = true)]
    pub method: Method,

    /// N rows of M ranks, for taylor, itm and ccs; only N changes the result [default: a row for
    /// every 20 sequences, on all ranks]
    #[arg(long, value_name = "NxM", value_parser = mesh, help_heading = "Method")]
    pub mesh: Option<(usize, usize)>,

    /// Groupings to try on a mesh, keeping the best [default: 1], or else rounds of refinement
    #[arg(long, value_name = "N", help_heading = "Method")]
    pub iterations: Option<u16>,

    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Method")]
    pub seed: u64,

    #[command(flatten)]
    pub scoring: ScoringFlags,

    /// Format of standard output; newick is the guide tree alone
    #[arg(long, default_value_t, help_heading = "Output")]
    #[arg(value_parser = one_of(FamilyFormat::ALL), ignore_case = true)]
    pub format: FamilyFormat,

    /// Also write the guide tree there, in Newick
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub guide_tree: Option<PathBuf>,

    /// When -o also holds the local scores of all pairs; auto does so for small families
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    #[arg(ignore_case = true)]
    scores: When,

    #[command(flatten)]
    pub common: CommonFlags,
}

fn mesh(text: &str) -> std::result::Result<(usize, usize), String> {
    sides(text, MAX_MESH_SIDE).ok_or_else(|| {
        format!("give the rows and the ranks of a row, each from 1 to {MAX_MESH_SIDE}, as in 10x2")
    })
}

impl AsRef<CommonFlags> for Flags {
    fn as_ref(&self) -> &CommonFlags {
        &self.common
    }
}

impl Flags {
    /// Finds the conflicts that depend on the values of flags, or on the number of `ranks`.
    pub fn check(&self, ranks: usize) -> Result<()> {
        check_standard_input(self.inputs())?;
        self.family().check(&self.scoring.settings(None), self.add.is_some())?;
        if self.scores == When::Always && self.common.output.is_none() {
            return Err(Failure::usage(
                "--scores always saves them in the result file; name one with -o",
            ));
        }
        let nodes = self.mesh.map(|(rows, width)| rows * width);
        if let Some(nodes) = nodes.filter(|&nodes| nodes < ranks) {
            tracing::warn!(
                "only {nodes} of the {ranks} ranks score pairs; widen --mesh to use all"
            );
        }
        Ok(())
    }

    pub fn family(&self) -> FamilySettings {
        let mut family = FamilySettings::default();
        (family.method, family.mesh) = (self.method, self.mesh);
        (family.iterations, family.seed) = (self.iterations, self.seed);
        (family.codons, family.frame, family.trim) = (self.codons, self.frame, self.trim);
        (family.genetic_code, family.keep_length) = (self.genetic_code, self.keep_length);
        family
    }

    /// Every file that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&*self.input).chain(self.add.as_deref()).chain(self.scoring.matrix_file())
    }

    /// Whether the result file is to hold the scores of all pairs of so many `sequences`.
    pub fn wants_scores(&self, sequences: usize, letters: u64) -> bool {
        let is_small = sequences <= FEW_SEQUENCES && letters <= FEW_LETTERS;
        self.common.output.is_some()
            && (self.scores == When::Always || (self.scores == When::Auto && is_small))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(words: &str) -> std::result::Result<Flags, clap::Error> {
        Flags::try_parse_from(["msa", "-"].into_iter().chain(words.split(' ')))
    }

    #[test]
    fn flags_that_would_do_nothing_are_refused() {
        for words in [
            "--mode local",
            "--trim",
            "--frame 2",
            "--genetic-code 2",
            "--keep-length",
            "--add rows.fa --method consistency",
            "--codons --alphabet protein",
            "--mesh 2x2",
            "--scores always",
            "--method itm --iterations 0",
        ] {
            assert!(parse(words).unwrap().check(1).is_err(), "{words}");
        }
        assert_eq!(parse("--method CCS --mesh 10X2 --mode global").unwrap().check(1), Ok(()));
        for mesh in ["10", "0x2", "2x", "1x2x3"] {
            assert!(parse(&format!("--mesh {mesh}")).is_err(), "{mesh}");
        }
    }

    #[test]
    fn large_families_get_scores_only_on_request() {
        let families = [(300, 90_000), (1001, 0), (2, 160_000)];
        let wanted = |words| {
            families.map(|(count, letters)| parse(words).unwrap().wants_scores(count, letters))
        };
        assert_eq!(wanted("-o run.h5"), [true, false, false]);
        assert_eq!(wanted("-o run.h5 --scores always"), [true; 3]);
        assert_eq!([wanted("-o run.h5 --scores never"), wanted("-q")], [[false; 3]; 2]);
    }
}
