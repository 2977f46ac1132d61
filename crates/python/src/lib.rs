//! `strandline._native`: the calls of `strandline-align` for the Python package in `python/`.
//!
//! The package has the classes, the documentation and the types, and `_native.pyi` there describes
//! this module. Sequences come in as `str` or `bytes`, whose buffers are borrowed, and results go
//! out as plain tuples.

mod aligner;
mod call;
mod codon;
mod keywords;
mod letters;
mod rows;
mod text;
mod warnings;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    warnings::listen();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MATRICES", strandline_align::Matrix::built_in_names().collect::<Vec<_>>())?;
    module.add_class::<aligner::Aligner>()?;
    module.add_class::<codon::CodonAligner>()?;
    module.add_class::<rows::Rows>()?;
    module.add_function(wrap_pyfunction!(keywords::read_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(letters::are_plain, module)?)?;
    module.add_function(wrap_pyfunction!(text::gapped_rows, module)?)
}
