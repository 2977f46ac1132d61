//! The model as a [`Kernel`]. Rows and columns are codons, and a score is minus a cost.

use std::ops::Range;

use strandline_kernels::{Border, Cursor, Filled, Isa, Kernel, Shape, Side, Tile, Walk};
use strandline_model::{Op, Score};

use crate::corridor::Corridor;
use crate::model::slot::BEST;
use crate::model::{Codons, Cost, Costs, NEVER};
use crate::sweep::patch::{self, Edge, Patch, SMALL_SIDE};
use crate::sweep::{patch_side, sweep};
use crate::trace::Tracer;

/// Optimal global alignment of two coding sequences. Its paths are in bases, and span codons.
pub struct CodonKernel<'a> {
    costs: &'a Costs,
    isa: Isa,
    letters: [&'a [u8]; 2],
    codons: Codons,
    corridor: Corridor,
}

impl<'a> CodonKernel<'a> {
    /// A kernel on letter codes of DNA, which computes every cell.
    ///
    /// # Panics
    /// Unless the sequences are whole codons, and together at most [`Costs::max_codons`].
    pub fn new(costs: &'a Costs, isa: Isa, query: &'a [u8], target: &'a [u8]) -> Self {
        let (rows, cols) = (query.len() / 3, target.len() / 3);
        assert_eq!([3 * rows, 3 * cols], [query.len(), target.len()], "a codon is incomplete");
        assert!(rows + cols <= costs.max_codons(), "the costs could overflow");
        let (codons, corridor) = (Codons::new(costs, query, target), Corridor::whole(rows, cols));
        Self { costs, isa, letters: [query, target], codons, corridor }
    }

    /// Skips tiles that no optimal path can cross. Finding them takes this thread alone, so it is
    /// done less thoroughly if many `workers` would wait for it.
    pub fn pruned(self, workers: usize) -> Self {
        self.pruned_unless(workers, &|| false).expect("it was never stopped")
    }

    /// The same, or `None` soon after `is_stopped` says so.
    pub fn pruned_unless(self, workers: usize, is_stopped: &dyn Fn() -> bool) -> Option<Self> {
        let corridor = Corridor::find(self.costs, &self.codons, self.isa, workers, is_stopped)?;
        Some(Self { corridor, ..self })
    }

    /// Row 0 or column 0, where no gap that could go on is open.
    fn edge(&self, length: usize) -> Border {
        let mut sides = vec![NEVER; length * self.costs.slots()];
        for (codons, side) in (1..).zip(sides.chunks_exact_mut(self.costs.slots())) {
            side[BEST] = self.gap(codons);
        }
        Edge { corner: 0, sides }.border()
    }

    fn gap(&self, codons: usize) -> Cost {
        if codons == 0 { 0 } else { self.costs.open + self.costs.extend * codons as Cost }
    }

    /// Computes `tile` in patches that suit narrow lanes, which `visit` is given row by row.
    fn fill_by(&self, tile: &Tile, mut visit: impl FnMut(Patch)) -> Filled {
        let (row, col) = (tile.rows.end, tile.cols.end);
        let [mut top, mut left] = patch::edges(self.costs, tile, row, col);
        let (costs, codons, side) = (self.costs, &self.codons, patch_side(self.costs));
        let parts = |all: &Range<usize>| {
            let end = all.end;
            all.clone().step_by(side).map(move |start| start..end.min(start + side))
        };
        let last = |sides: &[Cost]| sides[sides.len() - costs.slots() + BEST];
        let (mut band_corner, stretch) = (top.corner, side * costs.slots());
        (top.corner, left.corner) = (last(&left.sides), last(&top.sides));
        for (rows, left) in parts(&tile.rows).zip(left.sides.chunks_mut(stretch)) {
            let mut next_corner = std::mem::replace(&mut band_corner, last(left));
            for (cols, top) in parts(&tile.cols).zip(top.sides.chunks_mut(stretch)) {
                let (corner, rows) = (std::mem::replace(&mut next_corner, last(top)), rows.clone());
                visit(Patch { costs, codons, rows, cols, corner, top, left });
            }
        }
        let is_last = (row, col) == (codons.query.len(), codons.target.len());
        Filled {
            bottom: self.corridor.meets(row..=row, tile.cols.start..=col).then(|| top.border()),
            right: self.corridor.meets(tile.rows.start..=row, col..=col).then(|| left.border()),
            best: is_last.then_some(-Score::from(last(&top.sides))),
        }
    }
}

