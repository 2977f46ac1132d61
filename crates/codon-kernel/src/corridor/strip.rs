//! The cheap models, a strip of rows at a time. With tilted costs, and `d` for `D(i-1,j-1) - 2β`:
//!
//! ```text
//! free   = d with free pairs, else never
//! E(i,j) = min(E(i-1,j), α + min(D(i-1,j), free))
//! F(i,j) = min(F(i,j-1), α + min(D(i,j-1), free))
//! D(i,j) = min(d + h*(i,j), E(i,j), F(i,j))
//! ```

use std::ops::RangeInclusive;

use strandline_simd::{Isa, Simd, VectorJob, lanes, lanes_mut};

use crate::codons::{Codons, Symbol};
use crate::costs::{Cost, Costs, NEVER};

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
        if !query.is_empty() && isa.run(Strip { front: self, query, cols: cols.clone() }).is_none()
        {
            query.iter().for_each(|&symbol| self.advance_row(symbol, cols.clone()));
        }
    }

    /// The codon of a column. Column 0 has none, but no diagonal leads there.
    fn symbol(&self, col: usize) -> Symbol {
        self.target[col.saturating_sub(1)]
    }

    /// The scalar twin of [`Strip`].
    fn advance_row(&mut self, symbol: Symbol, cols: RangeInclusive<usize>) {
        let Costs { open, extend, .. } = *self.costs;
        let (mut diagonal, mut left, mut across) = (NEVER, NEVER, NEVER);
        for col in cols {
            let (above, d) = (self.best[col], diagonal - 2 * extend);
            let free = if self.model == Model::FreePairs { d } else { NEVER };
            self.down[col] = self.down[col].min(open + above.min(free));
            across = across.min(open + left.min(free));
            left = (d + self.codons.pair(symbol, self.symbol(col))).min(self.down[col]).min(across);
            (self.best[col], diagonal) = (left, above);
        }
    }
}

/// A strip in Farrar's layout: each lane holds consecutive rows, and a step is one column.
///
/// `E` is a running minimum down the column. Each lane first takes it over its own rows; what the
/// lanes above add is carried over one by one, and applied when the next column reads this one.
struct Strip<'f, 'a> {
    front: &'f mut Front<'a>,
    query: &'f [Symbol],
    cols: RangeInclusive<usize>,
}

impl VectorJob for Strip<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { front, query, cols } = self;
        let Costs { open, extend, .. } = *front.costs;
        let depth = query.len().div_ceil(S::BYTES / size_of::<Cost>());
        let (last_lane, last_vector) = ((query.len() - 1) / depth, (query.len() - 1) % depth);
        let (never, opening) = (simd.splat::<Cost>(NEVER.into()), simd.splat::<Cost>(open.into()));
        let pairing = simd.splat::<Cost>((-2 * extend).into());
        let floor = if front.model == Model::FreePairs { Cost::MIN } else { NEVER };
        let floor = simd.splat::<Cost>(floor.into());

        let mut profiles = vec![Vec::new(); front.codons.against(0).len()];
        // `D` without what was carried, and `F`.
        let mut cells = vec![[never; 2]; depth];
        let (mut carried, mut diagonals) = (never, never);
        for col in cols {
            let symbol = front.symbol(col);
            let profile = &mut profiles[usize::from(symbol)];
            if profile.is_empty() {
                *profile = striped(simd.zero(), depth, query, front.codons.against(symbol));
            }
            // `gap` leaves out the gaps that open just above a lane's first row.
            let (mut diagonal, mut gap, mut above, mut last_gap) = (diagonals, never, never, never);
            for (vector, ([best, across], &pair)) in cells.iter_mut().zip(&*profile).enumerate() {
                let (left, d) =
                    (simd.min::<Cost>(*best, carried), simd.add::<Cost>(diagonal, pairing));
                let free = simd.max::<Cost>(d, floor);
                gap =
                    simd.min::<Cost>(gap, simd.add::<Cost>(opening, simd.min::<Cost>(above, free)));
                *across = simd
                    .min::<Cost>(*across, simd.add::<Cost>(opening, simd.min::<Cost>(left, free)));
                above = simd.min::<Cost>(simd.add::<Cost>(d, pair), *across);
                (*best, diagonal) = (simd.min::<Cost>(above, gap), left);
                if vector == last_vector {
                    last_gap = gap;
                }
            }
            let (mut best, mut down) = (front.best[col], front.down[col]);
            let (bests, gaps) = (lanes::<Cost, _>(&cells[depth - 1][0]), lanes::<Cost, _>(&gap));
            for lane in 0..bests.len() {
                let entering = down.min(best + open);
                (lanes_mut(&mut diagonals)[lane], lanes_mut(&mut carried)[lane]) = (best, entering);
                (best, down) = (entering.min(bests[lane]), entering.min(gaps[lane]));
            }
            let entering: Cost = lanes(&carried)[last_lane];
            front.best[col] = entering.min(lanes(&cells[last_vector][0])[last_lane]);
            front.down[col] = entering.min(lanes(&last_gap)[last_lane]);
        }
    }
}

/// The cost of each row, `depth` rows to a lane.
fn striped<V: bytemuck::Pod>(zero: V, depth: usize, query: &[Symbol], costs: &[u16]) -> Vec<V> {
    let mut vectors = vec![zero; depth];
    for (lane, symbols) in query.chunks(depth).enumerate() {
        for (vector, &symbol) in vectors.iter_mut().zip(symbols) {
            lanes_mut(vector)[lane] = Cost::from(costs[usize::from(symbol)]);
        }
    }
    vectors
}
