//! The forward-backward kernel: one query against a target in each lane.
//!
//! The forward sweep leaves each cell's `M` and match odds in the two halves of a lane. Long pairs
//! keep those for one slab of rows at a time, and recompute earlier slabs from their top borders.

use bytemuck::Pod;
use strandline_simd::{Simd, VectorJob};

use super::floats::Floats;
use super::tile::{Border, Ends, Pass, Scale, sweep};
use super::wide::Wide;
use super::{BATCH, HALF, coarse};
use crate::hmm::{Hmm, RESIDUES};
use crate::profile::{Profile, Site};
use crate::sparse::{Builder, CERTAIN, CUTOFF, Match, Posteriors, TILE, level};

/// Pairs of up to this many cells are one slab.
pub(super) const SLAB_CELLS: usize = 1 << 20;

type Square<V> = [[Floats<V>; TILE]; TILE];

pub(super) struct Job<'a> {
    pub hmm: &'a Hmm,
    pub queries: &'a [Profile],
    pub targets: &'a [Profile],
    pub slab_cells: usize,
}

impl VectorJob for Job<'_> {
    type Output = Vec<Vec<Posteriors>>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let mut found = vec![Vec::new(); self.queries.len()];
        let mut slab = Vec::new();
        for targets in self.targets.chunks(Floats::<S::Vector>::LANES) {
            let strips = strips(self.hmm, targets);
            for (query, found) in self.queries.iter().zip(&mut found) {
                let grid = Grid { simd, hmm: self.hmm, query, strips: &strips };
                let lanes = grid.posteriors(self.slab_cells, &mut slab);
                found.extend(lanes.into_iter().take(targets.len()).map(Builder::finish));
            }
        }
        found
    }
}

/// The bands in a slab: as many as fit, but no fewer than balances them with the saved borders.
fn slab_bands(bands: usize, strips: usize, slab_cells: usize) -> usize {
    (slab_cells / (strips.max(1) * TILE * TILE)).max(bands.isqrt() / 2).min(bands).max(1)
}

/// The vectors that a job holds for sequences of this length.
pub(super) fn scratch_vectors(length: usize) -> u64 {
    let tiles = length.div_ceil(TILE);
    let bands = slab_bands(tiles, tiles, SLAB_CELLS);
    let per_column = bands * (TILE + 1) + (tiles.div_ceil(bands) + 2) * 4 + RESIDUES + 2;
    (tiles * TILE) as u64 * per_column as u64
}

/// The targets' side of a column of tiles. No alignment starts or ends in a lane's padding, so
/// what the forward sweep finds there is never used, and the backward sweep finds 0.
struct Strip<V> {
    odds: [[Floats<V>; TILE]; RESIDUES],
    ends: [[Floats<V>; 2]; TILE],
}

fn strips<V: Pod>(hmm: &Hmm, targets: &[Profile]) -> Vec<Strip<V>> {
    let target = |lane: usize| targets.get(lane).map_or(&[][..], Vec::as_slice);
    let odds = |residue: usize, j: usize| {
        Floats::from_fn(|k| target(k).get(j).map_or(1.0, |site| site.odds[residue]))
    };
    let ends = |j| [0, 1].map(|end| Floats::from_fn(|k| hmm.ends(j, target(k).len())[end]));
    let strip = |first: usize| Strip {
        odds: std::array::from_fn(|residue| std::array::from_fn(|j| odds(residue, first + j))),
        ends: std::array::from_fn(|j| ends(first + j)),
    };
    (0..targets.iter().map(Vec::len).max().unwrap_or(0)).step_by(TILE).map(strip).collect()
}

/// What the forward sweep keeps of a tile.
#[derive(Clone, Copy)]
struct Kept<V> {
    cells: Square<V>,
    scale: Scale,
}

struct Grid<'a, S: Simd> {
    simd: S,
    hmm: &'a Hmm,
    query: &'a [Site],
    strips: &'a [Strip<S::Vector>],
}

