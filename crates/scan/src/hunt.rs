//! The hits in one record: the best alignment, then the best that overlaps no earlier one on that
//! strand, and so on.
//!
//! Every alignment that may yet be a hit lies within a lead that scores at least as much. The best
//! lead is cut around the hits so far, and its pieces are aligned. An alignment that comes before all
//! leads is therefore the next hit, unless one that was found meanwhile overlaps it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, Score};

use crate::Search;
use crate::leads::Lead;
use crate::views::View;

/// An alignment of two views, in their own letters.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Catch {
    pub view: View,
    pub alignment: Alignment,
}

impl Catch {
    /// Hits are in this order. As for one pair, ties go by the row and then the column of the end.
    pub fn order(&self) -> (Reverse<Score>, View, Option<[usize; 2]>) {
        let end = self.alignment.path.as_ref().map(|path| [path.query.end, path.target.end]);
        (Reverse(self.alignment.score), self.view, end)
    }

    /// Its letters of the record's view.
    pub fn letters(&self) -> Range<usize> {
        self.alignment.path.as_ref().map_or(0..0, |path| path.target.clone())
    }
}

/// A lead comes before an alignment of its score. Of two that end alike, the lead that starts first
/// has seen all of the path.
type Turn = (Reverse<Score>, Option<[usize; 4]>, View, [usize; 2]);

/// The search for hits among leads that share a strand.
pub(crate) struct Hunt<'a> {
    search: &'a Search,
    least: Score,
    /// Each with its best alignment, once that is known.
    leads: BTreeMap<Turn, (Lead, Option<Catch>)>,
    /// The end of each hit on the strand, by its start.
    taken: BTreeMap<usize, usize>,
    pub hits: Vec<Catch>,
}

impl<'a> Hunt<'a> {
    /// No hit scores less than the `least`.
    pub fn new(search: &'a Search, leads: &[Lead], least: Score) -> Self {
        let mut hunt = Self {
            search,
            least,
            leads: BTreeMap::new(),
            taken: BTreeMap::new(),
            hits: Vec::new(),
        };
        leads.iter().for_each(|lead| hunt.follow(lead.clone(), None));
        hunt
    }

    /// Takes back a `lead`, with what aligning it has `found`.
    pub fn follow(&mut self, mut lead: Lead, found: Option<Catch>) {
        lead.score = found.as_ref().map_or(lead.score, |own| own.alignment.score);
        let end = found.as_ref().and_then(|own| own.order().2);
        let order = end.map(|[row, col]| [lead.view.query, lead.view.target, row, col]);
        if lead.score >= self.least {
            let turn =
                (Reverse(lead.score), order, lead.view, [lead.within.start, lead.within.end]);
            self.leads.insert(turn, (lead, found));
        }
    }

    /// The next lead that must be aligned, unless the hunt is over.
    pub fn next_lead(&mut self) -> Option<Lead> {
        while self.hits.len() < self.search.hits_per_record {
            match self.leads.pop_first()?.1 {
                (lead, None) => {
                    let free = self.free(lead.view, &lead.within);
                    if self.taken.is_empty() || free == std::slice::from_ref(&lead.within) {
                        return Some(lead);
                    }
                    free.into_iter().for_each(|within| self.follow(Lead { within, ..lead }, None));
                }
                // An alignment of no letters can only stand for a record that has no other.
                (_, Some(empty)) if empty.letters().is_empty() => {
                    self.hits.extend(Some(empty).filter(|_| self.hits.is_empty()));
                }
                (lead, Some(found)) => {
                    let letters = found.letters();
                    if self.free(lead.view, &letters) == std::slice::from_ref(&letters) {
                        let Range { start, end } = lead.view.on_strand(self.search, &letters);
                        self.taken.insert(start, end);
                        self.hits.push(found);
                    }
                    self.follow(lead, None);
                }
            }
        }
        None
    }

    /// The pieces of some `letters` of a `view` that overlap no hit.
    fn free(&self, view: View, letters: &Range<usize>) -> Vec<Range<usize>> {
        let (mut stretch, mut pieces) = (view.on_strand(self.search, letters), Vec::new());
        let first = stretch.start;
        for (&start, &end) in self.taken.range(..stretch.end).rev().take_while(|hit| *hit.1 > first)
        {
            pieces.push(view.within(self.search, end..std::mem::replace(&mut stretch.end, start)));
        }
        pieces.push(view.within(self.search, stretch));
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }
}

/// Sorts the `leads` of one record into groups that no hit can join, and drops those groups that
/// cannot hold one of its hits.
pub(crate) fn independent(search: &Search, mut leads: Vec<Lead>) -> Vec<Vec<Lead>> {
    let place =
        |lead: &Lead| (lead.view.reversed(search), lead.view.on_strand(search, &lead.within));
    leads.sort_by_key(|lead| (place(lead).0, place(lead).1.start));
    let (mut groups, mut reached) = (Vec::<Vec<Lead>>::new(), ([false; 2], 0));
    for lead in leads {
        let (strands, stretch) = place(&lead);
        match groups.last_mut().filter(|_| strands == reached.0 && stretch.start < reached.1) {
            Some(group) => {
                reached.1 = stretch.end.max(reached.1);
                group.push(lead);
            }
            None => {
                reached = (strands, stretch.end);
                groups.push(vec![lead]);
            }
        }
    }
    let best = |group: &Vec<Lead>| group.iter().map(|lead| lead.score).max();
    groups.sort_by_cached_key(|group| Reverse(best(group)));
    let last_needed = groups.get(search.hits_per_record - 1).and_then(best);
    groups.retain(|group| best(group) >= last_needed);
    groups
}
