//! `strandline-codon`: optimal alignment of coding DNA in the DNA/protein model.

mod costs;
mod flags;

use std::process::ExitCode;

use strandline_align::CodonSettings;
use strandline_align::job::{AlignedBlock, PairInput, PairJob};
use strandline_formats::TextBlock;
use strandline_runtime::World;

pub(crate) use self::flags::Flags;
use crate::failure::Result;
use crate::launch::{launch, read_and_share};
use crate::pairs::PairRun;

const PROGRAM: &str = "strandline-codon";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(run)
}

fn run(world: &World, flags: &Flags) -> Result<()> {
    flags.check()?;
    let mut settings = CodonSettings::default();
    (settings.frame, settings.trim) = (flags.frame.unwrap_or([1, 1]), flags.trim);
    settings.frame_from_headers = flags.frame.is_none();
    settings.resources = flags.grid.resources(&flags.common, world)?;
    let (input, (roster, model)) = read_and_share(world, || {
        flags.common.check_output(flags.inputs())?;
        settings.costs = flags.costs.read()?;
        let (files, budget) = (flags.pairing.pair_files(), flags.common.input_budget(world));
        let (input, roster, model) =
            PairInput::of_genes(&files, (&settings, flags.costs.genetic_code), budget)?;
        Ok((input, (roster, model)))
    })?;
    let job = PairJob::of_genes(&settings, model, !flags.grid.score_only)?;
    let model = job.model().expect("it aligns genes");
    let format = |block: &AlignedBlock| {
        TextBlock::of_genes(flags.format, block.is_first, model, block.iter())
    };
    let run = PairRun {
        program: PROGRAM,
        common: &flags.common,
        grid: &flags.grid,
        job: &job,
        roster: &roster,
        #[cfg(feature = "hdf5")]
        describe: &|| crate::result_file::parameters::of_codon(flags, model),
    };
    run.run(world, input, format)
}
