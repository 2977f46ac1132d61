//! The alignments on standard output and in the result file.

use std::path::Path;

use strandline_archive::{CellType, MatrixInfo, Parameters, ResultWriter, Row};
use strandline_codon::Aligner;
use strandline_formats::{CodonFormat, write_codon_alignments};
use strandline_model::{Alignment, CodonModel, Phase, Sequence, Strand};
use strandline_runtime::{Engine, MatrixLayout};

use super::PROGRAM;
use super::flags::Flags;
use super::input::Job;
use crate::failure::Result;
use crate::pairs::{Input, row};
use crate::progress::Progress;
use crate::{result_file, stdout};

/// What rank 0 has to say.
pub struct Results {
    queries: Vec<Sequence>,
    targets: Vec<Sequence>,
    rows: Vec<Row>,
}

impl Results {
    pub fn new(Input { queries, targets, offsets }: Input, alignments: Vec<Alignment>) -> Self {
        let rows = (0..).zip(alignments).map(|(index, alignment)| row(index, alignment, offsets));
        Self { queries, targets, rows: rows.collect() }
    }

    pub fn print(&self, format: CodonFormat, model: &CodonModel) -> Result<()> {
        let alignments = self.rows.iter().map(|Row { query_index, target_index, alignment }| {
            ([&self.queries[*query_index], &self.targets[*target_index]], alignment)
        });
        stdout::print(|out| write_codon_alignments(out, format, model, alignments))
    }
}

/// What every rank knows of a run.
pub struct Run<'a> {
    pub engine: &'a Engine<'a>,
    pub flags: &'a Flags,
    pub aligner: &'a Aligner,
    pub job: &'a Job,
}

impl Run<'_> {
    /// Writes the result file. Collective; `results` and the file are rank 0's.
    pub fn save(&self, path: &Path, results: Option<&Results>, progress: &Progress) -> Result<()> {
        let world = self.engine.world();
        let start = || results.map(|results| self.start_file(path, results)).transpose();
        let mut writer = world.agree(world.timed(Phase::Write, start))?;
        if let Some(stride) = self.flags.grid.save_matrix {
            progress.task("saving the matrix", || self.save_matrix(writer.as_mut(), stride))?;
        }
        result_file::finish(world, self.aligner.isa, writer)
    }

    fn start_file(&self, path: &Path, results: &Results) -> Result<ResultWriter> {
        let (common, model) = (&self.flags.common, &self.job.model);
        let mut parameters = Parameters::default();
        parameters.set_codon_model(model);
        self.flags.record(&mut parameters);
        common.record(self.engine.world(), self.aligner.isa, &mut parameters);
        let mut writer = result_file::create(path, PROGRAM, &parameters)?;
        let Results { queries, targets, rows } = results;
        writer.write_codon_alignments(&model.code(), queries, targets, rows)?;
        Ok(writer)
    }

    fn save_matrix(&self, writer: Option<&mut ResultWriter>, stride: usize) -> Result<()> {
        let (query, target) = self.job.pairs.iter().next().expect("a job has a pair");
        let layout = MatrixLayout::new(query.len() / 3, target.len() / 3, stride);
        // Lengths were checked against the costs, so that those fit.
        let (strand, cell_type) = (Strand::Forward, CellType::Int32);
        let info =
            MatrixInfo { shape: layout.shape, chunk: layout.chunk, stride, strand, cell_type };
        result_file::write_matrix(self.engine.world(), writer, &info, |pack, store| {
            self.aligner.sample_matrix(self.engine, [query, target], &layout, pack, store)
        })
    }
}
