//! One task of the farm: some queries against one slice of the database.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use strandline_batch::{Batch, Optimum};
use strandline_formats::{ReadError, Slice, encode};
use strandline_model::{Score, Sequence, Strand};
use strandline_pairwise::oriented;
use strandline_runtime::{Error, Worker};

use crate::Search;
use crate::pairs::is_put_aside;
use crate::ranking::Candidate;

#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    pub slice: Arc<Slice>,
    pub queries: Range<usize>,
    /// For each query, the least score that may still make a hit.
    pub floors: Vec<Score>,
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

pub(crate) fn run(worker: Worker, search: &Search, task: Task) -> Result<Survey, Error> {
    let Task { slice, queries, floors } = task;
    let (began, records) = (Instant::now(), slice.records());
    let refused = |error: ReadError| Error::usage(error.to_string());
    let parsed = slice.parse(&search.file).map_err(refused)?;
    drop(slice);
    let codes = (records.start as u64 + 1..).zip(&parsed.records).map(|(number, record)| {
        encode(search.scheme.scoring.alphabet(), &search.file, number, record).map_err(refused)
    });
    let codes: Vec<Vec<u8>> = codes.collect::<Result<_, _>>()?;
    let codes: Vec<&[u8]> = codes.iter().map(Vec::as_slice).collect();

    let letters: usize = codes.iter().map(|record| record.len()).sum();
    let warning = parsed.warning;
    let mut survey =
        Survey { queries, records, letters: letters as u64, warning, ..Survey::default() };
    let rows = survey.score(search, &codes, &floors);
    worker.count(0..rows, 0..letters, began);
    survey.keep(search, parsed.records);
    Ok(survey)
}

impl Survey {
    /// Scores all pairs but the long ones, and returns how many rows of cells that came to.
    fn score(&mut self, search: &Search, records: &[&[u8]], floors: &[Score]) -> usize {
        let queries = &search.queries[self.queries.clone()];
        let longest = queries.iter().map(Vec::len).max().unwrap_or(0);
        let whole = LazyCell::new(|| Batch::new(&search.scheme, search.isa, records, longest));
        let mut cells = 0;
        for ((query, codes), &floor) in self.queries.clone().zip(queries).zip(floors) {
            let (long, short): (Vec<usize>, Vec<usize>) = (0..records.len())
                .partition(|&record| is_put_aside(search, codes.len(), records[record].len()));
            let scores = if long.is_empty() {
                best_strands(search, &whole, codes)
            } else {
                let records: Vec<&[u8]> = short.iter().map(|&record| records[record]).collect();
                let batch = Batch::new(&search.scheme, search.isa, &records, codes.len());
                best_strands(search, &batch, codes)
            };
            cells += codes.len() * short.iter().map(|&record| records[record].len()).sum::<usize>();
            let first = self.records.start;
            self.long_pairs.extend(long.iter().map(|record| (first + record, query)));
            let candidate = |(record, (Optimum { score, within, .. }, strand))| Candidate {
                query,
                record: first + record,
                score,
                strand,
                within,
            };
            self.add_row(search, short.into_iter().zip(scores).map(candidate), floor);
        }
        (cells * search.strands()).checked_div(self.letters as usize).unwrap_or(0)
    }

    /// Notes the scores of the next query, and the best of them that reach the `floor`.
    fn add_row(&mut self, search: &Search, row: impl Iterator<Item = Candidate>, floor: Score) {
        let start = self.scores.len();
        if search.keeps_table {
            self.scores.resize(start + self.records.len(), 0);
        }
        let mut best = Vec::new();
        for candidate in row {
            if search.keeps_table {
                self.scores[start + candidate.record - self.records.start] = candidate.score;
            }
            if candidate.score >= floor {
                best.push(candidate);
            }
        }
        if best.len() > search.top {
            best.select_nth_unstable(search.top);
            best.truncate(search.top);
        }
        self.candidates.append(&mut best);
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

/// The optimum against each record of `batch`, on the strand that has it.
pub(crate) fn best_strands(search: &Search, batch: &Batch, query: &[u8]) -> Vec<(Optimum, Strand)> {
    let mut best: Vec<_> = batch.optima(query).into_iter().map(|s| (s, Strand::Forward)).collect();
    if search.strands() > 1 {
        for (best, other) in best.iter_mut().zip(batch.optima(&oriented(query, Strand::Reverse))) {
            if other.score > best.0.score {
                *best = (other, Strand::Reverse);
            }
        }
    }
    best
}
