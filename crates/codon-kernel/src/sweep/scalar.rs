//! The scalar twin: the recurrence, cell after cell.

use super::patch::{Patch, Trail};
use crate::model::slot::BEST;
use crate::model::{Cost, recurrence};

/// Both sides of each cell, row by row.
struct Cells {
    cols: usize,
    kept: usize,
    sides: Vec<Cost>,
}

impl Trail for Cells {
    fn cost(&self, row: usize, col: usize, side: usize, slot: usize) -> Cost {
        self.sides[((row * self.cols + col) * 2 + side) * self.kept + slot]
    }
}

/// Computes a patch. Its trail has the first `kept` slots of each side.
pub(crate) fn sweep(patch: &mut Patch, kept: usize) -> Box<dyn Trail> {
    let (query, target, slots) = (patch.query(), patch.target(), patch.costs.slots());
    let (mut corner, mut sides) = (patch.corner, Vec::new());
    for (&p, left) in query.iter().zip(patch.left.chunks_exact_mut(slots)) {
        let mut diagonal = std::mem::replace(&mut corner, left[BEST]);
        for (&q, top) in target.iter().zip(patch.top.chunks_exact_mut(slots)) {
            let above = top[BEST];
            recurrence::step(patch.costs, patch.codons, [p, q], diagonal, [top, left]);
            diagonal = above;
            sides.extend_from_slice(&top[..kept]);
            sides.extend_from_slice(&left[..kept]);
        }
    }
    Box::new(Cells { cols: target.len(), kept, sides })
}
