//! Traceback from stored borders. A walk moves from rank to rank, to wherever the borders of its
//! next tile lie, and only the tiles that it crosses are recomputed.

use std::path::Path as Dir;
use std::sync::atomic::{AtomicBool, Ordering};

use strandline_bands::BandStore;
use strandline_kernels::{Cursor, Kernel, Tile, Walk};
use strandline_model::{Path, Phase, Score};

use super::front::{Outcome, Wavefront};
use super::grid::Grid;
use super::sweep::Sweep;
use crate::cost::refined;
use crate::ranks::Group;
use crate::{Error, World};

/// A filled matrix.
pub struct Solution<'a> {
    pub(crate) world: &'a World,
    pub(crate) stop: &'a AtomicBool,
    pub(crate) kernel: &'a dyn Kernel,
    pub(crate) sweep: Sweep,
    pub(crate) owners: Vec<usize>,
    pub(crate) score: Option<Score>,
}

impl Solution<'_> {
    /// The optimal score. If the kernel was pruned against a score that this matrix does not reach,
    /// it is `None` or some score below that, and there are no paths to ask for.
    pub fn score(&self) -> Option<Score> {
        self.score
    }

    /// The first `limit` optimal paths: by the row and column of their end, then in tie-break
    /// order. Collective.
    ///
    /// # Panics
    /// If the matrix was filled for its score alone.
    pub fn paths(&self, limit: usize) -> Result<Vec<Path>, Error> {
        self.world.timed(Phase::Traceback, || {
            let mut paths = Vec::new();
            for end in self.ends(limit)? {
                let mut walk = Walk::new(end, limit - paths.len() - 1);
                loop {
                    self.complete(&mut walk)?;
                    let start = walk.cursor();
                    paths.push(Path {
                        query: start.row..end.row,
                        target: start.col..end.col,
                        cigar: walk.cigar(),
                    });
                    if paths.len() == limit {
                        return Ok(paths);
                    }
                    if !walk.backtrack() {
                        break;
                    }
                }
            }
            Ok(paths)
        })
    }

    fn ends(&self, limit: usize) -> Result<Vec<Cursor>, Error> {
        let Some(score) = self.score.filter(|_| limit > 0) else { return Ok(Vec::new()) };
        if let Some(end) = self.kernel.only_end(score) {
            return Ok(vec![end]);
        }
        let own = self.world.group.agree(self.ends_in(&self.sweep, score, limit))?;
        let on_edge = self.kernel.edge_end().filter(|end| end.score == score);
        let mut ends = self.world.group.all_gather(own).concat();
        ends.sort_unstable();
        Ok(on_edge.into_iter().chain(ends).take(limit).collect())
    }

    fn ends_in(&self, sweep: &Sweep, score: Score, limit: usize) -> Result<Vec<Cursor>, Error> {
        let mut ends = Vec::new();
        for band in sweep.slots_with(score).chunk_by(|a, b| a.0 == b.0) {
            for &slot in band {
                let tile = sweep.tile(slot)?;
                ends.extend(match self.refine(&tile, tile.rows.end, tile.cols.end)? {
                    Some(parts) => self.ends_in(&parts, score, limit)?,
                    None => self.kernel.ends(&tile, score, limit),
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

    /// Takes `walk` to the start of its alignment, one leg for each rank that it passes.
    fn complete(&self, walk: &mut Walk) -> Result<(), Error> {
        while !self.kernel.finish(walk) {
            let (band, _) =
                self.sweep.grid.slot_of(&walk.cursor()).expect("an unfinished walk is in a tile");
            let owner = self.owners[band];
            let leg = (owner == self.world.group.rank()).then(|| {
                let mut leg = walk.next_leg();
                self.walk_in(&self.sweep, &mut leg, |band| self.owners[band] == owner).map(|()| leg)
            });
            walk.append(self.world.group.broadcast(owner, leg)?);
        }
        Ok(())
    }

    /// Continues `walk` for as long as it is in a band of `sweep` that `is_here`.
    fn walk_in(
        &self,
        sweep: &Sweep,
        walk: &mut Walk,
        is_here: impl Fn(usize) -> bool,
    ) -> Result<(), Error> {
        while let Some(slot) = sweep.grid.slot_of(&walk.cursor()).filter(|&(band, _)| is_here(band))
            && !self.kernel.finish(walk)
        {
            if self.stop.load(Ordering::Relaxed) {
                return Err(Error::stopped());
            }
            let (tile, at) = (sweep.tile(slot)?, walk.cursor());
            match self.refine(&tile, at.row, at.col)? {
                Some(parts) => self.walk_in(&parts, walk, everywhere)?,
                None => self.kernel.trace(&tile, walk),
            }
        }
        Ok(())
    }

    /// Refills `tile` up to cell `(row, col)` as a finer grid, on this rank's threads, if that much
    /// of it is too large for the kernel to trace.
    fn refine(&self, tile: &Tile, row: usize, col: usize) -> Result<Option<Sweep>, Error> {
        let (kernel, rows, cols) = (self.kernel, tile.rows.start..row, tile.cols.start..col);
        let Some(part) = refined(&kernel.shape(), rows.len(), cols.len()) else {
            return Ok(None);
        };
        let parts =
            Sweep::new(Grid::new(rows, cols, part), Some(BandStore::new(u64::MAX, Dir::new(""))));
        let (grid, owners) = (&parts.grid, &vec![0; parts.grid.bands()]);
        let work = |_, slot, part: Tile| {
            let filled = kernel.fill(&part);
            parts.keep(slot, &part, filled.best).map(|()| Outcome { filled, parcels: Vec::new() })
        };
        let alone = Wavefront {
            group: &Group::default(),
            pool: self.world.pool(),
            grid,
            owners,
            stop: self.stop,
            report: &drop,
            chore: None,
        };
        alone.run(kernel, tile, &work, &mut |_| Ok(()))?;
        Ok(Some(parts))
    }
}

fn everywhere(_band: usize) -> bool {
    true
}
