//! Stretches of low complexity.

mod dust;
mod tantan;

use std::ops::Range;

use strandline_model::Alphabet;

/// The stretches of some letter `codes`. They may overlap.
pub(crate) fn low_complexity(alphabet: Alphabet, codes: &[u8]) -> Vec<Range<usize>> {
    match alphabet {
        Alphabet::Dna => dust::stretches(codes),
        Alphabet::Protein => tantan::stretches(codes),
    }
}
