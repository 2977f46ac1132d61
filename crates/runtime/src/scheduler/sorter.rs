//! Rank 0's choice between a thread and a group for each task.
//!
//! Whether a pair is large depends on the work around it, so on meeting a long one the sorter reads
//! a *round* of tasks ahead. The farm then runs dry, groups do the round's large pairs, and the farm
//! goes on with the rest.

use std::collections::VecDeque;

use super::{Foreman, Shared, Stage, Weight};
use crate::{Engine, Error};

/// The most tasks of a round, for each thread of the job.
const ROUND: usize = 16;
/// No thread takes a pair larger than this, since only a wavefront saves its progress on the way.
const MOST_CELLS_ALONE: u64 = 1 << 36;

pub(super) struct Sorter<'a, F: Foreman> {
    engine: &'a Engine<'a>,
    foreman: &'a mut F,
    groups: Option<usize>,
    for_threads: VecDeque<(F::Task, usize)>,
    for_groups: Option<Stage<F::Task>>,
    /// The places in their round of the tasks for groups.
    places: Vec<usize>,
    /// For each task that was read and not accepted: its progress, and its outcome if it is done.
    unaccepted: VecDeque<(f64, Option<F::Outcome>)>,
    /// The progress of the last task that was read.
    progress: f64,
    /// Why the foreman gives no more tasks.
    end: Option<Result<(), Error>>,
}

impl<'a, F: Foreman> Sorter<'a, F> {
    pub fn new(engine: &'a Engine<'a>, foreman: &'a mut F, groups: Option<usize>) -> Self {
        let (for_threads, for_groups, places, unaccepted, progress, end) = Default::default();
        Self { engine, foreman, groups, for_threads, for_groups, places, unaccepted, progress, end }
    }

    /// What to do now that no task is under way.
    pub fn next_stage(&mut self) -> Stage<F::Task> {
        self.read_round();
        self.for_groups.take().unwrap_or_else(|| match &self.end {
            Some(end) if self.for_threads.is_empty() => Stage::End(end.clone()),
            _ => Stage::Farm,
        })
    }

    /// Takes the outcomes of [`Stage::Groups`]. All tasks before their round have been accepted.
    pub fn settle(&mut self, outcomes: Vec<F::Outcome>) -> Result<(), Error> {
        for (place, outcome) in self.places.drain(..).zip(outcomes) {
            self.unaccepted[place].1 = Some(outcome);
        }
        self.hand_over()
    }

    /// Gives the foreman all outcomes whose turn has come.
    fn hand_over(&mut self) -> Result<(), Error> {
        while let Some(outcome) = self.unaccepted.front_mut().and_then(|(_, done)| done.take()) {
            self.foreman.accept(outcome)?;
            if let Some((progress, _)) = self.unaccepted.pop_front().filter(|task| task.0 > 0.0) {
                self.engine.report(progress);
            }
        }
        Ok(())
    }

    /// Reads and sorts the next round, if the last one is dealt.
    fn read_round(&mut self) {
        if !self.for_threads.is_empty() || self.for_groups.is_some() {
            return;
        }
        let (mut round, mut bytes) = (Vec::new(), 0);
        while self.end.is_none() {
            match self.foreman.next() {
                Ok(Some((task, size))) => {
                    bytes += size as u64;
                    round.push((self.foreman.weigh(&task), size, task));
                }
                end => self.end = Some(end.map(drop)),
            }
            // The first task needs company only if the company decides where it goes.
            let may_share = round.first().is_some_and(|task| self.is_shared(&task.0, task.1, 0.0));
            let is_full = round.len() >= ROUND * self.engine.world.workers();
            if !may_share || is_full || bytes > self.engine.memory() / 2 {
                break;
            }
        }
        self.sort(round);
    }

    fn sort(&mut self, round: Vec<(Weight, usize, F::Task)>) {
        let total = round.iter().map(|(weight, ..)| weight.cells as f64).sum();
        let (mut shared, mut cells, mut largest) = (Vec::new(), 0.0, 1);
        for (place, (weight, bytes, task)) in round.into_iter().enumerate() {
            let Weight { first_fill, progress, .. } = weight;
            let before = std::mem::replace(&mut self.progress, progress);
            self.unaccepted.push_back((progress, None));
            if self.is_shared(&weight, bytes, total) {
                let span = if progress > 0.0 { [before, progress] } else { [0.0, 1.0] };
                shared.push(Shared { task: Some(task), first_fill, span });
                self.places.push(place);
                (cells, largest) = (cells + weight.cells as f64, weight.cells.max(largest));
            } else {
                self.for_threads.push_back((task, bytes));
            }
        }
        if !shared.is_empty() {
            // As many groups as can each have twice the work of the largest pair.
            let balanced = (cells / (2.0 * largest as f64)) as usize;
            let groups = self.groups.unwrap_or(balanced).clamp(1, self.engine.world.size());
            tracing::debug!("{} long pair(s) on {groups} group(s) of ranks", shared.len());
            self.for_groups = Some(Stage::Groups(groups, shared));
        }
    }

    /// Whether a group takes a task that needs so many `bytes`, in a round of `total` cells.
    fn is_shared(&self, weight: &Weight, bytes: usize, total: f64) -> bool {
        let Some((rows, cols)) = weight.pair else { return false };
        let (world, cells) = (self.engine.world, weight.cells);
        let is_large = world.workers() > 1 && cells as f64 > total / (2 * world.workers()) as f64;
        let is_wanted = self.groups.is_some() || is_large || cells > MOST_CELLS_ALONE;
        let is_cramped = bytes as u64 > self.engine.memory() / world.threads() as u64;
        weight.is_shared || is_cramped || (is_wanted && Weight::is_long(rows, cols))
    }
}

/// The farm's view: the tasks for threads, up to the next round that has some for groups.
impl<F: Foreman> Foreman for Sorter<'_, F> {
    type Task = F::Task;
    type Outcome = F::Outcome;

    fn next(&mut self) -> Result<Option<(F::Task, usize)>, Error> {
        self.read_round();
        Ok(if self.for_groups.is_some() { None } else { self.for_threads.pop_front() })
    }

    fn accept(&mut self, outcome: F::Outcome) -> Result<(), Error> {
        self.unaccepted[0].1 = Some(outcome);
        self.hand_over()
    }
}