impl Kernel for CodonKernel<'_> {
    fn shape(&self) -> Shape {
        let live_cols = self.corridor.width();
        Shape {
            rows: self.codons.query.len(),
            cols: self.codons.target.len(),
            live_cols,
            cell_bytes: patch::cell_bytes(self.costs),
            row_quantum: self.isa.vector_bytes().map_or(1, |bytes| bytes / 2),
            // Small tiles hug a narrow corridor; in a wide one, their idle lanes would cost more.
            min_side: if live_cols < 1024 { SMALL_SIDE } else { 4 * SMALL_SIDE },
            trace_side: SMALL_SIDE,
        }
    }

    fn whole(&self) -> Tile {
        let (rows, cols) = (self.codons.query.len(), self.codons.target.len());
        let (top, left) = (Some(self.edge(cols)), Some(self.edge(rows)));
        Tile { rows: 0..rows, cols: 0..cols, top, left }
    }

    fn split(&self, tile: &Tile, side: Side, cuts: &[usize]) -> Vec<Option<Border>> {
        let border = if side == Side::Top { &tile.top } else { &tile.left };
        let (row, col, bytes) = (tile.rows.start, tile.cols.start, patch::cell_bytes(self.costs));
        let scores = border.as_ref().map(|border| self.scores(border)).unwrap_or_default();
        let piece = |cut: &[usize]| {
            let is_live = match side {
                Side::Top => self.corridor.meets(row..=row, cut[0]..=cut[1]),
                Side::Left => self.corridor.meets(cut[0]..=cut[1], col..=col),
            };
            let (start, end) = (cut[0] - cuts[0], cut[1] - cuts[0]);
            let cells = &border.as_ref().filter(|_| is_live)?.cells[start * bytes..end * bytes];
            Some(Border { corner: scores[start], cells: cells.to_vec() })
        };
        cuts.windows(2).map(piece).collect()
    }

    fn fill(&self, tile: &Tile) -> Filled {
        self.fill_by(tile, |patch| drop(sweep(self.isa, patch, 0)))
    }

    fn fill_sampled(&self, tile: &Tile, stride: usize) -> Option<(Vec<Vec<Score>>, Filled)> {
        let thinned = |border: &Border| self.scores(border).into_iter().step_by(stride);
        let mut lines = vec![thinned(tile.top.as_ref()?).collect()];
        lines.extend(thinned(tile.left.as_ref()?).skip(1).map(|score| vec![score]));
        // The places in a patch that are sampled, each with its place in the samples.
        let sampled = |part: &Range<usize>, start: usize| {
            let cells = (part.start + 1 - start..=part.end - start).enumerate();
            cells
                .filter(move |(_, cell)| cell % stride == 0)
                .map(move |(at, cell)| (at, cell / stride))
        };
        let filled = self.fill_by(tile, |patch| {
            let rows = sampled(&patch.rows, tile.rows.start);
            let cols: Vec<_> = sampled(&patch.cols, tile.cols.start).collect();
            let trail = sweep(self.isa, patch, BEST + 1);
            for (row, line) in rows {
                let costs = cols.iter().map(|&(col, _)| trail.cost(row, col, 0, BEST));
                lines[line].extend(costs.map(|cost| -Score::from(cost)));
            }
        });
        Some((lines, filled))
    }

    fn scores(&self, border: &Border) -> Vec<Score> {
        patch::scores(self.costs, border)
    }

    fn only_end(&self, score: Score) -> Option<Cursor> {
        Some(Cursor::end(self.codons.query.len(), self.codons.target.len(), score))
    }

    fn edge_end(&self) -> Option<Cursor> {
        let (rows, cols) = (self.codons.query.len(), self.codons.target.len());
        self.only_end(-Score::from(self.gap(rows + cols))).filter(|_| rows == 0 || cols == 0)
    }

    fn ends(&self, tile: &Tile, score: Score, limit: usize) -> Vec<Cursor> {
        self.only_end(score).into_iter().filter(|end| tile.holds(end)).take(limit).collect()
    }

    fn trace(&self, tile: &Tile, walk: &mut Walk) {
        let (costs, codons, at) = (self.costs, &self.codons, walk.cursor());
        let edges = patch::edges(costs, tile, at.row, at.col);
        let tracer = Tracer { costs, codons, letters: self.letters, tile, edges };
        if !tracer.follow_diagonal(walk) {
            let [Edge { corner, sides: top }, Edge { sides: left, .. }] = &mut tracer.edges.clone();
            let (rows, cols) = (tile.rows.start..at.row, tile.cols.start..at.col);
            let patch = Patch { costs, codons, rows, cols, corner: *corner, top, left };
            tracer.follow(&*sweep(self.isa, patch, costs.slots()), walk);
        }
    }

    fn finish(&self, walk: &mut Walk) -> bool {
        let Cursor { row, col, .. } = walk.cursor();
        if row > 0 && col > 0 {
            return false;
        }
        let op = if col == 0 { Op::Insertion } else { Op::Deletion };
        walk.advance(op, 3 * (row + col), Cursor::end(0, 0, 0));
        true
    }

    fn tie_break(&self) -> Option<u64> {
        Some(0)
    }
}
