//! Files of pairs on all threads and ranks. Rank 0 only cuts text into blocks, and takes back what
//! was made of each; whichever thread aligns a block also parses and formats it.

use std::ops::ControlFlow;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_formats::{Pair, Slice};
use strandline_model::{Alignment, Phase, Scheme, Sequence, Strand};
use strandline_runtime::{Engine, Executor, MatrixLayout, Pack, Store};

use super::advice::{Advice, Warned};
use super::pairs::Codes;
use super::{PairInput, PairJob, Roster, blocks, turned};
use crate::{Error, Result};

/// Consecutive pairs, aligned.
#[non_exhaustive]
pub struct AlignedBlock<'a> {
    /// Whether no pair comes before these.
    pub is_first: bool,
    /// Their queries and their targets. A single one is in every block, except that circular
    /// queries are turned, and so each pair has its own.
    pub records: [&'a [Sequence]; 2],
    /// The FASTQ qualities of each of those queries, or of none.
    pub qualities: &'a [Vec<u8>],
    /// The queries that come before those.
    earlier_queries: usize,
    /// Each alignment, after the places of its query and its target in those.
    pub alignments: Vec<([usize; 2], Alignment)>,
    /// For each query, if they are circular, the letters that were moved from its start to its end.
    pub rotations: Vec<usize>,
}

impl AlignedBlock<'_> {
    /// Each alignment, after its query and its target.
    pub fn iter(&self) -> impl Iterator<Item = ([&Sequence; 2], &Alignment)> {
        let records = |places: [usize; 2]| [0, 1].map(|side| &self.records[side][places[side]]);
        self.alignments.iter().map(move |(places, alignment)| (records(*places), alignment))
    }

    /// Each alignment, ready to be printed.
    pub fn pairs<'a>(&'a self, scheme: &'a Scheme) -> impl Iterator<Item = Pair<'a>> {
        self.alignments.iter().map(move |&([query, target], ref alignment)| {
            let [queries, targets] = self.records;
            let mut pair = Pair::new(&queries[query], &targets[target], alignment, scheme);
            pair.qualities = self.qualities.get(query).map_or(&[], Vec::as_slice);
            pair.query_number = Some(self.earlier_queries + query);
            pair.query_rotation = self.rotations.get(query).copied();
            pair
        })
    }
}

/// What the parser has to say of the queries, and of the targets.
type Warnings = [Option<String>; 2];
/// The queries and the targets, the queries' qualities, and what to warn of in each file.
type Contents = ([Vec<Sequence>; 2], Vec<Vec<u8>>, Warnings);

/// What a block's `slices` hold.
pub(super) fn parse(roster: &Roster, slices: [Option<Slice>; 2]) -> Result<Contents> {
    let (mut records, mut qualities, mut warnings) = Contents::default();
    for (side, slice) in slices.into_iter().enumerate() {
        if let Some(parsed) = slice.map(|slice| slice.into_parsed(roster.file(side))).transpose()? {
            (records[side], warnings[side]) = (parsed.records, parsed.warning);
            if side == 0 {
                qualities = parsed.qualities;
            }
        }
    }
    Ok((records, qualities, warnings))
}

/// The query of each pair that has one of the `rotations`, turned.
fn turned_queries(queries: &[Sequence], rotations: &[usize]) -> Vec<Sequence> {
    let turn = |(query, &rotation): (&Sequence, _)| Sequence {
        letters: turned(&query.letters, rotation),
        ..query.clone()
    };
    queries.iter().cycle().zip(rotations).map(turn).collect()
}

impl PairJob {
    /// Parses, aligns and renders one block. Only the first rank of a group has an outcome.
    pub(super) fn work<T>(
        &self,
        executor: Executor,
        roster: &Roster,
        (before, slices): (usize, [Option<Slice>; 2]),
        render: impl Fn(AlignedBlock) -> Result<T>,
    ) -> Result<Option<(T, Warnings, Vec<Advice>)>> {
        let (read, qualities, warnings) = executor.timed(Phase::Read, || parse(roster, slices))?;
        let records = roster.records(&read);
        let codes = executor.timed(Phase::Read, || self.encode(roster.pairs(before, records)))?;
        let codes = self.turn(executor, codes)?;
        let found = self.align(executor, &codes)?;
        if !executor.is_first() {
            return Ok(None);
        }
        let given = |place| roster.pair(before, records, place);
        let advice = self.advise((before, given), &codes, &found);
        let rotations = codes.into_rotations();
        let queries = turned_queries(records[0], &rotations);
        let records = if self.is_circular() { [&queries, records[1]] } else { records };
        let places = |pair: usize| records.map(|own| pair.min(own.len() - 1));
        let alignments = found.into_iter().map(|(pair, found)| (places(pair), found)).collect();
        let given = roster.qualities(&qualities);
        let turned_qualities: Vec<_> =
            given.iter().cycle().zip(&rotations).map(|(own, &by)| turned(own, by)).collect();
        let is_shared = roster.are_single()[0] && !self.is_circular();
        let block = AlignedBlock {
            is_first: before == 0,
            records,
            qualities: if self.is_circular() { &turned_qualities } else { given },
            earlier_queries: if is_shared { 0 } else { before },
            alignments,
            rotations,
        };
        Ok(Some((executor.timed(Phase::Write, || render(block))?, warnings, advice)))
    }

    /// Aligns rank 0's `input`. Any thread of any rank may `render` a block, and rank 0 will `accept`
    /// what it made, in the order of the input, until that has had enough. Collective.
    pub fn stream<T: Serialize + DeserializeOwned + Send>(
        &self,
        engine: &Engine,
        (input, roster): (Option<PairInput>, &Roster),
        render: impl Fn(AlignedBlock) -> Result<T> + Sync,
        mut accept: impl FnMut(T) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let work = |executor: Executor, block| self.work(executor, roster, block, &render);
        let (mut has_warned, mut warned) = ([false; 2], Warned::default());
        blocks::run(engine, self, input, work, |outcome: (T, Warnings, Vec<Advice>)| {
            let (rendered, warnings, advice) = outcome;
            for (warning, has_warned) in warnings.into_iter().zip(&mut has_warned) {
                if let Some(warning) = warning.filter(|_| !std::mem::replace(has_warned, true)) {
                    tracing::warn!("{warning}");
                }
            }
            warned.warn(advice);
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
