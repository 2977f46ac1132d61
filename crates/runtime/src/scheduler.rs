//! Independent tasks, each on as much of the machine as its size calls for.
//!
//! A task goes to one thread of the `farm`, whose kernel may give each of its pairs a vector lane.
//! But one that would keep its thread busy after all others are done goes to one of the `groups` of
//! ranks, which shares it as a wavefront. Outcomes come back in the order of the tasks either way.
//! The `crew` is the front for algorithms whose tasks and data every rank already has.

mod crew;
mod farm;
mod groups;
mod sorter;
mod spread;
mod task;

use serde::{Deserialize, Serialize};
use strandline_model::Phase;

pub use self::crew::Crew;
use self::sorter::Sorter;
pub use self::task::{Executor, Foreman, Weight, Worker};
use crate::{Engine, Error};

/// What all ranks do next.
#[derive(Serialize, Deserialize)]
enum Stage<Task> {
    Farm,
    Groups(usize, Vec<Shared<Task>>),
    End(Result<(), Error>),
}

/// A task for a group.
#[derive(Serialize, Deserialize)]
struct Shared<Task> {
    /// Until a group takes it.
    task: Option<Task>,
    first_fill: u64,
    span: [f64; 2],
}

impl Engine<'_> {
    /// Does `work` on each task of rank 0's `foreman`, on a thread or a group of ranks by its
    /// [`Weight`]. With a number of `groups`, so many share all long pairs. Collective.
    ///
    /// All ranks of a group call `work`, and the outcome of its first rank counts. If that is an
    /// error, the others must have one too.
    pub fn schedule<F: Foreman>(
        &self,
        foreman: Option<&mut F>,
        groups: Option<usize>,
        work: impl Fn(Executor, F::Task) -> Result<F::Outcome, Error> + Sync,
    ) -> Result<(), Error> {
        let world = self.world;
        let mut sorter = foreman.map(|foreman| Sorter::new(self, foreman, groups));
        loop {
            let plan = || world.broadcast(0, sorter.as_mut().map(Sorter::next_stage));
            match world.timed(Phase::Read, plan) {
                Stage::Farm => {
                    self.farm(sorter.as_mut(), |worker, task| work(Executor::Thread(worker), task))?
                }
                Stage::Groups(groups, mut tasks) => {
                    let outcomes = self.share_out(groups, tasks.len(), |engine, job| {
                        let Shared { task, first_fill, span } = &mut tasks[job];
                        engine.fills.set(*first_fill);
                        engine.span.set(*span);
                        work(Executor::Group(engine), task.take().expect("a job is done once"))
                    });
                    self.span.set([0.0, 1.0]);
                    let outcomes = outcomes?;
                    let settle = || sorter.as_mut().map_or(Ok(()), |own| own.settle(outcomes));
                    world.agree(world.timed(Phase::Write, settle))?;
                }
                Stage::End(outcome) => return outcome,
            }
        }
    }
}
