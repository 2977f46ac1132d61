//! From the best records of each query to its hits.

use std::cmp::Reverse;
use std::sync::Arc;

use strandline_model::{Alignment, Score, Sequence};
use strandline_runtime::Error;

use crate::hunt::{Catch, independent};
use crate::leads::Lead;
use crate::pairs::Pair;
use crate::ranking::{Candidate, Shelf};
use crate::statistics::Space;
use crate::views::View;
use crate::{Findings, Hit, Search};

/// A record that is a hit, and the alignments in it so far.
struct Entry {
    candidate: Candidate,
    least: Score,
    space: Option<Space>,
    caught: Vec<Catch>,
}

pub(crate) struct Best<'a> {
    search: &'a Search,
    /// By query, and then best first.
    entries: Vec<Entry>,
    shelf: Shelf,
    /// The entry of each of the [`Self::pairs`], and the memory of all that was caught.
    owners: Vec<usize>,
    bytes: u64,
}

impl<'a> Best<'a> {
    pub fn new(search: &'a Search) -> Self {
        Self { search, entries: Vec::new(), shelf: Shelf::default(), owners: Vec::new(), bytes: 0 }
    }

    /// Adds the next record, whose hits score at least the `least`.
    pub fn add(
        &mut self,
        mut candidate: Candidate,
        sequence: &Arc<Sequence>,
        least: Score,
        space: Option<Space>,
    ) {
        if self.search.is_plain() {
            let (view, within) = (View::of(candidate.strand), candidate.within.clone());
            candidate.leads = vec![Lead { view, score: candidate.score, within }];
        }
        candidate.leads.retain(|lead| lead.score >= least);
        self.shelf.hold(candidate.record, sequence);
        self.entries.push(Entry { candidate, least, space, caught: Vec::new() });
    }

    /// What must be aligned. Only the score of a record's first hit is known without that.
    pub fn pairs(&mut self) -> Vec<Pair> {
        let (search, mut pairs) = (self.search, Vec::new());
        for (owner, Entry { candidate, least, caught, .. }) in self.entries.iter_mut().enumerate() {
            let Candidate { query, record, score, strand, .. } = *candidate;
            if search.score_only && search.hits_per_record == 1 {
                let alignment = Alignment { score, strand, path: None };
                caught.push(Catch { view: candidate.leads[0].view, alignment });
                continue;
            }
            for leads in independent(search, std::mem::take(&mut candidate.leads)) {
                let target = self.shelf.get(record).clone();
                pairs.push(Pair { query, record, target, leads, least: *least, in_lanes: false });
                self.owners.push(owner);
            }
        }
        pairs
    }

    /// Takes the hits of one of the pairs. Those beyond the first of a record must fit the `budget`.
    pub fn accept(&mut self, pair: usize, hits: Vec<Catch>, budget: u64) -> Result<(), Error> {
        let caught = &mut self.entries[self.owners[pair]].caught;
        let further =
            hits.iter().skip(usize::from(caught.is_empty())).flat_map(|own| &own.alignment.path);
        self.bytes += further
            .map(|path| (size_of_val(path.cigar.runs()) + 3 * size_of::<Hit>()) as u64)
            .sum::<u64>();
        caught.extend(hits);
        match self.bytes > budget {
            true => Err(Error::usage(format!(
                "the hits take more than the memory budget of {budget} bytes; raise --memory, lower \
                 --hits-per-record, or give --min-score or --max-evalue"
            ))),
            false => Ok(()),
        }
    }

    pub fn into_findings(self) -> Findings {
        let (search, mut hits) = (self.search, Vec::new());
        let (places, targets): (Vec<usize>, Vec<Sequence>) = self.shelf.into_records().unzip();
        for Entry {
            candidate: Candidate { query, record, score, .. }, space, mut caught, ..
        } in self.entries
        {
            let target = places.partition_point(|&place| place < record);
            let lengths = [search.queries[query].len(), targets[target].letters.len()];
            caught.sort_by_key(Catch::order);
            assert_eq!(caught[0].alignment.score, score, "the batch and tile kernels agree");
            let is_hit = |(place, own): &(usize, Catch)| *place == 0 || !own.letters().is_empty();
            for (_, Catch { view, mut alignment }) in
                caught.into_iter().enumerate().filter(is_hit).take(search.hits_per_record)
            {
                alignment.path.take_if(|_| search.score_only);
                let significance = space.map(|space| space.judge(alignment.score, lengths[1]));
                let (alignment, frames) =
                    (view.of_sequences(search, alignment, lengths), view.frames(search));
                hits.push(Hit { query, target, alignment, significance, frames });
            }
        }
        hits.sort_by_key(|hit| (hit.query, Reverse(hit.alignment.score), hit.target));
        Findings { hits, targets, places }
    }
}
