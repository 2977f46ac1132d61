//! Pairs of sequences that every rank holds, so that a block is only a range of their numbers.

use std::ops::{ControlFlow, Range};

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::Alignment;
use strandline_runtime::{Engine, Executor};

use super::PairJob;
use super::advice::Warned;
use super::blocks::{self, Source};
use super::pairs::Given;
use crate::Result;

/// The number of a pair, an alignment of it, and the rotation of its query if that is circular.
pub(crate) type Found = (usize, Alignment, Option<usize>);

/// Aligns `pair(0..count)`. Whichever thread aligns a block will `reduce` its alignments,
/// and rank 0 will `accept` those outcomes in order. Collective.
pub(crate) fn align_listed<'a, T: Serialize + DeserializeOwned + Send>(
    engine: &Engine,
    job: &PairJob,
    count: usize,
    pair: impl Fn(usize) -> [Given<'a>; 2] + Sync,
    reduce: impl Fn(Vec<Found>) -> T + Sync,
    mut accept: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let source = engine.world().is_root().then_some(Listed { pair: &pair, left: 0..count });
    let work = |executor: Executor, block: Range<usize>| {
        let codes = job.turn(executor, job.encode(block.clone().map(&pair))?)?;
        let found = job.align(executor, &codes)?;
        let advice = job.advise((block.start, |place| pair(block.start + place)), &codes, &found);
        let numbered =
            |(place, own)| (block.start + place, own, codes.rotations.get(place).copied());
        Ok(Some((reduce(found.into_iter().map(numbered).collect()), advice)))
    };
    let mut warned = Warned::default();
    blocks::run(engine, job, source, work, |(outcome, advice)| {
        warned.warn(advice);
        accept(outcome).map(ControlFlow::Continue)
    })
}

struct Listed<P> {
    pair: P,
    left: Range<usize>,
}

impl<'a, P: Fn(usize) -> [Given<'a>; 2]> Source for Listed<P> {
    type Block = Range<usize>;

    fn lengths(&mut self, ahead: usize) -> Result<Option<[usize; 2]>> {
        let index = self.left.clone().nth(ahead);
        Ok(index.map(|index| (self.pair)(index).map(|(_, letters)| letters.len())))
    }

    fn cut(&mut self, before: usize, count: usize) -> Result<Range<usize>> {
        self.left.start += count;
        Ok(before..before + count)
    }

    fn progress(&self, pairs: usize) -> f64 {
        pairs as f64 / self.left.end as f64
    }

    fn is_covered(&self, _: usize) -> bool {
        true
    }

    fn has_one_target(&self) -> bool {
        let target = |index| (self.pair)(index)[1].1;
        self.left.len() > 1 && std::ptr::eq(target(self.left.start), target(self.left.start + 1))
    }
}
