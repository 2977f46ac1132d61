//! Needleman-Wunsch, Smith-Waterman-Gotoh and their relatives as one tile kernel.
//!
//! `scalar` states the recurrences. `front` computes them in narrow lanes, whose range `plan`
//! proves sufficient, and `lcs` and `myers` in single bits.

mod bits;
mod border;
mod front;
mod layout;
mod lcs;
mod lookup;
mod myers;
mod part;
mod plan;
mod prune;
mod scalar;
mod strip;
mod strips;
#[cfg(test)]
mod tests;
mod trace;
mod trail;

use std::ops::Range;

use strandline_model::{Mode, Scheme, Score};

use self::border::{Cell, Codec};
use self::part::Corners;
use self::plan::Plan;
use self::prune::Pruning;
use self::trail::Trail;
use crate::{Border, Cursor, Filled, Isa, Kernel, Shape, Side, Tile, Walk};

/// Optimal alignment of two sequences with linear, affine or two-piece affine gaps, in any [`Mode`].
pub struct AffineKernel<'a> {
    scheme: &'a Scheme,
    query: &'a [u8],
    target: &'a [u8],
    isa: Isa,
    plan: Plan,
    corners: Corners,
    pruning: Option<Pruning<'a>>,
}

/// A rectangle with both borders present and in agreement. Sweeping it turns its top border into
/// the bottom one and its left border into the right one.
struct Patch<'a> {
    query: &'a [u8],
    target: &'a [u8],
    top: Border,
    left: Border,
}

impl<'a> AffineKernel<'a> {
    /// A kernel on letter codes of the scheme's alphabet, which computes every cell.
    pub fn new(scheme: &'a Scheme, isa: Isa, query: &'a [u8], target: &'a [u8]) -> Self {
        let corners = Corners::of(scheme.mode);
        Self { scheme, query, target, isa, plan: Plan::new(scheme), corners, pruning: None }
    }

    /// Skips what cannot reach `attained`, which must be the score of some real alignment.
    pub fn pruned_below(self, attained: Score) -> Self {
        Self { pruning: Some(Pruning::new(&self, attained)), ..self }
    }

    /// The score of the global alignment of two parts, computed at once.
    ///
    /// # Panics
    /// If the kernel's mode is local.
    pub fn global_score(&self, rows: Range<usize>, cols: Range<usize>) -> Score {
        assert!(self.scheme.mode != Mode::Local, "a local kernel has no global scores");
        if rows.is_empty() || cols.is_empty() {
            return -self.scheme.scoring.gap_cost(rows.len() + cols.len());
        }
        if rows.len() == cols.len() {
            // Any other path has an insertion and a deletion, and at least one pair fewer.
            let others = self.plan.best_pair * (rows.len() - 1) as Score
                - 2 * self.scheme.scoring.gap_cost(1);
            let gapless = self.gapless_score(rows.clone(), cols.start);
            if gapless >= others {
                return gapless;
            }
        }
        let (top, left) = (self.edge(cols.len(), false), self.edge(rows.len(), false));
        let mut patch = Patch { query: &self.query[rows], target: &self.target[cols], top, left };
        self.sweep(&mut patch, None);
        self.codec().last(&patch.top)
    }

    /// The place and the score of the corner of a `border`, of every `stride`-th cell, and of the last.
    pub fn sampled_scores(
        &self,
        border: &Border,
        stride: usize,
    ) -> impl Iterator<Item = (usize, Score)> {
        let length = self.codec().len(border);
        let places = (0..length).step_by(stride).chain([length]);
        places.scan((0, border.corner), |last, place| {
            *last = (place, last.1 + self.codec().rise(border, last.0..place));
            Some(*last)
        })
    }

    /// The score of pairing `rows` with the target's letters from `first_col` on.
    fn gapless_score(&self, rows: Range<usize>, first_col: usize) -> Score {
        let pairs = self.query[rows].iter().zip(&self.target[first_col..]);
        pairs.map(|(&query, &target)| Score::from(self.scheme.scoring.pair(query, target))).sum()
    }

    fn codec(&self) -> &Codec {
        &self.plan.codec
    }

    /// Row 0 or column 0.
    fn edge(&self, length: usize, free: bool) -> Border {
        let score = |k| if free { 0 } else { -self.scheme.scoring.gap_cost(k) };
        let slope = if free { 0 } else { -self.scheme.scoring.least_gap_extend() };
        self.codec().ramp(0, score, slope, length)
    }

