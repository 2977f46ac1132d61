//! The letters of sequences, borrowed from Python's immutable `str` and `bytes`.

use std::ops::Deref;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

/// Each pair costs about as much as if its sequences were longer by this.
const OVERHEAD_LETTERS: u64 = 32;

/// The letters of one sequence, which any thread may read without the GIL.
pub struct Letters {
    letters: &'static [u8],
    _owner: Py<PyAny>,
}

/// The same for each item of a tuple.
pub struct List {
    sequences: Vec<&'static [u8]>,
    _owner: Py<PyTuple>,
}

/// # Safety
/// The letters must not be used after the last reference to `sequence` is gone.
unsafe fn buffer_of(sequence: Borrowed<'_, '_, PyAny>) -> PyResult<&'static [u8]> {
    // Testing the exact type takes no call into the interpreter.
    let is_text =
        sequence.is_exact_instance_of::<PyString>() || !sequence.is_instance_of::<PyBytes>();
    let letters =
        if is_text { sequence.extract::<&str>()?.as_bytes() } else { sequence.extract()? };
    // SAFETY: the buffer of a `str` or `bytes` neither moves nor changes while the object lives.
    Ok(unsafe { &*std::ptr::from_ref(letters) })
}

impl FromPyObject<'_, '_> for Letters {
    type Error = PyErr;

    fn extract(sequence: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        // SAFETY: `_owner` is a reference, and `deref` lends the letters for no longer than `self`.
        Ok(Self { letters: unsafe { buffer_of(sequence) }?, _owner: sequence.to_owned().unbind() })
    }
}

impl FromPyObject<'_, '_> for List {
    type Error = PyErr;

    fn extract(tuple: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let tuple = tuple.cast::<PyTuple>()?.to_owned();
        let mut sequences = Vec::with_capacity(tuple.len());
        for sequence in tuple.iter_borrowed() {
            // SAFETY: a tuple never lets go of an item, and `slices` lends the letters for no
            // longer than `self` holds the tuple.
            sequences.push(unsafe { buffer_of(sequence) }?);
        }
        Ok(Self { sequences, _owner: tuple.unbind() })
    }
}

impl Deref for Letters {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.letters
    }
}

impl List {
    pub fn slices(&self) -> &[&[u8]] {
        &self.sequences
    }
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
