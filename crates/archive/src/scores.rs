//! `/scores`: a score for each pair of records, and `/database`: the records of a scan's columns.
//!
//! A database streams past, so both grow as they are written.

use std::ops::Range;

use hdf5::types::VarLenUnicode;
use hdf5::{Extent, Group, H5Type, Result, SimpleExtents};
use strandline_model::Score;

use crate::CellType;
use crate::columns::{Columns, read_block, shape_of, text, write_block};

pub(crate) const SCORES: &str = "scores";
const DATABASE: &str = "database";
/// The most rows of a chunk, and its columns.
const CHUNK: [usize; 2] = [64, 1024];

/// A record of the database, without its letters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    /// The header up to its first space.
    pub name: String,
    /// The number of letters.
    pub length: usize,
}

pub(crate) fn create(root: &Group, rows: usize, cell_type: CellType, scale: u32) -> Result<()> {
    let builder = match (scale, cell_type) {
        (1, CellType::Int32) => root.new_dataset::<i32>(),
        (1, CellType::Int64) => root.new_dataset::<i64>(),
        _ => root.new_dataset::<f64>(),
    };
    // Equal bands of rows, so that the last chunks are not mostly empty.
    let height = rows.div_ceil(rows.div_ceil(CHUNK[0]).max(1)).max(1);
    let extents = SimpleExtents::new([Extent::resizable(rows), Extent::resizable(0)]);
    builder.chunk([height, CHUNK[1]]).shape(extents).create(SCORES).map(drop)
}

pub(crate) fn write(
    root: &Group,
    [rows, columns]: [Range<usize>; 2],
    scores: &[Score],
    scale: u32,
) -> Result<()> {
    assert_eq!(scores.len(), rows.len() * columns.len(), "the scores fill their block");
    if scores.is_empty() {
        return Ok(());
    }
    let dataset = root.dataset(SCORES)?;
    let [height, width] = shape_of(&dataset)?;
    if width < columns.end {
        dataset.resize([height, columns.end])?;
    }
    if scale == 1 {
        return write_block(&dataset, rows, columns, scores);
    }
    let unscaled: Vec<f64> = scores.iter().map(|&score| score as f64 / f64::from(scale)).collect();
    write_block(&dataset, rows, columns, &unscaled)
}

pub(crate) fn read(
    root: &Group,
    [rows, columns]: [Range<usize>; 2],
    scale: u32,
) -> Result<Vec<Score>> {
    if scale == 1 {
        return read_block(root, SCORES, [rows, columns]);
    }
    let rescale = |score: f64| (score * f64::from(scale)).round() as Score;
    Ok(read_block(root, SCORES, [rows, columns])?.into_iter().map(rescale).collect())
}

pub(crate) fn append_listings(root: &Group, listings: &[Listing]) -> Result<()> {
    let group = match root.link_exists(DATABASE) {
        true => root.group(DATABASE)?,
        false => root.create_group(DATABASE)?,
    };
    let names: Vec<VarLenUnicode> = listings.iter().map(|listing| text(&listing.name)).collect();
    let lengths: Vec<i64> = listings.iter().map(|listing| listing.length as i64).collect();
    append(&group, "name", &names)?;
    append(&group, "length", &lengths)
}

fn append<T: H5Type>(group: &Group, name: &str, values: &[T]) -> Result<()> {
    let dataset = match group.link_exists(name) {
        true => group.dataset(name)?,
        false => group.new_dataset::<T>().chunk(CHUNK[1]).shape(0..).create(name)?,
    };
    let start = dataset.size();
    dataset.resize(start + values.len())?;
    dataset.write_slice(values, start..start + values.len())
}

pub(crate) fn read_listings(root: &Group, rows: Option<&[usize]>) -> Result<Vec<Listing>> {
    if !root.link_exists(DATABASE) {
        return Ok(Vec::new());
    }
    let columns = Columns::open(root, DATABASE, "name")?;
    let columns = match rows {
        Some(rows) => columns.at(rows)?,
        None => columns,
    };
    let records = columns.texts("name")?.into_iter().zip(columns.read("length")?);
    Ok(records.map(|(name, length)| Listing { name, length }).collect())
}
