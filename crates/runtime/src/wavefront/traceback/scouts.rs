//! Walking the legs of one path at once, after Sandes and others, "CUDAlign 4.0: Incremental
//! Speculative Traceback for Exact Chromosome-Wide Alignment in GPU Clusters".
//!
//! A *scout* starts on a line, at a guess of where the path crosses it, and walks by the same rules.
//! Optimal paths from nearby cells soon merge, and a leg depends only on the cursor that it starts
//! from. So once the true walk stands where a scout stood, the scout's legs are its own. A guess
//! decides only how soon a leg is known, never what it is.

use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use strandline_kernels::{Cursor, Side, Walk};
use xxhash_rust::xxh3::xxh3_128;

use super::refill::Refiller;
use super::{Legs, Solution};
use crate::cost::scout_spacing;
use crate::journal::Entry;
use crate::{Error, wire};

impl Solution<'_> {
    /// Takes `walk` to the start of its alignment, in rounds of one leg for it and for each scout.
    pub(super) fn complete(
        &self,
        walk: &mut Walk,
        legs: &mut Legs,
        has_scouts: bool,
    ) -> Result<(), Error> {
        let group = &self.engine.world.group;
        let mut scouts = if has_scouts { self.guesses(walk.cursor())? } else { Vec::new() };
        // Between unrelated sequences, paths merge too late for scouts to repay their time and memory.
        let most_legs = 2 * (self.keepers.len() + scouts.len());
        loop {
            while !self.kernel.finish(walk)
                && let Some(leg) = legs.get(&walk.cursor())
            {
                assert!(!leg.is_lost(), "an optimal path leads to every cell of an optimal path");
                walk.append(leg.clone());
            }
            if self.kernel.finish(walk) {
                return Ok(());
            }
            let row = self.row_of(walk.cursor()).expect("an unfinished walk is in a block");
            let moved_on = scouts.into_iter().filter_map(|scout| end_of_known(legs, scout));
            let is_ahead = |scout: &Cursor| self.row_of(*scout).is_some_and(|own| own < row);
            scouts = moved_on.filter(is_ahead).filter(|_| legs.len() < most_legs).collect();
            scouts.sort_unstable();
            scouts.dedup();

            let heads = scouts.iter().copied().chain([walk.cursor()]);
            let heads = heads.filter_map(|head| Some((self.row_of(head)?, head)));
            let own: Vec<_> = heads.filter(|&(row, _)| self.keepers[row] == group.rank()).collect();
            for walked in group.all_gather(self.walk_legs(&own, walk)) {
                legs.extend(walked?);
            }
        }
    }

    /// The row of blocks in which a walk goes on from `cursor`, unless it ends there.
    fn row_of(&self, cursor: Cursor) -> Option<usize> {
        let slot = self.sweep.grid.slot_of(&cursor)?;
        (!self.kernel.finish(&mut Walk::new(cursor, 0))).then(|| self.sweep.grid.block_of(slot).0)
    }

    /// The leg of a walk `like` this one from each of the `heads` through its row, on as many threads.
    fn walk_legs(
        &self,
        heads: &[(usize, Cursor)],
        like: &Walk,
    ) -> Result<Vec<(Cursor, Walk)>, Error> {
        let (world, journal) = (self.engine.world, &*self.engine.journal);
        let (ledger, sweep, name) = (&*world.ledger, &self.sweep, self.name);
        let walkers = heads.len().min(self.walkers).min(world.threads());
        let refiller = Refiller { pool: world.pool().filter(|_| walkers <= 1), ..self.refiller() };
        let tie_break = self.kernel.tie_break().filter(|_| journal.is_kept());
        let walk_leg = |&(row, head): &(usize, Cursor)| {
            let mut leg = like.leg_from(head);
            let hash = tie_break.map(|own| xxh3_128(&wire::encode(&("leg", name, own, &leg))));
            let mut walk = move || {
                ledger.count_traced(refiller.walk_in(sweep, &mut leg, &|own| own == row)?);
                Ok(leg.clone())
            };
            match hash {
                Some(hash) => journal.once(Entry::Task(hash), ledger, walk),
                None => walk(),
            }
        };
        let (next, walked) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let walk_one = || {
            let head = heads.get(next.fetch_add(1, Ordering::Relaxed))?;
            let leg = walk_leg(head).map(|leg| (head.1, leg));
            walked.lock().push(leg);
            Some(())
        };
        let lead = || loop {
            self.engine.chore.inspect(|chore| chore());
            let Some(()) = walk_one() else { break };
        };
        match world.pool().filter(|_| walkers > 1) {
            None => lead(),
            Some(pool) => pool.in_place_scope(|scope| {
                (1..walkers).for_each(|_| scope.spawn(|_| while walk_one().is_some() {}));
                lead();
            }),
        }
        walked.into_inner().into_iter().collect()
    }

    /// Where scouts start, for a path that has this `end`. Collective.
    fn guesses(&self, end: Cursor) -> Result<Vec<Cursor>, Error> {
        let (group, rows) = (&self.engine.world.group, self.row_of(end).map_or(0, |row| row + 1));
        let spacing = scout_spacing(rows, self.walkers, group.size());
        if spacing >= rows || self.kernel.tie_break().is_none() {
            return Ok(Vec::new());
        }
        // Along a path between corners, each letter earns this much on average. With that taken off,
        // the scores of a line peak near the path, even if they only rise or only fall.
        let is_global = self.kernel.only_end(end.score).is_some();
        let tilt = if is_global { end.score as f64 / (end.row + end.col) as f64 } else { 0.0 };
        let lines = (1..=rows).rev().step_by(spacing).skip(1);
        let own = lines.filter(|&row| self.keepers[row] == group.rank());
        let own: Result<Vec<_>, _> = own.map(|row| self.peak_above(row, tilt)).collect();
        let all: Result<Vec<_>, _> = group.all_gather(own).into_iter().collect();
        Ok(all?.into_iter().flatten().flatten().collect())
    }

    /// The best cell of the line above a `row` of blocks, if each column costs `tilt`.
    fn peak_above(&self, row: usize, tilt: f64) -> Result<Option<Cursor>, Error> {
        let (grid, mut corners) = (&self.sweep.grid, Vec::new());
        let band = row * grid.block;
        let top = |column| self.sweep.border((band, column), Side::Top);
        let cell = |col, score| Cursor::end(grid.row_cuts[band], col, score);
        let height = |cell: &Cursor| cell.score as f64 - tilt * cell.col as f64;
        let higher = |a: &Cursor, b: &Cursor| height(a).total_cmp(&height(b));
        for (column, &col) in grid.col_cuts[..grid.columns()].iter().enumerate() {
            corners.extend(top(column)?.map(|top| (column, cell(col, top.corner))));
        }
        let Some(&(best, _)) = corners.iter().max_by(|a, b| higher(&a.1, &b.1)) else {
            return Ok(None);
        };
        let mut cells = Vec::new();
        for column in best.saturating_sub(1)..=best {
            let scores = top(column)?.map_or(Vec::new(), |top| self.kernel.scores(&top));
            cells.extend((grid.col_cuts[column]..).zip(scores).map(|(col, own)| cell(col, own)));
        }
        Ok(cells.into_iter().max_by(higher))
    }
}

/// Where the known legs from `cursor` end, unless the last one gave up.
fn end_of_known(legs: &Legs, mut cursor: Cursor) -> Option<Cursor> {
    while let Some(leg) = legs.get(&cursor) {
        cursor = (!leg.is_lost()).then(|| leg.cursor())?;
    }
    Some(cursor)
}
