//! Sequence files in, alignments out.
//!
//! A [`Reader`] recognises compression, encoding and format by content, and either yields the
//! records that the file's author meant or says what is wrong. [`Slices`], [`Deck`] and
//! [`read_matrix`] read databases, decks and matrices likewise. A [`PairWriter`],
//! [`write_codon_alignments`] and [`write_family`] print alignments. Threads can each format a
//! [`TextBlock`] for one [`BlockWriter`]. [`Differences`] are what VCF shows of an alignment.

mod alphabet;
mod bases;
mod differences;
mod error;
mod read;
mod region;
mod tags;
mod write;

pub use alphabet::{detect_alphabet, encode};
pub use differences::{Differences, Variant, reference_row};
pub use error::ReadError;
pub use read::{
    Coding, Deck, Entry, MAX_LETTERS, MAX_LINE, MAX_NAME, MAX_RECORDS, Parsed, Reader, Slice,
    Slices, read_matrix,
};
pub use region::{Region, RegionError};
pub use tags::GeneTags;
pub use write::{
    BlockWriter, CodonFormat, CodonFormatError, FamilyFormat, FormatError, IdentityFormat, Pair,
    PairFormat, PairWriter, TextBlock, gapped_rows, newick, printable, spreadsheet_text,
    translated_rows, write_codon_alignments, write_family, write_family_with_notes,
};
