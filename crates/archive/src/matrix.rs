//! `/matrix/scores`: the dynamic-programming matrix, from chunks compressed by whoever computed
//! them. HDF5 has one lock for all calls, so its own filters could use only one thread.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use hdf5::{Dataset, Extent, Group, Hyperslab, SimpleExtents, SliceOrIndex};
use strandline_model::{Score, Strand};

use crate::columns::{read_attribute, read_text_attribute, text, write_attribute};
use crate::{Error, raw};

const GROUP: &str = "matrix";
pub(crate) const DATASET: &str = "matrix/scores";
const DEFLATE_LEVEL: u8 = 2;

/// How a cell of the matrix is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellType {
    /// In 32 bits.
    Int32,
    /// In 64 bits.
    Int64,
}

impl CellType {
    /// The narrowest type for scores of at most this magnitude.
    pub fn holding(magnitude: u64) -> Self {
        if i32::try_from(magnitude).is_ok() { Self::Int32 } else { Self::Int64 }
    }

    /// One whole chunk, given row by row, as HDF5's shuffle and deflate filters would store it.
    /// This makes no HDF5 call, so any thread of any rank may do it.
    ///
    /// # Panics
    /// If a score does not fit the type.
    pub fn compress(self, scores: &[Score]) -> Vec<u8> {
        let width = match self {
            Self::Int32 => {
                let fit = scores.iter().all(|&score| i32::try_from(score).is_ok());
                assert!(fit, "a matrix cell exceeds the bound on its magnitude");
                size_of::<i32>()
            }
            Self::Int64 => size_of::<i64>(),
        };
        // Shuffling stores the first byte of every cell, then the second, and so on.
        let mut shuffled = Vec::with_capacity(width * scores.len());
        for byte in 0..width {
            let shift = 8 * if cfg!(target_endian = "little") { byte } else { width - 1 - byte };
            shuffled.extend(scores.iter().map(|&score| (score >> shift) as u8));
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL.into()));
        encoder.write_all(&shuffled).and_then(|()| encoder.finish()).expect("a Vec takes any write")
    }
}

/// What a stored matrix holds, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MatrixInfo {
    /// Its rows and columns.
    pub shape: [usize; 2],
    /// The rows and columns of a chunk.
    pub chunk: [usize; 2],
    /// Element `[i, j]` is the cell in row `i * stride` and column `j * stride`.
    pub stride: usize,
    /// The strand of the query that runs down the rows.
    pub strand: Strand,
    /// The type of its elements.
    pub cell_type: CellType,
}

/// Takes the chunks of the matrix, in any order.
#[derive(Debug)]
pub struct MatrixWriter<'file> {
    dataset: Dataset,
    destination: &'file Path,
}

impl<'file> MatrixWriter<'file> {
    pub(crate) fn create(
        root: &Group,
        destination: &'file Path,
        info: &MatrixInfo,
        scale: u32,
    ) -> hdf5::Result<Self> {
        root.create_group(GROUP)?;
        let builder = match info.cell_type {
            CellType::Int32 => root.new_dataset::<i32>(),
            CellType::Int64 => root.new_dataset::<i64>(),
        };
        // A chunk may be larger than the dataset only along an axis without a limit.
        let extents = std::iter::zip(info.shape, info.chunk)
            .map(|(size, chunk)| Extent::new(size, (chunk <= size).then_some(size)));
        let builder = builder.chunk(info.chunk).shuffle().deflate(DEFLATE_LEVEL);
        let dataset = builder.shape(SimpleExtents::new(extents)).create(DATASET)?;
        write_attribute(&dataset, "stride", &(info.stride as i64))?;
        write_attribute(&dataset, "scale", &i64::from(scale))?;
        write_attribute(&dataset, "strand", &text(info.strand.name()))?;
        Ok(Self { dataset, destination })
    }

    /// Stores what [`CellType::compress`] made of the chunk whose first element is at `origin`.
    pub fn write_chunk(&mut self, origin: [usize; 2], compressed: &[u8]) -> Result<(), Error> {
        raw::write_chunk(&self.dataset, &origin.map(|index| index as u64), compressed)
            .map_err(|error| Error::writing(self.destination, &error))
    }
}

pub(crate) fn read_info(root: &Group) -> hdf5::Result<Option<MatrixInfo>> {
    if !root.link_exists(GROUP) {
        return Ok(None);
    }
    let dataset = root.dataset(DATASET)?;
    let pair =
        |sizes: Vec<usize>| sizes.try_into().map_err(|_| "the matrix is not a chunked table");
    let strand = read_text_attribute(&dataset, "strand")?;
    Ok(Some(MatrixInfo {
        shape: pair(dataset.shape())?,
        chunk: pair(dataset.chunk().unwrap_or_default())?,
        stride: read_attribute(&dataset, "stride")?,
        strand: strand.parse().map_err(|_| "the matrix has a damaged strand")?,
        cell_type: if dataset.dtype()?.is::<i32>() { CellType::Int32 } else { CellType::Int64 },
    }))
}

pub(crate) fn read_sample(root: &Group, steps: [usize; 2]) -> hdf5::Result<Vec<Score>> {
    let every = steps.map(|step| SliceOrIndex::Unlimited { start: 0, step, block: 1 });
    let selection = Hyperslab::from(every.to_vec());
    Ok(root.dataset(DATASET)?.read_slice_2d(selection)?.into_iter().collect())
}
