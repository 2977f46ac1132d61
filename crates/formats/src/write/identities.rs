//! Matrices of identities and of distances.

use std::io::{self, Write};

use strandline_model::named;

use super::phylip::LEAST_NAME_WIDTH;
use super::pieces::{Rounded, put};
use super::{names, spreadsheet_text};

/// Enough to show one difference in a million columns.
const DISTANCE_PLACES: u32 = 6;

/// A way to print the identity of each query with each record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdentityFormat {
    /// TSV: the names of the records, and then a name and a row for each query.
    Matrix,
    /// Distances, 1 − identity, as tree programs read them. The matrix must be of one file
    /// against itself.
    Phylip,
}

named!(IdentityFormat, "format of identities", Matrix = "matrix", Phylip = "phylip");

impl IdentityFormat {
    /// What the rows of these queries are called. Tree programs refuse a repeated name, so in
    /// PHYLIP it gains `_2`, `_3` and so on, with a warning.
    pub fn row_names<'a>(self, queries: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
        if self == Self::Matrix {
            return queries.map(str::to_owned).collect();
        }
        names::warn_of_repeats(queries.clone());
        names::distinct(queries.map(names::word))
    }

    /// Prints the line above the rows. `out` should be buffered.
    pub fn write_header<'a>(
        self,
        out: &mut impl Write,
        records: impl ExactSizeIterator<Item = &'a str>,
    ) -> io::Result<()> {
        if self == Self::Phylip {
            return put!(out, records.len(), '\n');
        }
        put!(out, "query")?;
        records.into_iter().try_for_each(|name| put!(out, '\t', spreadsheet_text(name)))?;
        put!(out, '\n')
    }

    /// Prints the row of the query at place `index`.
    pub fn write_row(
        self,
        out: &mut impl Write,
        index: usize,
        name: &str,
        identities: &[f64],
    ) -> io::Result<()> {
        match self {
            Self::Matrix => put!(out, spreadsheet_text(name))?,
            Self::Phylip => write!(out, "{:LEAST_NAME_WIDTH$}", names::word(name))?,
        }
        for (column, &identity) in identities.iter().enumerate() {
            // Tree programs want no distance from a record to itself, whatever its unknown letters.
            let distance = if column == index { 0.0 } else { 1.0 - identity };
            match self {
                Self::Matrix => put!(out, '\t', identity)?,
                Self::Phylip => put!(out, ' ', Rounded(distance, DISTANCE_PLACES))?,
            }
        }
        put!(out, '\n')
    }
}
