//! `strandline-codon`: optimal alignment of coding DNA in the DNA/protein model.

mod costs;
mod flags;
mod input;
mod output;

use std::process::ExitCode;

use strandline_codon::Aligner;
use strandline_model::Phase;
use strandline_runtime::{Engine, World};

use self::flags::Flags;
use self::output::{Results, Run};
use crate::failure::Result;
use crate::launch::{launch, read_and_share};

const PROGRAM: &str = "strandline-codon";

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
    let mut aligner = Aligner::new(job.model.clone());
    (aligner.isa, aligner.traced, aligner.prune) =
        (isa, !flags.grid.score_only, !flags.grid.no_prune);
    world.agree(
        input.as_ref().map_or(Ok(()), |input| input::check_lengths(input, aligner.max_codons())),
    )?;

    let identity = match settings.checkpoint {
        Some(_) => aligner.fingerprint(job.pairs.iter()),
        None => Vec::new(),
    };
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, settings, watch, &identity)?;
    let alignments = progress
        .align_each(job.pairs.iter(), |query, target| aligner.align(&engine, query, target))?;

    let results = input.map(|input| Results::new(input, alignments));
    // Each of the two outputs is worth having when the other fails.
    let printed = world.timed(Phase::Write, || match &results {
        Some(results) => results.print(flags.format, &job.model),
        None => Ok(()),
    });
    if let Some(path) = &flags.common.output {
        let run = Run { engine: &engine, flags, aligner: &aligner, job: &job };
        run.save(path, results.as_ref(), &progress)?;
    }
    world.agree(printed)?;
    Ok(engine.finish()?)
}
