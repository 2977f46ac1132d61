//! The best records so far for each query. A database may be a pipe, so their letters are kept.

use std::cmp::{Ordering, Reverse};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, Decimal, Score, Scoring, Sequence, Strand};

use crate::pairs::Pair;
use crate::{Findings, Hit, Search, Statistics};

/// The score of a query against a record, both numbered from 0. The better candidate is the lesser.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub query: usize,
    pub record: usize,
    pub score: Score,
    pub strand: Strand,
    /// The letters of the record that traceback needs.
    pub within: Range<usize>,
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
    /// The letters of the database so far.
    pub letters: u64,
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
            letters: 0,
        }
    }

    /// A record later than all that were offered for `query` is no hit if it scores less than this.
    pub fn floor(&self, query: usize) -> Score {
        let best = &self.best[query];
        let to_enter =
            best.peek().filter(|_| best.len() == self.search.top).map(|worst| worst.score + 1);
        // An E-value only grows with the database.
        let by_chance = self.statistics.zip(self.search.max_evalue);
        let by_chance =
            by_chance.map(|(statistics, most)| statistics.floor(most, self.cells(query)));
        to_enter.max(by_chance).unwrap_or(Score::MIN).max(self.min_score)
    }

    pub fn offer(&mut self, candidate: Candidate, sequence: &Arc<Sequence>) {
        if candidate.score < self.min_score {
            return;
        }
        let best = &mut self.best[candidate.query];
        self.shelf.hold(candidate.record, sequence);
        best.push(candidate);
        if best.len() > self.search.top {
            self.shelf.release(best.pop().expect("one was just added").record);
        }
    }

    /// The size of the search for `query` so far.
    fn cells(&self, query: usize) -> f64 {
        let rows = self.search.queries[query].len() * self.search.strands();
        rows as f64 * self.letters as f64
    }

    /// The hits, once the whole database has been offered.
    pub fn into_best(mut self) -> Best {
        let candidates =
            std::mem::take(&mut self.best).into_iter().flat_map(BinaryHeap::into_sorted_vec);
        let mut best = Best { hits: Vec::new(), within: Vec::new(), shelf: Shelf::default() };
        for Candidate { query, record, score, strand, within } in candidates {
            let significance = self.statistics.map(|known| known.judge(score, self.cells(query)));
            if significance.zip(self.search.max_evalue).is_none_or(|(of, most)| of.evalue <= most) {
                let alignment = Alignment { score, strand, path: None };
                best.hits.push(Hit { query, target: record, alignment, significance });
                best.within.push(within);
                best.shelf.hold(record, self.shelf.get(record));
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

/// The hits of a search, whose targets are still numbered as in the database.
pub(crate) struct Best {
    hits: Vec<Hit>,
    within: Vec<Range<usize>>,
    shelf: Shelf,
}

impl Best {
    pub fn pairs(&self) -> Vec<Pair> {
        let pair = |(hit, within): (&Hit, &Range<usize>)| Pair {
            query: hit.query,
            record: hit.target,
            target: self.shelf.get(hit.target).clone(),
            within: within.clone(),
        };
        self.hits.iter().zip(&self.within).map(pair).collect()
    }

    /// Gives a hit the path that its pair has.
    pub fn trace(&mut self, index: usize, mut alignment: Alignment) {
        let (scored, start) = (&mut self.hits[index].alignment, self.within[index].start);
        assert_eq!(scored.score, alignment.score, "the batch and tile kernels agree");
        if let Some(path) = &mut alignment.path {
            path.target = start + path.target.start..start + path.target.end;
        }
        *scored = alignment;
    }

    pub fn into_findings(self) -> Findings {
        let records = self.shelf.records.into_iter();
        let (places, targets): (Vec<usize>, _) =
            records.map(|(place, (sequence, _))| (place, Arc::unwrap_or_clone(sequence))).unzip();
        let mut hits = self.hits;
        for hit in &mut hits {
            hit.target = places.partition_point(|&place| place < hit.target);
        }
        Findings { hits, targets, places }
    }
}
