//! Rank 0's account of a search: it gives the farm its tasks, and takes in every score.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use strandline_model::Phase;
use strandline_runtime::{Engine, Error, Foreman, History};

use crate::best::Best;
use crate::feed::{Feed, Portion};
use crate::leads::{Lead, Leads};
use crate::pairs::{Pair, parts};
use crate::ranking::{Candidate, Ranking, Shelf};
use crate::survey::{Survey, Task};
use crate::views::View;
use crate::{Database, Search, Table};

/// A task holds its slice as text, letters, codes and lanes, with room to grow in each. Six frames
/// take twice that.
const COPIES_OF_A_SLICE: usize = 5;
/// Hits this small are kept under any budget, since the process itself takes as much.
const LEAST_BUDGET: u64 = 16 << 20;

/// The bytes that hits may take.
pub(crate) fn budget(engine: &Engine) -> u64 {
    engine.memory().max(LEAST_BUDGET)
}

/// What rank 0 has learnt. A later run replays these in order.
#[derive(Serialize, Deserialize)]
enum Event {
    /// The outcome of the next task, and the hash of its slice.
    Surveyed(Box<Survey>, u64),
    /// The score of a long pair.
    Settled(Candidate),
    /// The leads of each candidate of the next event, unless the search is plain.
    Leads(Vec<Vec<Lead>>),
}

/// A long pair that has no score yet: the parts still to come, and the best of the others.
#[derive(Default)]
struct Pending {
    parts: usize,
    leads: Option<Leads>,
}

pub(crate) struct Tally<'a, 't> {
    engine: &'a Engine<'a>,
    search: &'a Search,
    feed: Feed<'a>,
    history: History<'a, Event>,
    table: Option<&'t mut dyn Table>,
    ranking: Ranking<'a>,
    /// The hash and the progress of each task that has no outcome yet.
    dealt: VecDeque<(u64, f64)>,
    /// By record and query, and those records.
    long_pairs: BTreeMap<(usize, usize), Pending>,
    long_records: Shelf,
    /// Those of the last [`Event::Leads`].
    leads: Vec<Vec<Lead>>,
    has_warned: bool,
}

impl<'a, 't> Tally<'a, 't> {
    /// Starts where the checkpoint ends, after reading past what that covers.
    pub fn resume(
        engine: &'a Engine,
        search: &'a Search,
        database: Database<'t>,
    ) -> Result<Self, Error> {
        let mut tally = Self {
            engine,
            search,
            feed: Feed::new(engine, search, database.first, database.rest),
            history: engine.history(),
            table: database.table,
            ranking: Ranking::new(search),
            dealt: VecDeque::new(),
            long_pairs: BTreeMap::new(),
            long_records: Shelf::default(),
            leads: Vec::new(),
            has_warned: false,
        };
        while let Some(events) = tally.history.replay() {
            let replay = || events.into_iter().try_for_each(|event| tally.replay(event));
            engine.world().timed(Phase::Read, replay)?;
        }
        Ok(tally)
    }

    fn replay(&mut self, event: Event) -> Result<(), Error> {
        if let Event::Surveyed(survey, hash) = &event
            && self.feed.next(Some(survey.queries.end))?.is_none_or(|portion| portion.hash != *hash)
        {
            return Err(Error::usage(format!(
                "{}: the checkpoint belongs to a database that differs from this one at or after record {}; \
                 name another --checkpoint, or delete it",
                strandline_formats::printable(&self.search.file),
                survey.records.start + 1
            )));
        }
        self.apply(event)
    }

    /// Puts what the history still holds into the checkpoint.
    pub fn save(&mut self) -> Result<(), Error> {
        self.history.save()?;
        self.engine.sync()
    }

    /// The long pairs, or their parts, each of which then waits for [`Self::settle`].
    pub fn long_pairs(&mut self) -> Vec<Pair> {
        let (search, workers, mut pairs) = (self.search, self.engine.world().workers(), Vec::new());
        for (&(record, query), pending) in &mut self.long_pairs {
            let (target, least) = (self.long_records.get(record), self.ranking.least(query, None));
            let (before, [query_unit, _]) = (pairs.len(), search.units());
            for view in (0..search.record_views()).map(|target| View { query: 0, target }) {
                let whole = view.within(search, 0..target.letters.len());
                let parts = parts::cut(
                    search,
                    search.queries[query].len() / query_unit,
                    whole.len(),
                    workers,
                );
                let in_lanes = parts.is_some();
                pairs.extend(parts.unwrap_or(vec![whole]).into_iter().map(|within| {
                    let leads = vec![Lead { view, score: 0, within }];
                    Pair { query, record, target: target.clone(), leads, least, in_lanes }
                }));
            }
            pending.parts = pairs.len() - before;
        }
        pairs
    }

