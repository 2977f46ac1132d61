//! The driver for one pair of sequences: it picks the strand, finds a score to prune against, cuts
//! the matrix where it can, and hands the affine kernel to the engine. Every rank calls it with the
//! same arguments.
//!
//! A [`BatchAligner`] takes many pairs at a time, and a [`Prediction`] says what a job will cost.

mod allowed;
mod buckets;
mod ceiling;
mod chain;
mod detours;
mod effort;
mod hits;
mod loss;
mod many;
mod piece;
mod prediction;
mod route;
mod small;
mod stitch;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;
mod tolls;
mod workers;
mod workload;

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;

use strandline_kernels::{AffineKernel, Isa, Kernel, Shape};
use strandline_model::{
    Alignment, Alphabet, CODES, Path, Phase, Scheme, Score, Strand, reverse_complement,
};
use strandline_runtime::{Engine, Error, MatrixLayout, Pack, Solution, Store};
use xxhash_rust::xxh3::Xxh3;

pub use self::many::BatchAligner;
pub use self::prediction::{Phases, Prediction};
use self::survey::Survey;
use self::workers::Workers;
pub use self::workload::Workload;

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

    /// The letter codes of each of [`Self::strands`].
    fn queries<'a>(&self, query: &'a [u8]) -> Vec<Cow<'a, [u8]>> {
        self.strands().iter().map(|&strand| oriented(query, strand)).collect()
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
    let wanted = options.paths.min(MAX_PATHS);
    let queries = options.queries(query);
    let strands: Vec<&[u8]> = queries.iter().map(AsRef::as_ref).collect();
    let survey = || Survey::of_strands(Workers::All(engine), options, &strands, target);
    let surveys = engine.world().timed(Phase::Compute, survey)?;
    let mut attained = surveys.first().map(Survey::attained);

    let mut best: Vec<Alignment> = Vec::new();
    for (index, (&strand, query)) in options.strands().iter().zip(strands).enumerate() {
        let survey = surveys.get(index);
        let kernel = whole_kernel(options, attained, [query, target]);
        // A strand that loses adds no paths, and one that ties only those still wanted.
        let paths_wanted = |score: Score| match best.first() {
            _ if Some(score) < attained => 0,
            Some(other) if other.score == score => wanted.saturating_sub(best.len()),
            _ => wanted,
        };
        let read = |solution: &Solution| {
            solution
                .score()
                .map(|score| Ok((score, solution.paths(paths_wanted(score))?)))
                .transpose()
        };
        let found = if let Some(survey) = survey {
            // Even a strand that is beaten takes its number, which names the later matrices.
            let on = (engine, &engine.in_parts(&kernel, wanted > 0)?);
            match (&survey.pieces, survey.uncut()) {
                (None, _) => None,
                (_, Some(piece)) => survey.fill_uncut(on, piece, read)?,
                (Some(pieces), None) => {
                    let joined = survey.stitch(on, pieces)?;
                    let score = joined.score;
                    Some((
                        score,
                        [joined.into_path()].into_iter().take(paths_wanted(score)).collect(),
                    ))
                }
            }
        } else {
            read(&engine.fill(&kernel, wanted > 0)?)?
        };
        let Some((score, paths)) = found else { continue };
        if Some(score) < attained {
            continue;
        }
        attained = Some(score);
        best.retain(|alignment| alignment.score == score);
        if wanted == 0 && best.is_empty() {
            best.push(Alignment { score, strand, path: None });
        }
        for path in paths {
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

/// The matrix of one strand, as [`align`] would hand it to the engine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// All of it.
    pub whole: Shape,
    /// If it is cut, the parts that are filled instead.
    pub parts: Option<Vec<Shape>>,
    /// For each of its [`Self::fills`], the backward fill that bounds it, if there is one.
    backward: Vec<Option<Shape>>,
    /// The seconds of one thread for the parts that need no tiles.
    small_seconds: f64,
}

impl Outline {
    /// What the engine fills.
    pub fn fills(&self) -> &[Shape] {
        self.parts.as_deref().unwrap_or(std::slice::from_ref(&self.whole))
    }
}

/// The matrix of each strand. It takes as long as the search that pruning starts from, and fills
/// none of them.
pub fn outlines(options: &Options, query: &[u8], target: &[u8]) -> Vec<Outline> {
    let queries = options.queries(query);
    let strands: Vec<&[u8]> = queries.iter().map(AsRef::as_ref).collect();
    let never = AtomicBool::new(false);
    let alone = Workers::One(&never);
    let surveys = Survey::of_strands(alone, options, &strands, target).expect("nothing stops it");
    let attained = surveys.first().map(Survey::attained);
    let outline = |(index, &query): (usize, &&[u8])| {
        let whole = whole_kernel(options, attained, [query, target]).shape();
        let mut outline = Outline { whole, parts: None, backward: vec![None], small_seconds: 0.0 };
        let Some(survey) = surveys.get(index) else { return outline };
        let pieces = survey.pieces.clone().unwrap_or_default();
        let pieces = survey.refine(alone, pieces, |_, _| true).expect("nothing stops it");
        let mut fills = Vec::new();
        outline.backward.clear();
        for piece in pieces.iter().flatten() {
            let effort = survey.effort(piece);
            if piece.is_small() {
                outline.small_seconds += effort.nanoseconds / 1e9;
                continue;
            }
            let shape = survey.kernel(piece).shape();
            let backward =
                |(_, live_cols)| Shape { live_cols, cell_bytes: 1, min_side: 4096, ..shape };
            outline.backward.push(effort.ceiling.map(backward));
            fills.push(Shape {
                live_cols: effort.ceiling.map_or(shape.live_cols, |_| effort.cols),
                ..shape
            });
        }
        match (survey.uncut(), &fills[..]) {
            (Some(_), &[whole]) => outline.whole = whole,
            _ => outline.parts = Some(fills),
        }
        outline
    };
    strands.iter().enumerate().map(outline).collect()
}

/// The kernel of a strand's whole matrix, which prunes against `attained` if `options` allow it.
fn whole_kernel<'a>(
    options: &'a Options,
    attained: Option<Score>,
    [query, target]: [&'a [u8]; 2],
) -> AffineKernel<'a> {
    let kernel = AffineKernel::new(&options.scheme, options.isa, query, target);
    attained.filter(|_| options.prune).into_iter().fold(kernel, AffineKernel::pruned_below)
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
    let gaps = scoring.gap_pieces().iter().flat_map(|piece| [piece.open, piece.extend]);
    table.chain(gaps.map(|cost| cost as i32)).for_each(|score| hash.update(&score.to_le_bytes()));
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
    let mut complements = Alphabet::Dna
        .encode(&reverse_complement(Alphabet::Dna.letters()))
        .expect("the complement of DNA is DNA");
    complements.reverse();
    codes.iter().rev().map(|&code| complements[usize::from(code)]).collect()
}

fn on_forward_strand(path: Path, strand: Strand, query_length: usize) -> Path {
    match strand {
        Strand::Forward => path,
        Strand::Reverse => {
            Path { query: query_length - path.query.end..query_length - path.query.start, ..path }
        }
    }
}
