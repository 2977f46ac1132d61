//! Exact pruning: the cells that an optimal path can cross, found with two cheap models.
//!
//! Allowing gaps only between codons gives the cost of a real alignment, a bound from above.
//! Letting every gap pair two codons for free as it opens gives bounds from below, since no codon
//! alignment costs less than its gaps. Those are computed from both ends of the matrix, and a cell
//! is dropped if their sum is *strictly* above the real cost, so all co-optimal paths survive.
//!
//! Costs here are *tilted*: they leave out `β`, the cost of one codon of a gap, for every codon of
//! either sequence. That changes no best path, and makes extending a gap free.

mod strip;

use std::ops::RangeInclusive;

use strandline_kernels::Isa;

use self::strip::{Front, Model};
use crate::model::{Codons, Cost, Costs, Symbol};
use crate::sweep::patch::SMALL_SIDE;

/// The first real alignment keeps within this many diagonals of the two corners.
const FIRST_MARGIN: usize = 32;
/// Narrowing runs on one thread, and saves nothing for a checkpoint. It is skipped beyond these limits.
const MAX_WORKERS: usize = 64;
const MAX_AREA: u64 = 1 << 35;

/// For each row of the matrix, its first and last column. Neither ever decreases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Corridor(Vec<[usize; 2]>);

impl Corridor {
    pub fn whole(rows: usize, cols: usize) -> Self {
        Self(vec![[0, cols]; rows + 1])
    }

    /// A corridor that holds every optimal path, unless the search `is_stopped`.
    pub fn find(
        costs: &Costs,
        codons: &Codons,
        isa: Isa,
        workers: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (rows, cols) = (codons.query.len(), codons.target.len());
        let first_try = Self::band(rows, cols, FIRST_MARGIN);
        if rows.min(cols) <= SMALL_SIDE || first_try.area() > MAX_AREA {
            return Some(Self::whole(rows, cols));
        }
        let search = Search { costs, codons, isa, is_stopped };
        let mut attained = search.attained(&first_try)?;
        // Each diagonal beyond those of the corners costs a gap of one codon in each sequence.
        let spare = i64::from(attained) + 2 * i64::from(costs.extend) * rows.min(cols) as i64;
        let margin = spare.checked_div(2 * i64::from(costs.extend));
        let mut corridor = Self::band(rows, cols, margin.map_or(rows + cols, |m| m as usize));
        if workers > MAX_WORKERS || corridor.area() > MAX_AREA {
            return Some(corridor);
        }
        loop {
            let area = corridor.area();
            corridor = search.narrow(corridor, attained)?;
            // Another round pays if this one gained much, or if it starts from a better alignment.
            let earlier = std::mem::replace(&mut attained, search.attained(&corridor)?);
            if attained >= earlier && corridor.area() >= area / 2 {
                return Some(corridor);
            }
        }
    }

    /// The diagonals between the two corners, and `margin` more on each side.
    fn band(rows: usize, cols: usize, margin: usize) -> Self {
        let (left, right) =
            (rows.saturating_sub(cols) + margin, cols.saturating_sub(rows) + margin);
        Self((0..=rows).map(|row| [row.saturating_sub(left), cols.min(row + right)]).collect())
    }

    /// Whether a stretch of a row or of a column has a cell in the corridor.
    pub fn meets(&self, rows: RangeInclusive<usize>, cols: RangeInclusive<usize>) -> bool {
        self.0[*rows.start()][0] <= *cols.end() && *cols.start() <= self.0[*rows.end()][1]
    }

    /// The most cells in a row, not counting column 0.
    pub fn width(&self) -> usize {
        self.0.iter().map(|&[first, last]| last + 1 - first.max(1)).max().unwrap_or(0)
    }

    pub fn area(&self) -> u64 {
        self.0.iter().map(|[first, last]| (last + 1 - first) as u64).sum()
    }

    /// The same cells in the matrix of the reversed sequences.
    fn reversed(&self, cols: usize) -> Self {
        Self(self.0.iter().rev().map(|[first, last]| [cols - last, cols - first]).collect())
    }

