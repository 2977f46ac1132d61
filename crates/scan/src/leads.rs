//! Where in a record its hits may lie.

use std::cmp::Reverse;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_batch::{Batch, Optimum};
use strandline_model::{Mode, Score};

use crate::Search;
use crate::views::View;

/// Some letters of one view of a record, and the score of the best alignment that they must hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Lead {
    pub view: View,
    pub score: Score,
    pub within: Range<usize>,
}

/// What scoring finds of a query in one record.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Leads {
    /// It holds the record's first hit.
    pub best: Lead,
    /// If a record may have several hits: leads that between them hold each.
    pub all: Vec<Lead>,
}

impl Leads {
    /// Only a lead of at least the `least` score can be one of several.
    pub fn new(search: &Search, lead: Lead, least: Score) -> Self {
        let mut leads = Self { best: lead.clone(), all: Vec::new() };
        leads.add(search, lead, least);
        leads
    }

    fn add(&mut self, search: &Search, lead: Lead, least: Score) {
        let is_empty = search.scheme.mode == Mode::Local && lead.score == 0;
        if search.hits_per_record > 1 && lead.score >= least && !is_empty {
            self.all.push(lead.clone());
        }
        self.compete(lead);
    }

    /// Of equal leads in one view, traceback needs both.
    fn compete(&mut self, lead: Lead) {
        let (best, merit) = (&mut self.best, |own: &Lead| (own.score, Reverse(own.view)));
        if merit(&lead) > merit(best) {
            *best = lead;
        } else if merit(&lead) == merit(best) {
            best.within =
                best.within.start.min(lead.within.start)..best.within.end.max(lead.within.end);
        }
    }

    /// With those of another part of the record.
    pub fn join(mut self, mut other: Self) -> Self {
        self.all.append(&mut other.all);
        self.compete(other.best);
        self
    }

    /// Those of a part that starts at letter `start` of the `target` view, as those of the record.
    pub fn of_part(mut self, target: usize, start: usize) -> Self {
        for lead in self.all.iter_mut().chain([&mut self.best]) {
            (lead.view.target, lead.within) =
                (target, start + lead.within.start..start + lead.within.end);
        }
        self
    }

    /// Those in each record of a `batch` that has so many `views` of each, for all views of a `query`.
    pub fn in_batch(
        search: &Search,
        (batch, views): (&Batch, usize),
        query: &[&[u8]],
        least: Score,
    ) -> Vec<Self> {
        let mut found: Vec<Self> = Vec::new();
        for (own, codes) in query.iter().enumerate() {
            for (place, Optimum { score, within, .. }) in batch.by_window(codes) {
                let lead = Lead { view: View { query: own, target: place % views }, score, within };
                match found.get_mut(place / views) {
                    Some(leads) => leads.add(search, lead, least),
                    None => found.push(Self::new(search, lead, least)),
                }
            }
        }
        found
    }
}
