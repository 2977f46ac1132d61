//! Coding DNA.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use strandline_align::{self as library, Cancel, CodonSettings};
use strandline_formats::write_codon_alignments;

use crate::call::{Cancellable, finish, run, value_error};
use crate::keywords::Keywords;
use crate::letters::{List, cells_in_order};
use crate::rows::{Found, Rows};
use crate::text::{self, Shown};

/// A base against a base takes about so many times as long as under affine gaps.
const SLOWER: u64 = 32;
/// Keywords of which the first would silence the second.
const CONFLICTS: [[&str; 2]; 3] =
    [["dna_costs", "transition"], ["dna_costs", "transversion"], ["protein_costs", "matrix"]];

impl Cancellable for library::CodonAligner {
    fn heeding(&self, cancel: &Cancel) -> Self {
        self.with_cancel(cancel)
    }
}

#[pyclass(frozen, module = "strandline._native")]
pub struct CodonAligner(library::CodonAligner);

#[pymethods]
impl CodonAligner {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        for [first, second] in CONFLICTS {
            if keywords.contains(first)? && keywords.contains(second)? {
                return Err(PyValueError::new_err(format!(
                    "give `{first}` or `{second}`, not both"
                )));
            }
        }
        let settings = CodonSettings::from_keywords(keywords)?;
        finish(keywords.py(), library::CodonAligner::new(&settings).map(Self))
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.0)
    }

    fn align_many(&self, py: Python<'_>, queries: List, targets: List) -> PyResult<Rows> {
        let cells = cells_in_order(queries.slices(), targets.slices()).saturating_mul(SLOWER);
        let found = run(py, &self.0, cells, move |aligner| {
            aligner.align_many(queries.slices(), targets.slices())
        })?;
        Ok(Rows(Found::Genes(found)))
    }

    fn format(&self, shown: Shown, format: Bound<'_, PyAny>, cost: i64) -> PyResult<String> {
        let (format, mut text) = (text::format_of(format)?, Vec::new());
        let pair = (shown.records.each_ref(), &shown.with_score(cost));
        write_codon_alignments(&mut text, format, self.0.model(), [pair]).map_err(value_error)?;
        Ok(text::string(&text))
    }
}
