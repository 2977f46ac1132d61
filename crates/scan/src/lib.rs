//! The driver of a database search: it scores every query against every record, and then aligns the
//! best. Every rank calls it with the same [`Search`], and rank 0 also with the database.
//!
//! `feed` cuts the stream of records into tasks, which the farm's threads `survey` with the batch
//! kernel. Pairs too long for that are put aside for `pairs`, where groups of ranks may share one.
//! On rank 0, `tally` takes in both kinds of score, keeps the `ranking`, and writes the history
//! from which a later run resumes.

mod bytes;
mod feed;
mod pairs;
mod ranking;
mod statistics;
mod survey;
mod tally;

use std::ops::Range;

use strandline_formats::{Slice, Slices};
use strandline_kernels::Isa;
use strandline_model::{Alignment, Alphabet, Decimal, Scheme, Score, Sequence, Significance};
use strandline_runtime::{Engine, Error};

pub use self::statistics::Statistics;
use self::tally::Tally;

/// What to look for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// Mode, scores and tie-break.
    pub scheme: Scheme,
    /// The letter codes of each query. There is at least one.
    pub queries: Vec<Vec<u8>>,
    /// What messages call the database.
    pub file: String,
    /// This rank's instruction set. Ranks may differ.
    pub isa: Isa,
    /// Whether the reverse complement of a DNA query competes too. The forward strand wins ties.
    pub both_strands: bool,
    /// The most hits of one query. Of records with equal scores, the earlier ones are taken.
    pub top: usize,
    /// No hit scores less.
    pub min_score: Option<Decimal>,
    /// No hit has a larger E-value, if the scheme has [`Statistics`].
    pub max_evalue: Option<f64>,
    /// Whether hits go without their paths.
    pub score_only: bool,
    /// Whether a [`Table`] is to get every score.
    pub keeps_table: bool,
    /// The groups of ranks that share long pairs, instead of what suits their lengths.
    pub groups: Option<usize>,
}

impl Search {
    /// The ten best hits of each query's forward strand, as fast as this CPU allows.
    pub fn new(scheme: Scheme, queries: Vec<Vec<u8>>, file: String) -> Self {
        Self {
            scheme,
            queries,
            file,
            isa: Isa::best(),
            both_strands: false,
            top: 10,
            min_score: None,
            max_evalue: None,
            score_only: false,
            keeps_table: false,
            groups: None,
        }
    }

    /// Identifies the search, for [`Engine::new`]. The database is checked as it streams past.
    pub fn fingerprint(&self) -> Vec<u8> {
        let queries = self.queries.iter().map(|query| (&query[..], &[][..]));
        let pairwise = strandline_pairwise::fingerprint(&self.pairwise(false), queries);
        bytes::encode(&(
            "scan",
            pairwise,
            self.top,
            self.min_score,
            self.max_evalue,
            self.keeps_table,
        ))
    }

    /// Only DNA has a second one.
    fn strands(&self) -> usize {
        1 + usize::from(self.both_strands && self.scheme.scoring.alphabet() == Alphabet::Dna)
    }

    fn pairwise(&self, traced: bool) -> strandline_pairwise::Options {
        let mut options = strandline_pairwise::Options::new(self.scheme.clone());
        (options.isa, options.both_strands) = (self.isa, self.both_strands);
        options.paths = traced.into();
        options
    }
}

/// Takes every score of a search, on rank 0.
pub trait Table {
    /// Takes the names and lengths of the next records.
    fn list(&mut self, records: Vec<(String, usize)>) -> Result<(), Error>;

    /// Takes the scaled `scores` of a block, query by query. It may replace some of an earlier one.
    fn put(
        &mut self,
        queries: Range<usize>,
        records: Range<usize>,
        scores: &[Score],
    ) -> Result<(), Error>;
}

/// What only rank 0 has.
pub struct Database<'a> {
    /// The first slice, which was taken to tell the alphabet.
    pub first: Slice,
    /// The others.
    pub rest: Slices,
    /// Where scores go, if the search [keeps them](Search::keeps_table).
    pub table: Option<&'a mut dyn Table>,
}

/// One of the best records for a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit {
    /// The place of the query, from 0.
    pub query: usize,
    /// The place of the record in [`Findings::targets`].
    pub target: usize,
    /// The same that aligning this pair alone would give.
    pub alignment: Alignment,
    /// Absent if the scheme has no [`Statistics`].
    pub significance: Option<Significance>,
}

/// The result of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// By query, and then best first.
    pub hits: Vec<Hit>,
    /// The records that were hit, in the order of the database.
    pub targets: Vec<Sequence>,
    /// The place of each of those in the database, from 0.
    pub places: Vec<usize>,
}

/// Runs a search. Collective; the `database` and the findings are rank 0's.
pub fn scan(
    engine: &Engine,
    search: &Search,
    database: Option<Database>,
) -> Result<Option<Findings>, Error> {
    let world = engine.world();
    let tally = database.map(|database| Tally::resume(engine, search, database));
    let mut tally = world.agree(tally.transpose())?;
    let scored = score_all(engine, search, tally.as_mut());
    let saved = world.agree(tally.as_mut().map_or(Ok(()), Tally::save));
    saved.and(scored)?;

    let mut best = tally.map(Tally::into_best);
    if !search.score_only {
        let pairs = best.as_ref().map(|best| best.pairs()).unwrap_or_default();
        let mut accept = |index: usize, (alignment, _)| {
            best.as_mut().expect("only rank 0 is handed alignments").trace(index, alignment);
            Ok(())
        };
        pairs::align(engine, search, &pairs, true, &mut accept)?;
    }
    Ok(best.map(ranking::Best::into_findings))
}

/// Streams the database through the farm, which pauses whenever long pairs have piled up.
fn score_all(engine: &Engine, search: &Search, mut tally: Option<&mut Tally>) -> Result<(), Error> {
    loop {
        engine.farm(tally.as_deref_mut(), |worker, task| survey::run(worker, search, task))?;
        let pairs = tally.as_deref_mut().map(Tally::long_pairs).unwrap_or_default();
        let mut accept = |index: usize, found| {
            let tally = tally.as_deref_mut().expect("only rank 0 is handed alignments");
            tally.settle(&pairs[index], found)
        };
        pairs::align(engine, search, &pairs, false, &mut accept)?;
        if engine.world().broadcast(0, tally.as_deref().map(Tally::is_complete)) {
            return Ok(());
        }
    }
}
