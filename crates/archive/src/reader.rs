//! Reading a result file, one group at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::MinorErrorCode;
use strandline_model::{
    AlignedFamily, FamilyNotes, Frames, RankTimings, Score, Sequence, Significance,
};

use crate::columns::{read_block, read_shape};
use crate::identity::IDENTITY;
use crate::provenance::format_version;
use crate::sequences::{QUERIES, TARGETS};
use crate::{
    Batch, Error, FORMAT_VERSION, Listing, MatrixInfo, Parameters, Provenance, Row, alignments,
    batch, hits, identity, matrix, msa, scores, sequences, timings,
};

/// An open result file.
#[derive(Debug)]
pub struct ResultFile {
    file: hdf5::File,
    path: PathBuf,
}

impl ResultFile {
    /// Opens a file of this format version or an earlier one.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let opened =
            hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
        let path = path.to_owned();
        let file = match opened {
            Ok(file) => file,
            Err(error) if error.contains_minor(MinorErrorCode::NotHdf5) => {
                return Err(Error::NotAResult { path });
            }
            Err(error) => return Err(Error::reading(&path, &error)),
        };
        match format_version(&file) {
            None => Err(Error::NotAResult { path }),
            Some(found) if found > FORMAT_VERSION => Err(Error::TooNew { path, found }),
            Some(_) => Ok(Self { file, path }),
        }
    }

    fn attempt<T>(&self, step: impl FnOnce(&hdf5::Group) -> hdf5::Result<T>) -> Result<T, Error> {
        step(&self.file).map_err(|error| Error::reading(&self.path, &error))
    }

    /// What wrote the file.
    pub fn provenance(&self) -> Result<Provenance, Error> {
        self.attempt(Provenance::read)
    }

    /// The settings of the run.
    pub fn parameters(&self) -> Result<Parameters, Error> {
        self.attempt(Parameters::read)
    }

    /// The records that [`Row::query_index`] counts.
    pub fn queries(&self) -> Result<Vec<Sequence>, Error> {
        self.attempt(|root| sequences::read(&sequences::open(root, QUERIES)?))
    }

    /// The records that [`Row::target_index`] counts.
    pub fn targets(&self) -> Result<Vec<Sequence>, Error> {
        self.attempt(|root| sequences::read(&sequences::open(root, TARGETS)?))
    }

    /// The alignments, in the order that they were printed.
    pub fn alignments(&self) -> Result<Vec<Row>, Error> {
        let scale = self.parameters()?.score_scale();
        self.attempt(|root| alignments::read(root, &alignments::open(root)?, scale))
    }

    /// How many [`Self::queries`] and [`Self::targets`] there are.
    pub fn record_counts(&self) -> Result<[usize; 2], Error> {
        let count = |group| self.attempt(|root| Ok(sequences::open(root, group)?.rows));
        Ok([count(QUERIES)?, count(TARGETS)?])
    }

    /// How many [`Self::alignments`] there are.
    pub fn alignment_count(&self) -> Result<usize, Error> {
        self.attempt(|root| Ok(alignments::open(root)?.rows))
    }

    /// Some rows of [`Self::alignments`], with their records.
    pub fn batch(&self, rows: Range<usize>) -> Result<Batch, Error> {
        let scale = self.parameters()?.score_scale();
        self.attempt(|root| Batch::read(root, rows, scale))
    }

    /// All alignments in their order, some megabytes at a time. It ends after an error.
    pub fn batches(&self) -> impl Iterator<Item = Result<Batch, Error>> {
        let mut next = Some(0);
        std::iter::from_fn(move || {
            let start = next.take()?;
            let read =
                |end| (start < end).then(|| self.batch(start..end).inspect(|_| next = Some(end)));
            self.attempt(|root| batch::end(root, start)).map_or_else(|error| Some(Err(error)), read)
        })
    }

    /// Some rows of a dataset of numbers in `/alignments`, such as `identity`, if the file has it.
    /// Scores are in the user's units. This is many times faster than reading whole alignments.
    pub fn alignment_numbers(
        &self,
        field: &str,
        rows: Range<usize>,
    ) -> Result<Option<Vec<f64>>, Error> {
        self.attempt(|root| {
            let columns = alignments::open(root)?.only(rows);
            columns.group.link_exists(field).then(|| columns.read(field)).transpose()
        })
    }

    /// How far the query of each alignment was turned, if the queries were circular.
    pub fn query_rotations(&self) -> Result<Option<Vec<usize>>, Error> {
        self.attempt(|root| alignments::read_rotations(&alignments::open(root)?))
    }

    /// The bit score and E-value of each alignment, if the run had any.
    pub fn significance(&self) -> Result<Option<Vec<Significance>>, Error> {
        self.attempt(|root| hits::read_significance(&alignments::open(root)?))
    }

    /// The frames of each alignment, if the search was translated.
    pub fn frames(&self) -> Result<Option<Vec<Frames>>, Error> {
        self.attempt(|root| hits::read_frames(root, &alignments::open(root)?))
    }

    /// The rows and columns of `/scores`, if the file has that table.
    pub fn scores_shape(&self) -> Result<Option<[usize; 2]>, Error> {
        self.attempt(|root| read_shape(root, scores::SCORES))
    }

    /// Part of `/scores`, row by row, in scaled units.
    pub fn scores_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Vec<Score>, Error> {
        let scale = self.parameters()?.score_scale();
        self.attempt(|root| scores::read(root, [rows, columns], scale))
    }

    /// The rows and columns of `/identity`, if the file has that table.
    pub fn identity_shape(&self) -> Result<Option<[usize; 2]>, Error> {
        self.attempt(|root| read_shape(root, IDENTITY))
    }

    /// Part of `/identity`, row by row.
    pub fn identity_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Vec<f64>, Error> {
        self.attempt(|root| read_block(root, IDENTITY, [rows, columns]))
    }

    /// The cells of `/identity` in which the given rows and columns cross, row by row.
    pub fn identity_sample(&self, rows: &[usize], columns: &[usize]) -> Result<Vec<f64>, Error> {
        self.attempt(|root| identity::read_sample(root, rows, columns))
    }

    /// The record of each column of a scan's `/scores`. Other runs have none.
    pub fn database(&self) -> Result<Vec<Listing>, Error> {
        self.attempt(|root| scores::read_listings(root, None))
    }

    /// The given rows of [`Self::database`].
    pub fn database_sample(&self, rows: &[usize]) -> Result<Vec<Listing>, Error> {
        self.attempt(|root| scores::read_listings(root, Some(rows)))
    }

    /// In a scan, the column of `/scores` of each of [`Self::targets`].
    pub fn database_indices(&self) -> Result<Option<Vec<usize>>, Error> {
        self.attempt(hits::read_database_indices)
    }

    /// The multiple alignment, if the file holds one.
    pub fn family(&self) -> Result<Option<AlignedFamily>, Error> {
        self.attempt(msa::read)
    }

    /// How the [`Self::family`] came about, in a file that has one.
    pub fn family_notes(&self) -> Result<FamilyNotes, Error> {
        self.attempt(msa::read_notes)
    }

    /// Each rank's account of the run.
    pub fn timings(&self) -> Result<Vec<RankTimings>, Error> {
        self.attempt(timings::read)
    }

    /// The form of the stored matrix, if there is one.
    pub fn matrix_info(&self) -> Result<Option<MatrixInfo>, Error> {
        self.attempt(matrix::read_info)
    }

    /// Every `steps[0]`-th row and `steps[1]`-th column of the stored matrix, row by row, in
    /// scaled units.
    pub fn matrix_sample(&self, steps: [usize; 2]) -> Result<Vec<Score>, Error> {
        self.attempt(|root| matrix::read_sample(root, steps))
    }

    /// Part of the stored matrix, row by row, in scaled units.
    pub fn matrix_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Vec<Score>, Error> {
        self.attempt(|root| read_block(root, matrix::DATASET, [rows, columns]))
    }
}