    /// The part of `tile` above and left of cell `(row, col)`, that cell included.
    fn patch(&self, tile: &Tile, row: usize, col: usize) -> Patch<'a> {
        let (query, target) =
            (&self.query[tile.rows.start..row], &self.target[tile.cols.start..col]);
        let cut = |border: &Option<Border>, length| {
            Some(self.codec().slice(border.as_ref()?, 0..length, None))
        };
        // Even a kernel that does not prune may be given borders from a run that did.
        let (top, left) = (cut(&tile.top, target.len()), cut(&tile.left, query.len()));
        let (top, left) = prune::reconcile(&self.plan, top, left, query.len(), target.len());
        Patch { query, target, top, left }
    }

    /// Computes a patch, and returns its highest score if the mode is local.
    fn sweep(&self, patch: &mut Patch, trail: Option<&mut Trail>) -> Score {
        let corners = (self.codec().last(&patch.left), self.codec().last(&patch.top));
        let alphabet = self.scheme.scoring.alphabet();
        let peak = match trail {
            None if self.scheme.mode == Mode::Lcs => {
                lcs::sweep(self.isa, alphabet, patch).map(|()| 0)
            }
            None if myers::suits(self.scheme) => {
                let done = myers::sweep(self.isa, alphabet, patch);
                strips::sweep(self.isa, &self.plan, patch, done, None)
            }
            trail => strips::sweep(self.isa, &self.plan, patch, 0, trail),
        };
        let peak = peak.unwrap_or_else(|| scalar::sweep(self.scheme, self.codec(), patch));
        (patch.top.corner, patch.left.corner) = corners;
        peak
    }

    /// The cells of a swept tile's last row and column where an alignment may end, in order.
    fn rim_ends(&self, tile: &Tile, swept: &Patch) -> Vec<Cursor> {
        let (rows, cols, mode) = (self.query.len(), self.target.len(), self.corners.end);
        let mut ends = Vec::new();
        if tile.cols.end == cols && mode.frees_query_ends() {
            let column = (tile.rows.start + 1..rows).zip(self.codec().decode(&swept.left));
            ends.extend(column.map(|(row, Cell { score, .. })| Cursor::end(row, cols, score)));
        }
        if tile.rows.end == rows && mode.frees_target_ends() {
            let row = (tile.cols.start + 1..).zip(self.codec().decode(&swept.top));
            ends.extend(row.map(|(col, Cell { score, .. })| Cursor::end(rows, col, score)));
        } else if tile.rows.end == rows && tile.cols.end == cols {
            ends.push(Cursor::end(rows, cols, self.codec().last(&swept.top)));
        }
        ends
    }

    /// `border`, which starts after cell `(row, col)`, unless no optimal path can cross it.
    fn if_live(&self, border: Border, side: Side, row: usize, col: usize) -> Option<Border> {
        let Some(pruning) = &self.pruning else { return Some(border) };
        pruning.first_spared(self.codec(), &border, side, row, col).map(|_| border)
    }

    /// Fills a tile at the edge of the pruned strip, which has one border, from where that comes
    /// alive. This is the same as cutting the tile in two and skipping the first part, so it
    /// serves only if the output that was cut is dropped too.
    fn fill_live_part(&self, tile: &Tile) -> Option<Filled> {
        let (border, side) = match (&tile.top, &tile.left) {
            (Some(top), None) => (top, Side::Top),
            (None, Some(left)) => (left, Side::Left),
            _ => return None,
        };
        let (codec, mut rows, mut cols) = (self.codec(), tile.rows.clone(), tile.cols.clone());
        let length = codec.len(border);
        let dead = self.pruning.as_ref()?.first_spared(codec, border, side, rows.start, cols.start);
        let dead = dead.filter(|&dead| dead > length / 8)?;
        let live = Some(codec.slice(border, dead..length, None));
        if side == Side::Top {
            cols.start += dead;
            let filled = self.fill_whole(&Tile { rows, cols, top: live, left: None });
            filled.bottom.is_none().then_some(filled)
        } else {
            rows.start += dead;
            let filled = self.fill_whole(&Tile { rows, cols, top: None, left: live });
            filled.right.is_none().then_some(filled)
        }
    }

    fn fill_whole(&self, tile: &Tile) -> Filled {
        let mut patch = self.patch(tile, tile.rows.end, tile.cols.end);
        let peak = self.sweep(&mut patch, None);
        let best = match self.corners.end {
            Mode::Local => Some(peak).filter(|&peak| peak > 0),
            _ => self.rim_ends(tile, &patch).iter().map(|end| end.score).max(),
        };
        Filled {
            bottom: self.if_live(patch.top, Side::Top, tile.rows.end, tile.cols.start),
            right: self.if_live(patch.left, Side::Left, tile.rows.start, tile.cols.end),
            best,
        }
    }
}

