//! A named sequence, as it was read.

use serde::{Deserialize, Serialize};

/// One record of an input file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sequence {
    /// The header up to its first white space.
    pub name: String,
    /// The rest of the header.
    pub description: String,
    /// ASCII letters, `*` and `?`, in the case given.
    #[serde(with = "serde_bytes")]
    pub letters: Vec<u8>,
}

impl Sequence {
    /// A record without a description.
    pub fn new(name: impl Into<String>, letters: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), description: String::new(), letters: letters.into() }
    }
}
