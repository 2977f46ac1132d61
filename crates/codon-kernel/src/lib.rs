//! The tile kernel of Hein's DNA/protein model: one cell for each two codons.
//!
//! `recurrence` states the model as a step from cell to cell, `scalar` applies that step to a tile,
//! and `vector` does the same in lanes. `trace` walks back by asking the step where a cost came
//! from. `corridor` finds, with a far cheaper model, the few cells that an optimal path can cross.
//! Nothing here knows of files, threads or ranks.

mod codons;
mod corridor;
mod costs;
mod kernel;
mod patch;
mod recurrence;
mod scalar;
#[cfg(test)]
mod tests;
mod trace;
mod vector;

pub use costs::Costs;
pub use kernel::CodonKernel;
