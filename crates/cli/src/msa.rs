//! `strandline-msa`: multiple alignment of a family of proteins or DNA.

mod flags;
mod guide_tree;

use std::process::ExitCode;

use strandline_align::job::{FamilyInput, FamilyJob};
use strandline_formats::write_family_with_notes;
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
    let family = flags.family();
    let (input, (matrix, members)) = read_and_share(world, || {
        flags.common.check_output(flags.inputs())?;
        guide_tree::check(flags)?;
        let (matrix, budget) = (flags.scoring.read_matrix()?, flags.common.input_budget(world));
        let settings = (&flags.scoring.settings(None), &family);
        let (input, members) =
            FamilyInput::read(&flags.input, flags.add.as_deref(), settings, budget)?;
        Ok((input, (matrix, members)))
    })?;
    let mut settings = flags.scoring.settings(matrix);
    settings.resources = resources;
    let scored = flags.wants_scores(members.count(), members.letters());
    let job = FamilyJob::new((world, &layout.partition), (&settings, &family), members, scored)?;

    let identity = layout.checkpoint.as_ref().map_or_else(Vec::new, |_| job.fingerprint());
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, layout, watch, &identity)?;
    let results = progress.task("aligning, this step", || job.run(&engine, input))?;

    #[cfg(feature = "hdf5")]
    let mut file =
        ResultFile::new(world, PROGRAM, &flags.common, parameters::of_family(flags, job.options()));
    // Each output is worth having when another fails.
    let mut printed = Ok(());
    if let Some((family, scores)) = &results {
        let print = || {
            stdout::print(|out| write_family_with_notes(out, flags.format, family, &family.notes))
        };
        printed = world.timed(Phase::Write, || print().and(guide_tree::save(flags, family)));
        #[cfg(feature = "hdf5")]
        file.write_family(family, scores.as_ref());
    }
    #[cfg(feature = "hdf5")]
    file.finish()?;
    world.agree(printed)?;
    Ok(engine.finish()?)
}
