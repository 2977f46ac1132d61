//! The parts of a matrix that are left to fill.

use std::ops::{Range, RangeInclusive};

use strandline_kernels::AffineKernel;
use strandline_model::Score;

use crate::Options;
use crate::chain::Point;
use crate::effort::LONGEST_SEED;
use crate::loss::Losses;
use crate::route::Route;
use crate::small::{self, Rectangle};

/// A part of the matrix that every optimal path crosses, and that no gap of such a path leaves.
/// Between two pieces the path only pairs letters.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    /// Whether the paths start in its first corner, and whether they end in its last.
    pub pinned: [bool; 2],
    /// What the route has lost at its start and at its end.
    pub loss: Range<Score>,
    /// For each of its [`Self::bands`], the most that an optimal path has lost at any cell, if the
    /// count starts as the route's. Empty if that is not known.
    pub allowed: Vec<Score>,
    /// Longer seeds have been tried, or are not worth trying.
    pub longest_seed: usize,
}

/// The rows of the whole matrix that share an entry of [`Piece::allowed`]. Tests see every row.
pub(crate) const BAND: usize = if cfg!(test) { 1 } else { 32 };

/// The columns that the kernel's own margins add to a row.
const MARGIN_COLS: usize = 256;
/// The rows at which the width of a strip is estimated.
const SAMPLES: usize = 32;

impl Piece {
    pub fn whole(losses: &Losses, route: &Route) -> Self {
        Self {
            rows: 0..losses.query.len(),
            cols: 0..losses.target.len(),
            pinned: [!losses.scheme.mode.frees_target_ends(); 2],
            loss: 0..route.loss,
            allowed: Vec::new(),
            longest_seed: LONGEST_SEED,
        }
    }

    pub fn corner(&self) -> Point {
        (self.rows.start, self.cols.start)
    }

