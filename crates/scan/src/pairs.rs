//! Pairs that are taken one by one: the long ones for their scores, and the hits for their paths.
//!
//! The scheduler takes them from the `queue`, and gives each a thread or a group of ranks. A pair
//! too narrow for a wavefront joins the queue in `parts`.

pub(crate) mod parts;
mod queue;

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use strandline_batch::{Batch, Optimum};
use strandline_model::{Alignment, Sequence};
use strandline_pairwise::BatchAligner;
use strandline_runtime::{Engine, Error, Executor, Weight};

use self::queue::{Queue, Task};
use crate::Search;
use crate::survey::best_strands;

/// A generous bound on what the engine needs for each letter of a pair.
const BYTES_PER_LETTER: usize = 16;

/// Whether a pair of this size is left out of a survey, so that threads or ranks can share it.
pub(crate) fn is_put_aside(search: &Search, rows: usize, cols: usize) -> bool {
    Weight::is_long(rows, cols) || parts::overlap(search, rows, cols).is_some()
}

/// A query and a record, both numbered from 0.
pub(crate) struct Pair {
    pub query: usize,
    pub record: usize,
    pub target: Arc<Sequence>,
    /// The letters of the target that are aligned, and that its path counts.
    pub within: Range<usize>,
}

impl Pair {
    fn letters(&self) -> &[u8] {
        &self.target.letters[self.within.clone()]
    }

    fn cells(&self, search: &Search) -> u64 {
        search.queries[self.query].len() as u64 * self.within.len() as u64
    }

    fn bytes(&self, search: &Search) -> usize {
        (search.queries[self.query].len() + self.within.len()) * BYTES_PER_LETTER
    }
}

/// The optimum of a pair, and which of the letters that were aligned hold it.
pub(crate) type Found = (Alignment, Range<usize>);

/// What rank 0 does with the optimum of a pair, given its index.
type Accept<'a> = dyn FnMut(usize, Found) -> Result<(), Error> + 'a;

/// What every rank needs to align pairs.
struct Stage<'a> {
    search: &'a Search,
    aligner: BatchAligner,
}

/// Aligns rank 0's `pairs`, in no fixed order, with paths if they are to be `traced`. Collective.
pub(crate) fn align(
    engine: &Engine,
    search: &Search,
    pairs: &[Pair],
    traced: bool,
    accept: &mut Accept,
) -> Result<(), Error> {
    if engine.world().broadcast(0, Some(pairs.is_empty())) {
        return Ok(());
    }
    let stage = Stage { search, aligner: BatchAligner::new(search.pairwise(traced)) };
    let mut queue = engine.world().is_root().then(|| Queue::new(engine, &stage, pairs, accept));
    engine.schedule(queue.as_mut(), search.groups, |executor, task| stage.align(executor, &task))
}

impl Stage<'_> {
    /// Whether a pair of this size is a part, which goes to the batch kernel.
    fn is_part(&self, query: usize, cols: usize) -> bool {
        self.aligner.options().paths == 0
            && !Weight::is_long(self.search.queries[query].len(), cols)
    }

    fn align(&self, executor: Executor, task: &Task) -> Result<Vec<Found>, Error> {
        let search = self.search;
        let encode = |(_, letters): &(_, serde_bytes::ByteBuf)| {
            let codes = search.scheme.scoring.alphabet().encode(letters);
            codes.expect("a record is checked when it is surveyed")
        };
        let targets: Vec<Vec<u8>> = task.iter().map(encode).collect();
        let pairs = task.iter().zip(&targets);
        let pairs: Vec<_> =
            pairs.map(|((query, _), own)| [&search.queries[*query][..], own]).collect();
        if self.aligner.options().paths > 0 {
            let found = self.aligner.align(executor, &pairs)?.into_iter();
            return Ok(found.map(|(place, found)| (found, 0..targets[place].len())).collect());
        }
        let score = |(&(query, _), &pair @ [codes, target]): (&(usize, _), &[&[u8]; 2])| {
            let began = Instant::now();
            let found = if self.is_part(query, target.len()) {
                let batch = Batch::new(&search.scheme, search.isa, &[target], codes.len());
                let (Optimum { score, within, .. }, strand) =
                    best_strands(search, &batch, codes).remove(0);
                (Alignment { score, strand, path: None }, within)
            } else {
                (self.aligner.align(executor, &[pair])?.remove(0).1, 0..target.len())
            };
            if let Executor::Thread(worker) = executor {
                worker.count(0..codes.len() * search.strands(), 0..target.len(), began);
            }
            Ok(found)
        };
        task.iter().zip(&pairs).map(score).collect()
    }
}
