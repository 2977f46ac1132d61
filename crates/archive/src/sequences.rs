//! `/queries` and `/targets`: the records as they were read.

use std::fs::File;

use hdf5::{Group, Result};
use strandline_model::Sequence;

use crate::columns::{Columns, as_text};
use crate::table::{Heap, Placement, Slab, Table};

pub(crate) const QUERIES: &str = "queries";
pub(crate) const TARGETS: &str = "targets";

const QUALITY: &str = "quality";

/// There are `qualities` for each record, or for none.
pub(crate) fn lay_out(heap: &mut Heap, records: &[Sequence], qualities: &[Vec<u8>]) -> Slab {
    let mut slab = Slab::new(records.len());
    slab.texts("name", heap, records.iter().map(|record| &record.name));
    slab.texts("description", heap, records.iter().map(|record| &record.description));
    slab.counts("length", records.iter().map(|record| record.letters.len()));
    slab.texts("sequence", heap, records.iter().map(|record| as_text(&record.letters)));
    if !records.is_empty() && !qualities.is_empty() {
        slab.texts(QUALITY, heap, qualities.iter().map(|own| as_text(own)));
    }
    slab
}

/// Writes `/queries` at once, for a file that has no pairs.
pub(crate) fn write_queries(root: &Group, file: &File, records: &[Sequence]) -> Result<()> {
    let mut heap = Heap::default();
    let slab = lay_out(&mut heap, records, &[]);
    heap.close();
    let mut table = Table::create(root, QUERIES, 1)?;
    table.append(&slab, &Placement { heap: heap.store(root, file)?, first_records: [0; 2] })?;
    table.close(file)
}

pub(crate) fn open(root: &Group, name: &str) -> Result<Columns> {
    Columns::open(root, name, "name")
}

pub(crate) fn read(columns: &Columns) -> Result<Vec<Sequence>> {
    let headers = columns.texts("name")?.into_iter().zip(columns.texts("description")?);
    let record = |((name, description), letters): (_, String)| Sequence {
        name,
        description,
        letters: letters.into_bytes(),
    };
    Ok(headers.zip(columns.texts("sequence")?).map(record).collect())
}

/// The qualities of each of the `records` that were read from `columns`, or of none.
pub(crate) fn read_qualities(columns: &Columns, records: &[Sequence]) -> Result<Vec<Vec<u8>>> {
    if !columns.group.link_exists(QUALITY) {
        return Ok(Vec::new());
    }
    let check = |(own, record): (String, &Sequence)| {
        let fits = own.len() == record.letters.len() && own.bytes().all(|c| c.is_ascii_graphic());
        let misfit = || format!("the qualities of {:?} do not fit its letters", record.name).into();
        fits.then(|| own.into_bytes()).ok_or_else(misfit)
    };
    columns.texts(QUALITY)?.into_iter().zip(records).map(check).collect()
}
