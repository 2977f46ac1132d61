//! Pairs that are taken one by one: the long ones for their scores, and the hits for their paths.
//!
//! A pair goes to one thread of the farm, through the `queue`, unless it would keep that busy after
//! the others are done. Then a group of ranks shares it as a wavefront, in one of the `rounds`.
//! A pair too narrow for a wavefront joins the queue in `parts`.

pub(crate) mod parts;
mod queue;
mod rounds;

use std::ops::Range;
use std::sync::Arc;

use strandline_batch::{Batch, Optimum};
use strandline_model::{Alignment, Sequence};
use strandline_runtime::{Engine, Error};

use crate::Search;
use crate::survey::best_strands;

/// A wavefront needs a few tiles each way, and enough cells to repay its start.
const LONG_SIDE: usize = 2048;
const LONG_CELLS: u64 = 1 << 26;
/// No thread takes a pair larger than this, since only a wavefront saves its progress on the way.
const MOST_CELLS_ALONE: u64 = 1 << 36;
/// A generous bound on what the engine needs for each letter of a pair.
const BYTES_PER_LETTER: usize = 16;

/// Whether ranks could share a matrix of this size.
fn is_long(rows: usize, cols: usize) -> bool {
    rows.min(cols) >= LONG_SIDE && rows as u64 * cols as u64 >= LONG_CELLS
}

/// Whether a pair of this size is left out of a survey, so that threads or ranks can share it.
pub(crate) fn is_put_aside(search: &Search, rows: usize, cols: usize) -> bool {
    is_long(rows, cols) || parts::overlap(search, rows, cols).is_some()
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

/// Pairs to align. Only rank 0 has any.
struct Stage<'a> {
    search: &'a Search,
    options: strandline_pairwise::Options,
    pairs: &'a [Pair],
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
    let stage = Stage { search, options: search.pairwise(traced), pairs };
    let (shared, alone) = stage.divide(engine);
    rounds::align(engine, &stage, &shared, accept)?;
    queue::align(engine, &stage, &alone, accept)
}

impl Stage<'_> {
    /// The indices of the pairs that groups share, and of the others, with the largest first in each.
    fn divide(&self, engine: &Engine) -> (Vec<usize>, Vec<usize>) {
        let (world, Self { search, pairs, .. }) = (engine.world(), self);
        let total: f64 = pairs.iter().map(|pair| pair.cells(search) as f64).sum();
        let is_shared = |pair: &Pair| {
            let (cells, workers) = (pair.cells(search), world.workers());
            let is_large = workers > 1 && cells as f64 > total / (2 * workers) as f64;
            let is_wanted = search.groups.is_some() || is_large || cells > MOST_CELLS_ALONE;
            let is_cramped = pair.bytes(search) as u64 > engine.memory() / world.threads() as u64;
            (is_wanted && is_long(search.queries[pair.query].len(), pair.within.len()))
                || (is_cramped && !self.is_part(pair.query, pair.within.len()))
        };
        let mut indices: Vec<usize> = (0..pairs.len()).collect();
        indices.sort_by_key(|&index| std::cmp::Reverse(pairs[index].cells(search)));
        indices.into_iter().partition(|&index| is_shared(&pairs[index]))
    }

    /// Whether a pair of this size is a part, which goes to the batch kernel.
    fn is_part(&self, query: usize, cols: usize) -> bool {
        self.options.paths == 0 && !is_long(self.search.queries[query].len(), cols)
    }

    fn align_one(&self, engine: &Engine, query: usize, letters: &[u8]) -> Result<Found, Error> {
        let (search, codes) = (self.search, &self.search.queries[query]);
        let target = search.scheme.scoring.alphabet().encode(letters);
        let target = target.expect("a record is checked when it is surveyed");
        if self.is_part(query, letters.len()) {
            let batch = Batch::new(&search.scheme, search.isa, &[&target], codes.len());
            let (Optimum { score, within, .. }, strand) =
                best_strands(search, &batch, codes).remove(0);
            return Ok((Alignment { score, strand, path: None }, within));
        }
        let mut alignments = strandline_pairwise::align(engine, &self.options, codes, &target)?;
        Ok((alignments.swap_remove(0), 0..letters.len()))
    }
}