    /// The rows at which sweeps stop: the first, the last, and enough to keep the corridor's shape.
    fn stops(&self) -> Vec<usize> {
        let rows = self.0.len() - 1;
        let height = (self.area() as usize / (rows + 1) / 8).clamp(SMALL_SIDE, 4096);
        (0..rows).step_by(1 << height.ilog2()).chain([rows]).collect()
    }
}

struct Search<'a> {
    costs: &'a Costs,
    codons: &'a Codons,
    isa: Isa,
    is_stopped: &'a dyn Fn() -> bool,
}

impl Search<'_> {
    /// Sweeps at least `corridor`, and shows `visit` the corridor's part of each row in `stops`.
    /// Like all that builds on it, it gives `None` once the search is stopped.
    fn sweep(
        &self,
        model: Model,
        [query, target]: [&[Symbol]; 2],
        corridor: &Corridor,
        stops: &[usize],
        mut visit: impl FnMut(usize, &[Cost]),
    ) -> Option<()> {
        let mut front = Front::new(self.costs, self.codons, model, target, corridor.0[0][1]);
        let mut done = 0;
        for &row in stops {
            if (self.is_stopped)() {
                return None;
            }
            let [first, last] = corridor.0[row];
            front.advance(self.isa, &query[done..row], corridor.0[done][0]..=last);
            visit(row, &front.best[first..=last]);
            done = row;
        }
        Some(())
    }

    /// The cost of a real alignment, as good as any in `corridor` that splits no codon.
    fn attained(&self, corridor: &Corridor) -> Option<Cost> {
        let (genes, mut cost) = ([&self.codons.query[..], &self.codons.target], 0);
        let keep_last = |_, costs: &[Cost]| cost = costs[costs.len() - 1];
        self.sweep(Model::WholeCodons, genes, corridor, &corridor.stops(), keep_last)?;
        Some(cost)
    }

    /// Drops from `corridor` what cannot be on a path that costs `attained` or less.
    fn narrow(&self, mut corridor: Corridor, attained: Cost) -> Option<Corridor> {
        let model = if self.costs.splits_codons { Model::FreePairs } else { Model::WholeCodons };
        let (Codons { query, target, .. }, stops) = (self.codons, corridor.stops());
        let mut ahead = Vec::new();
        self.sweep(model, [query, target], &corridor, &stops, |_, costs| {
            ahead.push(costs.to_vec())
        })?;

        // A gap that crosses a row is opened by both sweeps.
        let limit = i64::from(attained) + i64::from(self.costs.open);
        let reversed = [query, target].map(|gene| gene.iter().rev().copied().collect::<Vec<_>>());
        let reversed_stops: Vec<_> = stops.iter().rev().map(|row| query.len() - row).collect();
        let backward = corridor.reversed(target.len());
        let cut = |row_from_end: usize, behind: &[Cost]| {
            let ahead = ahead.pop().expect("both sweeps stop at the same rows");
            let totals = ahead.iter().zip(behind.iter().rev());
            let is_live = totals.map(|(&a, &b)| i64::from(a) + i64::from(b) <= limit);
            let live =
                is_live.clone().position(|live| live).zip(is_live.rev().position(|live| live));
            let (before, after) = live.expect("an optimal path crosses every row");
            let [first, last] = &mut corridor.0[query.len() - row_from_end];
            (*first, *last) = (*first + before, *last - after);
        };
        self.sweep(model, [&reversed[0], &reversed[1]], &backward, &reversed_stops, cut)?;

        // Paths only go down and right, so what was learnt at the stops holds between them.
        for row in 0..query.len() {
            let (spans, up) = (&mut corridor.0, query.len() - row);
            spans[row + 1][0] = spans[row + 1][0].max(spans[row][0]);
            spans[up - 1][1] = spans[up - 1][1].min(spans[up][1]);
        }
        Some(corridor)
    }
}
