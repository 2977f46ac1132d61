//! The letters of sequences, borrowed from Python's immutable `str` and `bytes`.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

/// Each pair costs about as much as if its sequences were longer by this.
const OVERHEAD_LETTERS: u64 = 32;

pub struct Letters<'a>(pub &'a [u8]);

impl<'a, 'py> FromPyObject<'a, 'py> for Letters<'a> {
    type Error = PyErr;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        // Testing the exact type takes no call into the interpreter.
        if object.is_exact_instance_of::<PyString>() || !object.is_instance_of::<PyBytes>() {
            return Ok(Self(object.extract::<&str>()?.as_bytes()));
        }
        Ok(Self(object.extract::<&[u8]>()?))
    }
}

/// The letters of each item. The tuple keeps them alive while the GIL is released.
pub fn list<'a>(sequences: &'a Bound<'_, PyTuple>) -> PyResult<Vec<&'a [u8]>> {
    let mut all = Vec::with_capacity(sequences.len());
    for sequence in sequences.iter_borrowed() {
        all.push(Letters::extract(sequence)?.0);
    }
    Ok(all)
}

fn weight(letters: &&[u8]) -> u64 {
    letters.len() as u64 + OVERHEAD_LETTERS
}

/// The work of pairing the lists in order, where a list of one is repeated.
pub fn cells_in_order(queries: &[&[u8]], targets: &[&[u8]]) -> u64 {
    let pairs = queries.iter().cycle().zip(targets.iter().cycle());
    let cells = pairs.map(|(query, target)| weight(query).saturating_mul(weight(target)));
    cells.take(queries.len().max(targets.len())).fold(0, u64::saturating_add)
}

/// The work of pairing each query with each target.
pub fn cells_of_all(queries: &[&[u8]], targets: &[&[u8]]) -> u64 {
    let total = |list: &[&[u8]]| list.iter().map(weight).sum::<u64>();
    total(queries).saturating_mul(total(targets))
}

/// Whether every item is exactly a `str` or `bytes`, so that none needs converting.
#[pyfunction]
pub fn are_plain(sequences: &Bound<'_, PyTuple>) -> bool {
    sequences.iter_borrowed().all(|sequence| {
        sequence.is_exact_instance_of::<PyString>() || sequence.is_exact_instance_of::<PyBytes>()
    })
}
