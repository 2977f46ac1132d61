//! `strandline-pair`: optimal alignment of two sequences, or their longest common subsequence.

mod flags;

use std::process::ExitCode;

use strandline_align::job::{AlignedBlock, PairInput, PairJob, Roster};
use strandline_formats::TextBlock;
use strandline_runtime::World;

pub(crate) use self::flags::Flags;
use crate::failure::{Failure, Result};
use crate::launch::{launch, read_and_share};
use crate::pairs::PairRun;

const PROGRAM: &str = "strandline-pair";

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    launch(run)
}

fn run(world: &World, flags: &Flags) -> Result<()> {
    flags.check()?;
    let (job, input, roster) = open(world, flags)?;
    let scheme = job.scheme().expect("it aligns letters");
    let format = |block: &AlignedBlock| {
        TextBlock::of_pairs(flags.format, block.is_first, block.pairs(scheme))
    };
    let run = PairRun {
        program: PROGRAM,
        common: &flags.common,
        grid: &flags.grid,
        job: &job,
        roster: &roster,
        #[cfg(feature = "hdf5")]
        describe: &|| crate::result_file::parameters::of_pair(flags, scheme),
    };
    run.run(world, input, format)
}

/// The job that `flags` describe, and on rank 0 its input. Collective.
pub(crate) fn open(world: &World, flags: &Flags) -> Result<(PairJob, Option<PairInput>, Roster)> {
    let resources = flags.grid.resources(&flags.common, world)?;
    let (input, (roster, alphabet, matrix)) = read_and_share(world, || {
        flags.common.check_output(flags.inputs())?;
        let (matrix, budget) = (flags.scoring.read_matrix()?, flags.common.input_budget(world));
        let (input, roster) = match &flags.deck {
            Some(deck) => PairInput::of_deck(deck, budget)?,
            None => PairInput::open(&flags.pairing.pair_files(), budget)?,
        };
        let alphabet = input.alphabet(&roster, &flags.scoring.settings(None))?;
        flags.format.check_alphabet(alphabet).map_err(Failure::usage)?;
        Ok((input, (roster, alphabet, matrix)))
    })?;
    let mut settings = flags.settings(matrix);
    settings.resources = resources;
    let job = PairJob::new(&settings, alphabet, flags.paths())?;
    Ok((job.within([flags.query_range, flags.target_range]), input, roster))
}
