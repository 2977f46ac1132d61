//! Writing a result file, whole or not at all.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::alignments::Reading;
use strandline_model::{
    AlignedFamily, FamilyNotes, Frames, GeneticCode, Identity, RankTimings, Score, Scoring,
    Sequence, Significance,
};

use crate::block::Tables;
use crate::staging::Staged;
use crate::{
    Block, CellType, Error, Listing, MatrixInfo, MatrixWriter, Parameters, Provenance, Records,
    Row, hits, identity, msa, raw, scores, sequences, timings,
};

/// A result file in the making. Until [`Self::finish`] succeeds, the destination is untouched;
/// dropping the writer removes all that it wrote.
#[derive(Debug)]
pub struct ResultWriter {
    // Fields drop in order: HDF5 lets go of the file before it is removed.
    tables: Option<Tables>,
    file: hdf5::File,
    staged: Staged,
    destination: PathBuf,
    scale: u32,
    scoring: Option<Scoring>,
    identity: Identity,
}

impl ResultWriter {
    /// Finds out, by trying, whether a result could be written to `destination`. It leaves nothing
    /// behind, so a long computation can follow and be killed without litter.
    pub fn check(destination: &Path) -> Result<(), Error> {
        Staged::new(destination).and_then(Staged::probe).map_err(refusal(destination))
    }

    /// Starts a file with its root attributes and `/parameters`.
    pub fn create(
        destination: &Path,
        provenance: &Provenance,
        parameters: &Parameters,
    ) -> Result<Self, Error> {
        let staged = Staged::new(destination).map_err(refusal(destination))?;
        Self::start(staged, destination, provenance, parameters)
    }

    pub(crate) fn start(
        staged: Staged,
        destination: &Path,
        provenance: &Provenance,
        parameters: &Parameters,
    ) -> Result<Self, Error> {
        let file =
            raw::create_file(staged.path()).map_err(|error| Error::writing(destination, &error))?;
        let (destination, scale) = (destination.to_owned(), parameters.score_scale());
        let scoring = parameters.scheme().map(|scheme| scheme.scoring);
        let identity = parameters.identity();
        let writer = Self { tables: None, file, staged, destination, scale, scoring, identity };
        writer.attempt(|root| provenance.write(root).and_then(|()| parameters.write(root)))?;
        Ok(writer)
    }

    fn attempt<T>(&self, step: impl FnOnce(&hdf5::Group) -> hdf5::Result<T>) -> Result<T, Error> {
        step(&self.file).map_err(|error| Error::writing(&self.destination, &error))
    }

    /// Where the file lies until it is finished, for a signal handler to remove. On most file
    /// systems it has no name yet and needs no removing: the path is then one in `/proc`, and
    /// the attempt fails harmlessly.
    pub fn temporary_path(&self) -> &Path {
        self.staged.path()
    }

    /// Adds the block's records to `/queries` and `/targets`, and its rows to `/alignments`.
    /// The writer's memory does not grow with the number of blocks.
    pub fn append(&mut self, block: &Block) -> Result<(), Error> {
        let tables = match &mut self.tables {
            Some(tables) => Ok(tables),
            none => Tables::create(&self.file, self.scale).map(|tables| none.insert(tables)),
        };
        let appended =
            tables.and_then(|tables| tables.append(&self.file, self.staged.file(), block));
        appended.map_err(|error| Error::writing(&self.destination, &error))
    }

    /// Writes `/queries`, `/targets` and `/alignments` as one [`Block`]. Paths are stored if
    /// every row has one, and identity is as [`Parameters::identity`] says.
    ///
    /// # Panics
    /// If a row names a record that is not given.
    pub fn write_alignments(
        &mut self,
        queries: &[Sequence],
        targets: &[Sequence],
        rows: &[Row],
    ) -> Result<(), Error> {
        self.write_reads(queries, &[], targets, rows)
    }

    /// Like [`Self::write_alignments`], with the FASTQ `qualities` of each query, or of none.
    pub fn write_reads(
        &mut self,
        queries: &[Sequence],
        qualities: &[Vec<u8>],
        targets: &[Sequence],
        rows: &[Row],
    ) -> Result<(), Error> {
        self.write_rows([queries, targets], qualities, rows, &[])
    }

    /// Like [`Self::write_reads`], for translated alignments with the `frames` of each row. The
    /// parameters must have their `genetic_code`.
    pub fn write_translated(
        &mut self,
        records: [&[Sequence]; 2],
        qualities: &[Vec<u8>],
        rows: &[Row],
        frames: &[Frames],
    ) -> Result<(), Error> {
        self.write_rows(records, qualities, rows, frames)?;
        self.attempt(|root| hits::write_frames(root, frames))
    }

