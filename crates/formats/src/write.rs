//! Printing alignments: `pair`, `codon` and `family` each pick among the formats of their kind.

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
mod rows;
mod sam;
mod spool;
mod text;

pub use self::block::{BlockWriter, TextBlock};
pub use self::codon::{CodonFormat, CodonFormatError, write_codon_alignments};
pub use self::family::{FamilyFormat, newick, write_family};
pub use self::identities::IdentityFormat;
pub use self::names::{printable, spreadsheet_text};
pub use self::pair::{FormatError, Pair, PairFormat, PairWriter};
pub use self::rows::gapped as gapped_rows;
pub use self::spool::Spool;
