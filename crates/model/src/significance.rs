//! How surprising a hit is.

/// The statistics of one local alignment in a search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Significance {
    /// The score in bits, which means the same under any scheme.
    pub bit_score: f64,
    /// How many alignments this good a search of the same size finds by chance.
    pub evalue: f64,
}
