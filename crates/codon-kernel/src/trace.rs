//! Walking back through a tile whose trail is known.
//!
//! Every cost of a cell is one of its inputs plus a constant. Redoing the step with labelled inputs
//! tells which, and the slots at the two ends of that link tell its three columns.

use std::ops::Add;

use strandline_kernels::{Cursor, Tile, Walk};
use strandline_model::{Op, Score};

use crate::model::recurrence::{self, Total};
use crate::model::slot::{BEST, FIRST, SECOND, WHOLE};
use crate::model::{Codons, Cost, Costs, NEVER, Symbol};
use crate::sweep::patch::{Edge, Trail};

/// For each of the three columns of a cell, the side whose gap it is in, if any.
type Columns = [Option<u8>; 3];

/// One of the costs of a cell. As a [`Cursor::state`], it is `2 * slot + side`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    slot: u8,
    side: u8,
}

/// A cost, with the input that it came from: the diagonal cell, or a side of a neighbour.
///
/// The order of the fields breaks ties: paired codons, then gaps between codons, then gaps inside
/// them, and the query's side before the target's. So gaps split no codon needlessly, and lie leftmost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Labelled {
    cost: Cost,
    source: Option<Place>,
}

impl Add<Cost> for Labelled {
    type Output = Self;

    fn add(self, cost: Cost) -> Self {
        Self { cost: self.cost + cost, ..self }
    }
}

impl Total for Labelled {
    const NEVER: Self = Self { cost: NEVER, source: None };
}

pub(crate) struct Tracer<'a> {
    pub costs: &'a Costs,
    pub codons: &'a Codons,
    /// The letter codes of the query and the target.
    pub letters: [&'a [u8]; 2],
    pub tile: &'a Tile,
    /// The row above the tile and the column to its left.
    pub edges: [Edge; 2],
}

