//! What a scan adds to `/alignments` and `/targets`.

use hdf5::{Group, Result};
use strandline_model::{Frames, Significance};

use crate::Parameters;
use crate::alignments::GROUP;
use crate::columns::{Columns, write_column, write_counts};
use crate::sequences::TARGETS;

const DATABASE_INDEX: &str = "database_index";
const FRAMES: [&str; 2] = ["query_frame", "target_frame"];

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

pub(crate) fn write_frames(root: &Group, rows: &[Frames]) -> Result<()> {
    let group = root.group(GROUP)?;
    write_column(&group, FRAMES[0], rows.iter().map(|row| i64::from(row.query)))?;
    write_column(&group, FRAMES[1], rows.iter().map(|row| i64::from(row.target)))
}

pub(crate) fn read_frames(root: &Group, columns: &Columns) -> Result<Option<Vec<Frames>>> {
    if !columns.group.link_exists(FRAMES[0]) {
        return Ok(None);
    }
    let code =
        Parameters::read(root)?.parse("genetic_code").ok_or("the genetic code is missing")?;
    let rows = columns.read(FRAMES[0])?.into_iter().zip(columns.read(FRAMES[1])?);
    Ok(Some(rows.map(|(query, target)| Frames::new([query, target], code)).collect()))
}

pub(crate) fn write_database_indices(root: &Group, indices: &[usize]) -> Result<()> {
    write_counts(&root.group(TARGETS)?, DATABASE_INDEX, indices.iter().copied())
}

pub(crate) fn read_database_indices(root: &Group) -> Result<Option<Vec<usize>>> {
    let columns = Columns::open(root, TARGETS, "name")?;
    columns.group.link_exists(DATABASE_INDEX).then(|| columns.read(DATABASE_INDEX)).transpose()
}
