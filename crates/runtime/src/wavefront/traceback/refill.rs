//! Recomputing a block on one rank, as ever finer grids, down to tiles that the kernel can trace.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::ThreadPool;
use strandline_bands::BandStore;
use strandline_kernels::{Cursor, Kernel, Side, Tile, Walk};
use strandline_model::Score;

use crate::Error;
use crate::cost::{inner_block, refined};
use crate::ranks::Group;
use crate::wavefront::front::{Outcome, Wavefront};
use crate::wavefront::grid::{Edges, Grid, Slot};
use crate::wavefront::sweep::Sweep;

#[derive(Clone, Copy)]
pub(super) struct Refiller<'a> {
    pub kernel: &'a dyn Kernel,
    pub pool: Option<&'a ThreadPool>,
    pub stop: &'a AtomicBool,
}

/// The part of a block above and left of some cell.
enum Opened {
    Tile(Tile),
    Refilled(Sweep),
    /// No optimal path crosses it.
    Pruned,
}

impl Refiller<'_> {
    /// Continues `walk` for as long as it is in a row of the blocks of `sweep` that `is_wanted`.
    /// Returns the cells of the blocks that it entered, up to where it did.
    pub fn walk_in(
        &self,
        sweep: &Sweep,
        walk: &mut Walk,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<u64, Error> {
        let (grid, mut cells) = (&sweep.grid, 0);
        while let Some(last) = grid.slot_of(&walk.cursor())
            && is_wanted(grid.block_of(last).0)
            && !walk.is_lost()
            && !self.kernel.finish(walk)
        {
            let ([first, _], at) = (grid.corners_of(grid.block_of(last)), walk.cursor());
            let (rows, cols) = grid.extent(first);
            cells += (at.row - rows.start) as u64 * (at.col - cols.start) as u64;
            match self.open(sweep, [first, last], (at.row, at.col))? {
                Opened::Tile(tile) => self.kernel.trace(&tile, walk),
                Opened::Refilled(finer) => drop(self.walk_in(&finer, walk, &|_| true)?),
                Opened::Pruned => walk.give_up(),
            }
        }
        Ok(cells)
    }

    /// The first `limit` cells of the sorted `blocks` where an alignment of the optimal `score` ends.
    pub fn ends_in(
        &self,
        sweep: &Sweep,
        blocks: &[Slot],
        score: Score,
        limit: usize,
    ) -> Result<Vec<Cursor>, Error> {
        let mut ends = Vec::new();
        for row in blocks.chunk_by(|a, b| a.0 == b.0) {
            for &block in row {
                let corners = sweep.grid.corners_of(block);
                let (rows, cols) = sweep.grid.extent(corners[1]);
                ends.extend(match self.open(sweep, corners, (rows.end, cols.end))? {
                    Opened::Tile(tile) => self.kernel.ends(&tile, score, limit),
                    Opened::Refilled(finer) => {
                        self.ends_in(&finer, &finer.blocks_with(score), score, limit)?
                    }
                    Opened::Pruned => Vec::new(),
                });
                ends.sort_unstable();
                ends.truncate(limit);
            }
            if ends.len() == limit {
                break;
            }
        }
        Ok(ends)
    }

    /// The tiles from the `first` of a block to a `last`, which holds the cell `(row, col)`.
    fn open(
        &self,
        sweep: &Sweep,
        [first, last]: [Slot; 2],
        (row, col): (usize, usize),
    ) -> Result<Opened, Error> {
        if self.stop.load(Ordering::Relaxed) {
            return Err(Error::stopped());
        }
        if first != last {
            let tops = (first.1..=last.1).map(|column| sweep.border((first.0, column), Side::Top));
            let lefts = (first.0..=last.0).map(|band| sweep.border((band, first.1), Side::Left));
            let edges = Edges {
                tops: tops.collect::<Result<_, _>>()?,
                lefts: lefts.collect::<Result<_, _>>()?,
            };
            let grid = Grid {
                row_cuts: sweep.grid.row_cuts[first.0..=last.0 + 1].to_vec(),
                col_cuts: sweep.grid.col_cuts[first.1..=last.1 + 1].to_vec(),
                block: inner_block(edges.tops.len().max(edges.lefts.len())),
            };
            return self.refill(grid, edges);
        }
        let (top, left) = (sweep.border(first, Side::Top)?, sweep.border(first, Side::Left)?);
        if top.is_none() && left.is_none() {
            return Ok(Opened::Pruned);
        }
        let (rows, cols) = sweep.grid.extent(first);
        let parts = refined(&self.kernel.shape(), row - rows.start, col - cols.start);
        let grid = parts.map(|part| Grid::new(rows.start..row, cols.start..col, part));
        let tile = Tile { rows, cols, top, left };
        let Some(grid) = grid else { return Ok(Opened::Tile(tile)) };
        let edges = grid.edges(self.kernel, &tile);
        self.refill(grid, edges)
    }

    fn refill(&self, grid: Grid, edges: Edges) -> Result<Opened, Error> {
        let sweep = Sweep::new(grid, Some(BandStore::new(u64::MAX, Path::new(""))));
        let work = |_, slot, tile: Tile| {
            let filled = self.kernel.fill(&tile);
            sweep.note_best(slot, filled.best);
            let mut inputs = sweep.on_lines(slot, &tile).into_iter();
            inputs.try_for_each(|(shelf, border)| sweep.keep(shelf, border))?;
            Ok(Outcome { filled, parcels: Vec::new() })
        };
        let alone = Wavefront {
            group: &Group::default(),
            pool: self.pool,
            grid: &sweep.grid,
            owners: &[],
            in_stretches: false,
            logbook: None,
            stop: self.stop,
            report: &drop,
            chore: None,
        };
        alone.run(edges.into_bands(|_| true), &work, &mut |_| Ok(()))?;
        Ok(Opened::Refilled(sweep))
    }
}
