//! The cheap models, a strip of rows at a time. With tilted costs, and `d` for `D(i-1,j-1) - 2β`:
//!
//! ```text
//! free   = d with free pairs, else never
//! E(i,j) = min(E(i-1,j), α + min(D(i-1,j), free))
//! F(i,j) = min(F(i,j-1), α + min(D(i,j-1), free))
//! D(i,j) = min(d + h*(i,j), E(i,j), F(i,j))
//! ```

use std::ops::RangeInclusive;

use strandline_primitives::striped::{self, Edge, Problem, Step, Sweeper};
use strandline_simd::Isa;

use crate::model::{Codons, Cost, Costs, NEVER, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    WholeCodons,
    FreePairs,
}

/// `D` and `E` of the last row that was swept. Costs above half of `NEVER` are never reached.
pub(super) struct Front<'a> {
    costs: &'a Costs,
    codons: &'a Codons,
    model: Model,
    target: &'a [Symbol],
    pub best: Vec<Cost>,
    down: Vec<Cost>,
}

impl<'a> Front<'a> {
    /// Row 0, up to column `last`.
    pub fn new(
        costs: &'a Costs,
        codons: &'a Codons,
        model: Model,
        target: &'a [Symbol],
        last: usize,
    ) -> Self {
        let down = vec![NEVER; target.len() + 1];
        let mut best = down.clone();
        best[..=last].fill(costs.open);
        best[0] = 0;
        Self { costs, codons, model, target, best, down }
    }

    /// Sweeps the rows of `query` in `cols`, which may neither start nor end earlier than before.
    pub fn advance(&mut self, isa: Isa, query: &[Symbol], cols: RangeInclusive<usize>) {
        if !query.is_empty() {
            let mut sweeper = Sweeper::new(isa, query.len(), NEVER, NEVER);
            sweeper.sweep(&mut Strip { front: self, query }, *cols.start()..cols.end() + 1);
        }
    }
}

// The front passes between strips as it is, so both must mean the same by an unreached cell.
const _: () = assert!(NEVER == striped::NEVER);

/// A strip, transposed for the kernel: each of its columns is a row there, which enters from the
/// front and leaves as the new front.
struct Strip<'f, 'a> {
    front: &'f mut Front<'a>,
    query: &'f [Symbol],
}

impl Problem for Strip<'_, '_> {
    fn open_down(&self) -> Cost {
        self.front.costs.open
    }

    fn free_pair(&self) -> Option<Cost> {
        (self.front.model == Model::FreePairs).then_some(-2 * self.front.costs.extend)
    }

    fn pairs(&self, symbol: usize) -> impl Iterator<Item = Cost> {
        let (costs, tilt) =
            (self.front.codons.against(symbol as Symbol), 2 * self.front.costs.extend);
        self.query.iter().map(move |&other| Cost::from(costs[usize::from(other)]) - tilt)
    }

    #[inline(always)]
    fn step(&self, col: usize) -> Step {
        let Front { costs, target, best, down, .. } = &*self.front;
        Step {
            // Column 0 has no codon, but no diagonal leads there.
            symbol: target[col.saturating_sub(1)].into(),
            open_across: costs.open,
            left: Edge { best: best[col], across: down[col] },
        }
    }

    #[inline(always)]
    fn finished(&mut self, col: usize, right: Edge, _: &[Cost]) {
        (self.front.best[col], self.front.down[col]) = (right.best, right.across);
    }
}
