//! One rank's account of its time and work.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use strandline_model::{Phase, RankTimings, TileSpan};

/// The most tiles on a rank's timeline.
const TIMELINE_TILES: usize = 1024;

pub(crate) struct Ledger {
    started: Instant,
    threads: u32,
    books: Mutex<Books>,
    /// Where its tiles count instead, and as which thread's.
    outer: OnceLock<(Arc<Self>, usize)>,
}

struct Books {
    timings: RankTimings,
    /// The main thread's phase, and since when.
    current: (Option<Phase>, Instant),
    /// The timeline has one of this many tiles.
    thinning: u64,
}

impl Books {
    fn seconds(&mut self, phase: Phase) -> &mut f64 {
        let index =
            Phase::ALL.iter().position(|&known| known == phase).expect("all phases are listed");
        &mut self.timings.seconds[index]
    }

    /// Books the current phase, and returns it after starting the `next`.
    fn switch(&mut self, next: Option<Phase>) -> Option<Phase> {
        let (phase, since) = std::mem::replace(&mut self.current, (next, Instant::now()));
        if let Some(phase) = phase {
            *self.seconds(phase) += since.elapsed().as_secs_f64();
        }
        phase
    }
}

impl Ledger {
    pub fn new(started: Instant, threads: usize) -> Self {
        let mut timings = RankTimings::default();
        timings.seconds = vec![0.0; Phase::ALL.len()];
        let books = Mutex::new(Books { timings, current: (None, started), thinning: 1 });
        Self { started, threads: threads as u32, books, outer: OnceLock::new() }
    }

    pub fn pass_tiles_to(&self, outer: &Arc<Self>, thread: usize) {
        self.outer.get_or_init(|| (Arc::clone(outer), thread));
    }

    /// Books the main thread's time in `work` under `phase`, less that of phases within it.
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let outer = self.books.lock().switch(Some(phase));
        let result = work();
        self.books.lock().switch(outer);
        result
    }

    /// Moves time that was booked as computing to `phase`.
    pub fn rebook(&self, phase: Phase, time: Duration) {
        let mut books = self.books.lock();
        *books.seconds(Phase::Compute) -= time.as_secs_f64();
        *books.seconds(phase) += time.as_secs_f64();
    }

    /// The same for the time since `began` of just one of the rank's threads.
    pub fn rebook_thread(&self, phase: Phase, began: Instant) {
        self.rebook(phase, began.elapsed() / self.threads);
    }

    pub fn count_spilled(&self, bytes: u64) {
        self.books.lock().timings.bytes_spilled += bytes;
    }

    pub fn count_traced(&self, cells: u64) {
        let ledger = self.outer.get().map_or(self, |(outer, _)| outer);
        ledger.books.lock().timings.cells_traced += cells;
    }

    /// Notes a tile that `thread` has just filled.
    pub fn count_tile(
        &self,
        thread: usize,
        rows: &Range<usize>,
        cols: &Range<usize>,
        began: Instant,
    ) {
        if let Some((outer, thread)) = self.outer.get() {
            return outer.count_tile(*thread, rows, cols, began);
        }
        let seconds = [began - self.started, self.started.elapsed()].map(|time| time.as_secs_f64());
        let bounds = |range: &Range<usize>| [range.start as u64, range.end as u64];
        let books = &mut *self.books.lock();
        books.timings.cells += rows.len() as u64 * cols.len() as u64;
        if books.timings.tiles.is_multiple_of(books.thinning) {
            let timeline = &mut books.timings.timeline;
            if timeline.len() == TIMELINE_TILES {
                *timeline = timeline.iter().copied().step_by(2).collect();
                books.thinning *= 2;
            }
            timeline.push(TileSpan {
                thread: thread as u32,
                rows: bounds(rows),
                cols: bounds(cols),
                seconds,
            });
        }
        books.timings.tiles += 1;
    }

    /// The account so far.
    pub fn timings(&self) -> RankTimings {
        let mut books = self.books.lock();
        let phase = books.current.0;
        books.switch(phase);
        books.timings.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timeline_stays_bounded_and_even_while_all_cells_count() {
        let ledger = Ledger::new(Instant::now(), 1);
        (0..5000).for_each(|row| ledger.count_tile(0, &(row..row + 1), &(0..3), Instant::now()));
        let timings = ledger.timings();
        assert_eq!((timings.tiles, timings.cells), (5000, 15_000));
        assert!(timings.timeline.iter().map(|tile| tile.rows[0]).eq((0..5000).step_by(8)));
    }
}
