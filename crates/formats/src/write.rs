//! Printing alignments: `pair`, `codon` and `family` each pick among the formats of their kind.

mod blast;
mod codon;
mod family;
mod fasta;
mod fields;
mod names;
mod paf;
mod pair;
mod phylip;
mod rows;
mod sam;
mod text;

pub use self::codon::{CodonFormat, CodonFormatError, write_codon_alignments};
pub use self::family::{FamilyFormat, newick, write_family};
pub use self::names::{printable, spreadsheet_text};
pub use self::pair::{FormatError, Pair, PairFormat, PairWriter};
