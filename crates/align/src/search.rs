//! Searches, and tables of scores.

use std::ops::Range;

use strandline_formats::Slices;
use strandline_model::{Alphabet, Score, Scoring, Sequence};
use strandline_runtime::Engine;
use strandline_scan::{Database, Findings, Search, Table, scan};

use crate::aligner::table_for;
use crate::alignment::unscaled;
use crate::given::{List, alphabet_of, letters_of};
use crate::job::{PairJob, align_listed};
use crate::limits::search;
use crate::{Aligner, Alignment, Hit, Limits, Result, Settings};

/// A scan gives each target a vector lane, so fewer targets than this are scored pair by pair.
const TARGETS_FOR_A_SCAN: usize = 32;

impl Aligner {
    /// The hits in the best records of the `database` for each query: query by query, and best first.
    pub fn search(
        &self,
        queries: &[impl AsRef<[u8]>],
        database: &[impl AsRef<[u8]>],
        limits: &Limits,
    ) -> Result<Vec<Hit>> {
        let (queries, database) = (letters_of(queries), letters_of(database));
        let lists = List::pair(&queries, &database);
        let detect = |settings: &Settings, sides: &[usize]| {
            alphabet_of(settings, &sides.iter().map(|&side| lists[side]).collect::<Vec<_>>())
        };
        let search = self.search_of(lists, limits.alphabets(self.settings(), detect)?, limits)?;
        let Some(Findings { hits, places, .. }) = self.scan(&search, lists, None)? else {
            return Ok(Vec::new());
        };
        let hit = |hit: strandline_scan::Hit| Hit {
            query: hit.query,
            target: places[hit.target],
            alignment: Alignment::in_frames(
                hit.frames,
                hit.alignment,
                &search.scheme.scoring,
                [queries[hit.query], database[places[hit.target]]],
            ),
            significance: hit.significance,
        };
        Ok(hits.into_iter().map(hit).collect())
    }

    pub(crate) fn score_table(&self, job: &PairJob, lists: [List; 2]) -> Result<Vec<f64>> {
        let scheme = job.scheme().expect("it is no job of codons");
        let (scoring, mut scores) = (&scheme.scoring, table_for(lists)?);
        let [rows, columns] = lists.map(|list| list.sequences.len());
        if columns < TARGETS_FOR_A_SCAN || job.is_circular() {
            let pair = |index| [lists[0].given(index / columns), lists[1].given(index % columns)];
            let keep = |found: Vec<crate::job::Found>| {
                scores.extend(found.iter().map(|(_, found, _)| unscaled(found.score, scoring)));
                Ok(())
            };
            self.settings().resources.with_engine(&self.cancel, cells(lists), |engine| {
                align_listed(engine, job, rows * columns, pair, |found| found, keep)
            })?;
            return Ok(scores);
        }
        // Whatever the preset says of searches, these are the scores of pairs.
        let (top, hits_per_record) = (Some(1), Some(1));
        let (mask, min_score) = (Some(crate::Mask::None), Some(0.into()));
        let limits = Limits { top, hits_per_record, mask, min_score, ..Limits::default() };
        let mut search = self.search_of(lists, [scoring.alphabet(); 2], &limits)?;
        (search.scheme, search.score_only, search.keeps_table) = (scheme.clone(), true, true);
        scores.resize(rows * columns, 0.0);
        self.scan(&search, lists, Some(&mut Scores { scores: &mut scores, columns, scoring }))?;
        Ok(scores)
    }

    fn search_of(
        &self,
        lists: [List; 2],
        alphabets: [Alphabet; 2],
        limits: &Limits,
    ) -> Result<Search> {
        for (list, alphabet) in lists.into_iter().zip(alphabets) {
            list.encode(alphabet).try_for_each(|codes| codes.map(drop))?;
        }
        let file = lists[1].role.plural().to_owned();
        search(self.settings(), limits, (alphabets[0], lists[0].sequences), file)
    }

    /// The findings, unless either list is empty.
    fn scan(
        &self,
        search: &Search,
        lists: [List; 2],
        table: Option<&mut dyn Table>,
    ) -> Result<Option<Findings>> {
        let records = lists[1].sequences.iter().map(|&letters| Sequence::new("", letters));
        let mut rest = Slices::of(&search.file, records.collect());
        let Some(first) = rest.next().filter(|_| !search.queries.is_empty()) else {
            return Ok(None);
        };
        let database = Database { first: first?, rest, table: table.map(|table| table as _) };
        let scan = |engine: &Engine| Ok(scan(engine, search, Some(database))?);
        self.settings().resources.with_engine(&self.cancel, cells(lists), scan)
    }
}

fn cells([queries, targets]: [List; 2]) -> u64 {
    queries.letters().saturating_mul(targets.letters())
}

/// A row for each query.
struct Scores<'a> {
    scores: &'a mut [f64],
    columns: usize,
    scoring: &'a Scoring,
}

impl Table for Scores<'_> {
    fn list(
        &mut self,
        _: Vec<(String, usize)>,
    ) -> std::result::Result<(), strandline_runtime::Error> {
        Ok(())
    }

    fn put(
        &mut self,
        queries: Range<usize>,
        records: Range<usize>,
        scores: &[Score],
    ) -> std::result::Result<(), strandline_runtime::Error> {
        for (query, block) in queries.zip(scores.chunks(records.len())) {
            let row = &mut self.scores[query * self.columns..][records.clone()];
            row.iter_mut()
                .zip(block)
                .for_each(|(cell, &score)| *cell = unscaled(score, self.scoring));
        }
        Ok(())
    }
}
