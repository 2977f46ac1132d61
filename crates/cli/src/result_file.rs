//! The file that `-o` names. This module, `strandline report` and `strandline export` are all that
//! needs HDF5.

pub mod parameters;
mod tables;

use std::path::Path;

use strandline_align::job::{AlignedBlock, PairJob, PairMatrix, Roster};
pub use strandline_archive::Parameters;
use strandline_archive::{
    Block, CellType, Error, MatrixInfo, Provenance, Records, ResultWriter, Row,
};
use strandline_model::Phase;
use strandline_runtime::{Engine, MatrixLayout, World};

use crate::failure::{Failure, Result};
use crate::flags::CommonFlags;
use crate::signals;

/// Every rank has one, but only rank 0 of a run with `-o` writes. The file is started by the first
/// write, and a failure is kept until all ranks ask for it.
pub struct ResultFile<'a> {
    world: &'a World,
    program: &'static str,
    common: &'a CommonFlags,
    parameters: Parameters,
    writer: Result<Option<ResultWriter>>,
}

impl<'a> ResultFile<'a> {
    pub fn new(
        world: &'a World,
        program: &'static str,
        common: &'a CommonFlags,
        parameters: Parameters,
    ) -> Self {
        Self { world, program, common, parameters, writer: Ok(None) }
    }

    fn writer(&mut self) -> Result<Option<&mut ResultWriter>> {
        let path = self.common.output.as_ref().filter(|_| self.world.is_root());
        if let (Ok(None), Some(path)) = (&self.writer, path) {
            parameters::add_common(&mut self.parameters, self.common, self.world);
            let provenance = Provenance::now(self.program, &command_line());
            let created = ResultWriter::create(path, &provenance, &self.parameters);
            self.writer = created.map_err(Failure::from).and_then(|writer| {
                signals::remove_when_killed(writer.temporary_path().to_owned())?;
                Ok(Some(writer))
            });
        }
        self.writer.as_mut().map(Option::as_mut).map_err(|failure| failure.clone())
    }

    /// Takes a `step` if this rank writes, and says whether it does and all is well.
    pub fn write(
        &mut self,
        step: impl FnOnce(&mut ResultWriter) -> std::result::Result<(), Error>,
    ) -> bool {
        let world = self.world;
        let Ok(Some(writer)) = world.timed(Phase::Write, || self.writer()) else { return false };
        let written = world.timed(Phase::Write, || step(writer));
        written.map_err(|error| self.writer = Err(error.into())).is_ok()
    }

    /// Fails on all ranks if a write has failed. Collective.
    pub fn check(&mut self) -> Result<()> {
        self.world.agree(self.writer().map(drop))
    }

    /// Fills the matrix once more, and stores it. Collective.
    pub fn save_matrix(&mut self, engine: &Engine, matrix: &PairMatrix) -> Result<()> {
        let PairMatrix { layout, stride, strand, largest, .. } = *matrix;
        let cell_type = CellType::holding(largest);
        let info =
            MatrixInfo { shape: layout.shape, chunk: layout.chunk, stride, strand, cell_type };
        let create = |writer: Option<_>| {
            Ok(writer.map(|own| ResultWriter::create_matrix(own, &info)).transpose()?)
        };
        let mut stored = engine.world().agree(self.writer().and_then(create))?;
        let mut store = |origin, chunk: &[u8]| {
            let stored = stored.as_mut().expect("only rank 0 is handed chunks");
            stored.write_chunk(origin, chunk).map_err(|error| error.to_string())
        };
        Ok(matrix.sample(engine, &|scores| cell_type.compress(scores), &mut store)?)
    }

    /// Adds every rank's timings and gives the file its name. Collective.
    pub fn finish(mut self) -> Result<()> {
        if self.common.output.is_none() {
            return Ok(());
        }
        let timings = self.world.gather_timings(self.common.own_isa()?.name());
        timings.map(|timings| self.write(|writer| writer.write_timings(&timings)));
        let finish = |writer: Option<_>| Ok(writer.map_or(Ok(()), ResultWriter::finish)?);
        self.world.agree(self.writer.and_then(finish))
    }
}

/// Refuses a matrix that cannot fit beside the `output`, and warns of one that is large.
pub fn check_room(output: &Path, layout: &MatrixLayout) -> Result<()> {
    /// What a compressed cell takes: at least, and with usual scores.
    const CELL_BYTES: [f64; 2] = [0.1, 0.5];
    const GIGABYTE: f64 = (1u64 << 30) as f64;
    let [rows, cols] = layout.shape;
    let [least, usual] = CELL_BYTES.map(|bytes| bytes * rows as f64 * cols as f64 / GIGABYTE);
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
    let free = strandline_bands::free_bytes(folder.unwrap_or(Path::new(".")), 1) as f64 / GIGABYTE;
    let size = format!(
        "{}: a matrix of {rows} x {cols} cells takes about {usual:.1}G, and {free:.1}G are free; \
         twice the stride of --save-matrix takes a quarter",
        output.display()
    );
    if least > free {
        return Err(Failure::usage(size));
    } else if usual > 1.0 {
        tracing::warn!("{size}");
    }
    Ok(())
}

/// A `block` as the file will hold it. Any thread can do this.
pub fn rows(block: AlignedBlock, job: &PairJob, roster: &Roster) -> Block {
    let are_shared = [roster.are_single()[0] && !job.is_circular(), roster.are_single()[1]];
    let [queries, targets] = [0, 1].map(|side| match are_shared[side] && !block.is_first {
        true => Records::Stored(block.records[side]),
        false => Records::New(block.records[side]),
    });
    let row = |([query_index, target_index], alignment): ([usize; 2], _)| Row {
        query_index,
        target_index,
        alignment,
    };
    let rows: Vec<Row> = block.alignments.into_iter().map(row).collect();
    match job.model() {
        Some(model) => Block::coding(&model.code(), queries, targets, &rows),
        None => {
            let scoring = job.scheme().map(|scheme| &scheme.scoring);
            let laid_out = Block::under(scoring, queries, block.qualities, targets, &rows);
            let rotations = rows.iter().map(|row| block.rotations[row.query_index]);
            if job.is_circular() { laid_out.with_rotations(rotations) } else { laid_out }
        }
    }
}

/// The command as a shell would take it again.
fn command_line() -> String {
    let words: Vec<String> =
        std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    shlex::try_join(words.iter().map(String::as_str)).expect("arguments hold no NUL")
}
