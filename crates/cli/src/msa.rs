//! `strandline-msa`: multiple alignment of a family of proteins or DNA.

mod flags;
mod input;
mod output;

use std::process::ExitCode;

use strandline_kernels::Isa;
use strandline_model::Phase;
use strandline_msa::{Options, PairScores, align, check, fingerprint};
use strandline_runtime::{Crew, Engine, World};

use self::flags::Flags;
use self::input::Job;
use self::output::Results;
use crate::failure::{Failure, Result};
use crate::launch::{launch, read_and_share};
use crate::result_file;

const PROGRAM: &str = "strandline-msa";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(run)
}

/// The command line, for completions and man pages.
pub(crate) fn command() -> clap::Command {
    <Flags as clap::CommandFactory>::command()
}

fn run(world: &World, flags: &Flags) -> Result<()> {
    flags.check(world)?;
    let isa = flags.common.isa(world)?;
    let settings = flags.common.settings()?;
    let (records, job) =
        read_and_share(world, || input::read(flags, flags.common.input_budget(world)))?;
    let options = options(world, flags, &job, isa)?;
    let sequences = job.into_sequences();
    let scored = flags.wants_scores(&sequences);
    check(&sequences, &options, scored).map_err(Failure::usage)?;

    let identity = match settings.checkpoint {
        Some(_) => fingerprint(&sequences, &options),
        None => Vec::new(),
    };
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, settings, watch, &identity)?;
    let (aligned, scores) = progress.task("aligning, this step", || {
        Crew::run(&engine, flags.mesh.map(|(_, width)| width), |crew| {
            let aligned = align(crew, &sequences, &options).map_err(Failure::usage)?;
            Ok::<_, Failure>((aligned, scored.then(|| PairScores::of(crew, &sequences, &options))))
        })
    })??;

    let results = records.map(|records| Results::new(records, aligned, scores, &options));
    // Each output is worth having when another fails.
    let printed = world.timed(Phase::Write, || match &results {
        Some(results) => results.print(flags.format).and(results.save_tree(flags)),
        None => Ok(()),
    });
    if let Some(path) = &flags.common.output {
        let start = |results: Results| results.start_file(path, world, flags, &options);
        let started = world.timed(Phase::Write, || results.map(start));
        result_file::finish(world, isa, world.agree(started.transpose())?)?;
    }
    world.agree(printed)?;
    Ok(engine.finish()?)
}

/// Collective, since the job must fit every rank.
fn options(world: &World, flags: &Flags, job: &Job, isa: Isa) -> Result<Options> {
    let scheme = flags.scoring.options(job.matrix.clone());
    let mut options = Options::new(flags.method, job.alphabet, &scheme).map_err(Failure::usage)?;
    options.isa = isa;
    let memory = flags.common.memory(world);
    for (memory, threads) in world.all_gather((memory, world.threads())) {
        (options.memory, options.threads) =
            (options.memory.min(memory), options.threads.max(threads));
    }
    options.mesh_rows = flags.mesh.map(|(rows, _)| rows);
    (options.iterations, options.seed) = (flags.iterations.map(usize::from), flags.seed);
    Ok(options)
}
