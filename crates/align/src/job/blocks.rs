//! Cutting a sequence of pairs into blocks, which are the scheduler's tasks.
//!
//! A block is large enough to fill the vector lanes and to hide its messages. A pair that exceeds
//! the limits is a block of its own, which threads or ranks may then share.

use std::marker::PhantomData;
use std::ops::ControlFlow;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_runtime::{Engine, Executor, Foreman, Weight};

use super::PairJob;
use crate::{Error, Result};

/// The most pairs, letters and cells of a block.
const PAIRS: usize = 4096;
const LETTERS: usize = 1 << 19;
const CELLS: u64 = 1 << 32;
/// A block has at most a share of the cells before it, or else this many. So even a short job has
/// some blocks for every thread.
const LEAST_CELLS: u64 = 1 << 24;
const BLOCKS_PER_THREAD: u64 = 8;
/// The threads that blocks are cut for if there is a checkpoint, which knows them by their pairs.
const THREADS_WITH_CHECKPOINT: u64 = 16;
/// A generous bound on the memory for each letter: as text, as a code, in a border and as output.
const BYTES_PER_LETTER: usize = 16;

/// Rank 0's pairs, in order.
pub(super) trait Source {
    type Block: Serialize + DeserializeOwned + Send;

    /// At least the lengths of the pair at place `ahead` after the last cut, if there is one.
    fn lengths(&mut self, ahead: usize) -> Result<Option<[usize; 2]>>;

    /// Cuts off the next `count` pairs, which follow `before` others.
    fn cut(&mut self, before: usize, count: usize) -> Result<Self::Block>;

    /// The share of all pairs that so many are, or 0 if that is unknown.
    fn progress(&self, pairs: usize) -> f64;

    /// Whether the job's fingerprint covers the pair at `index`.
    fn is_covered(&self, index: usize) -> bool;

    /// Whether all pairs have the same target.
    fn has_one_target(&self) -> bool;
}

/// Does `work` on each block of rank 0's `source`, and has that rank `accept` the outcomes in order
/// until it has had enough. Only the first rank of a group need give an outcome. Collective.
pub(super) fn run<S: Source, T: Serialize + DeserializeOwned + Send>(
    engine: &Engine,
    job: &PairJob,
    source: Option<S>,
    work: impl Fn(Executor, S::Block) -> Result<Option<T>> + Sync,
    accept: impl FnMut(T) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let (weight, outcome) = (Weight::default(), PhantomData);
    let mut cutter = source.map(|source| Cutter {
        engine,
        job,
        source,
        accept,
        outcome,
        pairs: 0,
        cells: 0,
        weight,
        end: None,
    });
    let outcome = engine.schedule(cutter.as_mut(), None, |executor, block| {
        // A stop must end the groups' round at once. Other errors keep their kind, and their turn.
        match work(executor, block) {
            Err(error) if error.kind() == crate::ErrorKind::Cancelled => {
                Err(strandline_runtime::Error::stopped())
            }
            outcome => Ok(outcome),
        }
    });
    engine.world().agree(cutter.and_then(|cutter| cutter.end).unwrap_or(Ok(())))?;
    Ok(outcome?)
}

struct Cutter<'a, S, T, A> {
    engine: &'a Engine<'a>,
    job: &'a PairJob,
    source: S,
    accept: A,
    outcome: PhantomData<T>,
    /// Those of all blocks so far, and the weight of the last.
    pairs: usize,
    cells: u64,
    weight: Weight,
    /// Why no more blocks are cut. An error in the source comes after the outcomes before it.
    end: Option<Result<()>>,
}

impl<S: Source, T, A> Cutter<'_, S, T, A> {
    fn most_cells(&self) -> u64 {
        let threads = match self.engine.world().workers() {
            _ if self.engine.has_checkpoint() => THREADS_WITH_CHECKPOINT,
            1 => return CELLS,
            workers => workers as u64,
        };
        (self.cells / (BLOCKS_PER_THREAD * threads)).clamp(LEAST_CELLS, CELLS)
    }

    fn cut(&mut self) -> Result<Option<(S::Block, usize)>> {
        // One target is held once, and with free ends its letters are not all printed.
        let frees_target = self.job.scheme().is_some_and(|scheme| scheme.mode.frees_target_ends());
        let target_counts = !(frees_target && self.source.has_one_target());
        let (most_cells, mut first) = (self.most_cells(), None);
        let (mut count, mut letters, mut cells) = (0, 0, 0);
        while count < PAIRS
            && let Some([rows, cols]) = self.source.lengths(count)?
        {
            let own_letters = rows + if target_counts || count == 0 { cols } else { 0 };
            let own_cells = rows as u64 * cols as u64;
            if count > 0 && (letters + own_letters > LETTERS || cells + own_cells > most_cells) {
                break;
            }
            first.get_or_insert((rows, cols));
            (count, letters, cells) = (count + 1, letters + own_letters, cells + own_cells);
        }
        if count == 0 {
            return Ok(None);
        }
        let (index, block) = (self.pairs, self.source.cut(self.pairs, count)?);
        (self.pairs, self.cells) = (index + count, self.cells.saturating_add(cells));
        let weight = &mut self.weight;
        (weight.cells, weight.pair) = (cells, first.filter(|_| count == 1));
        weight.progress = self.source.progress(self.pairs);
        weight.is_shared = self.pairs == 1 && self.source.lengths(0)?.is_none();
        if weight.pair.is_some() && self.engine.has_checkpoint() {
            weight.first_fill = match self.source.is_covered(index) {
                true => (index * self.job.strands()) as u64,
                false => xxhash_rust::xxh3::xxh3_64(&bytes_of(&block)) / 2,
            };
        }
        Ok(Some((block, letters * BYTES_PER_LETTER)))
    }
}

pub(super) fn bytes_of(block: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(block).expect("plain data always serialises")
}

impl<S: Source, T, A> Foreman for Cutter<'_, S, T, A>
where
    T: Serialize + DeserializeOwned + Send,
    A: FnMut(T) -> Result<ControlFlow<()>>,
{
    type Task = S::Block;
    type Outcome = Result<Option<T>>;

    fn next(
        &mut self,
    ) -> std::result::Result<Option<(S::Block, usize)>, strandline_runtime::Error> {
        if self.end.is_some() {
            return Ok(None);
        }
        Ok(self.cut().unwrap_or_else(|error| self.end.replace(Err(error)).and(None)))
    }

    fn weigh(&self, _: &S::Block) -> Weight {
        self.weight
    }

    fn accept(
        &mut self,
        outcome: Self::Outcome,
    ) -> std::result::Result<(), strandline_runtime::Error> {
        let accept = |outcome: Option<T>| (self.accept)(outcome.expect("the first rank gives one"));
        match outcome.and_then(accept) {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(())) => _ = self.end.get_or_insert(Ok(())),
            Err(error) => {
                let halt = strandline_runtime::Error::failed(Error::with_flags(&error));
                self.end = Some(Err(error));
                return Err(halt);
            }
        }
        Ok(())
    }
}
