//! The flags of the DNA/protein model.

use std::path::{Path, PathBuf};

use clap::{Args, value_parser};
use strandline_formats::read_matrix;
use strandline_model::{CodonGaps, CodonOptions, GeneticCode, MAX_CODON_COST};

use crate::failure::Result;
use crate::flags::is_matrix_file;

fn cost() -> clap::builder::RangedI64ValueParser<u16> {
    value_parser!(u16).range(0..=i64::from(MAX_CODON_COST))
}

fn default() -> CodonOptions {
    CodonOptions::default()
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Costs (lower is better)")]
pub struct CostFlags {
    /// NCBI's number of the genetic code [default: that of the CDS features, or 1]
    #[arg(long, value_name = "N", help_heading = "Input")]
    pub genetic_code: Option<GeneticCode>,

    /// Cost of A against G, and of C against T
    #[arg(long, value_name = "COST", value_parser = cost(), default_value_t = default().transition)]
    transition: u16,

    /// Cost of any other two bases
    #[arg(long, value_name = "COST", value_parser = cost())]
    #[arg(default_value_t = default().transversion)]
    transversion: u16,

    /// Costs of all pairs of bases, as a matrix
    #[arg(long, value_name = "FILE", conflicts_with_all = ["transition", "transversion"])]
    dna_costs: Option<PathBuf>,

    /// Similarities S of amino acids, which then cost S(A,A) + S(B,B) - 2·S(A,B) [default: BLOSUM62]
    #[arg(long, value_name = "NAME|FILE")]
    matrix: Option<PathBuf>,

    /// Costs of all pairs of amino acids, as a matrix
    #[arg(long, value_name = "FILE", conflicts_with = "matrix")]
    protein_costs: Option<PathBuf>,

    /// Cost of a stop against an amino acid, unless --protein-costs has a *
    #[arg(long, value_name = "COST", value_parser = cost(), default_value_t = default().stop_cost)]
    stop_cost: u16,

    /// Cost of each gap in the DNA
    #[arg(long, value_name = "COST", value_parser = cost())]
    #[arg(default_value_t = default().gaps.dna_open)]
    dna_open: u16,

    /// Cost of each base of a gap
    #[arg(long, value_name = "COST", value_parser = cost())]
    #[arg(default_value_t = default().gaps.dna_extend)]
    dna_extend: u16,

    /// Cost of each gap in the protein
    #[arg(long, value_name = "COST", value_parser = cost())]
    #[arg(default_value_t = default().gaps.protein_open)]
    protein_open: u16,

    /// Cost of each amino acid of a gap
    #[arg(long, value_name = "COST", value_parser = cost())]
    #[arg(default_value_t = default().gaps.protein_extend)]
    protein_extend: u16,

    /// Allow gaps only between codons, as programs for dN/dS need
    #[arg(long)]
    pub whole_codon_gaps: bool,
}

impl CostFlags {
    /// The matrices that are read from files.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let given = [&self.dna_costs, &self.matrix, &self.protein_costs].into_iter().flatten();
        given.map(PathBuf::as_path).filter(|path| is_matrix_file(path))
    }

    /// The costs, with their matrices, under the standard genetic code.
    pub fn read(&self) -> Result<CodonOptions> {
        let Self { dna_open, dna_extend, protein_open, protein_extend, .. } = *self;
        let read = |path: &Option<PathBuf>| path.as_ref().map(read_matrix).transpose();
        let mut options = default();
        options.whole_codon_gaps = self.whole_codon_gaps;
        (options.transition, options.transversion) = (self.transition, self.transversion);
        (options.dna_costs, options.matrix) = (read(&self.dna_costs)?, read(&self.matrix)?);
        (options.protein_costs, options.stop_cost) = (read(&self.protein_costs)?, self.stop_cost);
        options.gaps = CodonGaps { dna_open, dna_extend, protein_open, protein_extend };
        Ok(options)
    }
}
