//! `/identity`: the identity of each query of a scan with each record.

use std::ops::Range;

use hdf5::{Group, Result};
use ndarray::Array2;

use crate::columns::{shape_of, write_block};

pub(crate) const IDENTITY: &str = "identity";

/// Its size is known and it is written and read by rows, so it needs no chunks.
pub(crate) fn create(root: &Group, shape: [usize; 2]) -> Result<()> {
    root.new_dataset::<f64>().shape(shape).create(IDENTITY).map(drop)
}

pub(crate) fn write(root: &Group, rows: Range<usize>, values: &[f64]) -> Result<()> {
    let dataset = root.dataset(IDENTITY)?;
    let [_, width] = shape_of(&dataset)?;
    assert_eq!(values.len(), rows.len() * width, "the identities fill their rows");
    if values.is_empty() { Ok(()) } else { write_block(&dataset, rows, 0..width, values) }
}

pub(crate) fn read_sample(root: &Group, rows: &[usize], columns: &[usize]) -> Result<Vec<f64>> {
    let dataset = root.dataset(IDENTITY)?;
    let mut values = Vec::with_capacity(rows.len() * columns.len());
    for &row in rows.iter().filter(|_| !columns.is_empty()) {
        let cells =
            Array2::from_shape_fn([columns.len(), 2], |(at, axis)| [row, columns[at]][axis]);
        values.extend(dataset.read_slice_1d::<f64, _>(cells)?);
    }
    Ok(values)
}
