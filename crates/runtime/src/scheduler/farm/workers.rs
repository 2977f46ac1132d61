//! The threads of one rank in a farm.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rayon::ThreadPool;

type Work<'a, Task, Outcome> = dyn Fn(usize, Task) -> Outcome + Sync + 'a;

/// The main thread's end of the queues. Tasks and outcomes carry the task's number.
pub(super) enum Workers<'a, Task, Outcome> {
    /// The main thread does each task as it is given.
    Inline(&'a Work<'a, Task, Outcome>, VecDeque<(usize, Outcome)>),
    Threads(Sender<(usize, Task)>, Receiver<(usize, std::thread::Result<Outcome>)>),
}

impl<Task: Send, Outcome: Send> Workers<'_, Task, Outcome> {
    /// Keeps the threads of the `pool`, if there is one, at `work` while `lead` runs.
    /// Also returns how long each was busy on average.
    pub fn run<T>(
        pool: Option<&ThreadPool>,
        work: &Work<Task, Outcome>,
        lead: impl FnOnce(&mut Workers<Task, Outcome>) -> T,
    ) -> (T, Duration) {
        let busy = Mutex::new(Duration::ZERO);
        let work = |thread, task| {
            let (began, outcome) = (Instant::now(), work(thread, task));
            *busy.lock() += began.elapsed();
            outcome
        };
        let Some(pool) = pool else {
            return (lead(&mut Workers::Inline(&work, VecDeque::new())), *busy.lock());
        };
        let threads = pool.current_num_threads();
        let ((give, tasks), (finish, outcomes)) = (channel(), channel());
        let tasks = Mutex::new(tasks);
        let next = || tasks.lock().recv().ok();
        let result = pool.in_place_scope(|scope| {
            for thread in 0..threads {
                let (next, work, finish) = (&next, &work, &finish);
                scope.spawn(move |_| {
                    while let Some((number, task)) = next() {
                        let outcome = catch_unwind(AssertUnwindSafe(|| work(thread, task)));
                        finish.send((number, outcome)).ok();
                    }
                });
            }
            // Dropping the sender, in a panic too, is what ends the threads.
            lead(&mut Workers::Threads(give, outcomes))
        });
        (result, *busy.lock() / threads as u32)
    }

    pub fn give(&mut self, number: usize, task: Task) {
        match self {
            Self::Inline(work, done) => done.push_back((number, work(0, task))),
            Self::Threads(tasks, _) => tasks.send((number, task)).expect("the queue outlives this"),
        }
    }

    /// An outcome, if one is ready within `patience`. A worker's panic goes on from here.
    pub fn take(&mut self, patience: Duration) -> Option<(usize, Outcome)> {
        match self {
            Self::Inline(_, done) => done.pop_front(),
            Self::Threads(_, outcomes) => {
                let (number, outcome) = outcomes.recv_timeout(patience).ok()?;
                Some((number, outcome.unwrap_or_else(|panic| resume_unwind(panic))))
            }
        }
    }
}
