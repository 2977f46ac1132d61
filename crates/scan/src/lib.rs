//! The driver of a database search: it scores every query against every record, and then aligns the
//! best. Every rank calls it with the same [`Search`], and rank 0 also with the database.
//!
//! `feed` cuts the stream of records into tasks, which the farm's threads `survey` with the batch
//! kernel, in all their `views`. Pairs too long for that are put aside for `pairs`, where groups of
//! ranks may share one. On rank 0, `tally` takes in both kinds of score, keeps the `ranking`, and
//! writes the history from which a later run resumes. The `leads` of the `best` records then tell
//! the `hunt` where to align.

mod advice;
mod best;
mod bytes;
mod feed;
mod hunt;
mod leads;
mod mask;
mod pairs;
mod ranking;
mod statistics;
mod survey;
mod tally;
mod views;

use std::ops::Range;

use strandline_formats::{Slice, Slices};
use strandline_kernels::Isa;
use strandline_model::{
    Alignment, Alphabet, Decimal, Evalues, Frames, GeneticCode, Mask, Scheme, Score, Sequence,
    Significance, Translate,
};
use strandline_runtime::{Engine, Error};

pub use self::statistics::Statistics;
use self::tally::Tally;
use self::views::Views;

/// What to look for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// Mode, scores and tie-break.
    pub scheme: Scheme,
    /// The letter codes of each query, in the first of its [`Self::alphabets`]. There is at least one.
    pub queries: Vec<Vec<u8>>,
    /// What messages call the database.
    pub file: String,
    /// This rank's instruction set. Ranks may differ.
    pub isa: Isa,
    /// Whether the reverse complement of a DNA query competes too. The forward strand wins ties.
    pub both_strands: bool,
    /// The most records that are hits of one query. Of records with equal scores, the earlier ones are taken.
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
    /// The most hits in one record; at least 1. More need local or semiglobal mode.
    pub hits_per_record: usize,
    /// Which letters earn nothing.
    pub mask: Mask,
    /// For [`Mask::Lowercase`], those stretches of each query.
    pub lowercase: Vec<Vec<Range<usize>>>,
    /// What is read in six frames. The scheme must then be one of protein.
    pub translate: Option<Translate>,
    /// What the codons of those mean.
    pub genetic_code: GeneticCode,
    /// What E-values take for the size of the search.
    pub evalues: Evalues,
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
            hits_per_record: 1,
            mask: Mask::None,
            lowercase: Vec::new(),
            translate: None,
            genetic_code: GeneticCode::default(),
            evalues: Evalues::Plain,
        }
    }

    /// Identifies the search, for [`Engine::new`]. The database is checked as it streams past.
    pub fn fingerprint(&self) -> Vec<u8> {
        let queries = self.queries.iter().map(|query| (&query[..], &[][..]));
        let mut options = strandline_pairwise::Options::new(self.scheme.clone());
        options.both_strands = self.both_strands;
        let pairwise = strandline_pairwise::fingerprint(&options, queries);
        let Self { top, min_score, max_evalue, keeps_table, .. } = *self;
        let mut all = bytes::encode(&("scan", pairwise, top, min_score, max_evalue, keeps_table));
        if !self.is_plain() || self.mask != Mask::None || self.evalues != Evalues::Plain {
            let Self { hits_per_record, mask, translate, genetic_code, evalues, .. } = *self;
            let reading = (mask, &self.lowercase, translate, genetic_code);
            all.extend(bytes::encode(&(hits_per_record, reading, evalues)));
        }
        all
    }

    /// Those of the queries and of the records, as they are given.
    pub fn alphabets(&self) -> [Alphabet; 2] {
        self.units()
            .map(|unit| if unit == 3 { Alphabet::Dna } else { self.scheme.scoring.alphabet() })
    }

    /// The letters of a query, and of a record, for each that is aligned.
    fn units(&self) -> [usize; 2] {
        self.translate.map_or([false; 2], Translate::sides).map(|is_dna| if is_dna { 3 } else { 1 })
    }

    fn record_views(&self) -> usize {
        if self.units()[1] == 3 { 6 } else { 1 }
    }

    /// Six frames have twice the letters of their sequence.
    fn views_per_letter(&self) -> usize {
        self.units().map(|unit| unit.min(2)).iter().product()
    }

    /// Only DNA has a second one.
    fn strands(&self) -> usize {
        1 + usize::from(self.both_strands && self.scheme.scoring.alphabet() == Alphabet::Dna)
    }

    /// Whether a record's score, its strand and one stretch of it tell all that traceback needs.
    fn is_plain(&self) -> bool {
        self.hits_per_record == 1 && self.translate.is_none()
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

/// An alignment in one of the best records for a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit {
    /// The place of the query, from 0.
    pub query: usize,
    /// The place of the record in [`Findings::targets`].
    pub target: usize,
    /// A record's first is the same that aligning this pair alone would give.
    pub alignment: Alignment,
    /// Absent if the scheme has no [`Statistics`].
    pub significance: Option<Significance>,
    /// Present if the search is translated.
    pub frames: Option<Frames>,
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
    let (world, views) = (engine.world(), &Views::new(search));
    let tally = database.map(|database| Tally::resume(engine, search, database));
    let mut tally = world.agree(tally.transpose())?;
    let scored = score_all(engine, views, tally.as_mut());
    let saved = world.agree(tally.as_mut().map_or(Ok(()), Tally::save));
    saved.and(scored)?;

    let mut best = tally.map(Tally::into_best);
    let pairs = best.as_mut().map(best::Best::pairs).unwrap_or_default();
    pairs::hunt(engine, views, &pairs, &mut |index, hits| {
        let best = best.as_mut().expect("only rank 0 is handed alignments");
        best.accept(index, hits, tally::budget(engine))
    })?;
    drop(pairs);
    Ok(best.map(best::Best::into_findings).inspect(|found| advice::warn(views, &found.hits)))
}

/// Streams the database through the farm, which pauses whenever long pairs have piled up.
fn score_all(engine: &Engine, views: &Views, mut tally: Option<&mut Tally>) -> Result<(), Error> {
    loop {
        engine.farm(tally.as_deref_mut(), |worker, task| survey::run(worker, views, task))?;
        let pairs = tally.as_deref_mut().map(Tally::long_pairs).unwrap_or_default();
        let mut accept = |index: usize, found| {
            let tally = tally.as_deref_mut().expect("only rank 0 is handed alignments");
            tally.settle(&pairs[index], found)
        };
        pairs::score(engine, views, &pairs, &mut accept)?;
        if engine.world().broadcast(0, tally.as_deref().map(Tally::is_complete)) {
            return Ok(());
        }
    }
}
