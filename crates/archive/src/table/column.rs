//! One dataset of a table. It is chunked once it outgrows a chunk, and otherwise contiguous, which
//! spares a small file the index of chunks.

use std::fs::File;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, DatasetBuilderEmpty, Group, Result};

use super::heap::{REFERENCE, relocate};
use super::{Kind, Placement};
use crate::raw;

const CHUNK_ROWS: usize = 8192;

#[derive(Debug)]
pub(super) struct Column {
    name: String,
    kind: Kind,
    scale: u32,
    /// The dataset, once it has a chunk.
    dataset: Option<Dataset>,
    stored_rows: usize,
    /// The cells after those rows, which are too few for a chunk.
    pending: Vec<u8>,
}

impl Column {
    pub fn new(name: &str, kind: Kind, scale: u32) -> Self {
        let kind = if kind == Kind::Score && scale == 1 { Kind::Integer } else { kind };
        let name = name.to_owned();
        Self { name, kind, scale, dataset: None, stored_rows: 0, pending: Vec::new() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    fn cell_bytes(&self) -> usize {
        if self.kind == Kind::Text { REFERENCE } else { size_of::<i64>() }
    }

    fn builder(&self, group: &Group) -> DatasetBuilderEmpty {
        match self.kind {
            Kind::Integer | Kind::Index(_) => group.new_dataset::<i64>(),
            Kind::Real | Kind::Score => group.new_dataset::<f64>(),
            Kind::Text => group.new_dataset::<VarLenUnicode>(),
        }
    }

    pub fn append(&mut self, group: &Group, mut cells: &[u8], placement: &Placement) -> Result<()> {
        let chunk_bytes = CHUNK_ROWS * self.cell_bytes();
        while !cells.is_empty() {
            let held = self.pending.len();
            let (taken, rest) = cells.split_at(cells.len().min(chunk_bytes - held));
            self.pending.extend_from_slice(taken);
            self.place(held, placement);
            if self.pending.len() == chunk_bytes {
                self.store_chunk(group)?;
            }
            cells = rest;
        }
        Ok(())
    }

    /// Gives the pending cells from byte `start` on the values that they have in the file.
    fn place(&mut self, start: usize, placement: &Placement) {
        let (cells, scale) = (&mut self.pending[start..], f64::from(self.scale));
        match self.kind {
            Kind::Integer | Kind::Real => {}
            Kind::Text => update(cells, |cell| relocate(cell, placement.heap)),
            Kind::Score => {
                update(cells, |cell| (i64::from_ne_bytes(cell) as f64 / scale).to_ne_bytes());
            }
            Kind::Index(side) => {
                let first = placement.first_records[side] as i64;
                update(cells, |cell| (i64::from_ne_bytes(cell) + first).to_ne_bytes());
            }
        }
    }

    fn store_chunk(&mut self, group: &Group) -> Result<()> {
        let dataset = match self.dataset.take() {
            Some(dataset) => dataset,
            None => self.builder(group).chunk(CHUNK_ROWS).shape(0..).create(&*self.name)?,
        };
        let origin = self.stored_rows as u64;
        self.stored_rows += self.pending.len() / self.cell_bytes();
        dataset.resize(self.stored_rows)?;
        self.pending.resize(CHUNK_ROWS * self.cell_bytes(), 0);
        raw::write_chunk(&dataset, &[origin], &self.pending)?;
        self.pending.clear();
        self.dataset = Some(dataset);
        Ok(())
    }

    pub fn close(mut self, group: &Group, file: &File) -> Result<()> {
        match (&self.dataset, self.pending.len() / self.cell_bytes()) {
            (Some(_), 0) => Ok(()),
            (Some(_), _) => self.store_chunk(group),
            (None, rows) => {
                raw::store(file, self.builder(group), Some(&self.name), rows, &self.pending)
                    .map(drop)
            }
        }
    }
}

fn update<const N: usize>(cells: &mut [u8], change: impl Fn([u8; N]) -> [u8; N]) {
    cells.as_chunks_mut().0.iter_mut().for_each(|cell| *cell = change(*cell));
}