    pub fn settle(
        &mut self,
        &Pair { query, record, .. }: &Pair,
        found: Leads,
    ) -> Result<(), Error> {
        let pending = self.long_pairs.get_mut(&(record, query)).expect("the pair is waiting");
        pending.leads = pending.leads.take().into_iter().chain([found]).reduce(Leads::join);
        pending.parts -= 1;
        let Some(leads) = pending.leads.take_if(|_| pending.parts == 0) else { return Ok(()) };
        let mut candidate = Candidate::new(self.search, query, record, leads);
        self.record_leads(vec![std::mem::take(&mut candidate.leads)])?;
        self.record(Event::Settled(candidate))
    }

    pub fn is_complete(&self) -> bool {
        self.feed.is_exhausted() && self.long_pairs.is_empty()
    }

    pub fn into_best(self) -> Best<'a> {
        self.ranking.into_best()
    }

    fn record(&mut self, event: Event) -> Result<(), Error> {
        self.history.add(&event)?;
        self.apply(event)
    }

    fn record_leads(&mut self, leads: Vec<Vec<Lead>>) -> Result<(), Error> {
        if self.search.is_plain() { Ok(()) } else { self.record(Event::Leads(leads)) }
    }

    fn apply(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Surveyed(survey, _) => self.add_survey(*survey)?,
            Event::Leads(leads) => self.leads = leads,
            Event::Settled(mut candidate) => {
                let Candidate { query, record, score, .. } = candidate;
                candidate.leads = self.leads.pop().unwrap_or_default();
                if let Some(table) = &mut self.table {
                    table.put(query..query + 1, record..record + 1, &[score])?;
                }
                self.ranking.offer(candidate, self.long_records.get(record));
                self.long_pairs.remove(&(record, query));
                self.long_records.release(record);
            }
        }
        let budget = budget(self.engine);
        if self.ranking.shelf.bytes as u64 > budget {
            return Err(Error::usage(format!(
                "the best records so far take more than the memory budget of {budget} bytes; \
                 raise --memory, lower --top, or give --min-score"
            )));
        }
        Ok(())
    }

    fn add_survey(&mut self, survey: Survey) -> Result<(), Error> {
        if let Some(warning) = survey.warning
            && !std::mem::replace(&mut self.has_warned, true)
        {
            tracing::warn!("{warning}");
        }
        if survey.queries.start == 0 {
            self.ranking.size = [self.ranking.size[0] + survey.letters, survey.records.end as u64];
        }
        let mut leads = std::mem::take(&mut self.leads).into_iter();
        for mut candidate in survey.candidates {
            candidate.leads = leads.next().unwrap_or_default();
            let sequence = &survey.sequences[&candidate.record];
            self.ranking.offer(candidate, sequence);
        }
        for (record, query) in survey.long_pairs {
            self.long_pairs.insert((record, query), Pending::default());
            self.long_records.hold(record, &survey.sequences[&record]);
        }
        let Some(table) = &mut self.table else { return Ok(()) };
        if !survey.listings.is_empty() {
            table.list(survey.listings)?;
        }
        table.put(survey.queries, survey.records, &survey.scores)
    }
}

impl Foreman for Tally<'_, '_> {
    type Task = Task;
    type Outcome = (Survey, Vec<Vec<Lead>>);

    fn next(&mut self) -> Result<Option<(Task, usize)>, Error> {
        // Long pairs take their turn before their records crowd the memory.
        if self.long_records.bytes as u64 > self.engine.memory() / 8 {
            return Ok(None);
        }
        let Some(Portion { slice, hash, queries, progress }) = self.feed.next(None)? else {
            return Ok(None);
        };
        self.dealt.push_back((hash, progress));
        let floors = queries.clone().map(|query| self.ranking.floors(query)).collect();
        let bytes = COPIES_OF_A_SLICE * slice.bytes() * self.search.record_views().min(2);
        Ok(Some((Task { slice, queries, floors }, bytes)))
    }

    fn accept(&mut self, (survey, leads): Self::Outcome) -> Result<(), Error> {
        let (hash, progress) = self.dealt.pop_front().expect("an outcome has a task");
        self.record_leads(leads)?;
        self.record(Event::Surveyed(Box::new(survey), hash))?;
        if progress > 0.0 && self.long_pairs.is_empty() {
            self.engine.report(progress);
        }
        Ok(())
    }
}
