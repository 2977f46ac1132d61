//! What is done with each pair, whether its letters are DNA, protein or codons.

use std::borrow::Cow;
use std::ops::Range;
use std::time::Instant;

use strandline_formats::{Region, printable};
use strandline_model::{Alignment, Alphabet, CodonModel, Mode, Scheme, Strand};
use strandline_pairwise::{BatchAligner, Options};
use strandline_runtime::{Engine, Executor, MatrixLayout, Pack, Store};
use xxhash_rust::xxh3::xxh3_128;

use super::Origin;
use super::advice::{Advice, Adviser};
use super::circle::Turner;
use super::genes::{self, Framing};
use crate::{CodonSettings, Error, Result, Settings, Strands};

/// A sequence's origin and its letters.
pub(crate) type Given<'a> = (Origin<'a>, &'a [u8]);

/// The job of `strandline-pair` or of `strandline-codon`.
pub struct PairJob(Kind, Adviser);

enum Kind {
    Letters { aligner: Box<BatchAligner>, ranges: [Option<Region>; 2], turner: Option<Box<Turner>> },
    Codons { aligner: Box<strandline_codon::Aligner>, framing: Framing },
}

/// The letter codes of some pairs. A sequence that stays from one pair to the next is held once.
#[derive(Default)]
pub(super) struct Codes {
    all: Vec<u8>,
    spans: Vec<[Range<usize>; 2]>,
    /// For each pair of genes, the bases before their first codons.
    skipped: Vec<[usize; 2]>,
    /// For each pair, how far its query was turned, if it is circular.
    pub rotations: Vec<usize>,
}

impl Codes {
    pub fn into_rotations(self) -> Vec<usize> {
        self.rotations
    }

    pub fn pairs(&self) -> impl Iterator<Item = [&[u8]; 2]> {
        self.spans.iter().map(|spans| spans.clone().map(|span| &self.all[span]))
    }
}

impl PairJob {
    /// Finds so many `paths` of each pair; with 0, its score alone.
    pub fn new(settings: &Settings, alphabet: Alphabet, paths: usize) -> Result<Self> {
        let mut options = Options::new(settings.scheme(alphabet, Mode::Global)?);
        (options.isa, options.prune) = (settings.resources.isa(), !settings.resources.no_prune);
        (options.both_strands, options.paths) = (settings.strands() == Strands::Both, paths);
        let turner = settings.circular.then(|| Box::new(Turner::new(&options)));
        let (adviser, aligner) =
            (Adviser::new(&options, settings), Box::new(BatchAligner::new(options)));
        Ok(Self(Kind::Letters { aligner, ranges: [None; 2], turner }, adviser))
    }

    /// Aligns only these parts of each query and target, unless they are genes. A circular query
    /// must be whole.
    #[must_use]
    pub fn within(mut self, parts: [Option<Region>; 2]) -> Self {
        if let Kind::Letters { ranges, .. } = &mut self.0 {
            *ranges = parts;
        }
        self
    }

    /// Aligns coding sequences under `model`, which stands in for the costs of the `settings`.
    pub fn of_genes(settings: &CodonSettings, model: CodonModel, traced: bool) -> Result<Self> {
        let framing = Framing::new(settings, model.code())?;
        let mut aligner = Box::new(strandline_codon::Aligner::new(model));
        (aligner.isa, aligner.prune) = (settings.resources.isa(), !settings.resources.no_prune);
        aligner.traced = traced;
        Ok(Self(Kind::Codons { aligner, framing }, Adviser::default()))
    }

    /// What it computes, unless it aligns genes.
    pub fn options(&self) -> Option<&Options> {
        let Kind::Letters { aligner, .. } = &self.0 else { return None };
        Some(aligner.options())
    }

    /// Its scores, unless it aligns genes.
    pub fn scheme(&self) -> Option<&Scheme> {
        self.options().map(|options| &options.scheme)
    }

    /// Its costs, if it aligns genes.
    pub fn model(&self) -> Option<&CodonModel> {
        let Kind::Codons { aligner, .. } = &self.0 else { return None };
        Some(aligner.model())
    }

    fn turner(&self) -> Option<&Turner> {
        let Kind::Letters { turner, .. } = &self.0 else { return None };
        turner.as_deref()
    }

    /// Whether it turns each query to start where its target does.
    pub fn is_circular(&self) -> bool {
        self.turner().is_some()
    }

    /// The fills that the checkpoint counts for each pair.
    pub(super) fn strands(&self) -> usize {
        let strands = 1 + usize::from(self.options().is_some_and(|options| options.both_strands));
        strands * (1 + usize::from(self.is_circular()) * Turner::FILLS)
    }

    fn alphabet(&self) -> Alphabet {
        self.scheme().map_or(Alphabet::Dna, |scheme| scheme.scoring.alphabet())
    }