impl<S: Simd> Grid<'_, S> {
    const LANES: usize = Floats::<S::Vector>::LANES;

    #[inline(always)]
    fn posteriors(&self, slab_cells: usize, slab: &mut Vec<Kept<S::Vector>>) -> Vec<Builder> {
        let (bands, width) = (self.query.len().div_ceil(TILE), self.strips.len());
        let height = slab_bands(bands, width, slab_cells);
        if slab.len() < height * width {
            let cells = [[Floats(self.simd.zero()); TILE]; TILE];
            slab.resize(height * width, Kept { cells, scale: [0; BATCH] });
        }
        let place = |band: usize| band % height * width..(band % height + 1) * width;

        let (mut tops, mut saved) = (vec![Border::empty(); width], Vec::new());
        let mut totals = [Wide::ZERO; BATCH];
        for band in 0..bands {
            if band % height == 0 && band + height < bands {
                saved.push(tops.clone());
            }
            self.forward(band, &mut tops, &mut slab[place(band)], &mut totals);
        }

        tops.fill(Border::empty());
        let mut found = vec![Builder::default(); Self::LANES];
        for band in (0..bands).rev() {
            self.backward(band, &mut tops, &slab[place(band)], &totals, &mut found);
            if band % height == 0
                && let Some(mut tops) = saved.pop()
            {
                for band in band - height..band {
                    self.forward(band, &mut tops, &mut slab[place(band)], &mut [Wide::ZERO; BATCH]);
                }
            }
        }
        found
    }

    fn row_ends(&self, band: usize) -> [[f32; 2]; TILE] {
        std::array::from_fn(|row| self.hmm.ends(band * TILE + row, self.query.len()))
    }

    /// Sweeps a band, and adds the odds of the alignments that end in it to `totals`.
    #[inline(always)]
    fn forward(
        &self,
        band: usize,
        tops: &mut [Border<S::Vector>],
        kept: &mut [Kept<S::Vector>],
        totals: &mut [Wide; BATCH],
    ) {
        let (simd, rows, zero) = (self.simd, &self.row_ends(band), Floats(self.simd.zero()));
        let mut left = Border::empty();
        for ((strip, top), kept) in self.strips.iter().zip(tops).zip(kept) {
            for (row, cells) in kept.cells.iter_mut().enumerate() {
                let site = self.query.get(band * TILE + row);
                match_odds(site.map_or(&[(0, 1.0)], |site| &site.shares), strip, cells);
            }
            let ends = Ends { rows, columns: &strip.ends };
            let (cells, mut ending) = (&mut kept.cells, [zero; TILE]);
            let mut pass = Forward { simd, cells, ends: &strip.ends, ending: &mut ending };
            kept.scale = sweep(self.hmm, &ends, top, &mut left, &mut pass);

            let mut in_tile = zero;
            for (&in_row, &[_, last]) in ending.iter().zip(rows) {
                in_tile = in_tile + in_row * Floats::splat(last);
            }
            for (k, total) in totals.iter_mut().enumerate().take(Self::LANES) {
                *total = *total + Wide::new(in_tile.lane(k), kept.scale[k]);
            }
        }
    }

    /// Sweeps a band in reverse, and adds its likely matches to `found`.
    #[inline(always)]
    fn backward(
        &self,
        band: usize,
        tops: &mut [Border<S::Vector>],
        kept: &[Kept<S::Vector>],
        totals: &[Wide; BATCH],
        found: &mut [Builder],
    ) {
        let (simd, rows) = (self.simd, &self.row_ends(band));
        let mut left = Border::empty();
        let mut after = [[Floats(simd.zero()); TILE]; TILE];
        for (place, ((strip, top), kept)) in
            self.strips.iter().zip(tops).zip(kept).enumerate().rev()
        {
            let mut pass =
                Backward { simd, cells: &kept.cells, after: &mut after, peak: simd.zero() };
            let scale =
                sweep(self.hmm, &Ends { rows, columns: &strip.ends }, top, &mut left, &mut pass);
            let peak = pass.peak;

            let (mut factors, mut bar) = ([0.0; BATCH], simd.zero());
            for k in 0..Self::LANES {
                factors[k] = totals[k].reciprocal(kept.scale[k] + scale[k]);
                strandline_simd::lanes_mut(&mut bar)[k] = least_log(factors[k]);
            }
            if lanes_above(simd, peak, bar) == 0 {
                continue;
            }
            for row in 0..TILE {
                for column in 0..TILE {
                    let (matched, after) = (&kept.cells[row][column], &after[row][column]);
                    let mut likely = lanes_above(simd, log_product(simd, *matched, *after), bar);
                    while likely != 0 {
                        let k = likely.trailing_zeros() as usize / 4;
                        likely &= likely - 1;
                        let product =
                            f64::from(coarse(matched.lane(k).to_bits())) * f64::from(after.lane(k));
                        let (row, column) = (band * TILE + row, place * TILE + column);
                        found[k].push(Match { row, column, level: level(product * factors[k]) });
                    }
                }
            }
        }
    }
}

