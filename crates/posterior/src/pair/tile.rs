//! The recurrence on one tile, for a pair of sequences in each lane.
//!
//! Odds span thousands of powers of two, even within a row, so each lane of each tile has its own
//! scale: that of the corner where the sweep enters. A tile adds at most 16 matches of odds 2^5 to
//! that corner, and any of its cells is two gaps away. So values stay normal `f32`s, and since
//! scales are powers of two, they round as if exponents had no limit.

use bytemuck::Pod;

use super::BATCH;
use super::floats::Floats;
use super::wide::{floor_log2, power_of_two};
use crate::hmm::Hmm;
use crate::sparse::TILE;

/// A corner is scaled to 2^-16, since odds can rise further than they can fall.
const HEADROOM: i32 = 16;
/// Beyond this scale, the odds of starting afresh are lost in rounding, and would be subnormal.
const LAST_START: i32 = 108;

/// For each lane, the power of two by which stored values are too small.
pub(super) type Scale = [i32; BATCH];

/// What a cell takes from its neighbour above or to the left.
#[derive(Clone, Copy)]
struct Inflow<V> {
    /// From above, `H` of that neighbour; from the left, `H` of the diagonal one.
    h: Floats<V>,
    gaps: [Floats<V>; 2],
}

/// One side of a tile.
#[derive(Clone, Copy)]
pub(super) struct Border<V> {
    cells: [Inflow<V>; TILE],
    scale: Scale,
}

impl<V: Pod> Border<V> {
    /// The edge of the matrix.
    #[inline(always)]
    pub fn empty() -> Self {
        let zero = Floats(V::zeroed());
        Self { cells: [Inflow { h: zero, gaps: [zero; 2] }; TILE], scale: [0; BATCH] }
    }

    #[inline(always)]
    fn rescale(&mut self, scale: Scale) {
        let factor = Floats::from_fn(|k| power_of_two(self.scale[k] - scale[k]));
        for Inflow { h, gaps: [short, long] } in &mut self.cells {
            (*h, *short, *long) = (*h * factor, *short * factor, *long * factor);
        }
        self.scale = scale;
    }
}

/// What a sweep does besides the recurrence. Rows and columns are those within the tile.
pub(super) trait Pass<V> {
    /// 0 from the top left, and 1 from the bottom right.
    const DIRECTION: usize;

    /// The odds of a match.
    fn odds(&self, row: usize, column: usize) -> Floats<V>;
    /// Takes a cell's `B` and `M`.
    fn visit(&mut self, row: usize, column: usize, before: Floats<V>, matched: Floats<V>);
}

/// The odds of [`Hmm::ends`], for the rows and columns of a tile.
pub(super) struct Ends<'a, V> {
    pub rows: &'a [[f32; 2]; TILE],
    pub columns: &'a [[Floats<V>; 2]; TILE],
}

/// Turns the borders by which a sweep enters a tile into those by which it leaves, and returns
/// the tile's scale. The recurrence is that of the scalar twin: 8 products and 9 sums for a cell.
#[inline(always)]
pub(super) fn sweep<V: Pod, P: Pass<V>>(
    hmm: &Hmm,
    ends: &Ends<V>,
    top: &mut Border<V>,
    left: &mut Border<V>,
    pass: &mut P,
) -> Scale {
    let place = |step: usize| if P::DIRECTION == 0 { step } else { TILE - 1 - step };
    let (corner, mut scale) = (left.cells[place(0)].h, [0; BATCH]);
    for (k, scale) in scale.iter_mut().enumerate().take(Floats::<V>::LANES) {
        *scale = (left.scale[k] + floor_log2(corner.lane(k))).max(0) + HEADROOM;
    }
    top.rescale(scale);
    left.rescale(scale);
    let one =
        Floats::from_fn(|k| if scale[k] > LAST_START { 0.0 } else { power_of_two(-scale[k]) });

    let [short, long] = hmm.gaps;
    let open = [Floats::splat(short.open), Floats::splat(long.open)];
    let extend = [Floats::splat(short.extend), Floats::splat(long.extend)];
    for row in (0..TILE).map(place) {
        let first = one * Floats::splat(ends.rows[row][P::DIRECTION]);
        let Inflow { h: mut diagonal, gaps: mut y } = left.cells[row];
        for column in (0..TILE).map(place) {
            let Inflow { h: above, gaps: mut x } = top.cells[column];
            let before = diagonal + first * ends.columns[column][P::DIRECTION];
            let matched = before * pass.odds(row, column);
            pass.visit(row, column, before, matched);
            let mut h = matched;
            for g in 0..2 {
                h = h + (x[g] + y[g]) * open[g];
                x[g] = matched + x[g] * extend[g];
                y[g] = matched + y[g] * extend[g];
            }
            top.cells[column] = Inflow { h, gaps: x };
            diagonal = above;
        }
        left.cells[row] = Inflow { h: diagonal, gaps: y };
    }
    scale
}
