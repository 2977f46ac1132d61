//! The best records so far for each query. A database may be a pipe, so their letters are kept.

use std::cmp::{Ordering, Reverse};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strandline_model::{Decimal, Score, Scoring, Sequence, Strand};

use crate::best::Best;
use crate::leads::{Lead, Leads};
use crate::statistics::Space;
use crate::{Search, Statistics};

/// The score of a query against a record, both numbered from 0. The better candidate is the lesser.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub query: usize,
    pub record: usize,
    pub score: Score,
    pub strand: Strand,
    /// The letters of the record that traceback needs.
    pub within: Range<usize>,
    /// Where its hits lie, unless the search is plain. A checkpoint has them as an event apart.
    #[serde(skip)]
    pub leads: Vec<Lead>,
}

impl Candidate {
    pub fn new(search: &Search, query: usize, record: usize, Leads { best, all }: Leads) -> Self {
        let (score, strand, within) = (best.score, best.view.strand(search), best.within.clone());
        let leads = if search.is_plain() || !all.is_empty() { all } else { vec![best] };
        Self { query, record, score, strand, within, leads }
    }
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |of: &Self| (of.query, Reverse(of.score), of.record);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Records that are kept for as long as they have a use.
#[derive(Default)]
pub(crate) struct Shelf {
    records: BTreeMap<usize, (Arc<Sequence>, usize)>,
    /// The memory that they and their uses take.
    pub bytes: usize,
}

impl Shelf {
    const USE_BYTES: usize = 2 * size_of::<Candidate>();

    fn footprint(Sequence { name, description, letters }: &Sequence) -> usize {
        2 * size_of::<Sequence>() + name.len() + description.len() + letters.len()
    }

    pub fn get(&self, record: usize) -> &Arc<Sequence> {
        &self.records[&record].0
    }

    pub fn hold(&mut self, record: usize, sequence: &Arc<Sequence>) {
        let (_, uses) = self.records.entry(record).or_insert_with(|| (sequence.clone(), 0));
        self.bytes += Self::USE_BYTES + if *uses == 0 { Self::footprint(sequence) } else { 0 };
        *uses += 1;
    }

    /// Each record's number and sequence, in order.
    pub fn into_records(self) -> impl Iterator<Item = (usize, Sequence)> {
        self.records.into_iter().map(|(place, (own, _))| (place, Arc::unwrap_or_clone(own)))
    }

    pub fn release(&mut self, record: usize) {
        let Entry::Occupied(mut entry) = self.records.entry(record) else { return };
        self.bytes -= Self::USE_BYTES;
        entry.get_mut().1 -= 1;
        if entry.get().1 == 0 {
            self.bytes -= Self::footprint(&entry.remove().0);
        }
    }
}

pub(crate) struct Ranking<'a> {
    search: &'a Search,
    statistics: Option<Statistics>,
    min_score: Score,
    /// For each query, with the worst on top.
    best: Vec<BinaryHeap<Candidate>>,
    pub shelf: Shelf,
    /// The letters and the records of the database so far.
    pub size: [u64; 2],
}

impl<'a> Ranking<'a> {
    pub fn new(search: &'a Search) -> Self {
        Self {
            search,
            statistics: Statistics::of(&search.scheme),
            min_score: search
                .min_score
                .map_or(Score::MIN, |least| scaled(&search.scheme.scoring, least)),
            best: vec![BinaryHeap::new(); search.queries.len()],
            shelf: Shelf::default(),
            size: [0; 2],
        }
    }

    /// No hit of `query` scores less: in a record of so many `letters`, or else in any.
    pub fn least(&self, query: usize, letters: Option<usize>) -> Score {
        // An E-value only grows with the database.
        let by_chance = self.search.max_evalue.zip(self.space(query));
        by_chance.map_or(Score::MIN, |(most, space)| space.floor(most, letters)).max(self.min_score)
    }

    /// What a record later than all that were offered for `query` must score, and what any hit must.
    pub fn floors(&self, query: usize) -> [Score; 2] {
        let (best, least) = (&self.best[query], self.least(query, None));
        let worst = best.peek().filter(|_| best.len() == self.search.top);
        [worst.map_or(least, |worst| least.max(worst.score + 1)), least]
    }

    pub fn offer(&mut self, candidate: Candidate, sequence: &Arc<Sequence>) {
        if candidate.score < self.min_score {
            return;
        }
        let best = &mut self.best[candidate.query];
        self.shelf.hold(candidate.record, sequence);
        self.shelf.bytes += size_of_val(&candidate.leads[..]);
        best.push(candidate);
        if best.len() > self.search.top {
            let worst = best.pop().expect("one was just added");
            self.shelf.bytes -= size_of_val(&worst.leads[..]);
            self.shelf.release(worst.record);
        }
    }

    /// The size of the search for `query` so far.
    fn space(&self, query: usize) -> Option<Space> {
        Space::new(self.search, self.statistics, query, self.size)
    }

    /// The records that are hits, once the whole database has been offered.
    pub fn into_best(mut self) -> Best<'a> {
        let mut best = Best::new(self.search);
        for candidate in
            std::mem::take(&mut self.best).into_iter().flat_map(BinaryHeap::into_sorted_vec)
        {
            let (query, sequence) = (candidate.query, self.shelf.get(candidate.record));
            let least = self.least(query, Some(sequence.letters.len()));
            if candidate.score >= least {
                best.add(candidate, sequence, least, self.space(query));
            }
        }
        best
    }
}

/// The least scaled score that is not below `least`.
fn scaled(scoring: &Scoring, least: Decimal) -> Score {
    let (mut low, mut high) = (Score::MIN, Score::MAX);
    while low < high {
        let middle = low + (high.abs_diff(low) / 2) as Score;
        if scoring.unscale(middle) >= least { high = middle } else { low = middle + 1 }
    }
    low
}
