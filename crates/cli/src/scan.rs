//! `strandline-scan`: scores every query against every record of a database, and aligns the best.

mod flags;
mod input;
mod matrix;

use std::process::ExitCode;

use serde_bytes::ByteBuf;
use strandline_align::job;
use strandline_formats::{Pair, PairFormat, PairWriter, encode};
use strandline_model::{Phase, Scheme, Sequence};
use strandline_runtime::{Engine, World};
use strandline_scan::{Database, Findings, Search, scan};

pub(crate) use self::flags::Flags;
use self::flags::Format;
use self::input::Input;
use crate::failure::{Failure, Result};
use crate::launch::{launch, read_and_share};
#[cfg(feature = "hdf5")]
use crate::result_file::{ResultFile, parameters};
use crate::stdout;

const PROGRAM: &str = "strandline-scan";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(|world, flags: &Flags| {
        flags.check(world.size())?;
        match flags.format {
            Format::Hits(format) => search(world, flags, format),
            Format::Identities(format) => matrix::run(world, flags, format),
        }
    })
}

/// The search that `flags` describe, and on rank 0 its input. Collective.
pub(crate) fn open(world: &World, flags: &Flags) -> Result<(Option<Input>, Search)> {
    let resources = flags.common.resources(world)?;
    let (input, (alphabet, matrix, file, letters)) = read_and_share(world, || {
        let (input, alphabet, matrix) = Input::open(flags, flags.common.input_budget(world))?;
        if let Format::Hits(format) = flags.format {
            format.check_alphabet(alphabet).map_err(Failure::usage)?;
        }
        let checked = |(number, query): (u64, &Sequence)| {
            encode(alphabet, &input.query_file, number, query)?;
            Ok(query.letters.clone().into())
        };
        let letters: Vec<ByteBuf> =
            (1..).zip(&input.queries).map(checked).collect::<Result<_>>()?;
        let file = input.rest.file().to_owned();
        Ok((input, (alphabet, matrix, file, letters)))
    })?;
    let queries: Vec<&[u8]> = letters.iter().map(|own| &own[..]).collect();
    let settings = flags.settings(matrix, resources);
    let mut search = job::search(&settings, &flags.limits(), (alphabet, &queries), file)?;
    (search.groups, search.score_only) = (flags.groups, flags.score_only);
    search.keeps_table = flags.common.output.is_some();
    Ok((input, search))
}

fn search(world: &World, flags: &Flags, format: PairFormat) -> Result<()> {
    let (layout, (input, search)) = (flags.common.settings()?, open(world, flags)?);
    let identity = layout.checkpoint.as_ref().map_or_else(Vec::new, |_| search.fingerprint());
    let ((progress, watch), scheme) = (flags.common.watch(world), &search.scheme);
    let engine = Engine::new(world, layout, watch, &identity)?;
    let (queries, mut database) = input
        .map(|Input { queries, qualities, first, rest, .. }| {
            ((queries, qualities), Database { first, rest, table: None })
        })
        .unzip();
    #[cfg(feature = "hdf5")]
    let mut file =
        ResultFile::new(world, PROGRAM, &flags.common, parameters::of_search(flags, &search));
    #[cfg(feature = "hdf5")]
    if search.keeps_table {
        file.create_scores(scheme, search.queries.iter().map(Vec::len));
        file.check()?;
        database = database.map(|database| Database { table: Some(&mut file), ..database });
    }
    let findings = progress.task("scanning", || scan(&engine, &search, database))?;

    // Each of the two outputs is worth having when the other fails.
    let mut printed = Ok(());
    if let Some(((queries, qualities), findings)) = queries.zip(findings) {
        let queries = (&queries[..], &qualities[..]);
        printed = world.timed(Phase::Write, || print(flags, format, scheme, queries, &findings));
        #[cfg(feature = "hdf5")]
        file.write_hits(&search, queries, &findings);
    }
    #[cfg(feature = "hdf5")]
    file.finish()?;
    world.agree(printed)?;
    Ok(engine.finish()?)
}

fn print(
    flags: &Flags,
    format: PairFormat,
    scheme: &Scheme,
    (queries, qualities): (&[Sequence], &[Vec<u8>]),
    Findings { hits, targets, .. }: &Findings,
) -> Result<()> {
    if hits.is_empty() {
        tracing::info!("no record passes --min-score or --max-evalue");
    }
    stdout::print(|out| {
        let mut writer = PairWriter::new(out, format, targets)?;
        for hit in hits {
            let mut pair =
                Pair::new(&queries[hit.query], &targets[hit.target], &hit.alignment, scheme);
            (pair.significance, pair.identity) = (hit.significance, flags.identity);
            pair.frames = hit.frames;
            pair.qualities = qualities.get(hit.query).map_or(&[], Vec::as_slice);
            writer.write(pair)?;
        }
        writer.finish().map(drop)
    })
}
