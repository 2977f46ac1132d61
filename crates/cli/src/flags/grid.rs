//! The flags of the programs that fill one large matrix per pair.

use clap::Args;
use strandline_archive::Parameters;

use super::values;
use crate::failure::{Failure, Result};

#[derive(Args, Debug)]
pub struct GridFlags {
    /// Compute the score alone, without the alignment
    #[arg(long, help_heading = "Output")]
    pub score_only: bool,

    /// Store every STRIDE-th row and column of the matrix in the -o file (1 is every cell)
    #[arg(long, value_name = "STRIDE", requires = "output", help_heading = "Output")]
    #[arg(value_parser = values::count(u32::MAX as usize))]
    pub save_matrix: Option<usize>,

    /// Compute every cell, even those that cannot matter; the result is the same
    #[arg(long, help_heading = "Resources")]
    pub no_prune: bool,

    /// Size of a tile, as in 1024x4096 [default: chosen for the job]
    #[arg(long, value_name = "ROWSxCOLS", value_parser = values::tile, help_heading = "Resources")]
    pub tile: Option<(usize, usize)>,
}

impl GridFlags {
    /// Checks that the flags suit a run of so many `pairs`.
    pub fn check_pairs(&self, pairs: usize) -> Result<()> {
        if self.save_matrix.is_some() && pairs > 1 {
            return Err(Failure::usage(format!(
                "--save-matrix takes one pair, not {pairs}; pick it with --query-id and --target-id"
            )));
        }
        Ok(())
    }

    pub fn record(&self, parameters: &mut Parameters) {
        parameters.set("score_only", self.score_only);
        parameters.set("prune", !self.no_prune);
        let tile = self.tile.map(|(rows, columns)| format!("{rows}x{columns}"));
        parameters.set("tile", tile.as_deref().unwrap_or("auto"));
        if let Some(stride) = self.save_matrix {
            parameters.set("save_matrix", stride);
        }
    }
}