    pub fn letters<'a>(&self, losses: &Losses<'a>) -> [&'a [u8]; 2] {
        [&losses.query[self.rows.clone()], &losses.target[self.cols.clone()]]
    }

    /// The score of the route within it.
    pub fn attained(&self, losses: &Losses) -> Score {
        losses.best(self.rows.clone()) - (self.loss.end - self.loss.start)
    }

    pub fn rectangle(&self) -> Rectangle {
        [self.rows.clone(), self.cols.clone()]
    }

    /// Whether one thread aligns it sooner than the engine could start on it.
    pub fn is_small(&self) -> bool {
        self.pinned == [true; 2] && small::is_small(&self.rectangle())
    }

    pub fn bands(&self) -> RangeInclusive<usize> {
        self.rows.start / BAND..=self.rows.end / BAND
    }

    /// The diagonals, as `col - row` in the whole matrix, that hold all optimal paths.
    ///
    /// A path that leaves `n` letters of the query unpaired lies at most `n` diagonals below the
    /// first corner, and at most `n` above the last. Its loss limits `n`.
    pub fn strip(&self, losses: &Losses) -> RangeInclusive<i64> {
        let (rows, extend) = (self.rows.len() as i64, losses.scoring().least_gap_extend());
        let (mut loss, base) = (self.loss.end - self.loss.start, losses.base_best());
        let is_global = self.pinned == [true; 2];
        let is_free = !is_global && losses.scheme.mode.frees_query_ends();
        let mut price = base + if is_free { 0 } else { extend };
        if is_global {
            // Each inserted letter calls for a deleted one, beyond those between the corners.
            price += extend;
            loss -= extend * (self.cols.len() as i64 - rows);
        }
        loss += losses.sum(self.rows.clone(), |code| (base - losses.best_of(code)).max(0));
        let fewest = (rows - self.cols.len() as i64).max(0);
        let unpaired = loss.checked_div(price).unwrap_or(rows).clamp(fewest, rows);
        let diagonal = |row: usize, col: usize| col as i64 - row as i64;
        diagonal(self.rows.start, self.cols.start) - unpaired
            ..=diagonal(self.rows.end, self.cols.end) + unpaired
    }

    /// About how many cells of a row pruning will spare on average: without its floors, and with them.
    pub fn expected_cols(&self, losses: &Losses, route: &Route) -> [usize; 2] {
        let samples = self.samples(route);
        let floor = |(row, _)| self.allowed.get(row / BAND - self.bands().start()).copied();
        [[None; SAMPLES], samples.map(floor)].map(|most| self.mean_cols(losses, samples, most))
    }

    /// The same with the floors of seeds that prove a loss of `proved` for each row.
    pub fn cols_under(&self, losses: &Losses, route: &Route, proved: f64) -> usize {
        let (samples, mut allowed) = (self.samples(route), [None; SAMPLES]);
        let (mut below, mut most) = (self.rows.end, self.loss.end);
        for (allowed, (row, lost)) in allowed.iter_mut().zip(samples).rev() {
            (below, most) = (row, lost.max(most - (proved * (below - row) as f64) as Score));
            *allowed = Some(most);
        }
        self.mean_cols(losses, samples, allowed)
    }

    /// Evenly spaced rows, and what the route has lost there.
    fn samples(&self, route: &Route) -> [(usize, Score); SAMPLES] {
        std::array::from_fn(|sample| {
            let row = self.rows.start + self.rows.len() * (2 * sample + 1) / (2 * SAMPLES);
            match route.runs.is_empty() {
                true => (row, self.loss.end * sample as Score / SAMPLES as Score),
                false => (row, route.loss_near(row).clamp(self.loss.start, self.loss.end)),
            }
        })
    }

    /// The mean width of the strip, if paths are `allowed` so much loss at the `samples`.
    fn mean_cols(
        &self,
        losses: &Losses,
        samples: [(usize, Score); SAMPLES],
        allowed: [Option<Score>; SAMPLES],
    ) -> usize {
        let deleted = losses.scoring().least_gap_extend();
        let inserted = deleted + losses.base_best();
        let reach = |loss: Score, price: Score| loss.checked_div(price).unwrap_or(Score::MAX / 4);
        let width = |((_, lost), allowed): ((usize, Score), Option<Score>)| {
            // A path must leave the route's diagonal, and with a pinned end also return to it.
            let one_way = |most: Score| reach(most - lost, deleted) + reach(most - lost, inserted);
            let plain = match self.pinned[1] {
                true => 2 * reach(self.loss.end - lost, deleted + inserted),
                false => one_way(self.loss.end),
            };
            let width = allowed.map_or(plain, |allowed| plain.min(one_way(allowed)));
            (width.max(0) as usize).min(self.cols.len())
        };
        samples.into_iter().zip(allowed).map(width).sum::<usize>() / SAMPLES
    }

    /// The cells of a row that are spared if paths have so much to `spare` at its start, and ever less after that.
    pub fn cols_for(&self, losses: &Losses, spare: Score) -> usize {
        let diagonal = losses.base_best() + 2 * losses.scoring().least_gap_extend();
        (spare.max(0) / diagonal.max(1)) as usize + MARGIN_COLS
    }

    /// For each of its rows from 0 on, a score that all its optimal paths have there.
    pub fn floors<'a>(&'a self, losses: &'a Losses) -> impl Iterator<Item = Score> + 'a {
        let letters = losses.query[self.rows.clone()].iter();
        let best = letters.scan(0, |best, &code| {
            *best += losses.best_of(code);
            Some(*best)
        });
        let first_band = *self.bands().start();
        (self.rows.start..)
            .zip([0].into_iter().chain(best))
            .map(move |(row, best)| best + self.loss.start - self.allowed[row / BAND - first_band])
    }

    /// Its kernel, pruned as far as is proved. The `options` have the mode of its free corners.
    pub fn kernel<'a>(
        &self,
        options: &'a Options,
        losses: &Losses<'a>,
        route: &Route,
    ) -> AffineKernel<'a> {
        let [query, target] = self.letters(losses);
        let kernel =
            AffineKernel::new(&options.scheme, options.isa, query, target).pinned(self.pinned);
        let attained = self.attained(losses);
        if self.allowed.is_empty() {
            return kernel.pruned_below(attained);
        }
        let expected_cols = self.expected_cols(losses, route)[1] + MARGIN_COLS;
        kernel.pruned_below_floors(attained, self.floors(losses), expected_cols)
    }
}
