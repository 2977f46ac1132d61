//! `strandline-scan`: scores every query against every record of a database, and aligns the best.

mod flags;
mod input;
mod output;

use std::process::ExitCode;

use strandline_kernels::Isa;
use strandline_model::{Mode, Phase};
use strandline_runtime::{Engine, World};
use strandline_scan::{Database, Search, Statistics, Table, scan};

use self::flags::Flags;
use self::input::{Input, Job};
use self::output::Archive;
use crate::failure::{Failure, Result};
use crate::flags::Strands;
use crate::launch::{launch, on_root, read_and_share};
use crate::result_file;

const PROGRAM: &str = "strandline-scan";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(run)
}

pub(crate) fn command() -> clap::Command {
    <Flags as clap::CommandFactory>::command()
}

fn run(world: &World, flags: &Flags) -> Result<()> {
    flags.check(world.size())?;
    let isa = flags.common.isa(world)?;
    let settings = flags.common.settings()?;
    let (input, job) =
        read_and_share(world, || Input::read(flags, flags.common.input_budget(world)))?;
    let search = search(flags, job, isa)?;

    let identity = settings.checkpoint.as_ref().map_or_else(Vec::new, |_| search.fingerprint());
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, settings, watch, &identity)?;
    let mut archive = match &flags.common.output {
        Some(path) => on_root(world, || Archive::create(path, world, flags, &search))?,
        None => None,
    };
    let table = archive.as_mut().map(|archive| archive as &mut dyn Table);
    let (queries, database) = input
        .map(|Input { queries, first, rest }| (queries, Database { first, rest, table }))
        .unzip();
    let findings = progress.task("scanning", || scan(&engine, &search, database))?;

    let results = queries.as_deref().zip(findings.as_ref());
    // Each of the two outputs is worth having when the other fails.
    let printed = world.timed(Phase::Write, || match results {
        Some((queries, findings)) => output::print(flags.format, &search.scheme, queries, findings),
        None => Ok(()),
    });
    if flags.common.output.is_some() {
        let completed = archive.zip(results).map(|(archive, (queries, findings))| {
            world.timed(Phase::Write, || archive.complete(queries, findings))
        });
        result_file::finish(world, isa, world.agree(completed.transpose())?)?;
    }
    world.agree(printed)?;
    Ok(engine.finish()?)
}

fn search(flags: &Flags, job: Job, isa: Isa) -> Result<Search> {
    let mut options = flags.scoring.options(job.matrix);
    options.tie_break = flags.tie_break;
    let scheme = options.resolve(job.alphabet, Mode::Local).map_err(Failure::usage)?;
    if flags.max_evalue.is_some() && Statistics::of(&scheme).is_none() {
        return Err(Failure::usage(
            "--max-evalue needs --mode local and scores whose statistics are published, such as the \
             defaults; use --min-score instead",
        ));
    }
    let queries = job.queries.into_iter().map(|codes| codes.into_vec()).collect();
    let mut search = Search::new(scheme, queries, job.file);
    (search.isa, search.groups) = (isa, flags.groups);
    search.both_strands = flags.scoring.strand == Strands::Both;
    (search.top, search.min_score, search.max_evalue) =
        (flags.top, flags.min_score, flags.max_evalue);
    (search.score_only, search.keeps_table) = (flags.score_only, flags.common.output.is_some());
    Ok(search)
}
