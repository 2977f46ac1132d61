//! Writing a result file, whole or not at all.

use std::ops::Range;
use std::path::{Path, PathBuf};

use strandline_model::{AlignedFamily, GeneticCode, RankTimings, Score, Sequence, Significance};

use crate::sequences::{QUERIES, TARGETS};
use crate::staging::Staged;
use crate::{
    CellType, Error, Listing, MatrixInfo, MatrixWriter, Parameters, Provenance, Row, alignments,
    codon, hits, msa, scores, sequences, timings,
};

/// A result file in the making. Until [`Self::finish`] succeeds, the destination is untouched;
/// dropping the writer removes all that it wrote.
#[derive(Debug)]
pub struct ResultWriter {
    // Fields drop in order: HDF5 lets go of the file before it is removed.
    file: hdf5::File,
    staged: Staged,
    destination: PathBuf,
    scale: u32,
}

impl ResultWriter {
    /// Finds out, by trying, whether a result could be written to `destination`. It leaves nothing
    /// behind, so a long computation can follow and be killed without litter.
    pub fn check(destination: &Path) -> Result<(), Error> {
        let Self { file, .. } = &Self::open(destination, 1)?;
        file.flush().map_err(|error| Error::writing(destination, &error))
    }

    /// Starts a file with its root attributes and `/parameters`.
    pub fn create(
        destination: &Path,
        provenance: &Provenance,
        parameters: &Parameters,
    ) -> Result<Self, Error> {
        let writer = Self::open(destination, parameters.score_scale())?;
        writer.attempt(|root| provenance.write(root).and_then(|()| parameters.write(root)))?;
        Ok(writer)
    }

    fn open(destination: &Path, scale: u32) -> Result<Self, Error> {
        let staged = Staged::new(destination)
            .map_err(|cause| Error::Write { path: destination.to_owned(), cause })?;
        // Locks fail on many cluster file systems, and nobody else knows the temporary name.
        // Without buffers no data waits for a dataset's drop, which would hide its failure.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false).sieve_buf_size(0).chunk_cache(1, 0, 1.0))
            .create(staged.path())
            .map_err(|error| Error::writing(destination, &error))?;
        Ok(Self { file, staged, destination: destination.to_owned(), scale })
    }

    fn attempt<T>(&self, step: impl FnOnce(&hdf5::Group) -> hdf5::Result<T>) -> Result<T, Error> {
        step(&self.file).map_err(|error| Error::writing(&self.destination, &error))
    }

    /// Where the file lies until it is finished, for a signal handler to remove.
    pub fn temporary_path(&self) -> &Path {
        self.staged.path()
    }

    /// Writes `/queries`, `/targets` and `/alignments`. Paths are stored if every row has one.
    ///
    /// # Panics
    /// If a row names a record that is not given.
    pub fn write_alignments(
        &mut self,
        queries: &[Sequence],
        targets: &[Sequence],
        rows: &[Row],
    ) -> Result<(), Error> {
        self.attempt(|root| {
            sequences::write(root, QUERIES, queries)?;
            sequences::write(root, TARGETS, targets)?;
            alignments::write(root, [queries, targets], rows, self.scale)
        })
    }

    /// Like [`Self::write_alignments`], for alignments of coding DNA, whose scores are costs.
    pub fn write_codon_alignments(
        &mut self,
        code: &GeneticCode,
        queries: &[Sequence],
        targets: &[Sequence],
        rows: &[Row],
    ) -> Result<(), Error> {
        self.write_alignments(queries, targets, rows)?;
        self.attempt(|root| codon::complete_alignments(root, code, [queries, targets], rows))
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

    /// Adds the next records to `/database`.
    pub fn append_database(&mut self, records: &[Listing]) -> Result<(), Error> {
        self.attempt(|root| scores::append_listings(root, records))
    }

    /// Writes `/queries` and `/msa`, with the family's guide tree also as `newick`.
    pub fn write_family(&mut self, family: &AlignedFamily, newick: &str) -> Result<(), Error> {
        self.attempt(|root| msa::write(root, family, newick))
    }

    /// Starts `/matrix/scores`.
    pub fn create_matrix(&mut self, info: &MatrixInfo) -> Result<MatrixWriter<'_>, Error> {
        self.attempt(|root| MatrixWriter::create(root, &self.destination, info, self.scale))
    }

    /// Writes `/timings`, given in the order of the ranks.
    pub fn write_timings(&mut self, ranks: &[RankTimings]) -> Result<(), Error> {
        self.attempt(|root| timings::write(root, ranks))
    }

    /// Closes the file, syncs it and renames it to the destination.
    pub fn finish(self) -> Result<(), Error> {
        let Self { file, staged, destination, .. } = self;
        let closed = file.flush().and_then(|()| file.close());
        closed.map_err(|error| Error::writing(&destination, &error))?;
        staged.publish().map_err(|cause| Error::Write { path: destination, cause })
    }
}
