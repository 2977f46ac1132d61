//! `strandline-msa`: multiple alignment of a family of proteins or DNA.

mod flags;
mod guide_tree;

use std::process::ExitCode;

use serde_bytes::ByteBuf;
use strandline_align::job::FamilyJob;
use strandline_formats::{Reader, encode, write_family};
use strandline_model::Phase;
use strandline_runtime::{Engine, World};

pub(crate) use self::flags::Flags;
use crate::failure::Result;
use crate::launch::{launch, read_and_share};
#[cfg(feature = "hdf5")]
use crate::result_file::{ResultFile, parameters};
use crate::stdout;

const PROGRAM: &str = "strandline-msa";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(run)
}

fn run(world: &World, flags: &Flags) -> Result<()> {
    flags.check(world.size())?;
    let (resources, layout) = (flags.common.resources(world)?, flags.common.settings()?);
    let (records, (alphabet, matrix, codes)) = read_and_share(world, || {
        flags.common.check_output(flags.inputs())?;
        guide_tree::check(flags)?;
        let matrix = flags.scoring.read_matrix()?;
        let mut reader = Reader::open(&flags.input)?.with_budget(flags.common.input_budget(world));
        let (records, file) = (reader.read_all()?, reader.file());
        let alphabet = flags.scoring.settings(None).alphabet_of(&[(file, 1, &records)])?;
        let codes = |(number, record)| Ok(encode(alphabet, file, number, record)?.into());
        let codes: Vec<ByteBuf> = (1..).zip(&records).map(codes).collect::<Result<_>>()?;
        Ok((records, (alphabet, matrix, codes)))
    })?;
    let mut settings = flags.scoring.settings(matrix);
    settings.resources = resources;
    let codes: Vec<_> = codes.into_iter().map(ByteBuf::into_vec).collect();
    let scored = flags.wants_scores(&codes);
    let job = FamilyJob::new(world, (&settings, &flags.family()), alphabet, codes, scored)?;

    let identity = layout.checkpoint.as_ref().map_or_else(Vec::new, |_| job.fingerprint());
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, layout, watch, &identity)?;
    let results = progress.task("aligning, this step", || job.run(&engine, records))?;

    #[cfg(feature = "hdf5")]
    let mut file =
        ResultFile::new(world, PROGRAM, &flags.common, parameters::of_family(flags, job.options()));
    // Each output is worth having when another fails.
    let mut printed = Ok(());
    if let Some((family, scores)) = &results {
        let print = || stdout::print(|out| write_family(out, flags.format, family));
        printed = world.timed(Phase::Write, || print().and(guide_tree::save(flags, family)));
        #[cfg(feature = "hdf5")]
        file.write_family(family, scores.as_ref());
    }
    #[cfg(feature = "hdf5")]
    file.finish()?;
    world.agree(printed)?;
    Ok(engine.finish()?)
}
