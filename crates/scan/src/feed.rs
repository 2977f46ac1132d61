//! The stream of slices, and which queries meet each of them in one task.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use strandline_formats::{ReadError, Slice, Slices};
use strandline_runtime::{Engine, Error};

use crate::Search;
use crate::bytes;

/// A task has about this many cells, and fewer towards the end, so that all threads finish together.
const MAX_CELLS: usize = 1 << 34;
/// Next to queries of this many letters, parsing a slice once more is cheap.
const MIN_ROWS: usize = 1024;
/// The tasks that each thread should get of the work that is known to be the last.
const LAST_TASKS: usize = 4;
/// The most scores of one task.
const MAX_SCORES: usize = 1 << 17;

/// A slice that has queries yet to meet.
struct Loaded {
    slice: Arc<Slice>,
    /// Computed only for a checkpoint.
    hash: u64,
    /// The part of the database that it is.
    share: Range<f64>,
}

/// Some queries and the slice that they meet.
pub(crate) struct Portion {
    pub slice: Arc<Slice>,
    pub hash: u64,
    pub queries: Range<usize>,
    /// How much of the search is done once this is, or 0 if that is unknown.
    pub progress: f64,
}

pub(crate) struct Feed<'a> {
    engine: &'a Engine<'a>,
    /// The letters before each query, and of all.
    rows_before: Vec<usize>,
    /// `None` once it has ended, perhaps with the `error`.
    source: Option<Slices>,
    error: Option<ReadError>,
    ahead: VecDeque<Loaded>,
    bytes_ahead: usize,
    fraction_read: f64,
    /// The first query that the first slice has not met.
    next_query: usize,
}

impl<'a> Feed<'a> {
    pub fn new(engine: &'a Engine, search: &Search, first: Slice, rest: Slices) -> Self {
        let mut rows_before = vec![0];
        rows_before.extend(search.queries.iter().scan(0, |rows, query| {
            *rows += query.len() * search.views_per_letter();
            Some(*rows)
        }));
        let mut feed = Self {
            engine,
            rows_before,
            source: Some(rest),
            error: None,
            ahead: VecDeque::new(),
            bytes_ahead: 0,
            fraction_read: 0.0,
            next_query: 0,
        };
        feed.load(first);
        feed
    }

    /// Whether every query has met every slice.
    pub fn is_exhausted(&self) -> bool {
        self.ahead.is_empty() && self.source.is_none() && self.error.is_none()
    }

    /// The next portion, which ends before query `end` if that is given.
    pub fn next(&mut self, end: Option<usize>) -> Result<Option<Portion>, Error> {
        self.read_ahead();
        let Some(Loaded { slice, hash, share }) = self.ahead.front() else {
            return self
                .error
                .take()
                .map_or(Ok(None), |error| Err(Error::usage(error.to_string())));
        };
        let all = self.rows_before.len() - 1;
        let end = end.unwrap_or_else(|| self.end_of_task(slice)).min(all);
        let met = self.rows_before[end] as f64 / self.rows_before[all].max(1) as f64;
        let portion = Portion {
            slice: slice.clone(),
            hash: *hash,
            queries: self.next_query..end,
            progress: share.start + (share.end - share.start) * met,
        };
        self.next_query = end % all;
        if end == all {
            self.bytes_ahead -= portion.slice.bytes();
            self.ahead.pop_front();
        }
        Ok(Some(portion))
    }

    fn end_of_task(&self, slice: &Slice) -> usize {
        let (before, all) = (&self.rows_before, self.rows_before.len() - 1);
        let rows_left = match self.source {
            Some(_) => usize::MAX,
            None => self.ahead.len() * before[all] - before[self.next_query],
        };
        let workers = self.engine.world().workers();
        let share = if workers == 1 { usize::MAX } else { rows_left / (LAST_TASKS * workers) };
        let rows = share.min(MAX_CELLS / slice.bytes()).max(MIN_ROWS);
        let within = before.partition_point(|&sum| sum <= before[self.next_query] + rows) - 1;
        within.min(self.next_query + MAX_SCORES / slice.records().len()).max(self.next_query + 1)
    }

    /// Looks far enough ahead to see the end coming. It gains one slice a call, so that the first
    /// tasks start at once.
    fn read_ahead(&mut self) {
        let wanted = LAST_TASKS * self.engine.world().workers();
        for _ in 0..2 {
            let is_full =
                self.ahead.len() > wanted || self.bytes_ahead as u64 > self.engine.memory() / 16;
            match self.source.as_mut().filter(|_| !is_full).map(Iterator::next) {
                Some(Some(Ok(slice))) => self.load(slice),
                Some(end) => (self.source, self.error) = (None, end.and_then(Result::err)),
                None => break,
            }
        }
    }

    fn load(&mut self, slice: Slice) {
        let read = self.source.as_ref().and_then(Slices::fraction_read).unwrap_or(0.0);
        let share = std::mem::replace(&mut self.fraction_read, read)..read;
        let hash = if self.engine.has_checkpoint() { bytes::hash(&slice) } else { 0 };
        self.bytes_ahead += slice.bytes();
        self.ahead.push_back(Loaded { slice: Arc::new(slice), hash, share });
    }
}
