//! Stretches of low complexity.

mod dust;
mod tantan;

use std::ops::Range;

use strandline_model::Alphabet;
use strandline_simd::Isa;

/// The stretches of some letter `codes`. They may overlap.
pub(crate) fn low_complexity(isa: Isa, alphabet: Alphabet, codes: &[u8]) -> Vec<Range<usize>> {
    match alphabet {
        Alphabet::Dna => dust::stretches(codes),
        Alphabet::Protein => tantan::stretches(isa, codes),
    }
}
