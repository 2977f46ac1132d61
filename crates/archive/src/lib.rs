//! The HDF5 result file: [`ResultWriter`] makes one, whole or not at all, and [`ResultFile`]
//! reads it back. `docs/result-file.md` gives the layout field by field.
//!
//! Each group of the file has a module that holds both its writing and its reading.

mod alignments;
mod batch;
mod block;
mod codon;
mod columns;
mod error;
mod hits;
mod identity;
mod matrix;
mod msa;
mod parameters;
mod provenance;
mod raw;
mod reader;
mod scores;
mod sequences;
mod staging;
mod table;
mod timings;
mod writer;

pub use alignments::Row;
pub use batch::Batch;
pub use block::{Block, Records};
pub use error::Error;
pub use matrix::{CellType, MatrixInfo, MatrixWriter};
pub use parameters::{Parameters, Value};
use provenance::FORMAT_VERSION;
pub use provenance::Provenance;
pub use reader::ResultFile;
pub use scores::Listing;
pub use writer::ResultWriter;

#[cfg(test)]
mod tests;
