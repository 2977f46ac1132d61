//! The model's step applied to a rectangle of cells, in lanes or by the scalar twin.

pub(crate) mod patch;
mod scalar;
mod vector;

use strandline_simd::Isa;

use self::patch::{Patch, Trail};
pub(crate) use self::vector::patch_side;

/// Computes a patch. Its trail has the first `kept` slots of each side.
pub(crate) fn sweep(isa: Isa, mut patch: Patch, kept: usize) -> Box<dyn Trail> {
    vector::sweep(isa, &mut patch, kept).unwrap_or_else(|| scalar::sweep(&mut patch, kept))
}
