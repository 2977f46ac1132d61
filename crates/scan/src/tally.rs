//! Rank 0's account of a search: it gives the farm its tasks, and takes in every score.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, Phase};
use strandline_runtime::{Engine, Error, Foreman, History};

use crate::feed::{Feed, Portion};
use crate::pairs::{Found, Pair, parts};
use crate::ranking::{Best, Candidate, Ranking, Shelf};
use crate::survey::{Survey, Task};
use crate::{Database, Search, Table};

/// A task holds its slice as text, letters, codes and lanes, with room to grow in each.
const COPIES_OF_A_SLICE: usize = 5;
/// Hits this small are kept under any budget, since the process itself takes as much.
const LEAST_BUDGET: u64 = 16 << 20;

/// What rank 0 has learnt. A later run replays these in order.
#[derive(Serialize, Deserialize)]
enum Event {
    /// The outcome of the next task, and the hash of its slice.
    Surveyed(Box<Survey>, u64),
    /// The score of a long pair.
    Settled(Candidate),
}

/// A long pair that has no score yet: the parts still to come, and the best of the others.
#[derive(Default)]
struct Pending {
    parts: usize,
    best: Option<Candidate>,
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
            let target = self.long_records.get(record);
            let parts =
                parts::cut(search, search.queries[query].len(), target.letters.len(), workers);
            pending.parts = parts.len();
            let pair = |within| Pair { query, record, target: target.clone(), within };
            pairs.extend(parts.into_iter().map(pair));
        }
        pairs
    }

    pub fn settle(&mut self, pair: &Pair, (alignment, within): Found) -> Result<(), Error> {
        let (&Pair { query, record, .. }, Alignment { score, strand, .. }) = (pair, alignment);
        let within = pair.within.start + within.start..pair.within.start + within.end;
        let pending = self.long_pairs.get_mut(&(record, query)).expect("the pair is waiting");
        let found = Candidate { query, record, score, strand, within };
        pending.best = pending.best.take().into_iter().chain([found]).reduce(parts::join);
        pending.parts -= 1;
        match pending.best.take_if(|_| pending.parts == 0) {
            Some(best) => self.record(Event::Settled(best)),
            None => Ok(()),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.feed.is_exhausted() && self.long_pairs.is_empty()
    }

    pub fn into_best(self) -> Best {
        self.ranking.into_best()
    }

    fn record(&mut self, event: Event) -> Result<(), Error> {
        self.history.add(&event)?;
        self.apply(event)
    }

    fn apply(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Surveyed(survey, _) => self.add_survey(*survey)?,
            Event::Settled(candidate @ Candidate { query, record, score, .. }) => {
                if let Some(table) = &mut self.table {
                    table.put(query..query + 1, record..record + 1, &[score])?;
                }
                self.ranking.offer(candidate, self.long_records.get(record));
                self.long_pairs.remove(&(record, query));
                self.long_records.release(record);
            }
        }
        let budget = self.engine.memory().max(LEAST_BUDGET);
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
            self.ranking.letters += survey.letters;
        }
        for candidate in survey.candidates {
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
    type Outcome = Survey;

    fn next(&mut self) -> Result<Option<(Task, usize)>, Error> {
        // Long pairs take their turn before their records crowd the memory.
        if self.long_records.bytes as u64 > self.engine.memory() / 8 {
            return Ok(None);
        }
        let Some(Portion { slice, hash, queries, progress }) = self.feed.next(None)? else {
            return Ok(None);
        };
        self.dealt.push_back((hash, progress));
        let floors = queries.clone().map(|query| self.ranking.floor(query)).collect();
        let bytes = COPIES_OF_A_SLICE * slice.bytes();
        Ok(Some((Task { slice, queries, floors }, bytes)))
    }

    fn accept(&mut self, survey: Survey) -> Result<(), Error> {
        let (hash, progress) = self.dealt.pop_front().expect("an outcome has a task");
        self.record(Event::Surveyed(Box::new(survey), hash))?;
        if progress > 0.0 && self.long_pairs.is_empty() {
            self.engine.report(progress);
        }
        Ok(())
    }
}