/// The odds of matching a query site with each column of a strip, half a row in registers at a time.
#[inline(always)]
fn match_odds<V: Pod>(shares: &[(u8, f32)], strip: &Strip<V>, out: &mut [Floats<V>; TILE]) {
    for first in [0, TILE / 2] {
        let mut sums = [Floats(V::zeroed()); TILE / 2];
        for &(residue, share) in shares {
            let (odds, share) = (&strip.odds[usize::from(residue)], Floats::splat(share));
            for (j, sum) in sums.iter_mut().enumerate() {
                *sum = *sum + odds[first + j] * share;
            }
        }
        out[first..][..TILE / 2].copy_from_slice(&sums);
    }
}

struct Forward<'a, S: Simd> {
    simd: S,
    /// The odds of a match, until the cell is visited.
    cells: &'a mut Square<S::Vector>,
    ends: &'a [[Floats<S::Vector>; 2]; TILE],
    /// For each row, the sum of `M[i,j] last(j)`.
    ending: &'a mut [Floats<S::Vector>; TILE],
}

impl<S: Simd> Pass<S::Vector> for Forward<'_, S> {
    const DIRECTION: usize = 0;

    #[inline(always)]
    fn odds(&self, row: usize, column: usize) -> Floats<S::Vector> {
        top_half(self.simd, self.cells[row][column])
    }

    #[inline(always)]
    fn visit(
        &mut self,
        row: usize,
        column: usize,
        _: Floats<S::Vector>,
        matched: Floats<S::Vector>,
    ) {
        let cell = &mut self.cells[row][column];
        *cell = Floats(
            self.simd.or(top_half(self.simd, matched).0, cell.map_bits(|bits| bits >> 16).0),
        );
        self.ending[row] = self.ending[row] + matched * self.ends[column][1];
    }
}

struct Backward<'a, S: Simd> {
    simd: S,
    cells: &'a Square<S::Vector>,
    after: &'a mut Square<S::Vector>,
    /// The greatest [`log_product`].
    peak: S::Vector,
}

impl<S: Simd> Pass<S::Vector> for Backward<'_, S> {
    const DIRECTION: usize = 1;

    #[inline(always)]
    fn odds(&self, row: usize, column: usize) -> Floats<S::Vector> {
        self.cells[row][column].map_bits(|bits| bits << 16)
    }

    #[inline(always)]
    fn visit(&mut self, row: usize, column: usize, after: Floats<S::Vector>, _: Floats<S::Vector>) {
        self.after[row][column] = after;
        self.peak =
            self.simd.max::<i32>(self.peak, log_product(self.simd, self.cells[row][column], after));
    }
}

#[inline(always)]
fn top_half<S: Simd>(simd: S, value: Floats<S::Vector>) -> Floats<S::Vector> {
    Floats(simd.and(value.0, simd.splat::<i32>(HALF.into())))
}

/// About `2^23 (log2(a b) - 2)`, and at most 0.18 of a power too low: a float's bits are nearly its
/// logarithm. The product itself could leave the range of a float.
#[inline(always)]
fn log_product<S: Simd>(simd: S, a: Floats<S::Vector>, b: Floats<S::Vector>) -> S::Vector {
    simd.xor(simd.add::<i32>(a.0, b.0), simd.splat::<i32>(i32::MIN.into()))
}

/// A [`log_product`] that is exceeded by every product which, times `factor`, reaches the cutoff.
#[inline(always)]
fn least_log(factor: f64) -> i32 {
    const SLACK: f64 = 0.8;
    let product = SLACK * (f64::from(CUTOFF) - 0.5) / f64::from(CERTAIN) / factor;
    let log = (product.to_bits() >> 29) as i64 - ((1023 + 2) << 23);
    log.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

/// Bit `4 k` tells whether lane `k` of `a` is greater than that of `b`.
#[inline(always)]
fn lanes_above<S: Simd>(simd: S, a: S::Vector, b: S::Vector) -> u64 {
    simd.sign_bits(simd.greater::<i32>(a, b)) & 0x1111_1111_1111_1111
}