    /// The letters that are aligned, of a query (`side` 0) or a target.
    fn part<'a>(&self, side: usize, (origin, letters): Given<'a>) -> Result<Cow<'a, [u8]>> {
        match (&self.0, origin) {
            (Kind::Codons { framing, .. }, _) => framing.codons(side, (origin, letters)),
            (Kind::Letters { ranges, .. }, Origin::File { file, name, .. }) => {
                let part = ranges[side].map_or(Ok(letters), |range| range.of(name, letters));
                part.map(Cow::from)
                    .map_err(|error| Error::sequences(format!("{}: {error}", printable(file))))
            }
            _ => origin.check_length(letters).map(Cow::from),
        }
    }

    /// Checks and encodes `pairs`.
    pub(super) fn encode<'a>(
        &self,
        pairs: impl Iterator<Item = [Given<'a>; 2]> + Clone,
    ) -> Result<Codes> {
        let mut codes =
            Codes { spans: Vec::with_capacity(pairs.size_hint().0), ..Codes::default() };
        let (mut last, mut spans) = ([None; 2], [0..0, 0..0]);
        for pair in pairs.clone() {
            for (side, given @ (_, letters)) in pair.into_iter().enumerate() {
                if last[side].replace(letters).is_none_or(|last| !std::ptr::eq(last, letters)) {
                    let start = codes.all.len();
                    codes.all.extend_from_slice(&self.part(side, given)?);
                    spans[side] = start..codes.all.len();
                }
            }
            codes.spans.push(spans.clone());
            if let Kind::Codons { aligner, framing } = &self.0 {
                codes.skipped.push([0, 1].map(|side| framing.frame(side, pair[side].0) - 1));
                let codons = (spans[0].len() + spans[1].len()) / 3;
                genes::check_length(pair.map(|(origin, _)| origin), codons, aligner.max_codons())?;
            }
        }
        // All letters are encoded in one go. Only to name a foreign one are they taken apart again.
        if self.alphabet().encode_in_place(&mut codes.all).is_err() {
            for (side, given) in pairs.flat_map(|pair| pair.into_iter().enumerate()) {
                given.0.encode(self.alphabet(), &self.part(side, given)?)?;
            }
        }
        Ok(codes)
    }

    /// Identifies the matrices that aligning these `codes` fills.
    pub(super) fn fingerprint(&self, codes: &Codes) -> Vec<u8> {
        let pairs = codes.pairs().map(<(_, _)>::from);
        match &self.0 {
            Kind::Letters { aligner, turner, .. } => {
                let mut own = strandline_pairwise::fingerprint(aligner.options(), pairs);
                if turner.is_some() {
                    // The order of ties decides where the query is cut.
                    own.extend(format!("circular {}", aligner.options().scheme.tie_break).bytes());
                }
                own
            }
            Kind::Codons { aligner, .. } => aligner.fingerprint(pairs),
        }
    }

    /// The alignment of one pair, if this thread can find it without an engine.
    pub(crate) fn align_short(
        &self,
        pair: [Given; 2],
        memory: Option<u64>,
    ) -> Result<Option<Alignment>> {
        let Kind::Letters { aligner, turner: None, .. } = &self.0 else { return Ok(None) };
        let encode =
            |side: usize| pair[side].0.encode(self.alphabet(), &self.part(side, pair[side])?);
        let [query, target] = [encode(0)?, encode(1)?];
        let codes = [&query[..], &target];
        let found = aligner.align_short(&[codes], memory.unwrap_or(u64::MAX)).remove(0);
        Ok(found.inspect(|found| self.1.advise_single(pair, codes, found)))
    }

    /// Turns the query of each pair, if it is circular. Collective in a group.
    pub(super) fn turn(&self, executor: Executor, mut codes: Codes) -> Result<Codes> {
        let Some(turner) = self.turner() else { return Ok(codes) };
        let find = || codes.pairs().map(|pair| turner.rotation(executor, pair)).collect();
        codes.rotations = match executor {
            Executor::Group(_) => find(),
            Executor::Thread(worker) => worker.once(|| !self.hash(&codes), find),
        }?;
        for ([query, _], &rotation) in codes.spans.iter_mut().zip(&codes.rotations) {
            let start = codes.all.len();
            codes.all.extend_from_within(query.clone());
            codes.all[start..].rotate_left(rotation);
            *query = start..codes.all.len();
        }
        Ok(codes)
    }

    /// What to warn of in the alignments `found` for the `given` pairs, which follow `before` others.
    pub(super) fn advise<'a>(
        &self,
        (before, given): (usize, impl Fn(usize) -> [Given<'a>; 2]),
        codes: &Codes,
        found: &[(usize, Alignment)],
    ) -> Vec<Advice> {
        let firsts = found.chunk_by(|one, other| one.0 == other.0).map(|own| &own[0]);
        let mut advice = Vec::new();
        for (place, alignment) in firsts {
            let pair = codes.spans[*place].clone().map(|span| &codes.all[span]);
            if Adviser::wants(before + place, pair) {
                let parts = (pair, self.offsets(codes, *place));
                advice.extend(self.1.examine((before + place, given(*place)), parts, alignment));
            }
        }
        advice
    }

    /// The letters of the query and of the target before those that pair `place` has in `codes`.
    fn offsets(&self, codes: &Codes, place: usize) -> [usize; 2] {
        match &self.0 {
            Kind::Letters { ranges, .. } => ranges.map(|range| range.map_or(0, Region::offset)),
            Kind::Codons { .. } => codes.skipped[place],
        }
    }

    /// The alignments of the pairs, each with its pair's place. Their positions are those of the
    /// whole records. A thread saves them in the checkpoint, and a group its tiles.
    pub(super) fn align(
        &self,
        executor: Executor,
        codes: &Codes,
    ) -> Result<Vec<(usize, Alignment)>> {
        let pairs: Vec<_> = codes.pairs().collect();
        let align = || match &self.0 {
            Kind::Letters { aligner, .. } => aligner.align(executor, &pairs),
            Kind::Codons { aligner, .. } => executor.with_engine(|engine| {
                let one = |(place, &[query, target]): (_, &[&[u8]; 2])| {
                    Ok((place, aligner.align(engine, query, target)?))
                };
                pairs.iter().enumerate().map(one).collect()
            }),
        };
        let mut found = match executor {
            Executor::Group(_) => align()?,
            Executor::Thread(worker) => worker.once(
                || self.hash(codes),
                || {
                    let (began, found) = (Instant::now(), align()?);
                    let [rows, cols] = self.extent(&pairs);
                    worker.count(0..rows, 0..cols, began);
                    Ok(found)
                },
            )?,
        };
        for (place, alignment) in &mut found {
            let Some(path) = &mut alignment.path else { continue };
            let offsets = self.offsets(codes, *place);
            for (span, offset) in [&mut path.query, &mut path.target].into_iter().zip(offsets) {
                *span = span.start + offset..span.end + offset;
            }
        }
        Ok(found)
    }

    /// Covers all that decides the alignments of `codes`.
    fn hash(&self, codes: &Codes) -> u128 {
        let paths = match &self.0 {
            Kind::Letters { aligner, .. } => {
                format!("{} {}", aligner.options().paths, aligner.options().scheme.tie_break)
            }
            Kind::Codons { aligner, .. } => aligner.traced.to_string(),
        };
        xxh3_128(&[self.fingerprint(codes), paths.into_bytes()].concat())
    }

    /// The letters of one cell, each way.
    fn cell_side(&self) -> usize {
        if self.model().is_some() { 3 } else { 1 }
    }

    /// The rows and columns of a rectangle that has about as many cells as all `pairs`.
    fn extent(&self, pairs: &[[&[u8]; 2]]) -> [usize; 2] {
        let sides = pairs.iter().map(|pair| pair.map(|codes| codes.len() / self.cell_side()));
        let cols: usize = sides.clone().map(|[_, cols]| cols).sum();
        [sides.map(|[rows, cols]| rows * cols).sum::<usize>() * self.strands() / cols.max(1), cols]
    }

    /// The layout of every `stride`-th row and column of a pair's matrix.
    pub(super) fn layout(&self, [query, target]: [&[u8]; 2], stride: usize) -> MatrixLayout {
        MatrixLayout::new(query.len() / self.cell_side(), target.len() / self.cell_side(), stride)
    }

    /// No cell is above a diagonal of the best columns, or below a gap in each sequence. The costs
    /// of genes were found to fit 32 bits.
    pub(super) fn largest_cell(&self, [query, target]: [&[u8]; 2]) -> u64 {
        let Some(Scheme { scoring, .. }) = self.scheme() else { return i32::MAX as u64 };
        let highest = i64::from(scoring.pair_range().1) * query.len().min(target.len()) as i64;
        highest.max(scoring.gap_cost(query.len()) + scoring.gap_cost(target.len())).unsigned_abs()
    }

    /// See [`Engine::sample`]. Collective.
    pub(super) fn sample(
        &self,
        engine: &Engine,
        (pair, strand): ([&[u8]; 2], Strand),
        layout: &MatrixLayout,
        pack: &Pack,
        store: &mut Store,
    ) -> Result<()> {
        Ok(match &self.0 {
            Kind::Letters { aligner, .. } => {
                let options = aligner.options();
                strandline_pairwise::sample_matrix(
                    engine, options, strand, pair, layout, pack, store,
                )
            }
            Kind::Codons { aligner, .. } => {
                aligner.sample_matrix(engine, pair, layout, pack, store)
            }
        }?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_extreme_of_a_matrix_counts() {
        let largest = |matched: i64, extend: i64, rows, cols| {
            let (matched, gap_extend) = (Some(matched.into()), Some(extend.into()));
            let settings = Settings { matched, gap_extend, ..Settings::default() };
            let job = PairJob::new(&settings, Alphabet::Dna, 1).unwrap();
            job.largest_cell([&vec![0; rows], &vec![0; cols]])
        };
        assert_eq!(largest(1_000_000, 1, 2148, 9000), 2_148_000_000);
        assert_eq!(largest(1, 1_000_000, 1100, 1100), 2_200_000_008);
    }
}
