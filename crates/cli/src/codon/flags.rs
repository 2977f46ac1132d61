//! The command line of `strandline-codon`.

use std::path::Path;

use clap::Parser;
use strandline_formats::CodonFormat;

use super::costs::CostFlags;
use crate::failure::{Failure, Result};
use crate::flags::{CommonFlags, GridFlags, PairingFlags, check_standard_input, count, one_of};

const EXAMPLES: &str = "\
A gap of k codons costs dna-open + 3k·dna-extend + protein-open + k·protein-extend.
Of a GenBank or EMBL file, the CDS features are the records. The matrix has a cell for each two codons.

Examples:
  strandline-codon gene1.fa gene2.fa
  strandline-codon human.gb mouse.gb --query-id ND5 --target-id ND5 --format json
  strandline-codon gene1.fa gene2.fa --whole-codon-gaps --format phylip > pair.phy

Exit status: 0 done, 2 bad usage or input, 75 stopped with a checkpoint, 1 any other failure.";

/// Optimal alignment of two coding sequences, where every change costs both as DNA and as protein.
/// Runs alone, or under mpirun or srun.
#[derive(Debug, Parser)]
#[command(name = super::PROGRAM, version, after_help = EXAMPLES, max_term_width = 110)]
#[command(allow_negative_numbers = true, args_override_self = true, arg_required_else_help = true)]
pub struct Flags {
    #[command(flatten)]
    pub pairing: PairingFlags,

    /// The base at which the first codon starts: 1, 2 or 3, or one each for query and target
    /// [default: the frame in NCBI's header, or else 1]
    #[arg(long, value_name = "N[,N]", value_parser = frames)]
    #[arg(help_heading = "Input")]
    pub frame: Option<[usize; 2]>,

    /// Leave out one or two bases that follow the last whole codon
    #[arg(long, help_heading = "Input")]
    pub trim: bool,

    #[command(flatten)]
    pub costs: CostFlags,

    /// Format of standard output
    #[arg(long, default_value_t, help_heading = "Output")]
    #[arg(value_parser = one_of(CodonFormat::ALL), ignore_case = true)]
    pub format: CodonFormat,

    #[command(flatten)]
    pub grid: GridFlags,

    #[command(flatten)]
    pub common: CommonFlags,
}

fn frames(text: &str) -> std::result::Result<[usize; 2], String> {
    let (query, target) = text.split_once(',').unwrap_or((text, text));
    Ok([count(3)(query)?, count(3)(target)?])
}

impl AsRef<CommonFlags> for Flags {
    fn as_ref(&self) -> &CommonFlags {
        &self.common
    }
}

impl Flags {
    /// Finds the conflicts that depend on the values of flags.
    pub fn check(&self) -> Result<()> {
        let (has_paths, whole_codon_gaps) = (!self.grid.score_only, self.costs.whole_codon_gaps);
        self.format.check(has_paths, whole_codon_gaps).map_err(Failure::usage)?;
        check_standard_input(self.inputs())
    }

    /// Every file that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.pairing.files().chain(self.costs.files())
    }
}
