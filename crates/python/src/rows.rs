//! Results as tuples, in the order of the fields in `python/strandline/_alignment.py`.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use strandline_align::{Alignment, Alphabet, Cigar, CodonAlignment, Hit, Identity, Strand, Tally};

type Object<'py> = Bound<'py, PyAny>;

/// The results of one call, which become tuples only when they are looked at.
#[pyclass(frozen, module = "strandline._native")]
pub struct Rows(pub Found);

pub enum Found {
    Pairs(Vec<Alignment>),
    Genes(Vec<CodonAlignment>),
    /// Each with its identity by the measure that was asked for.
    Hits(Vec<(Hit, f64)>, Identity),
}

#[pymethods]
impl Rows {
    fn __len__(&self) -> usize {
        match &self.0 {
            Found::Pairs(all) => all.len(),
            Found::Genes(all) => all.len(),
            Found::Hits(all, _) => all.len(),
        }
    }

    fn __getitem__<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyTuple>> {
        let row = match &self.0 {
            Found::Pairs(all) => all.get(index).map(|found| of_pair(py, found)),
            Found::Genes(all) => all.get(index).map(|found| of_genes(py, found)),
            Found::Hits(all, measure) => all.get(index).map(|found| of_hit(py, found, *measure)),
        };
        row.ok_or_else(|| PyIndexError::new_err(index))?
    }
}

/// An `int` when it is whole, as in JSON.
pub fn score(py: Python<'_>, score: f64) -> PyResult<Object<'_>> {
    match score as i64 {
        whole if whole as f64 == score => whole.into_bound_py_any(py),
        _ => score.into_bound_py_any(py),
    }
}

pub fn of_pair<'py>(py: Python<'py>, found: &Alignment) -> PyResult<Bound<'py, PyTuple>> {
    of_letters(py, found, found.identity(), [found.query_rotation.into_bound_py_any(py)?])
}

fn of_hit<'py>(
    py: Python<'py>,
    (hit, identity): &(Hit, f64),
    measure: Identity,
) -> PyResult<Bound<'py, PyTuple>> {
    let (bit_score, evalue) = hit.significance.map(|known| (known.bit_score, known.evalue)).unzip();
    let frames = hit.alignment.frames.map(|own| (own.query, own.target, own.code.number()));
    let own =
        (bit_score, evalue, hit.query, hit.target, measure.name(), frames).into_pyobject(py)?;
    of_letters(py, &hit.alignment, *identity, own)
}

fn of_letters<'py>(
    py: Python<'py>,
    found: &Alignment,
    identity: f64,
    own: impl IntoIterator<Item = Object<'py>>,
) -> PyResult<Bound<'py, PyTuple>> {
    let Alignment { query, target, cigar, strand, alphabet, .. } = found;
    let spans = [query.start, query.end, target.start, target.end];
    let common =
        common(score(py, found.score)?, *strand, spans, cigar, found.tally(), identity, *alphabet)?;
    PyTuple::new(py, common.into_iter().chain(own).collect::<Vec<_>>())
}

fn of_genes<'py>(py: Python<'py>, found: &CodonAlignment) -> PyResult<Bound<'py, PyTuple>> {
    let CodonAlignment { query, target, cigar, codons, .. } = found;
    let spans = [query.start, query.end, target.start, target.end];
    let (cost, tally) = (found.cost.into_bound_py_any(py)?, cigar.tally());
    let common =
        common(cost, Strand::Forward, spans, cigar, tally, tally.identity(), Alphabet::Dna)?;
    let own = codons.fields().map(|(_, count)| int(py, count));
    PyTuple::new(py, common.into_iter().chain(own).collect::<Vec<_>>())
}

/// The start of every row.
fn common<'py>(
    optimum: Object<'py>,
    strand: Strand,
    [query_start, query_end, target_start, target_end]: [usize; 4],
    cigar: &Cigar,
    tally: Tally,
    identity: f64,
    alphabet: Alphabet,
) -> PyResult<[Object<'py>; 15]> {
    let py = optimum.py();
    Ok([
        optimum,
        PyString::new(py, strand.name()).into_any(),
        int(py, query_start),
        int(py, query_end),
        int(py, target_start),
        int(py, target_end),
        PyString::new(py, &cigar_text(cigar)).into_any(),
        int(py, tally.columns),
        int(py, tally.matches),
        int(py, tally.mismatches),
        int(py, tally.insertions),
        int(py, tally.deletions),
        int(py, tally.gap_opens),
        identity.into_bound_py_any(py)?,
        (alphabet == Alphabet::Protein).into_bound_py_any(py)?,
    ])
}

fn int(py: Python<'_>, count: usize) -> Object<'_> {
    let Ok(int) = count.into_pyobject(py);
    int.into_any()
}

/// `Display` would take as long as aligning a short pair.
fn cigar_text(cigar: &Cigar) -> String {
    let mut text = String::with_capacity(4 * cigar.runs().len());
    for &(op, length) in cigar.runs() {
        text.push_str(itoa::Buffer::new().format(length));
        text.push(op.symbol());
    }
    text
}
