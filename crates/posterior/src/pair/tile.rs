//! The recurrence on one tile, for a pair of sequences in each lane.
//!
//! Odds span thousands of powers of two, even within a row, so each lane of each tile has its own
//! scale: that of the cells at the corner where the sweep enters. A tile adds at most 16 matches of
//! odds below 2^6 to those, and any of its cells is two gaps away. So values stay normal `f32`s, and
//! since scales are powers of two, they round as if exponents had no limit.

use bytemuck::Pod;
use strandline_model::CODES;

use super::floats::Floats;
use super::wide::{floor_log2, power_of_two};
use super::{BACKWARD, BATCH, FORWARD};
use crate::hmm::Hmm;
use crate::profile::{Profile, Site};
use crate::sparse::TILE;

/// A corner is scaled to 2^-16, since odds can rise further than they can fall.
const HEADROOM: i32 = 16;
/// Beyond this scale, the odds of starting afresh are lost in rounding, and would be subnormal.
const LAST_START: i32 = 108;

/// For each lane, the power of two by which stored values are too small.
type Scale = [i32; BATCH];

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

    /// The border by which a sweep enters a band, after skipping a tile that has this `top`. Only
    /// the diagonal leads past that tile, and nothing reaches the one below it.
    #[inline(always)]
    pub fn past<const DIRECTION: usize>(top: Option<&mut Self>) -> Self {
        let mut left = Self::empty();
        if let Some(top) = top {
            left.cells[place::<DIRECTION>(0)].h = top.cells[place::<DIRECTION>(TILE - 1)].h;
            left.scale = std::mem::replace(top, Self::empty()).scale;
        }
        left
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

/// A value for each cell of a tile.
#[derive(Clone, Copy)]
pub(super) struct Square<V> {
    pub cells: [[Floats<V>; TILE]; TILE],
    pub scale: Scale,
}

impl<V: Pod> Square<V> {
    #[inline(always)]
    pub fn empty() -> Self {
        Self { cells: [[Floats(V::zeroed()); TILE]; TILE], scale: [0; BATCH] }
    }
}

/// The query's side of a row of tiles.
pub(super) struct Band {
    sites: [Site; TILE],
    ends: [[f32; 2]; TILE],
}

impl Band {
    pub fn all(hmm: &Hmm, query: &[Site]) -> Vec<Self> {
        let band = |first: usize| Self {
            sites: std::array::from_fn(|i| query[(first + i).min(query.len() - 1)]),
            ends: std::array::from_fn(|i| hmm.ends(first + i, query.len())),
        };
        (0..query.len()).step_by(TILE).map(band).collect()
    }
}

/// The targets' side of a column of tiles. No alignment starts or ends in the padding of a band or
/// a strip, so what the forward sweep finds there is never used, and the backward sweep finds 0.
pub(super) struct Strip<V> {
    odds: [[Floats<V>; TILE]; CODES],
    ends: [[Floats<V>; 2]; TILE],
}

impl<V: Pod> Strip<V> {
    pub fn all(hmm: &Hmm, targets: &[Profile]) -> Vec<Self> {
        let strip = |first: usize| {
            let mut odds = [[Floats::splat(1.0); TILE]; CODES];
            let mut ends = [[Floats::splat(0.0); 2]; TILE];
            for (k, target) in targets.iter().enumerate() {
                for (j, site) in target.iter().skip(first).take(TILE).enumerate() {
                    for (code, odds) in (0..hmm.codes()).zip(&mut odds) {
                        odds[j].set(k, hmm.odds(code, site));
                    }
                    for (end, odds) in ends[j].iter_mut().zip(hmm.ends(first + j, target.len())) {
                        end.set(k, odds);
                    }
                }
            }
            Self { odds, ends }
        };
        (0..targets.iter().map(Vec::len).max().unwrap_or(0)).step_by(TILE).map(strip).collect()
    }

    /// The odds of a `site` of the query against each of its own.
    #[inline(always)]
    fn odds_of(&self, site: &Site) -> [Floats<V>; TILE] {
        let mut odds = [Floats::splat(0.0); TILE];
        for (code, weight) in site.letters() {
            let weight = Floats::splat(weight);
            for (sum, &own) in odds.iter_mut().zip(&self.odds[usize::from(code)]) {
                *sum = *sum + own * weight;
            }
        }
        odds
    }
}

/// The row or column of a tile that a sweep reaches in this `step`.
#[inline(always)]
fn place<const DIRECTION: usize>(step: usize) -> usize {
    if DIRECTION == FORWARD { step } else { TILE - 1 - step }
}

/// Turns the borders by which a sweep enters a tile into those by which it leaves, by the
/// recurrence of the scalar twin. Backward, `out` gets each cell's `B`. Forward, it gets `M`, and
/// the odds of the alignments that end in the tile are returned, on the same scale.
#[inline(always)]
pub(super) fn sweep<V: Pod, const DIRECTION: usize>(
    hmm: &Hmm,
    band: &Band,
    strip: &Strip<V>,
    [top, left]: [&mut Border<V>; 2],
    out: &mut Square<V>,
) -> Floats<V> {
    let (place, mut scale) = (place::<DIRECTION>, [0; BATCH]);
    // At the edge of a corridor the corner may be 0, and then a gap leads in.
    let (beside, above) = (left.cells[place(0)], top.cells[place(0)].h);
    let corner = beside.h + beside.gaps[1] * Floats::splat(hmm.gaps[1].open);
    for (k, scale) in scale.iter_mut().enumerate().take(Floats::<V>::LANES) {
        let from_above = top.scale[k] + floor_log2(above.lane(k));
        *scale = (left.scale[k] + floor_log2(corner.lane(k))).max(from_above).max(0) + HEADROOM;
    }
    top.rescale(scale);
    left.rescale(scale);
    out.scale = scale;
    let one =
        Floats::from_fn(|k| if scale[k] > LAST_START { 0.0 } else { power_of_two(-scale[k]) });

    let [short, long] = hmm.gaps;
    let open = [Floats::splat(short.open), Floats::splat(long.open)];
    let extend = [Floats::splat(short.extend), Floats::splat(long.extend)];
    let mut in_tile = Floats::splat(0.0);
    for i in (0..TILE).map(place) {
        let mixed;
        let (odds, weight) = match band.sites[i].only_letter() {
            Some((code, weight)) => (&strip.odds[usize::from(code)], Floats::splat(weight)),
            None => {
                mixed = strip.odds_of(&band.sites[i]);
                (&mixed, Floats::splat(1.0))
            }
        };
        let first = one * Floats::splat(band.ends[i][DIRECTION]);
        let Inflow { h: mut diagonal, gaps: mut y } = left.cells[i];
        let mut in_row = Floats::splat(0.0);
        for j in (0..TILE).map(place) {
            let Inflow { h: above, gaps: mut x } = top.cells[j];
            let before = diagonal + first * strip.ends[j][DIRECTION];
            let matched = before * (odds[j] * weight);
            out.cells[i][j] = if DIRECTION == FORWARD { matched } else { before };
            in_row = in_row + matched * strip.ends[j][BACKWARD];
            let mut h = matched;
            for g in 0..2 {
                h = h + (x[g] + y[g]) * open[g];
                x[g] = matched + x[g] * extend[g];
                y[g] = matched + y[g] * extend[g];
            }
            top.cells[j] = Inflow { h, gaps: x };
            diagonal = above;
        }
        left.cells[i] = Inflow { h: diagonal, gaps: y };
        in_tile = in_tile + in_row * Floats::splat(band.ends[i][BACKWARD]);
    }
    in_tile
}
