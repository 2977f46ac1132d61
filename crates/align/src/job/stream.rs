//! Files of pairs on all threads and ranks. Rank 0 only cuts text into blocks, and takes back what
//! was made of each; whichever thread aligns a block also parses and formats it.

use std::ops::ControlFlow;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_formats::Slice;
use strandline_model::{Alignment, Phase, Sequence, Strand};
use strandline_runtime::{Engine, Executor, MatrixLayout, Pack, Store};

use super::pairs::Codes;
use super::{PairInput, PairJob, Roster, blocks};
use crate::{Error, Result};

/// Consecutive pairs, aligned.
#[non_exhaustive]
pub struct AlignedBlock<'a> {
    /// Whether no pair comes before these.
    pub is_first: bool,
    /// Their queries and their targets. A single one is in every block.
    pub records: [&'a [Sequence]; 2],
    /// Each alignment, after the places of its query and its target in those.
    pub alignments: Vec<([usize; 2], Alignment)>,
}

impl AlignedBlock<'_> {
    /// Each alignment, after its query and its target.
    pub fn iter(&self) -> impl Iterator<Item = ([&Sequence; 2], &Alignment)> {
        let records = |places: [usize; 2]| [0, 1].map(|side| &self.records[side][places[side]]);
        self.alignments.iter().map(move |(places, alignment)| (records(*places), alignment))
    }
}

/// The records of a block's `slices`, and what to warn of in each file.
pub(super) fn parse(
    roster: &Roster,
    slices: [Option<Slice>; 2],
) -> Result<([Vec<Sequence>; 2], [Option<String>; 2])> {
    let (mut records, mut warnings) = <([Vec<_>; 2], [_; 2])>::default();
    for (side, slice) in slices.into_iter().enumerate() {
        if let Some(parsed) = slice.map(|slice| slice.into_parsed(roster.file(side))).transpose()? {
            (records[side], warnings[side]) = (parsed.records, parsed.warning);
        }
    }
    Ok((records, warnings))
}

impl PairJob {
    /// Aligns rank 0's `input`. Any thread of any rank may `render` a block, and rank 0 will `accept`
    /// what it made, in the order of the input, until that has had enough. Collective.
    pub fn stream<T: Serialize + DeserializeOwned + Send>(
        &self,
        engine: &Engine,
        (input, roster): (Option<PairInput>, &Roster),
        render: impl Fn(AlignedBlock) -> Result<T> + Sync,
        mut accept: impl FnMut(T) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let work = |executor: Executor, (before, slices)| {
            let (read, warnings) = executor.timed(Phase::Read, || parse(roster, slices))?;
            let records = roster.records(&read);
            let codes =
                executor.timed(Phase::Read, || self.encode(roster.pairs(before, records)))?;
            let found = self.align(executor, &codes)?;
            drop(codes);
            if !executor.is_first() {
                return Ok(None);
            }
            let places = |pair: usize| records.map(|own| pair.min(own.len() - 1));
            let alignments = found.into_iter().map(|(pair, found)| (places(pair), found)).collect();
            let block = AlignedBlock { is_first: before == 0, records, alignments };
            Ok(Some((executor.timed(Phase::Write, || render(block))?, warnings)))
        };
        let mut has_warned = [false; 2];
        blocks::run(engine, self, input, work, |(rendered, warnings): (T, [Option<String>; 2])| {
            for (warning, has_warned) in warnings.into_iter().zip(&mut has_warned) {
                if let Some(warning) = warning.filter(|_| !std::mem::replace(has_warned, true)) {
                    tracing::warn!("{warning}");
                }
            }
            accept(rendered)
        })
    }

    /// Every `stride`-th row and column of the matrix of the only pair, for one `strand`.
    pub fn matrix(&self, roster: &Roster, strand: Strand, stride: usize) -> Result<PairMatrix<'_>> {
        let none = Default::default();
        let codes = self.encode(roster.pairs(0, roster.records(&none)))?;
        let pair =
            codes.pairs().next().ok_or_else(|| Error::sequences("there are several pairs"))?;
        let (layout, largest) = (self.layout(pair, stride), self.largest_cell(pair));
        Ok(PairMatrix { job: self, codes, strand, stride, layout, largest })
    }
}

/// A matrix that is ready to be filled and stored.
pub struct PairMatrix<'a> {
    job: &'a PairJob,
    codes: Codes,
    /// The strand of the query.
    pub strand: Strand,
    /// The rows and the columns from one that is stored to the next.
    pub stride: usize,
    /// Its shape and its chunks.
    pub layout: MatrixLayout,
    /// No scaled score in it is larger in magnitude.
    pub largest: u64,
}

impl PairMatrix<'_> {
    /// Streams it to rank 0; see [`Engine::sample`]. Collective.
    pub fn sample(&self, engine: &Engine, pack: &Pack, store: &mut Store) -> Result<()> {
        let pair = self.codes.pairs().next().expect("it was made of a pair");
        self.job.sample(engine, (pair, self.strand), &self.layout, pack, store)
    }
}
