//! The flags of the programs that fill one large matrix per pair.

use clap::Args;
use strandline_align::Resources;
use strandline_runtime::World;

use super::{CommonFlags, values};
use crate::failure::Result;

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
    /// Collective.
    pub fn resources(&self, common: &CommonFlags, world: &World) -> Result<Resources> {
        let mut resources = common.resources(world)?;
        resources.no_prune = self.no_prune;
        Ok(resources)
    }
}
