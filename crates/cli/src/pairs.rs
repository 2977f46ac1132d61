//! The pairs of a run, once they are read: their records on rank 0, and their codes on every rank.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_archive::Row;
use strandline_model::{Alignment, Sequence};

/// What rank 0 keeps, to print it later.
pub struct Input {
    pub queries: Vec<Sequence>,
    pub targets: Vec<Sequence>,
    /// The letters of every query, and of every target, that lie before those that are aligned.
    pub offsets: [usize; 2],
}

/// The letter codes of each query and its target. There is at least one pair.
#[derive(Serialize, Deserialize)]
pub struct Codes(Vec<(ByteBuf, ByteBuf)>);

impl Codes {
    pub fn new(queries: Vec<ByteBuf>, targets: Vec<ByteBuf>) -> Self {
        Self(queries.into_iter().zip(targets).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &[u8])> + Clone {
        self.0.iter().map(|(query, target)| (&query[..], &target[..]))
    }
}

/// An alignment of pair `index`, moved past the letters of query and target that were left out.
pub fn row(index: usize, mut alignment: Alignment, offsets: [usize; 2]) -> Row {
    if let Some(path) = &mut alignment.path {
        for (span, offset) in [&mut path.query, &mut path.target].into_iter().zip(offsets) {
            *span = span.start + offset..span.end + offset;
        }
    }
    Row { query_index: index, target_index: index, alignment }
}
