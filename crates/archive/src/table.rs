//! Groups of equally long datasets that grow by many rows at a time.
//!
//! Any thread lays out some rows as a [`Slab`], in the bytes that the file will hold. What is left
//! for the one thread that owns the [`Table`] is to add offsets, and to copy.

mod column;
mod heap;

use std::fmt::{Display, Write};
use std::fs::File;

use hdf5::{Group, Result};
use serde::{Deserialize, Serialize};

use column::Column;
pub(crate) use heap::Heap;

/// What the cells of a column are, and so what is still to be done to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Integer,
    Real,
    /// References into the block's heap.
    Text,
    /// In scaled units, and to be stored in the user's.
    Score,
    /// Rows of the block's queries (0) or targets (1), and to be stored as rows of the file's.
    Index(usize),
}

/// Where a block lands in the file.
pub(crate) struct Placement {
    /// The address of its heap.
    pub heap: u64,
    /// The rows of its first query and its first target.
    pub first_records: [usize; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Cells {
    name: String,
    kind: Kind,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

/// Some consecutive rows of a table, column by column.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Slab {
    rows: usize,
    columns: Vec<Cells>,
}

impl Slab {
    pub fn new(rows: usize) -> Self {
        Self { rows, columns: Vec::new() }
    }

    fn add<const N: usize>(
        &mut self,
        name: &str,
        kind: Kind,
        cells: impl Iterator<Item = [u8; N]>,
    ) {
        let bytes = cells.collect::<Vec<_>>().into_flattened();
        assert_eq!(bytes.len(), N * self.rows, "{name} has a cell for each row");
        self.columns.push(Cells { name: name.to_owned(), kind, bytes });
    }

    pub fn integers(&mut self, name: &str, kind: Kind, values: impl Iterator<Item = i64>) {
        self.add(name, kind, values.map(i64::to_ne_bytes));
    }

    /// Lengths and positions are signed numbers, whose differences hold no surprise.
    pub fn counts(&mut self, name: &str, values: impl Iterator<Item = usize>) {
        self.integers(name, Kind::Integer, values.map(|value| value as i64));
    }

    pub fn reals(&mut self, name: &str, values: impl Iterator<Item = f64>) {
        self.add(name, Kind::Real, values.map(f64::to_ne_bytes));
    }

    pub fn texts(&mut self, name: &str, heap: &mut Heap, values: impl Iterator<Item: AsRef<str>>) {
        self.add(name, Kind::Text, values.map(|value| heap.push(value.as_ref())));
    }

    /// Texts as `values` display, without an allocation for each.
    pub fn displayed(&mut self, name: &str, heap: &mut Heap, values: impl Iterator<Item: Display>) {
        let mut text = String::new();
        let cells = values.map(|value| {
            text.clear();
            write!(text, "{value}").expect("a String takes any write");
            heap.push(&text)
        });
        self.add(name, Kind::Text, cells);
    }
}

/// A group whose datasets are those of the first slab that has rows.
#[derive(Debug)]
pub(crate) struct Table {
    group: Group,
    scale: u32,
    rows: usize,
    columns: Vec<Column>,
}

impl Table {
    pub fn create(root: &Group, name: &str, scale: u32) -> Result<Self> {
        Ok(Self { group: root.create_group(name)?, scale, rows: 0, columns: Vec::new() })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn append(&mut self, slab: &Slab, placement: &Placement) -> Result<()> {
        if self.rows == 0 {
            let column = |cells: &Cells| Column::new(&cells.name, cells.kind, self.scale);
            self.columns = slab.columns.iter().map(column).collect();
        }
        if slab.rows == 0 {
            return Ok(());
        }
        if !self.columns.iter().map(Column::name).eq(slab.columns.iter().map(|cells| &cells.name)) {
            let name = self.group.name();
            return Err(format!("the blocks of {name} differ in their fields").into());
        }
        for (column, cells) in self.columns.iter_mut().zip(&slab.columns) {
            column.append(&self.group, &cells.bytes, placement)?;
        }
        self.rows += slab.rows;
        Ok(())
    }

    /// Stores the rows that are still held back. `file` is the one that HDF5 writes to.
    pub fn close(self, file: &File) -> Result<()> {
        self.columns.into_iter().try_for_each(|column| column.close(&self.group, file))
    }
}
