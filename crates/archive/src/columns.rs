//! The few shapes that the file is made of: columns, tables and scalar attributes.

use std::borrow::Cow;
use std::ops::Range;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Group, H5Type, Location, Result, Selection};
use ndarray::Array1;

/// HDF5 strings end at the first NUL, so one inside becomes U+FFFD rather than cutting the text.
pub(crate) fn text(value: &str) -> VarLenUnicode {
    value.parse().unwrap_or_else(|_| text(&value.replace('\0', "\u{fffd}")))
}

pub(crate) fn write_column<T: H5Type>(
    group: &Group,
    name: &str,
    values: impl IntoIterator<Item = T>,
) -> Result<()> {
    let values: Vec<T> = values.into_iter().collect();
    group.new_dataset::<T>().shape(values.len()).create(name)?.write_raw(&values)
}

/// Writes lengths, positions and indices as signed numbers, whose differences hold no surprise.
pub(crate) fn write_counts(
    group: &Group,
    name: &str,
    values: impl IntoIterator<Item = usize>,
) -> Result<()> {
    write_column(group, name, values.into_iter().map(|value| value as i64))
}

pub(crate) fn write_texts(
    group: &Group,
    name: &str,
    values: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<()> {
    write_column(group, name, values.into_iter().map(|value| text(value.as_ref())))
}

/// Writes `values`, given row by row, as a dataset of two dimensions.
pub(crate) fn write_table<T: H5Type>(
    group: &Group,
    name: &str,
    shape: [usize; 2],
    values: &[T],
) -> Result<()> {
    group.new_dataset::<T>().shape(shape).create(name)?.write_raw(values)
}

/// Writes `values`, given row by row, as part of a dataset of two dimensions.
pub(crate) fn write_block<T: H5Type>(
    dataset: &Dataset,
    rows: Range<usize>,
    columns: Range<usize>,
    values: &[T],
) -> Result<()> {
    let block = ndarray::ArrayView2::from_shape([rows.len(), columns.len()], values)?;
    dataset.write_slice(block, (rows, columns))
}

pub(crate) fn shape_of(dataset: &Dataset) -> Result<[usize; 2]> {
    Ok(dataset.shape().try_into().map_err(|_| format!("{} is not a table", dataset.name()))?)
}

/// The rows and columns of the dataset `name`, if there is one.
pub(crate) fn read_shape(root: &Group, name: &str) -> Result<Option<[usize; 2]>> {
    root.link_exists(name).then(|| shape_of(&root.dataset(name)?)).transpose()
}

/// Part of the dataset `name`, row by row.
pub(crate) fn read_block<T: H5Type>(
    root: &Group,
    name: &str,
    [rows, columns]: [Range<usize>; 2],
) -> Result<Vec<T>> {
    Ok(root.dataset(name)?.read_slice_2d((rows, columns))?.into_raw_vec_and_offset().0)
}

pub(crate) fn write_attribute<T: H5Type>(owner: &Location, name: &str, value: &T) -> Result<()> {
    owner.new_attr::<T>().create(name)?.write_scalar(value)
}

pub(crate) fn read_attribute<T: H5Type>(owner: &Location, name: &str) -> Result<T> {
    owner.attr(name)?.read_scalar()
}

pub(crate) fn read_text_attribute(owner: &Location, name: &str) -> Result<String> {
    read_attribute(owner, name).map(|value| to_string(&value))
}

/// Another program may have written the bytes, so they are not trusted to be UTF-8.
fn to_string(value: &VarLenUnicode) -> String {
    as_text(value.as_bytes()).into_owned()
}

/// The strict check is many times faster than the lossy one, and all but always passes.
pub(crate) fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

/// Reads the datasets of a group, and holds them all to one length.
pub(crate) struct Columns {
    pub group: Group,
    pub rows: usize,
    /// The rows that are read.
    selection: Selection,
    /// The first of them, if they are consecutive.
    pub first: usize,
}

impl Columns {
    pub fn new(group: Group, rows: usize) -> Self {
        Self { group, rows, selection: Selection::All, first: 0 }
    }

    /// Opens the group `name`, which has as many rows as its dataset `key`.
    pub fn open(parent: &Group, name: &str, key: &str) -> Result<Self> {
        let group = parent.group(name)?;
        let rows = group.dataset(key)?.size();
        Ok(Self::new(group, rows))
    }

    /// Reads only these rows.
    pub fn only(self, rows: Range<usize>) -> Self {
        Self { first: rows.start, selection: rows.into(), ..self }
    }

    /// Reads only these rows, in this order.
    pub fn at(self, rows: &[usize]) -> Result<Self> {
        if let Some(row) = rows.iter().find(|&&row| row >= self.rows) {
            return Err(format!("{} has no row {row}", self.group.name()).into());
        }
        let first = rows.first().copied().unwrap_or(0);
        let run = first..first + rows.len();
        Ok(match rows.iter().copied().eq(run.clone()) {
            true => self.only(run),
            false => Self { selection: Array1::from(rows.to_vec()).into(), ..self },
        })
    }

    pub fn read<T: H5Type>(&self, name: &str) -> Result<Vec<T>> {
        let dataset = self.group.dataset(name)?;
        if dataset.size() != self.rows {
            let (name, found) = (dataset.name(), dataset.size());
            return Err(format!("{name} has {found} rows, not {}", self.rows).into());
        }
        match &self.selection {
            Selection::All => dataset.read_raw(),
            part => Ok(dataset.read_slice_1d(part.clone())?.into_raw_vec_and_offset().0),
        }
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.read(name)?.iter().map(to_string).collect())
    }
}
