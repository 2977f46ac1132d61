//! Rank 0's pairs as tasks for the scheduler, with the largest first.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_model::{Mask, Score};
use strandline_runtime::{Engine, Error, Executor, Foreman, Weight};

use super::{Accept, Pair};
use crate::bytes;
use crate::leads::Lead;
use crate::views::Views;

/// A task of several pairs has at most so many cells, bytes and pairs.
const TASK_CELLS: u64 = 1 << 25;
const TASK_BYTES: usize = 2 << 20;
const TASK_PAIRS: usize = 256;
/// A generous bound on what the engine needs for each letter of a pair.
const BYTES_PER_LETTER: usize = 16;

/// A [`Pair`] with just the letters that it needs.
#[derive(Serialize, Deserialize)]
pub(super) struct Errand {
    pub query: usize,
    pub leads: Vec<Lead>,
    pub least: Score,
    pub in_lanes: bool,
    /// For each view of the record: its first letter that a lead has, and the codes up to the last.
    stretches: Vec<(usize, ByteBuf)>,
}

impl Errand {
    /// Those of a `lead` that lies within its own.
    pub fn codes(&self, lead: &Lead) -> &[u8] {
        let (start, codes) = &self.stretches[lead.view.target];
        &codes[lead.within.start - start..lead.within.end - start]
    }
}

/// Does `work` on rank 0's `pairs`. The checkpoint knows that work by its `name`. Collective.
pub(super) fn run<T: Serialize + DeserializeOwned + Send>(
    engine: &Engine,
    (views, name): (&Views, &str),
    pairs: &[Pair],
    accept: &mut Accept<T>,
    work: impl Fn(Executor, &[Errand]) -> Result<Vec<T>, Error> + Sync,
) -> Result<(), Error> {
    if engine.world().broadcast(0, Some(pairs.is_empty())) {
        return Ok(());
    }
    let (order, records) = ((0..pairs.len()).collect(), HashMap::new());
    let mut queue =
        Queue { engine, views, name, pairs, order, dealt: 0, accepted: 0, accept, records };
    pairs.iter().for_each(|pair| queue.records.entry(pair.record).or_default().0 += 1);
    queue.order.sort_by_cached_key(|&index| {
        Reverse(cells(views, pairs[index].query, &pairs[index].leads))
    });
    let queue = engine.world().is_root().then_some(&mut queue);
    engine.schedule(queue, views.search.groups, |executor, task| work(executor, &task))
}

fn rows(views: &Views, query: usize) -> usize {
    views.search.queries[query].len() / views.search.units()[0]
}

fn cells(views: &Views, query: usize, leads: &[Lead]) -> u64 {
    leads.iter().map(|lead| rows(views, query) as u64 * lead.within.len() as u64).sum()
}

struct Queue<'a, 'f, T> {
    engine: &'a Engine<'a>,
    views: &'a Views<'a>,
    name: &'a str,
    pairs: &'a [Pair],
    order: Vec<usize>,
    dealt: usize,
    accepted: usize,
    accept: &'a mut Accept<'f, T>,
    /// For each record, the pairs that are still to be dealt, and its views once one was.
    records: HashMap<usize, (usize, Vec<Vec<u8>>)>,
}

impl<T> Queue<'_, '_, T> {
    fn errand(&mut self, pair: &Pair) -> Errand {
        let (search, letters) = (self.views.search, &pair.target.letters);
        let encode =
            |letters| search.alphabets()[1].encode(letters).expect("the survey checked it");
        let (left, views) = self.records.get_mut(&pair.record).expect("it was counted");
        // Masks and frames depend on the whole record.
        let is_whole = search.mask != Mask::None || search.units()[1] > 1;
        if is_whole && views.is_empty() {
            *views = self.views.of_record(letters, encode(letters));
        }
        let stretch = |view: usize| {
            let own = pair.leads.iter().filter(|lead| lead.view.target == view);
            let hull = own
                .map(|lead| lead.within.clone())
                .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            let hull = hull.unwrap_or_default();
            (
                hull.start,
                if is_whole { views[view][hull].to_vec() } else { encode(&letters[hull]) }.into(),
            )
        };
        let stretches = (0..views.len().max(1)).map(stretch).collect();
        *left -= 1;
        if *left == 0 {
            self.records.remove(&pair.record);
        }
        let Pair { query, least, in_lanes, .. } = *pair;
        Errand { query, leads: pair.leads.clone(), least, in_lanes, stretches }
    }
}

impl<T: Serialize + DeserializeOwned + Send> Foreman for Queue<'_, '_, T> {
    type Task = Vec<Errand>;
    type Outcome = Vec<T>;

    fn next(&mut self) -> Result<Option<(Vec<Errand>, usize)>, Error> {
        let room = TASK_BYTES.min(self.engine.memory() as usize / self.engine.world().threads());
        let (mut task, mut all_cells, mut bytes) = (Vec::new(), 0, 0);
        while let Some(&index) = self.order.get(self.dealt).filter(|_| task.len() < TASK_PAIRS) {
            let pair = &self.pairs[index];
            let cols: usize = pair.leads.iter().map(|lead| lead.within.len()).sum();
            let own_bytes = (rows(self.views, pair.query) + cols) * BYTES_PER_LETTER;
            all_cells += cells(self.views, pair.query, &pair.leads);
            if !task.is_empty() && (all_cells > TASK_CELLS || bytes + own_bytes > room) {
                break;
            }
            (bytes, self.dealt) = (bytes + own_bytes, self.dealt + 1);
            task.push(self.errand(pair));
        }
        Ok((!task.is_empty()).then_some((task, bytes)))
    }

    fn weigh(&self, task: &Vec<Errand>) -> Weight {
        let mut weight = Weight::default();
        weight.cells = task.iter().map(|own| cells(self.views, own.query, &own.leads)).sum();
        weight.progress = self.dealt as f64 / self.order.len() as f64;
        if let [only @ Errand { in_lanes: false, .. }] = &task[..] {
            let widest = only.leads.iter().map(|lead| lead.within.len()).max();
            weight.pair = widest.map(|cols| (rows(self.views, only.query), cols));
            if self.engine.has_checkpoint() {
                // The order of ties decides which leads are aligned after the first.
                let tie_break = self.views.scheme.tie_break.to_string();
                let own = (self.name, tie_break, only.query, &only.leads, &only.stretches);
                weight.first_fill = bytes::hash(&own) / 2;
            }
        }
        weight
    }

    fn accept(&mut self, outcomes: Vec<T>) -> Result<(), Error> {
        for outcome in outcomes {
            (self.accept)(self.order[self.accepted], outcome)?;
            self.accepted += 1;
        }
        Ok(())
    }
}