impl Tracer<'_> {
    /// Takes `walk` out of the tile by pairing codons, if that is optimal. Most tiles of a path
    /// hold no gap, and so need not be recomputed. Ties prefer this way in any case.
    pub fn follow_diagonal(&self, walk: &mut Walk) -> bool {
        let Cursor { row, col, score, state } = walk.cursor();
        let length = (row - self.tile.rows.start).min(col - self.tile.cols.start);
        let cells = (0..length).map(|back| (row - back, col - back));
        let pairs: Cost = cells.clone().map(|(row, col)| self.pair(row, col)).sum();
        let before =
            self.on_edge(row - length, col - length, BEST).expect("the diagonal ends there");
        let after = Cursor::end(row - length, col - length, -Score::from(before));
        let is_optimal = state / 2 == BEST as u32 && after.score - Score::from(pairs) == score;
        if is_optimal {
            cells.for_each(|(row, col)| self.advance(walk, row, col, [None; 3], after));
        }
        is_optimal
    }

    /// Continues `walk` until it leaves the tile.
    pub fn follow(&self, trail: &dyn Trail, walk: &mut Walk) {
        while self.tile.holds(&walk.cursor()) {
            let Cursor { row, col, state, .. } = walk.cursor();
            let here = Place { slot: (state / 2) as u8, side: (state % 2) as u8 };
            let source = self.source(trail, row, col, here);
            let (from_row, from_col) = source
                .map_or((row - 1, col - 1), |Place { side, .. }| neighbour(row, col, side.into()));
            let Place { slot, side } = source.unwrap_or(Place { slot: BEST as u8, side: 0 });
            let cost = self.cost(trail, from_row, from_col, side.into(), slot.into());
            let mut after = Cursor::end(from_row, from_col, -Score::from(cost));
            after.state = 2 * u32::from(slot) + u32::from(side);
            self.advance(walk, row, col, self.columns(source, here), after);
        }
    }

    /// Walks the three `columns` of cell `(row, col)`.
    fn advance(&self, walk: &mut Walk, row: usize, col: usize, columns: Columns, after: Cursor) {
        for (position, gap) in columns.into_iter().enumerate().rev() {
            let [query, target] = [(0, row), (1, col)]
                .map(|(side, codons)| self.letters[side][3 * (codons - 1) + position]);
            let op = match gap {
                Some(0) => Op::Insertion,
                Some(_) => Op::Deletion,
                None if query == target => Op::Match,
                None => Op::Mismatch,
            };
            walk.advance(op, 1, after);
        }
    }

    fn symbols(&self, row: usize, col: usize) -> [Symbol; 2] {
        [self.codons.query[row - 1], self.codons.target[col - 1]]
    }

    fn pair(&self, row: usize, col: usize) -> Cost {
        let [p, q] = self.symbols(row, col);
        self.codons.pair(p, q)
    }

    /// A cost of cell `(row, col)`, if that is just outside the tile.
    fn on_edge(&self, row: usize, col: usize, slot: usize) -> Option<Cost> {
        let of = |edge: &Edge, cell: usize| edge.sides[(cell - 1) * self.costs.slots() + slot];
        match (row - self.tile.rows.start, col - self.tile.cols.start) {
            (0, 0) => Some(self.edges[0].corner),
            (0, col) => Some(of(&self.edges[0], col)),
            (row, 0) => Some(of(&self.edges[1], row)),
            _ => None,
        }
    }

    /// A cost of cell `(row, col)`, which is in the tile or just outside it.
    fn cost(&self, trail: &dyn Trail, row: usize, col: usize, side: usize, slot: usize) -> Cost {
        self.on_edge(row, col, slot).unwrap_or_else(|| {
            trail.cost(row - self.tile.rows.start - 1, col - self.tile.cols.start - 1, side, slot)
        })
    }

    /// The input that the cost at `here` in cell `(row, col)` came from.
    fn source(&self, trail: &dyn Trail, row: usize, col: usize, here: Place) -> Option<Place> {
        let diagonal = self.cost(trail, row - 1, col - 1, 0, BEST);
        let is_paired = diagonal + self.pair(row, col) == self.cost(trail, row, col, 0, BEST);
        if usize::from(here.slot) == BEST && is_paired {
            return None;
        }
        let mut sides = [0, 1].map(|side| {
            let (row, col) = neighbour(row, col, side);
            let labelled = |slot| Labelled {
                cost: self.cost(trail, row, col, side, slot),
                source: Some(Place { slot: slot as u8, side: side as u8 }),
            };
            (0..self.costs.slots()).map(labelled).collect::<Vec<_>>()
        });
        let (diagonal, [top, left]) = (Labelled { cost: diagonal, source: None }, &mut sides);
        recurrence::step(self.costs, self.codons, self.symbols(row, col), diagonal, [top, left]);
        sides[usize::from(here.side)][usize::from(here.slot)].source
    }

    /// The columns of the link from `source` to `here`.
    fn columns(&self, source: Option<Place>, here: Place) -> Columns {
        let mut columns = [None; 3];
        // A gap that goes on from an earlier cell, and one that goes on to a later cell, takes all
        // of this codon but the bases on the far side of it.
        if let Some(source) = source {
            let goes_on = self.phase(source) == self.phase(here) && source.side == here.side;
            let end = self.phase(source).filter(|_| !goes_on).unwrap_or(3);
            columns[..end].fill(Some(source.side));
        }
        if let Some(phase) = self.phase(here) {
            columns[phase..].fill(Some(here.side));
        }
        columns
    }

    /// The bases of a codon that lie before the gap of `place`, if that is inside a codon.
    fn phase(&self, place: Place) -> Option<usize> {
        match usize::from(place.slot) {
            BEST | WHOLE => None,
            FIRST..SECOND => Some(1),
            slot if self.costs.first.slot_of.contains(&slot) => Some(1),
            _ => Some(2),
        }
    }
}

/// The cell that hands `side` to cell `(row, col)`.
fn neighbour(row: usize, col: usize, side: usize) -> (usize, usize) {
    if side == 0 { (row - 1, col) } else { (row, col - 1) }
}
