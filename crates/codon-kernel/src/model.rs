//! Hein's model: its costs, the genes as codons, and the step from cell to cell.

mod codons;
mod costs;
mod lookups;
pub(crate) mod recurrence;
mod side;

pub(crate) use self::codons::{Codons, PLAIN, Symbol};
pub use self::costs::Costs;
pub(crate) use self::lookups::{Lookup, Lookups};
pub(crate) use self::side::{Cost, NEVER, bases, codon, slot};
