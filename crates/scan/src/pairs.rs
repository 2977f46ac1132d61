//! Pairs for the tile kernel: the long ones for their scores, and the hits for their paths.
//!
//! A pair goes to one thread of the farm, unless it would keep that busy after the others are done.
//! Then a group of ranks shares it as a wavefront.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, Sequence};
use strandline_runtime::{Engine, Error, Foreman, Worker};

use crate::Search;
use crate::ranking::Shelf;
use crate::shared::{self, Shared};

/// A wavefront needs a few tiles each way, and enough cells to repay its start.
const LONG_SIDE: usize = 2048;
const LONG_CELLS: u64 = 1 << 26;
/// No thread takes a pair larger than this, since only a wavefront saves its progress on the way.
const MOST_CELLS_ALONE: u64 = 1 << 36;
/// A generous bound on what the engine needs for each letter of a pair.
const BYTES_PER_LETTER: usize = 16;
/// A task of the farm ends with the pair that takes it to this many cells, or pairs.
const TASK_CELLS: u64 = 1 << 24;
const TASK_PAIRS: usize = 256;

/// Whether ranks could share a matrix of this size.
pub(crate) fn is_long(rows: usize, cols: usize) -> bool {
    rows.min(cols) >= LONG_SIDE && rows as u64 * cols as u64 >= LONG_CELLS
}

/// A query and a record, both numbered from 0.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Pair {
    pub query: usize,
    pub record: usize,
    target: Shared<Sequence>,
}

impl Pair {
    pub fn new(query: usize, record: usize, shelf: &Shelf) -> Self {
        Self { query, record, target: shelf.get(record).clone() }
    }

    fn shape(&self, search: &Search) -> (usize, usize) {
        (search.queries[self.query].len(), self.target.letters.len())
    }

    fn cells(&self, search: &Search) -> u64 {
        let (rows, cols) = self.shape(search);
        rows as u64 * cols as u64
    }

    fn bytes(&self, search: &Search) -> usize {
        let (rows, cols) = self.shape(search);
        (rows + cols) * BYTES_PER_LETTER
    }
}

/// What rank 0 does with the alignment of a pair, given its index.
pub(crate) type Accept<'a> = dyn FnMut(usize, Alignment) -> Result<(), Error> + 'a;

/// Aligns rank 0's `pairs`, in no fixed order, with paths if they are to be `traced`. Collective.
pub(crate) fn align(
    engine: &Engine,
    search: &Search,
    pairs: &[Pair],
    traced: bool,
    accept: &mut Accept,
) -> Result<(), Error> {
    let (world, options) = (engine.world(), search.pairwise(traced));
    if world.broadcast(0, Some(pairs.is_empty())) {
        return Ok(());
    }
    let align = |engine: &Engine, query: usize, target: &Sequence| {
        let target = search.scheme.scoring.alphabet().encode(&target.letters);
        let target = target.expect("a record is checked when it is surveyed");
        Ok(strandline_pairwise::align(engine, &options, &search.queries[query], &target)?
            .swap_remove(0))
    };
    let (shared, alone) = divide(engine, search, pairs);

    let mut rounds = Round::all(engine, search, pairs, &shared);
    while let Some(round) = world.broadcast(0, Some(rounds.next())) {
        tracing::debug!("{} long pair(s) on {} group(s) of ranks", round.jobs.len(), round.groups);
        let hashes: BTreeMap<_, _> =
            round.targets.iter().map(|(k, t)| (k, shared::hash(t))).collect();
        let name = |job: &Job| shared::hash(&(job.query, hashes[&job.record], traced));
        let names: Vec<u64> = round.jobs.iter().map(name).collect();
        let alignments = engine.in_groups(round.groups, &names, |engine, job| {
            let Job { query, record, .. } = round.jobs[job];
            align(engine, query, &round.targets[&record])
        })?;
        let mut done = round.jobs.iter().zip(alignments).filter(|_| world.is_root());
        world.agree(done.try_for_each(|(job, alignment)| accept(job.index, alignment)))?;
    }

    let mut queue = Queue { engine, search, pairs, indices: &alone, dealt: 0, accepted: 0, accept };
    engine.farm(Some(&mut queue).filter(|_| world.is_root()), |worker: Worker, pairs: Vec<Pair>| {
        worker.alone(|engine| {
            let one = |pair: &Pair| {
                let (began, (rows, cols)) = (Instant::now(), pair.shape(search));
                let alignment = align(engine, pair.query, &pair.target);
                if !traced {
                    worker.count(0..rows << u8::from(search.both_strands), 0..cols, began);
                }
                alignment
            };
            pairs.iter().map(one).collect()
        })
    })
}

