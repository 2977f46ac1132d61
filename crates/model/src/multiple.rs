//! Alignments of many sequences, and the trees that guide them.

use serde::{Deserialize, Serialize};

/// An alignment of any number of sequences.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MultipleAlignment {
    /// The number of columns. None is all gaps.
    pub width: usize,
    /// For each sequence in input order, the ascending columns of its letters.
    pub columns: Vec<Vec<u32>>,
}

/// A rooted binary tree on `n` sequences. Nodes below `n` are the sequences in input order, and
/// node `n + k` is made by join `k`, after both of its children. The last is the root.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GuideTree {
    /// The `n - 1` inner nodes.
    pub joins: Vec<Join>,
}

/// An inner node of a [`GuideTree`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Join {
    /// The two nodes that it joins.
    pub children: [usize; 2],
    /// Its distance from the leaves, which is at least that of its children.
    pub height: f64,
}
