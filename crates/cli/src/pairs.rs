//! A run of `strandline-pair` or `strandline-codon`, once its job is known.

use std::io;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use strandline_align::job::{AlignedBlock, PairInput, PairJob, Roster};
use strandline_align::{Error, ErrorKind, Strand};
use strandline_formats::TextBlock;
use strandline_model::Phase;
use strandline_runtime::{Engine, World};

use crate::failure::{Failure, Result};
use crate::flags::{CommonFlags, GridFlags};
use crate::launch::on_root;
#[cfg(feature = "hdf5")]
use crate::result_file::{self, Parameters, ResultFile};
use crate::stdout::Printer;

pub struct PairRun<'a> {
    pub program: &'static str,
    pub common: &'a CommonFlags,
    pub grid: &'a GridFlags,
    pub job: &'a PairJob,
    pub roster: &'a Roster,
    #[cfg(feature = "hdf5")]
    pub describe: &'a dyn Fn() -> Parameters,
}

/// What a thread makes of a block of pairs.
#[derive(Serialize, Deserialize)]
struct Rendered {
    text: TextBlock,
    #[cfg(feature = "hdf5")]
    rows: Option<strandline_archive::Block>,
    /// That of the first alignment, whose matrix may be wanted.
    strand: Strand,
}

impl PairRun<'_> {
    /// Collective; the `input` is rank 0's.
    pub fn run(
        &self,
        world: &World,
        mut input: Option<PairInput>,
        format: impl Fn(&AlignedBlock) -> io::Result<TextBlock> + Sync,
    ) -> Result<()> {
        let Self { common, grid, job, roster, .. } = *self;
        if grid.save_matrix.is_some() && roster.are_single() != [true; 2] {
            return Err(Failure::usage(
                "--save-matrix takes one pair, not several; pick it with --query-id and --target-id",
            ));
        }
        #[cfg(feature = "hdf5")]
        if let Some((stride, output)) = grid.save_matrix.zip(common.output.as_ref()) {
            let layout = || Ok(job.matrix(roster, Strand::Forward, stride)?.layout);
            on_root(world, || layout().and_then(|own| result_file::check_room(output, &own)))?;
        }
        let mut settings = common.settings()?;
        settings.tile = grid.tile;
        let check = || Ok(input.as_mut().expect("it is rank 0's").check(roster, job, &settings)?);
        let identity = world.timed(Phase::Read, || on_root(world, check))?.unwrap_or_default();
        let (progress, watch) = common.watch(world);
        let engine = Engine::new(world, settings, watch, &identity)?;

        let render = |block: AlignedBlock| {
            Ok(Rendered {
                text: format(&block).map_err(|error| Error::new(ErrorKind::Failed, error))?,
                strand: block.alignments[0].1.strand,
                #[cfg(feature = "hdf5")]
                rows: common.output.is_some().then(|| result_file::rows(block, job, roster)),
            })
        };
        let (mut printer, mut strand) = (Printer::new(&engine), Strand::Forward);
        #[cfg(feature = "hdf5")]
        let mut file = ResultFile::new(world, self.program, common, (self.describe)());
        // Each of the two outputs is worth having when the other fails.
        let accept = |rendered: Rendered| {
            strand = rendered.strand;
            let mut is_wanted = printer.print(rendered.text);
            #[cfg(feature = "hdf5")]
            if let Some(rows) = rendered.rows {
                is_wanted |= file.write(|writer| writer.append(&rows));
            }
            Ok(if is_wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        progress.task("aligning", || job.stream(&engine, (input, roster), render, accept))?;
        let printed = world.timed(Phase::Write, || printer.finish());

        #[cfg(feature = "hdf5")]
        {
            if let Some(stride) = grid.save_matrix {
                let strand = world.broadcast(0, Some(strand));
                let matrix = job.matrix(roster, strand, stride)?;
                progress.task("saving the matrix", || file.save_matrix(&engine, &matrix))?;
            }
            file.finish()?;
        }
        world.agree(printed)?;
        Ok(engine.finish()?)
    }
}
