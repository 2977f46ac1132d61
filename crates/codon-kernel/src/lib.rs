//! The tile kernel of Hein's DNA/protein model: one cell for each two codons.
//!
//! Each part uses only those below it. Nothing here knows of files, threads or ranks.
//!
//! | Part | Holds |
//! |---|---|
//! | `kernel` | [`CodonKernel`], which joins the other parts |
//! | `corridor` | Pruning: a far cheaper model finds the few cells that an optimal path can cross |
//! | `trace` | Traceback, which asks the step where each cost came from |
//! | `sweep` | The step applied to a rectangle, in lanes and in a scalar twin |
//! | `model` | [`Costs`], and the step from cell to cell |

mod corridor;
mod kernel;
mod model;
mod sweep;
#[cfg(test)]
mod tests;
mod trace;

pub use kernel::CodonKernel;
pub use model::Costs;
