//! FASTA with a row for each query, in the coordinates of its target.

use std::collections::HashSet;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use strandline_model::Path;

use super::names::{Numbering, word};
use super::pieces::put;
use super::targets::{Key, Target};
use super::{Pair, fasta};
use crate::reference_row;

#[derive(Debug, Serialize, Deserialize)]
pub struct Row {
    name: String,
    query_number: Option<usize>,
    /// Among the targets of the block.
    pub target: usize,
    #[serde(with = "serde_bytes")]
    letters: Vec<u8>,
}

impl Row {
    pub fn new(pair: Pair, path: &Path, target: usize) -> Self {
        let (both, alphabet) =
            ([&pair.query.letters[..], &pair.target.letters], pair.scheme.scoring.alphabet());
        let letters = reference_row(both, alphabet, pair.alignment.strand, path);
        Self { name: word(&pair.query.name), query_number: pair.query_number, target, letters }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.name.len() + self.letters.len()
    }
}

/// What the rows so far mean for the next.
#[derive(Default)]
pub struct Rows {
    names: Numbering,
    first_target: Option<Key>,
    /// The last query, and the targets on which it has a row.
    query_number: Option<usize>,
    targets: HashSet<Key>,
}

impl Rows {
    pub fn write(&mut self, out: &mut impl Write, row: &Row, target: &Target) -> io::Result<()> {
        if row.query_number.is_none() || row.query_number != self.query_number {
            self.query_number = row.query_number;
            self.targets.clear();
        }
        if !self.targets.insert(target.key) {
            return Ok(());
        }
        put!(out, '>', self.names.next(&row.name, '#'))?;
        if *self.first_target.get_or_insert(target.key) != target.key {
            put!(out, " target=", target.name)?;
        }
        put!(out, '\n')?;
        fasta::write_row(out, &row.letters)
    }
}
