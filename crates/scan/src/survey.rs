//! One task of the farm: some queries against one slice of the database.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use strandline_batch::Batch;
use strandline_formats::{ReadError, Slice, encode, printable};
use strandline_model::{Mask, Score, Sequence};
use strandline_runtime::{Error, Worker};

use crate::Search;
use crate::leads::{Lead, Leads};
use crate::pairs::is_put_aside;
use crate::ranking::Candidate;
use crate::views::Views;

/// Records of fewer letters are packed once for all queries. Longer ones are cut to fit each.
const LONG_RECORD: usize = 1 << 16;

#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    pub slice: Arc<Slice>,
    pub queries: Range<usize>,
    /// For each query, the least score that may still make a record a hit, and that of any hit.
    pub floors: Vec<[Score; 2]>,
}

/// What a [`Task`] finds. Queries and records are numbered as in their files, from 0.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub queries: Range<usize>,
    pub records: Range<usize>,
    pub letters: u64,
    pub warning: Option<String>,
    /// For the table: each record's name and length, if the first query is here, and all scores.
    pub listings: Vec<(String, usize)>,
    pub scores: Vec<Score>,
    pub candidates: Vec<Candidate>,
    /// The record and query of each pair that was left out. Its score is 0 for now.
    pub long_pairs: Vec<(usize, usize)>,
    /// The records of the candidates and the long pairs.
    pub sequences: BTreeMap<usize, Arc<Sequence>>,
}

/// Also returns the leads of each candidate, unless the search [is plain](Search::is_plain).
pub(crate) fn run(
    worker: Worker,
    views: &Views,
    task: Task,
) -> Result<(Survey, Vec<Vec<Lead>>), Error> {
    let (search, Task { slice, queries, floors }) = (views.search, task);
    let (began, records) = (Instant::now(), slice.records());
    let refused = |error: ReadError| Error::usage(error.to_string());
    let parsed = slice.parse(&search.file).map_err(refused)?;
    drop(slice);
    let rows = |query: usize| search.queries[query].len() / search.units()[0];
    let is_long = |query, record: &Sequence| {
        is_put_aside(search, rows(query), record.letters.len() / search.units()[1])
    };
    let read = |(number, record): (u64, &Sequence)| {
        let codes = encode(search.alphabets()[1], &search.file, number, record).map_err(refused)?;
        let is_scored = queries.clone().any(|query| !is_long(query, record));
        let mut all = if is_scored { views.of_record(&record.letters, codes) } else { Vec::new() };
        all.iter_mut()
            .filter(|_| search.mask != Mask::None)
            .for_each(|own| *own = views.hidden(own).into());
        Ok(all)
    };
    let codes = (records.start as u64 + 1..).zip(&parsed.records).map(read);
    let codes: Vec<Vec<Vec<u8>>> = codes.collect::<Result<_, Error>>()?;

    let letters: usize = parsed.records.iter().map(|record| record.letters.len()).sum();
    let warning = parsed.warning.or_else(|| all_lowercase(search, &parsed.records));
    let mut survey = Survey {
        queries: queries.clone(),
        records,
        letters: letters as u64,
        warning,
        ..Survey::default()
    };
    let (mut all_leads, mut cells, first) = (Vec::new(), 0, survey.records.start);
    let views_of = |records: &[usize]| {
        records.iter().flat_map(|&at| &codes[at]).map(Vec::as_slice).collect::<Vec<_>>()
    };
    let everything = views_of(&Vec::from_iter(0..codes.len()));
    let is_shared = everything.iter().all(|view| view.len() < LONG_RECORD);
    let longest = queries.clone().map(rows).max().unwrap_or(0);
    let shared = LazyCell::new(|| Batch::new(&views.scheme, search.isa, &everything, longest));
    for (query, [floor, least]) in queries.clone().zip(floors) {
        let (long, short): (Vec<usize>, Vec<usize>) =
            (0..codes.len()).partition(|&record| is_long(query, &parsed.records[record]));
        survey.long_pairs.extend(long.iter().map(|record| (first + record, query)));
        let own = views.of_query(query);
        let own: Vec<_> = own.iter().map(|view| views.hidden(view)).collect();
        let (own, targets) = (Vec::from_iter(own.iter().map(AsRef::as_ref)), views_of(&short));
        let fitted = (!is_shared || !long.is_empty())
            .then(|| Batch::for_queries(&views.scheme, search.isa, &targets, &own));
        let batch = (fitted.as_ref().unwrap_or_else(|| &shared), search.record_views());
        let found = Leads::in_batch(search, batch, &own, least);
        cells += own.len() * own[0].len() * targets.iter().map(|view| view.len()).sum::<usize>();
        all_leads.extend(survey.add_row(search, query, short.into_iter().zip(found), floor));
    }
    worker.count(0..cells.checked_div(letters).unwrap_or(0), 0..letters, began);
    survey.keep(search, parsed.records);
    Ok((survey, all_leads))
}

/// GenBank and EMBL write every letter in lower case.
fn all_lowercase(search: &Search, records: &[Sequence]) -> Option<String> {
    let is_lowercase = |record: &Sequence| !record.letters.iter().any(u8::is_ascii_uppercase);
    (search.mask == Mask::Lowercase && records.iter().all(is_lowercase)).then(|| {
        let (file, name) = (printable(&search.file), printable(&records[0].name));
        format!("{file}: {name} is all in lower case, so --mask lowercase leaves nothing of it")
    })
}

impl Survey {
    /// Notes the scores of the next `query` against some records of the slice, and the best of them
    /// that reach the `floor`. Returns the leads of those.
    fn add_row(
        &mut self,
        search: &Search,
        query: usize,
        row: impl Iterator<Item = (usize, Leads)>,
        floor: Score,
    ) -> Vec<Vec<Lead>> {
        let start = self.scores.len();
        if search.keeps_table {
            self.scores.resize(start + self.records.len(), 0);
        }
        let mut best = Vec::new();
        for (place, leads) in row {
            if search.keeps_table {
                self.scores[start + place] = leads.best.score;
            }
            if leads.best.score >= floor {
                best.push(Candidate::new(search, query, self.records.start + place, leads));
            }
        }
        if best.len() > search.top {
            best.select_nth_unstable(search.top);
            best.truncate(search.top);
        }
        let leads = best.iter_mut().map(|candidate| std::mem::take(&mut candidate.leads));
        let leads = leads.filter(|_| !search.is_plain()).collect();
        self.candidates.append(&mut best);
        leads
    }

    /// Keeps what rank 0 needs of the `records`.
    fn keep(&mut self, search: &Search, mut records: Vec<Sequence>) {
        if search.keeps_table && self.queries.start == 0 {
            let listing = |record: &Sequence| (record.name.clone(), record.letters.len());
            self.listings = records.iter().map(listing).collect();
        }
        let candidates = self.candidates.iter().map(|candidate| candidate.record);
        for record in candidates.chain(self.long_pairs.iter().map(|&(record, _)| record)) {
            self.sequences.entry(record).or_insert_with(|| {
                let mut sequence = std::mem::take(&mut records[record - self.records.start]);
                sequence.letters.shrink_to_fit();
                Arc::new(sequence)
            });
        }
    }
}
