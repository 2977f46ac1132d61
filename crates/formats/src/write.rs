//! Printing alignments: `pair`, `codon` and `family` each pick among the formats of their kind.
//!
//! SAM and VCF are written here, and the tests read them with noodles. Its writers need the header
//! first and whole records after it, whereas here any thread formats most of a line before the
//! header, the flags or the other samples are known.

mod blast;
mod block;
mod codon;
mod family;
mod fasta;
mod fields;
mod identities;
mod names;
mod paf;
mod pair;
mod phylip;
mod pieces;
mod reference;
mod rows;
mod sam;
mod spool;
mod tags;
mod targets;
mod text;
mod vcf;
mod writer;

pub use self::block::TextBlock;
pub use self::codon::{CodonFormat, CodonFormatError, write_codon_alignments};
pub use self::family::{FamilyFormat, newick, write_family, write_family_with_notes};
pub use self::identities::IdentityFormat;
pub use self::names::{printable, spreadsheet_text};
pub use self::pair::{FormatError, Pair, PairFormat, PairWriter};
pub(crate) use self::rows::{GAP, aligned_part};
pub use self::rows::{gapped as gapped_rows, translated as translated_rows};
pub use self::writer::BlockWriter;