/// The indices of the pairs that groups share, and of the others, with the largest first in each.
fn divide(engine: &Engine, search: &Search, pairs: &[Pair]) -> (Vec<usize>, Vec<usize>) {
    let world = engine.world();
    let total: f64 = pairs.iter().map(|pair| pair.cells(search) as f64).sum();
    let is_shared = |pair: &Pair| {
        let ((rows, cols), cells) = (pair.shape(search), pair.cells(search));
        let is_large = world.workers() > 1 && cells as f64 > total / (2 * world.workers()) as f64;
        (is_long(rows, cols) && (search.groups.is_some() || is_large || cells > MOST_CELLS_ALONE))
            || pair.bytes(search) as u64 > engine.memory() / world.threads() as u64
    };
    let mut indices: Vec<usize> = (0..pairs.len()).collect();
    indices.sort_by_key(|&index| std::cmp::Reverse(pairs[index].cells(search)));
    indices.into_iter().partition(|&index| is_shared(&pairs[index]))
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Job {
    index: usize,
    query: usize,
    record: usize,
}

/// Shared pairs whose records every rank can hold at once.
#[derive(Default, Serialize, Deserialize)]
struct Round {
    groups: usize,
    jobs: Vec<Job>,
    targets: BTreeMap<usize, Shared<Sequence>>,
}

impl Round {
    fn all(
        engine: &Engine,
        search: &Search,
        pairs: &[Pair],
        shared: &[usize],
    ) -> impl Iterator<Item = Self> {
        let mut indices = shared.iter().copied().peekable();
        std::iter::from_fn(move || {
            let largest = pairs[*indices.peek()?].cells(search);
            let (mut round, mut bytes, mut cells) = (Self::default(), 0, 0.0);
            while let Some(index) = indices.next_if(|_| bytes <= engine.memory() / 8) {
                let pair @ Pair { query, record, target } = &pairs[index];
                round.jobs.push(Job { index, query: *query, record: *record });
                if round.targets.insert(*record, target.clone()).is_none() {
                    bytes += target.letters.len() as u64;
                }
                cells += pair.cells(search) as f64;
            }
            // As many groups as can each have twice the work of the largest pair.
            let balanced = (cells / (2.0 * largest as f64)) as usize;
            round.groups = search.groups.unwrap_or(balanced).clamp(1, engine.world().size());
            Some(round)
        })
    }
}

/// The pairs that threads take alone.
struct Queue<'a, 'f> {
    engine: &'a Engine<'a>,
    search: &'a Search,
    pairs: &'a [Pair],
    indices: &'a [usize],
    dealt: usize,
    accepted: usize,
    accept: &'a mut Accept<'f>,
}

impl Foreman for Queue<'_, '_> {
    type Task = Vec<Pair>;
    type Outcome = Vec<Alignment>;

    fn next(&mut self) -> Result<Option<(Vec<Pair>, usize)>, Error> {
        let (mut task, mut cells, mut bytes) = (Vec::new(), 0, 0);
        for &index in self.indices[self.dealt..].iter().take(TASK_PAIRS) {
            let pair = &self.pairs[index];
            (cells, bytes) = (cells + pair.cells(self.search), bytes + pair.bytes(self.search));
            task.push(pair.clone());
            if cells >= TASK_CELLS {
                break;
            }
        }
        self.dealt += task.len();
        Ok((!task.is_empty()).then_some((task, bytes)))
    }

    fn accept(&mut self, alignments: Vec<Alignment>) -> Result<(), Error> {
        for alignment in alignments {
            (self.accept)(self.indices[self.accepted], alignment)?;
            self.accepted += 1;
        }
        self.engine.report(self.accepted as f64 / self.indices.len() as f64);
        Ok(())
    }
}
