//! The alignments on standard output and in the result file.

use std::path::Path;

use strandline_archive::{CellType, MatrixInfo, Parameters, ResultWriter, Row};
use strandline_formats::{Pair, PairFormat, PairWriter};
use strandline_model::{Alignment, Phase, Scheme, Scoring, Sequence, Strand};
use strandline_pairwise::{Options, sample_matrix};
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
    /// Moves each pair's `alignments` from the aligned ranges to their place in the whole records.
    pub fn new(Input { queries, targets, offsets }: Input, alignments: &[Vec<Alignment>]) -> Self {
        let rows = (0..).zip(alignments).flat_map(|(index, alignments)| {
            alignments.iter().map(move |alignment| row(index, alignment.clone(), offsets))
        });
        Self { queries, targets, rows: rows.collect() }
    }

    pub fn print(&self, format: PairFormat, scheme: &Scheme) -> Result<()> {
        stdout::print(|out| {
            let mut writer = PairWriter::new(out, format, &self.targets)?;
            for Row { query_index, target_index, alignment } in &self.rows {
                let (query, target) = (&self.queries[*query_index], &self.targets[*target_index]);
                writer.write(Pair::new(query, target, alignment, scheme))?;
            }
            writer.finish().map(drop)
        })
    }
}

/// What every rank knows of a run.
pub struct Run<'a> {
    pub engine: &'a Engine<'a>,
    pub flags: &'a Flags,
    pub options: &'a Options,
    pub job: &'a Job,
}

impl Run<'_> {
    /// Writes the result file. Collective; `results` and the file are rank 0's, and `strand` is
    /// the one whose matrix is saved.
    pub fn save(
        &self,
        path: &Path,
        results: Option<&Results>,
        strand: Strand,
        progress: &Progress,
    ) -> Result<()> {
        let world = self.engine.world();
        let started =
            world.timed(Phase::Write, || results.map(|results| self.start_file(path, results)));
        let mut writer = world.agree(started.transpose())?;
        if let Some(stride) = self.flags.grid.save_matrix {
            progress
                .task("saving the matrix", || self.save_matrix(writer.as_mut(), stride, strand))?;
        }
        result_file::finish(world, self.options.isa, writer)
    }

    fn start_file(&self, path: &Path, results: &Results) -> Result<ResultWriter> {
        let common = &self.flags.common;
        let mut parameters = Parameters::default();
        parameters.set_scheme(&self.options.scheme);
        self.flags.record(&mut parameters);
        common.record(self.engine.world(), self.options.isa, &mut parameters);
        let mut writer = result_file::create(path, PROGRAM, &parameters)?;
        writer.write_alignments(&results.queries, &results.targets, &results.rows)?;
        Ok(writer)
    }

    fn save_matrix(
        &self,
        writer: Option<&mut ResultWriter>,
        stride: usize,
        strand: Strand,
    ) -> Result<()> {
        let (query, target) = self.job.pairs.iter().next().expect("a job has a pair");
        let layout = MatrixLayout::new(query.len(), target.len(), stride);
        let cell_type = cell_type(&self.options.scheme.scoring, query.len(), target.len());
        let info =
            MatrixInfo { shape: layout.shape, chunk: layout.chunk, stride, strand, cell_type };
        result_file::write_matrix(self.engine.world(), writer, &info, |pack, store| {
            sample_matrix(self.engine, self.options, strand, [query, target], &layout, pack, store)
        })
    }
}

/// No cell is above a diagonal of the best columns, or below a gap in each sequence.
fn cell_type(scoring: &Scoring, rows: usize, columns: usize) -> CellType {
    let highest = i64::from(scoring.pair_range().1) * rows.min(columns) as i64;
    let deepest = scoring.gap_cost(rows) + scoring.gap_cost(columns);
    CellType::holding(highest.max(deepest).unsigned_abs())
}

#[cfg(test)]
mod tests {
    use strandline_model::Alphabet;

    use super::*;

    #[test]
    fn either_extreme_widens_the_matrix() {
        let cells = |matched, extend, rows, columns| {
            cell_type(
                &Scoring::uniform(Alphabet::Dna, matched, 1, 0, extend).unwrap(),
                rows,
                columns,
            )
        };
        assert_eq!(cells(1_000_000, 1, 2147, 9000), CellType::Int32);
        assert_eq!(cells(1_000_000, 1, 2148, 9000), CellType::Int64);
        assert_eq!(cells(1, 1_000_000, 1100, 1100), CellType::Int64);
    }
}
