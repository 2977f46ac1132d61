//! Rank 0's main thread in a farm.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use strandline_model::Phase;

use super::workers::Workers;
use super::{Foreman, LONG_REST, Mail, SHORT_REST};
use crate::ranks::Mailbox;
use crate::{Engine, Error, wire};

/// The tasks that a rank holds for each thread: one to do, and one to start without waiting.
const DEPTH: usize = 2;
/// How many tasks for each thread may be dealt after one that is not done. Their outcomes wait.
const WINDOW: usize = 16;
/// An outcome ends any rest, and with one rank there is nothing else to wait for.
const REST_WITHOUT_PEERS: Duration = Duration::from_millis(100);

/// What one rank has in hand.
#[derive(Clone, Copy, Default)]
struct Load {
    threads: usize,
    tasks: usize,
    bytes: usize,
    /// The tasks that it was ever dealt. Of equally busy ranks, the one with fewest gets the next.
    ever: usize,
}

/// A task that was dealt, and whose outcome the foreman has not had.
struct Dealt<Outcome> {
    rank: usize,
    bytes: usize,
    outcome: Option<Result<Outcome, Error>>,
}

pub(super) struct Dealer<'a, F: Foreman> {
    engine: &'a Engine<'a>,
    foreman: &'a mut F,
    loads: Vec<Load>,
    /// Oldest first, after the `accepted` tasks.
    dealt: VecDeque<Dealt<F::Outcome>>,
    accepted: usize,
    /// The bytes of the tasks in `dealt`, which their outcomes are taken to need too.
    bytes_dealt: usize,
    /// A task that no rank had room for.
    waiting: Option<(F::Task, usize)>,
    /// Why no more tasks are dealt.
    end: Option<Result<(), Error>>,
    /// The error of the earliest task, after which outcomes are dropped.
    failure: Option<Error>,
    in_foreman: Duration,
}

impl<'a, F: Foreman> Dealer<'a, F> {
    /// A dealer to ranks that have these numbers of `threads`.
    pub fn new(engine: &'a Engine<'a>, threads: &[usize], foreman: &'a mut F) -> Self {
        Self {
            engine,
            foreman,
            loads: threads.iter().map(|&threads| Load { threads, ..Load::default() }).collect(),
            dealt: VecDeque::new(),
            accepted: 0,
            bytes_dealt: 0,
            waiting: None,
            end: None,
            failure: None,
            in_foreman: Duration::ZERO,
        }
    }

    /// Deals until the end, and waits for all that was dealt. Returns the time in the foreman.
    pub fn run(
        mut self,
        workers: &mut Workers<F::Task, Result<F::Outcome, Error>>,
        mailbox: &mut Mailbox,
    ) -> Result<Duration, Error> {
        loop {
            let mut rest = match self.loads.len() {
                1 => REST_WITHOUT_PEERS,
                _ if mailbox.is_busy() => SHORT_REST,
                _ => LONG_REST,
            };
            if let Some((rank, task)) = self.deal(mailbox.unreceived_bytes()) {
                let number = self.accepted + self.dealt.len() - 1;
                match rank {
                    0 => workers.give(number, task),
                    _ => mailbox.send(rank, wire::encode(&Mail::<F>::Task(number, task))),
                }
                rest = Duration::ZERO;
            } else if self.dealt.is_empty() && self.end.is_some() {
                break;
            }
            self.engine.chore.inspect(|chore| chore());
            let mut is_stopping = self.engine.is_stopping();
            while let Some(message) = mailbox.receive() {
                match wire::decode::<Mail<F>>(&message) {
                    Mail::<F>::Outcome(number, outcome) => self.collect(number, outcome),
                    _ => is_stopping = true,
                }
                rest = Duration::ZERO;
            }
            while let Some((number, outcome)) = workers.take(std::mem::take(&mut rest)) {
                self.collect(number, outcome);
            }
            if is_stopping {
                self.end.get_or_insert(Err(Error::stopped()));
            }
        }
        (1..self.loads.len()).for_each(|rank| mailbox.send(rank, wire::encode(&Mail::<F>::End)));
        self.failure.map_or(self.end.unwrap_or(Ok(())), Err).map(|()| self.in_foreman)
    }

    /// The next task and the least busy rank, if there is room. Tasks in hand may take half of a
    /// rank's memory, and those on their way an eighth of this one's.
    fn deal(&mut self, unsent_bytes: usize) -> Option<(usize, F::Task)> {
        let memory = usize::try_from(self.engine.memory()).unwrap_or(usize::MAX);
        if self.end.is_some()
            || self.dealt.len() >= WINDOW * self.engine.world.workers
            || self.bytes_dealt / self.loads.len() > memory
            || unsent_bytes > memory / 8
        {
            return None;
        }
        if self.waiting.is_none() {
            match self.ask(Phase::Read, F::next) {
                Ok(Some(next)) => self.waiting = Some(next),
                end => self.end = Some(end.map(drop)),
            }
        }
        let &(_, bytes) = self.waiting.as_ref()?;
        let has_room = |load: &Load| {
            load.tasks == 0
                || (load.tasks < DEPTH * load.threads && load.bytes + bytes <= memory / 2)
        };
        let (rank, load) = (self.loads.iter_mut().enumerate().filter(|(_, load)| has_room(load)))
            .min_by(|(_, a), (_, b)| {
            (a.tasks * b.threads, a.ever).cmp(&(b.tasks * a.threads, b.ever))
        })?;
        (load.tasks, load.bytes, load.ever) = (load.tasks + 1, load.bytes + bytes, load.ever + 1);
        self.bytes_dealt += bytes;
        self.dealt.push_back(Dealt { rank, bytes, outcome: None });
        self.waiting.take().map(|(task, _)| (rank, task))
    }

    /// Notes an outcome, and hands the foreman all whose turn has come.
    fn collect(&mut self, number: usize, outcome: Result<F::Outcome, Error>) {
        let dealt = &mut self.dealt[number - self.accepted];
        let load = &mut self.loads[dealt.rank];
        (load.tasks, load.bytes) = (load.tasks - 1, load.bytes - dealt.bytes);
        dealt.outcome = Some(outcome);
        while let Some(outcome) = self.dealt.front_mut().and_then(|oldest| oldest.outcome.take()) {
            self.bytes_dealt -= self.dealt.pop_front().map_or(0, |oldest| oldest.bytes);
            self.accepted += 1;
            if self.failure.is_none()
                && let Err(error) = self.ask(Phase::Write, |foreman| foreman.accept(outcome?))
            {
                (self.failure, self.end) = (Some(error), Some(Ok(())));
            }
        }
    }

    fn ask<T>(&mut self, phase: Phase, call: impl FnOnce(&mut F) -> T) -> T {
        let began = Instant::now();
        let answer = self.engine.world.timed(phase, || call(self.foreman));
        self.in_foreman += began.elapsed();
        answer
    }
}
