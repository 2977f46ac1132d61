//! The driver for one pair of sequences: it picks the strand, finds a score to prune against, and
//! hands the affine kernel to the engine. Every rank calls it with the same arguments.

mod anchors;
mod estimate;

use std::borrow::Cow;

use strandline_kernels::{AffineKernel, Isa, Kernel, Shape};
use strandline_model::{
    Alignment, Alphabet, CODES, Path, Phase, Scheme, Score, Strand, reverse_complement,
};
use strandline_runtime::{Engine, Error, MatrixLayout, Pack, Store};
use xxhash_rust::xxh3::Xxh3;

/// The most co-optimal alignments of one pair that can be asked for.
pub const MAX_PATHS: usize = 100_000;

/// What to compute for each pair.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Mode, scores and tie-break.
    pub scheme: Scheme,
    /// This rank's instruction set. Ranks may differ.
    pub isa: Isa,
    /// Whether the reverse complement of a DNA query competes too. The forward strand wins ties.
    pub both_strands: bool,
    /// How many optimal alignments to trace, up to [`MAX_PATHS`]. With 0, only the score is found.
    pub paths: usize,
    /// Whether to skip cells that no optimal path can cross. The result is the same.
    pub prune: bool,
}

impl Options {
    /// One alignment of the forward strand, as fast as this CPU allows.
    pub fn new(scheme: Scheme) -> Self {
        Self { scheme, isa: Isa::best(), both_strands: false, paths: 1, prune: true }
    }

    fn strands(&self) -> &'static [Strand] {
        let has_two = self.both_strands && self.scheme.scoring.alphabet() == Alphabet::Dna;
        if has_two { Strand::ALL } else { &[Strand::Forward] }
    }
}

/// The optimal alignments of two sequences of letter codes: at least one, and in a fixed order.
/// Collective.
pub fn align(
    engine: &Engine,
    options: &Options,
    query: &[u8],
    target: &[u8],
) -> Result<Vec<Alignment>, Error> {
    let (scheme, wanted) = (&options.scheme, options.paths.min(MAX_PATHS));
    let strands: Vec<_> =
        options.strands().iter().map(|&strand| (strand, oriented(query, strand))).collect();
    let estimates = strands
        .iter()
        .filter(|_| options.prune)
        .map(|(_, query)| estimate::attained(scheme, options.isa, query, target));
    let mut attained: Option<Score> =
        engine.world().timed(Phase::Compute, || estimates.max().flatten());
    tracing::debug!("pruning against the score {attained:?}");

    let mut best: Vec<Alignment> = Vec::new();
    for (strand, query) in strands {
        let mut kernel = AffineKernel::new(scheme, options.isa, &query, target);
        if let Some(attained) = attained.filter(|_| options.prune) {
            kernel = kernel.pruned_below(attained);
        }
        let solution = engine.fill(&kernel, wanted > 0)?;
        let Some(score) = solution.score().filter(|&score| Some(score) >= attained) else {
            continue;
        };
        attained = Some(score);
        best.retain(|alignment| alignment.score == score);
        if wanted == 0 && best.is_empty() {
            best.push(Alignment { score, strand, path: None });
        }
        for path in solution.paths(wanted.saturating_sub(best.len()))? {
            // An empty alignment has no strand, and was listed with the forward one.
            if best.is_empty() || strand == Strand::Forward || !path.query.is_empty() {
                best.push(Alignment {
                    score,
                    strand,
                    path: Some(on_forward_strand(path, strand, query.len())),
                });
            }
        }
    }
    Ok(best)
}

/// The matrices that [`align`] would fill, one for each strand. It takes as long as the estimate
/// that pruning starts from, and fills none of them.
pub fn shapes(options: &Options, query: &[u8], target: &[u8]) -> Vec<Shape> {
    let (scheme, isa) = (&options.scheme, options.isa);
    let queries: Vec<_> = options.strands().iter().map(|&strand| oriented(query, strand)).collect();
    let pruned = queries.iter().filter(|_| options.prune);
    let attained = pruned.filter_map(|query| estimate::attained(scheme, isa, query, target)).max();
    let shape = |query: &Cow<[u8]>| {
        let kernel = AffineKernel::new(scheme, isa, query, target);
        attained.into_iter().fold(kernel, AffineKernel::pruned_below).shape()
    };
    queries.iter().map(shape).collect()
}

/// Streams the scaled scores of the matrix of `strand` to rank 0; see [`Engine::sample`]. Collective.
pub fn sample_matrix(
    engine: &Engine,
    options: &Options,
    strand: Strand,
    [query, target]: [&[u8]; 2],
    layout: &MatrixLayout,
    pack: &Pack,
    store: &mut Store,
) -> Result<(), Error> {
    let query = oriented(query, strand);
    engine.sample(
        &AffineKernel::new(&options.scheme, options.isa, &query, target),
        layout,
        pack,
        store,
    )
}

/// Identifies the matrices that aligning `pairs` fills, for [`Engine::new`]. Checkpoints depend on
/// these bytes, so they must not change between releases.
pub fn fingerprint<'a>(
    options: &Options,
    pairs: impl IntoIterator<Item = (&'a [u8], &'a [u8])>,
) -> Vec<u8> {
    let (scoring, mut hash) = (&options.scheme.scoring, Xxh3::new());
    let strands = options.strands().len();
    hash.update(
        format!(
            "pair {} {} {strands} {}\n",
            options.scheme.mode,
            scoring.alphabet(),
            options.prune
        )
        .as_bytes(),
    );
    let table = (0..CODES as u8)
        .flat_map(|query| (0..CODES as u8).map(move |target| scoring.pair(query, target)));
    table
        .chain([scoring.gap_open(), scoring.gap_extend()])
        .for_each(|score| hash.update(&score.to_le_bytes()));
    for codes in pairs.into_iter().flat_map(|(query, target)| [query, target]) {
        hash.update(&(codes.len() as u64).to_le_bytes());
        hash.update(codes);
    }
    hash.digest128().to_le_bytes().to_vec()
}

/// The letter codes that run down the rows when `strand` of a query is aligned.
pub fn oriented(codes: &[u8], strand: Strand) -> Cow<'_, [u8]> {
    if strand == Strand::Forward {
        return codes.into();
    }
    let letters: Vec<u8> =
        codes.iter().map(|&code| Alphabet::Dna.letters()[usize::from(code)]).collect();
    Alphabet::Dna
        .encode(&reverse_complement(&letters))
        .expect("the complement of DNA is DNA")
        .into()
}

fn on_forward_strand(path: Path, strand: Strand, query_length: usize) -> Path {
    match strand {
        Strand::Forward => path,
        Strand::Reverse => {
            Path { query: query_length - path.query.end..query_length - path.query.start, ..path }
        }
    }
}
