//! Sequence files in, alignments out.
//!
//! A [`Reader`] recognises compression, encoding and format by content, and either yields the
//! records that the file's author meant or says what is wrong. A [`PairWriter`] prints pairwise
//! alignments in any [`PairFormat`].

mod alphabet;
mod error;
mod read;
mod region;
mod write;

pub use alphabet::{detect_alphabet, encode};
pub use error::ReadError;
pub use read::{
    Coding, Deck, MAX_LETTERS, MAX_LINE, MAX_NAME, MAX_RECORDS, Parsed, Reader, Slice, Slices,
    read_matrix,
};
pub use region::{Region, RegionError};
pub use write::{
    CodonFormat, CodonFormatError, FamilyFormat, FormatError, Pair, PairFormat, PairWriter,
    PhylipNames, newick, printable, spreadsheet_text, write_codon_alignments, write_family,
    write_phylip,
};
