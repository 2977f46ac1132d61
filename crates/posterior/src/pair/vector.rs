//! The forward-backward kernel: one query against a target in each lane.
//!
//! A cell takes 45 vector operations besides loads and stores: 18 in each sweep, 2 for the total,
//! 2 for rescaling borders, and 5 on integers to find the likely matches. Long pairs keep the
//! forward values of one slab of rows at a time, and sweep earlier slabs again from their borders.

use std::ops::Range;

use bytemuck::Pod;
use strandline_simd::{Simd, VectorJob};

use super::floats::Floats;
use super::tile::{Band, Border, Square, Strip, sweep};
use super::wide::Wide;
use super::{BACKWARD, BATCH, Corridor, FORWARD, Query, likely};
use crate::hmm::Hmm;
use crate::profile::Profile;
use crate::sparse::{Builder, Posteriors, TILE};

/// Pairs of up to this many cells are one slab. Larger slabs cost more in cache misses and fresh
/// pages than a second sweep does.
pub(super) const SLAB_CELLS: usize = 1 << 18;

pub(super) struct Job<'a> {
    pub hmm: &'a Hmm,
    pub queries: &'a [Query<'a>],
    pub targets: &'a [Profile],
    pub slab_cells: usize,
}

impl VectorJob for Job<'_> {
    type Output = Vec<Vec<Posteriors>>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { hmm, queries, targets, slab_cells } = self;
        let mut found = vec![Vec::new(); queries.len()];
        // Room for the largest slab, since growing would copy it to fresh pages.
        let rows = queries.iter().map(|query| query.profile.len()).max().unwrap_or(0);
        let cols = targets.iter().map(Vec::len).max().unwrap_or(0);
        let tiles = rows.div_ceil(TILE) * cols.div_ceil(TILE);
        let mut slab = Vec::with_capacity(tiles.min(slab_cells / (TILE * TILE)));
        for batch in targets.chunks(Floats::<S::Vector>::LANES) {
            let strips = &Strip::all(hmm, batch);
            for (Query { profile, targets, corridor }, found) in queries.iter().zip(&mut found) {
                let mut lanes = vec![Builder::default(); batch.len().min(targets - found.len())];
                if lanes.is_empty() {
                    continue;
                }
                let grid = Grid { hmm, bands: &Band::all(hmm, profile), strips, corridor };
                grid.posteriors(simd, slab_cells, &mut slab, &mut lanes);
                found.extend(lanes.into_iter().map(Builder::finish));
            }
        }
        found
    }
}

/// The bands in a slab: as many as fit, but no fewer than balances them with the saved borders.
fn slab_bands(bands: usize, strips: usize, slab_cells: usize) -> usize {
    (slab_cells / (strips.max(1) * TILE * TILE)).max(bands.isqrt() / 2).min(bands).max(1)
}

/// The most bytes that a job holds for sequences of this length.
pub(super) fn scratch_bytes(length: usize) -> u64 {
    type Widest = [f32; BATCH];
    let tiles = length.div_ceil(TILE);
    let bands = slab_bands(tiles, tiles, SLAB_CELLS);
    let borders = tiles.div_ceil(bands) * size_of::<Border<Widest>>();
    tiles as u64
        * (bands * size_of::<Square<Widest>>() + borders + size_of::<Strip<Widest>>()) as u64
}

struct Grid<'a, V> {
    hmm: &'a Hmm,
    bands: &'a [Band],
    strips: &'a [Strip<V>],
    corridor: &'a Corridor,
}

impl<V: Pod> Grid<'_, V> {
    #[inline(always)]
    fn posteriors<S: Simd<Vector = V>>(
        &self,
        simd: S,
        slab_cells: usize,
        slab: &mut Vec<Square<V>>,
        found: &mut [Builder],
    ) {
        let bands = self.bands.len();
        let width = (0..bands).map(|band| self.strips_of(band).len()).max().unwrap_or(0);
        let height = slab_bands(bands, width, slab_cells);
        slab.resize(slab.len().max(height * width), Square::empty());
        let place = |band: usize| band % height * width..(band % height + 1) * width;

        let (mut tops, mut saved) = (vec![Border::empty(); self.strips.len()], Vec::new());
        let mut totals = [Wide::ZERO; BATCH];
        for band in 0..bands {
            if band % height == 0 && band + height < bands {
                saved.push(tops.clone());
            }
            self.forward(band, &mut tops, &mut slab[place(band)], &mut totals);
        }

        tops.fill(Border::empty());
        let mut after = Square::empty();
        for band in (0..bands).rev() {
            let (rows, strips) = (&self.bands[band], self.strips_of(band));
            let mut left = Border::past::<BACKWARD>(tops.get_mut(strips.end));
            for (strip, matched) in strips.zip(&slab[place(band)]).rev() {
                let borders = [&mut tops[strip], &mut left];
                sweep::<V, BACKWARD>(self.hmm, rows, &self.strips[strip], borders, &mut after);
                likely::collect(
                    simd,
                    [band * TILE, strip * TILE],
                    [matched, &after],
                    &totals,
                    found,
                );
            }
            if band % height == 0
                && let Some(mut tops) = saved.pop()
            {
                for band in band - height..band {
                    self.forward(band, &mut tops, &mut slab[place(band)], &mut [Wide::ZERO; BATCH]);
                }
            }
        }
    }

    fn strips_of(&self, band: usize) -> Range<usize> {
        self.corridor.strips(band, self.strips.len())
    }

    /// Sweeps a band, and adds the odds of the alignments that end in it to `totals`.
    #[inline(always)]
    fn forward(
        &self,
        band: usize,
        tops: &mut [Border<V>],
        slab: &mut [Square<V>],
        totals: &mut [Wide; BATCH],
    ) {
        let strips = self.strips_of(band);
        let mut left = Border::past::<FORWARD>(tops[..strips.start].last_mut());
        let tiles = self.strips[strips.clone()].iter().zip(&mut tops[strips]);
        for ((strip, top), matched) in tiles.zip(slab) {
            let ending =
                sweep::<V, FORWARD>(self.hmm, &self.bands[band], strip, [top, &mut left], matched);
            for (k, total) in totals.iter_mut().enumerate().take(Floats::<V>::LANES) {
                *total = *total + Wide::new(ending.lane(k), matched.scale[k]);
            }
        }
    }
}
