//! What a scan adds to `/alignments` and `/targets`.

use hdf5::{Group, Result};
use strandline_model::Significance;

use crate::alignments::GROUP;
use crate::columns::{Columns, write_column, write_counts};
use crate::sequences::TARGETS;

const DATABASE_INDEX: &str = "database_index";

pub(crate) fn write_significance(root: &Group, rows: &[Significance]) -> Result<()> {
    let group = root.group(GROUP)?;
    write_column(&group, "bit_score", rows.iter().map(|row| row.bit_score))?;
    write_column(&group, "evalue", rows.iter().map(|row| row.evalue))
}

pub(crate) fn read_significance(columns: &Columns) -> Result<Option<Vec<Significance>>> {
    if !columns.group.link_exists("evalue") {
        return Ok(None);
    }
    let rows = columns.read("bit_score")?.into_iter().zip(columns.read("evalue")?);
    Ok(Some(rows.map(|(bit_score, evalue)| Significance { bit_score, evalue }).collect()))
}

pub(crate) fn write_database_indices(root: &Group, indices: &[usize]) -> Result<()> {
    write_counts(&root.group(TARGETS)?, DATABASE_INDEX, indices.iter().copied())
}

pub(crate) fn read_database_indices(root: &Group) -> Result<Option<Vec<usize>>> {
    let columns = Columns::open(root, TARGETS, "name")?;
    columns.group.link_exists(DATABASE_INDEX).then(|| columns.read(DATABASE_INDEX)).transpose()
}
