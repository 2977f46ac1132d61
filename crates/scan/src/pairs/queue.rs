//! Rank 0's pairs as tasks for the scheduler, with the largest first.

use std::cmp::Reverse;

use serde_bytes::ByteBuf;
use strandline_runtime::{Engine, Error, Foreman, Weight};

use super::{Accept, Found, Pair, Stage};
use crate::bytes;

/// A task of several pairs has at most so many cells, bytes and pairs.
const TASK_CELLS: u64 = 1 << 25;
const TASK_BYTES: usize = 2 << 20;
const TASK_PAIRS: usize = 256;

/// The query and the target's letters of each pair.
pub(super) type Task = Vec<(usize, ByteBuf)>;

pub(super) struct Queue<'a, 'f> {
    engine: &'a Engine<'a>,
    stage: &'a Stage<'a>,
    pairs: &'a [Pair],
    order: Vec<usize>,
    dealt: usize,
    accepted: usize,
    accept: &'a mut Accept<'f>,
}

impl<'a, 'f> Queue<'a, 'f> {
    pub fn new(
        engine: &'a Engine<'a>,
        stage: &'a Stage<'a>,
        pairs: &'a [Pair],
        accept: &'a mut Accept<'f>,
    ) -> Self {
        let mut order: Vec<usize> = (0..pairs.len()).collect();
        order.sort_by_key(|&index| Reverse(pairs[index].cells(stage.search)));
        Self { engine, stage, pairs, order, dealt: 0, accepted: 0, accept }
    }
}

impl Foreman for Queue<'_, '_> {
    type Task = Task;
    type Outcome = Vec<Found>;

    fn next(&mut self) -> Result<Option<(Task, usize)>, Error> {
        let search = self.stage.search;
        let room = TASK_BYTES.min(self.engine.memory() as usize / self.engine.world().threads());
        let (mut task, mut cells, mut bytes) = (Task::new(), 0, 0);
        for pair in self.order[self.dealt..].iter().take(TASK_PAIRS).map(|&at| &self.pairs[at]) {
            cells += pair.cells(search);
            if !task.is_empty() && (cells > TASK_CELLS || bytes + pair.bytes(search) > room) {
                break;
            }
            bytes += pair.bytes(search);
            task.push((pair.query, pair.letters().to_vec().into()));
        }
        self.dealt += task.len();
        Ok((!task.is_empty()).then_some((task, bytes)))
    }

    fn weigh(&self, task: &Task) -> Weight {
        let sides = |(query, letters): &(usize, ByteBuf)| {
            (self.stage.search.queries[*query].len(), letters.len())
        };
        let mut weight = Weight::default();
        weight.cells = task.iter().map(sides).map(|(rows, cols)| rows as u64 * cols as u64).sum();
        weight.progress = self.dealt as f64 / self.order.len() as f64;
        if let [only @ (query, letters)] = &task[..]
            && !self.stage.is_part(*query, letters.len())
        {
            weight.pair = Some(sides(only));
            if self.engine.has_checkpoint() {
                let paths = self.stage.aligner.options().paths;
                weight.first_fill = bytes::hash(&(query, bytes::hash(letters), paths)) / 2;
            }
        }
        weight
    }

    fn accept(&mut self, optima: Vec<Found>) -> Result<(), Error> {
        for found in optima {
            (self.accept)(self.order[self.accepted], found)?;
            self.accepted += 1;
        }
        Ok(())
    }
}
