//! `strandline-pair`: optimal alignment of two sequences, or their longest common subsequence.

mod flags;
mod input;
mod output;

use std::process::ExitCode;

use strandline_kernels::Isa;
use strandline_model::{Alphabet, Matrix, Mode, Phase};
use strandline_pairwise::{Options, align, fingerprint};
use strandline_runtime::{Engine, World};

pub(crate) use self::flags::Flags;
pub(crate) use self::input::read as read_input;
use self::output::Results;
use crate::failure::{Failure, Result};
use crate::flags::Strands;
use crate::launch::{launch, read_and_share};

const PROGRAM: &str = "strandline-pair";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(run)
}

pub(crate) fn command() -> clap::Command {
    <Flags as clap::CommandFactory>::command()
}

fn run(world: &World, flags: &Flags) -> Result<()> {
    flags.check()?;
    let isa = flags.common.isa(world)?;
    let mut settings = flags.common.settings()?;
    settings.tile = flags.grid.tile;
    let (input, job) =
        read_and_share(world, || input::read(flags, flags.common.input_budget(world)))?;
    let options = options(flags, job.alphabet, job.matrix.clone(), isa)?;

    let identity = match settings.checkpoint {
        Some(_) => fingerprint(&options, job.pairs.iter()),
        None => Vec::new(),
    };
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, settings, watch, &identity)?;
    let alignments = progress
        .align_each(job.pairs.iter(), |query, target| align(&engine, &options, query, target))?;

    let results = input.map(|input| Results::new(input, &alignments));
    // Each of the two outputs is worth having when the other fails.
    let printed = world.timed(Phase::Write, || match &results {
        Some(results) => results.print(flags.format, &options.scheme),
        None => Ok(()),
    });
    if let Some(path) = &flags.common.output {
        let run = output::Run { engine: &engine, flags, options: &options, job: &job };
        run.save(path, results.as_ref(), alignments[0][0].strand, &progress)?;
    }
    world.agree(printed)?;
    Ok(engine.finish()?)
}

pub(crate) fn options(
    flags: &Flags,
    alphabet: Alphabet,
    matrix: Option<Matrix>,
    isa: Isa,
) -> Result<Options> {
    let mut scheme = flags.scoring.options(matrix);
    scheme.tie_break = flags.tie_break;
    let mut options = Options::new(scheme.resolve(alphabet, Mode::Global).map_err(Failure::usage)?);
    options.isa = isa;
    options.both_strands = flags.scoring.strand == Strands::Both;
    options.paths = flags.paths();
    options.prune = !flags.grid.no_prune;
    Ok(options)
}