    fn write_rows(
        &mut self,
        records: [&[Sequence]; 2],
        qualities: &[Vec<u8>],
        rows: &[Row],
        frames: &[Frames],
    ) -> Result<(), Error> {
        let reading = Reading { scoring: self.scoring.as_ref(), identity: self.identity, frames };
        self.append(&Block::lay_out(records.map(Records::New), qualities, rows, "score", reading))
    }

    /// Like [`Self::write_alignments`], for alignments of coding DNA, whose scores are costs.
    pub fn write_codon_alignments(
        &mut self,
        code: &GeneticCode,
        queries: &[Sequence],
        targets: &[Sequence],
        rows: &[Row],
    ) -> Result<(), Error> {
        self.append(&Block::coding(code, Records::New(queries), Records::New(targets), rows))
    }

    /// Adds a bit score and an E-value to each row that [`Self::write_alignments`] wrote.
    pub fn write_significance(&mut self, rows: &[Significance]) -> Result<(), Error> {
        self.attempt(|root| hits::write_significance(root, rows))
    }

    /// Gives each target that [`Self::write_alignments`] wrote its column of `/scores`.
    pub fn write_database_indices(&mut self, indices: &[usize]) -> Result<(), Error> {
        self.attempt(|root| hits::write_database_indices(root, indices))
    }

    /// Starts `/scores` with `rows` rows and no columns. Whole scores must fit `cell_type`.
    pub fn create_scores(&mut self, rows: usize, cell_type: CellType) -> Result<(), Error> {
        self.attempt(|root| scores::create(root, rows, cell_type, self.scale))
    }

    /// Writes a block of `/scores`, given row by row in scaled units, and adds the columns that
    /// it needs. Blocks may come in any order, and must in the end cover the table.
    ///
    /// # Panics
    /// If `scores` do not fill the block.
    pub fn write_scores(
        &mut self,
        rows: Range<usize>,
        columns: Range<usize>,
        scores: &[Score],
    ) -> Result<(), Error> {
        self.attempt(|root| scores::write(root, [rows, columns], scores, self.scale))
    }

    /// Starts `/identity`, with a row for each query and a column for each record.
    pub fn create_identity(&mut self, rows: usize, columns: usize) -> Result<(), Error> {
        self.attempt(|root| identity::create(root, [rows, columns]))
    }

    /// Writes whole rows of `/identity`. They may come in any order, and must in the end cover
    /// the table.
    ///
    /// # Panics
    /// If `values` do not fill the rows.
    pub fn write_identity(&mut self, rows: Range<usize>, values: &[f64]) -> Result<(), Error> {
        self.attempt(|root| identity::write(root, rows, values))
    }

    /// Adds the next records to `/database`.
    pub fn append_database(&mut self, records: &[Listing]) -> Result<(), Error> {
        self.attempt(|root| scores::append_listings(root, records))
    }

    /// Writes `/queries` and `/msa`, with the family's guide tree also as `newick`.
    pub fn write_family(&mut self, family: &AlignedFamily, newick: &str) -> Result<(), Error> {
        self.attempt(|root| {
            sequences::write_queries(root, self.staged.file(), &family.records)?;
            msa::write(root, family, newick)
        })
    }

    /// Adds to `/msa`, after [`Self::write_family`].
    pub fn write_family_notes(&mut self, notes: &FamilyNotes) -> Result<(), Error> {
        self.attempt(|root| msa::write_notes(root, notes))
    }

    /// Starts `/matrix/scores`.
    pub fn create_matrix(&mut self, info: &MatrixInfo) -> Result<MatrixWriter<'_>, Error> {
        self.attempt(|root| MatrixWriter::create(root, &self.destination, info, self.scale))
    }

    /// Writes `/timings`, given in the order of the ranks.
    pub fn write_timings(&mut self, ranks: &[RankTimings]) -> Result<(), Error> {
        self.attempt(|root| timings::write(root, ranks))
    }

    /// Closes the file, syncs it and gives it the destination's name.
    pub fn finish(mut self) -> Result<(), Error> {
        let tables = self.tables.take();
        self.attempt(|_| tables.map_or(Ok(()), |tables| tables.close(self.staged.file())))?;
        self.attempt(|_| self.file.flush())?;
        let Self { file, staged, destination, .. } = self;
        file.close().map_err(|error| Error::writing(&destination, &error))?;
        staged.publish().map_err(refusal(&destination))
    }
}

fn refusal(destination: &Path) -> impl FnOnce(io::Error) -> Error {
    |cause| Error::Write { path: destination.to_owned(), cause }
}
