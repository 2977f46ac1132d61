//! `/queries` and `/targets`: the records as they were read.

use hdf5::{Group, Result};
use strandline_model::Sequence;

use crate::columns::{Columns, write_counts, write_texts};

pub(crate) const QUERIES: &str = "queries";
pub(crate) const TARGETS: &str = "targets";

pub(crate) fn write(root: &Group, name: &str, records: &[Sequence]) -> Result<()> {
    let group = root.create_group(name)?;
    let records = records.iter();
    write_texts(&group, "name", records.clone().map(|record| &record.name))?;
    write_texts(&group, "description", records.clone().map(|record| &record.description))?;
    write_counts(&group, "length", records.clone().map(|record| record.letters.len()))?;
    write_texts(&group, "sequence", records.map(|record| String::from_utf8_lossy(&record.letters)))
}

pub(crate) fn read(root: &Group, name: &str) -> Result<Vec<Sequence>> {
    let columns = Columns::open(root, name, "name")?;
    let headers = columns.texts("name")?.into_iter().zip(columns.texts("description")?);
    let record = |((name, description), letters): (_, String)| Sequence {
        name,
        description,
        letters: letters.into_bytes(),
    };
    Ok(headers.zip(columns.texts("sequence")?).map(record).collect())
}
