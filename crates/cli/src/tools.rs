//! `strandline`: the tools for before and after a run. It never starts MPI.
//!
//! Each subcommand is a module with its `Flags` and a `run`.

mod completions;
#[cfg(feature = "hdf5")]
mod export;
mod files;
mod generate;
mod man;
mod plan;
#[cfg(feature = "hdf5")]
mod report;

use std::process::ExitCode;

use clap::{Command, CommandFactory, Parser, Subcommand};
use tracing::level_filters::LevelFilter;

use crate::failure::Result;
use crate::logging;

const PROGRAM: &str = "strandline";
const ALIGNERS: &str = "\
Aligners, each a program that runs alone, or under mpirun or srun:
  strandline-pair   Optimal alignment of two sequences, or their LCS
  strandline-scan   Search a database, and align the best hits
  strandline-codon  Optimal alignment of coding DNA
  strandline-msa    Multiple alignment";

/// Exact sequence alignment: the tools for before and after a run
#[derive(Debug, Parser)]
#[command(name = PROGRAM, version, after_help = ALIGNERS, max_term_width = 110)]
#[command(args_override_self = true)]
struct Flags {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(Debug, Subcommand)]
enum Tool {
    Plan(Box<plan::Flags>),
    #[cfg(feature = "hdf5")]
    Report(report::Flags),
    #[cfg(feature = "hdf5")]
    Export(export::Flags),
    /// Read result files, which this build cannot
    #[cfg(not(feature = "hdf5"))]
    #[command(visible_alias = "export")]
    Report {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    Generate(generate::Flags),
    Completions(completions::Flags),
    Man(man::Flags),
}

impl Tool {
    fn run(&self) -> Result<()> {
        match self {
            Self::Plan(flags) => plan::run(flags),
            #[cfg(not(feature = "hdf5"))]
            Self::Report { .. } => Err(crate::failure::Failure::no_hdf5("reading a result file")),
            #[cfg(feature = "hdf5")]
            Self::Report(flags) => report::run(flags),
            #[cfg(feature = "hdf5")]
            Self::Export(flags) => export::run(flags),
            Self::Generate(flags) => generate::run(flags),
            Self::Completions(flags) => completions::run(flags),
            Self::Man(flags) => man::run(flags),
        }
    }
}

/// The command line of every program, for completions and man pages.
fn programs() -> Vec<Command> {
    vec![
        Flags::command(),
        crate::pair::Flags::command(),
        crate::scan::Flags::command(),
        crate::codon::Flags::command(),
        crate::msa::Flags::command(),
    ]
}

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    let flags = Flags::parse();
    logging::start(LevelFilter::INFO, 0);
    match flags.tool.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.report();
            failure.status.into()
        }
    }
}
