//! Traceback from stored borders. A walk has a *leg* in each row of blocks, which the row's keeper
//! walks, and only the blocks that it crosses are recomputed: see `refill`. With `scouts`, all ranks
//! and threads walk legs at once.

mod refill;
mod scouts;

use std::collections::HashMap;

use strandline_kernels::{Cursor, Kernel, Walk};
use strandline_model::{Path, Phase, Score};

use self::refill::Refiller;
use super::sweep::Sweep;
use crate::{Engine, Error};

/// The legs that were walked, by where they start. Every rank has all.
type Legs = HashMap<Cursor, Walk>;

/// A filled matrix.
pub struct Solution<'a> {
    pub(super) engine: &'a Engine<'a>,
    pub(super) kernel: &'a dyn Kernel,
    /// What the journal calls its grid.
    pub(super) name: u64,
    pub(super) sweep: Sweep,
    /// The rank that has the inputs of each row of blocks.
    pub(super) keepers: Vec<usize>,
    /// The legs that a rank walks at once.
    pub(super) walkers: usize,
    pub(super) score: Option<Score>,
}

impl Solution<'_> {
    /// The optimal score. If the kernel was pruned against a score that this matrix does not reach,
    /// it is `None` or some score below that, and there are no paths to ask for.
    pub fn score(&self) -> Option<Score> {
        self.score
    }

    /// The first `limit` optimal paths: by the row and column of their end, then in tie-break
    /// order. It fails once more than one of them exceed the memory budget. Collective.
    ///
    /// # Panics
    /// If the matrix was filled for its score alone.
    pub fn paths(&self, limit: usize) -> Result<Vec<Path>, Error> {
        let paths = self.engine.world.timed(Phase::Traceback, || self.list_paths(limit));
        self.engine.synced_if_stopped(paths)
    }

    fn list_paths(&self, limit: usize) -> Result<Vec<Path>, Error> {
        let (mut paths, mut legs, mut bytes) = (Vec::new(), Legs::new(), 0);
        for end in self.ends(limit)? {
            let mut walk = Walk::new(end, limit - paths.len() - 1);
            loop {
                let from = walk.cursor();
                self.complete(&mut walk, &mut legs, paths.is_empty())?;
                // Later walks share the legs that start on a line, but seldom this one.
                legs.remove(&from);
                let start = walk.cursor();
                let (query, target) = (start.row..end.row, start.col..end.col);
                let path = Path { query, target, cigar: walk.cigar() };
                bytes += path.footprint();
                if !paths.is_empty() && bytes > self.engine.memory() {
                    return Err(Error::too_many_paths(paths.len()));
                }
                paths.push(path);
                if paths.len() == limit {
                    return Ok(paths);
                }
                if !walk.backtrack() {
                    break;
                }
            }
        }
        Ok(paths)
    }

    fn refiller(&self) -> Refiller<'_> {
        Refiller {
            kernel: self.kernel,
            pool: self.engine.world.pool(),
            stop: self.engine.stop_flag(),
        }
    }

    fn ends(&self, limit: usize) -> Result<Vec<Cursor>, Error> {
        let Some(score) = self.score.filter(|_| limit > 0) else { return Ok(Vec::new()) };
        if let Some(end) = self.kernel.only_end(score) {
            return Ok(vec![end]);
        }
        let (group, seen) = (&self.engine.world.group, self.sweep.blocks_with(score));
        let by_row = seen.chunk_by(|a, b| a.0 == b.0);
        let mut blocks =
            group.deliver(by_row.map(|row| (self.keepers[row[0].0], row.to_vec()))).concat();
        blocks.sort_unstable();
        blocks.dedup();
        let own = group.agree(self.refiller().ends_in(&self.sweep, &blocks, score, limit))?;
        let on_edge = self.kernel.edge_end().filter(|end| end.score == score);
        let mut ends = group.gather(own).concat();
        ends.sort_unstable();
        Ok(group.broadcast(0, Some(on_edge.into_iter().chain(ends).take(limit).collect())))
    }
}