impl Kernel for AffineKernel<'_> {
    fn shape(&self) -> Shape {
        let (rows, cols) = (self.query.len(), self.target.len());
        let (row_quantum, min_side, trace_side) = match self.isa.vector_bytes() {
            Some(bytes) if self.scheme.mode == Mode::Lcs => (lcs::row_quantum(bytes), 4096, 4096),
            Some(bytes) if myers::suits(self.scheme) => {
                (self.plan.strip_rows(bytes), 2048, self.plan.trace_side())
            }
            // The first and last steps of a strip leave lanes idle: two columns for each lane.
            Some(bytes) => (self.plan.strip_rows(bytes), 1024, self.plan.trace_side()),
            None => (1, 128, 128),
        };
        let live_cols = self.pruning.as_ref().map_or(cols, Pruning::live_cols);
        Shape {
            rows,
            cols,
            live_cols,
            cell_bytes: self.codec().cell_bytes(),
            row_quantum,
            min_side,
            trace_side,
        }
    }

    fn whole(&self) -> Tile {
        let (rows, cols, mode) = (self.query.len(), self.target.len(), self.corners.start);
        let edge = |length, free| Some(Border { corner: self.origin(), ..self.edge(length, free) });
        let (top, left) =
            (edge(cols, mode.frees_target_ends()), edge(rows, mode.frees_query_ends()));
        Tile { rows: 0..rows, cols: 0..cols, top, left }
    }

    fn split(&self, tile: &Tile, side: Side, cuts: &[usize]) -> Vec<Option<Border>> {
        let border = if side == Side::Top { &tile.top } else { &tile.left };
        let mut corner = None;
        let piece = |cut: &[usize]| {
            let piece =
                self.codec().slice(border.as_ref()?, cut[0] - cuts[0]..cut[1] - cuts[0], corner);
            corner = Some(self.codec().last(&piece));
            let (row, col) = if side == Side::Top {
                (tile.rows.start, cut[0])
            } else {
                (cut[0], tile.cols.start)
            };
            self.if_live(piece, side, row, col)
        };
        cuts.windows(2).map(piece).collect()
    }

    fn fill(&self, tile: &Tile) -> Filled {
        self.fill_live_part(tile).unwrap_or_else(|| self.fill_whole(tile))
    }

    fn scores(&self, border: &Border) -> Vec<Score> {
        self.codec().scores(border)
    }

    fn only_end(&self, score: Score) -> Option<Cursor> {
        (!self.corners.end.frees_target_ends())
            .then(|| Cursor::end(self.query.len(), self.target.len(), score))
    }

    fn edge_end(&self) -> Option<Cursor> {
        let (rows, cols, mode) = (self.query.len(), self.target.len(), self.scheme.mode);
        if self.corners != Corners::of(mode) {
            return None;
        }
        let one_gap = |row, col| Cursor::end(row, col, -self.scheme.scoring.gap_cost(row + col));
        match (mode.frees_query_ends(), mode.frees_target_ends()) {
            (true, _) => Some(one_gap(0, 0)),
            (_, true) => Some(one_gap(rows, 0)),
            _ => (rows == 0 || cols == 0).then(|| one_gap(rows, cols)),
        }
    }

    fn ends(&self, tile: &Tile, score: Score, limit: usize) -> Vec<Cursor> {
        if self.corners.end == Mode::Local {
            return self.local_ends(tile, score, limit);
        }
        let mut patch = self.patch(tile, tile.rows.end, tile.cols.end);
        self.sweep(&mut patch, None);
        self.rim_ends(tile, &patch)
            .into_iter()
            .filter(|end| end.score == score)
            .take(limit)
            .collect()
    }

    fn trace(&self, tile: &Tile, walk: &mut Walk) {
        self.walk_through(tile, walk);
    }

    fn finish(&self, walk: &mut Walk) -> bool {
        self.walk_to_origin(walk)
    }

    fn tie_break(&self) -> Option<u64> {
        Some(self.scheme.tie_break.order().iter().fold(0, |all, &step| 3 * all + step as u64))
    }
}
