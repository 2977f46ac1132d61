//! The ranks and threads of a job as a [`Team`], for algorithms made of independent tasks.
//!
//! Each call of [`Team::share`] is a *step*. Its tasks are dealt to the ranks in *lots*, and a lot
//! is also what a checkpoint remembers. The lots depend on nothing but the numbers of tasks.

mod deal;
mod exchange;

use std::cell::{Cell, OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::{Phase, Team};

use self::deal::{Lot, Mesh};
use crate::journal::Entry;
use crate::ranks::Mailbox;
use crate::{Engine, Error, Partition};

/// How often the main thread reports progress and listens for other ranks.
const TENDING_INTERVAL: Duration = Duration::from_millis(50);

/// A [`Team`] of all ranks and threads, under the settings and the watch of an [`Engine`].
pub struct Crew<'a> {
    engine: &'a Engine<'a>,
    mesh_width: Option<usize>,
    /// Settled once speeds are measured, or a rank has been told its tasks ahead of a step.
    partition: OnceCell<Partition>,
    /// Any message comes from a rank that has failed or was told to stop.
    mailbox: RefCell<Mailbox<'a>>,
    /// An algorithm takes its steps in the same order each time, so their numbers name them.
    steps: Cell<u64>,
    /// What the checkpoint adds to those numbers.
    edition: Cell<u64>,
}

/// Why a rank left tasks undone: an error of its own, or else word from another rank.
struct Halt(Option<Error>);

/// What unwinds an algorithm once all ranks have agreed to give up.
struct Abandoned(Error);

impl<'a> Crew<'a> {
    /// Runs `algorithm` on every rank. With a `mesh_width`, that many ranks work on each row of
    /// [`Team::share_in_rows`]. Collective.
    ///
    /// The calls of a [`Team`] cannot fail, so a stop or a failure unwinds `algorithm` instead.
    pub fn run<T>(
        engine: &'a Engine<'a>,
        mesh_width: Option<usize>,
        algorithm: impl FnOnce(&Self) -> T,
    ) -> Result<T, Error> {
        let mailbox = RefCell::new(Mailbox::new(&engine.world.group));
        let (partition, steps, edition) = Default::default();
        let crew = Self { engine, mesh_width, partition, mailbox, steps, edition };
        let whole = AssertUnwindSafe(|| crew.meet(Ok(algorithm(&crew))));
        engine.world.timed(Phase::Compute, || catch_unwind(whole)).map_err(|payload| match payload
            .downcast::<Abandoned>(
        ) {
            Ok(abandoned) => abandoned.0,
            Err(panic) => resume_unwind(panic),
        })
    }

    /// Waits for all ranks, and unwinds on all of them if any has halted.
    fn meet<T>(&self, outcome: Result<T, Halt>) -> T {
        let (world, group) = (self.engine.world, &self.engine.world.group);
        let error = outcome.as_ref().err().and_then(|halt| halt.0.clone());
        let mut mailbox = self.mailbox.replace(Mailbox::new(group));
        if error.is_some() {
            let others = (0..group.size()).filter(|&other| other != group.rank());
            others.for_each(|other| mailbox.send(other, vec![0]));
        }
        let agreed = world.timed(Phase::Wait, || {
            mailbox.close(|_| ());
            group.agree(error.map_or(Ok(()), Err))
        });
        let Err(error) = agreed else { return outcome.ok().expect("a halt starts with an error") };
        let synced = self.engine.sync();
        let error = group.agree(synced).err().unwrap_or(error);
        resume_unwind(Box::new(Abandoned(error)))
    }

    /// The results of `work(thread, 0..count)`, each done by whichever thread is free. The main
    /// thread is one of them, and between tasks also tends the watch and the mailbox.
    fn on_threads<T: Send>(
        &self,
        count: usize,
        work: impl Fn(usize, usize) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Halt> {
        let (next, halted) = (AtomicUsize::new(0), AtomicBool::new(false));
        let (stop, finished) = (&self.engine.watch.stop, Mutex::new(Vec::with_capacity(count)));
        let work_once = |thread| {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count || halted.load(Ordering::Relaxed) {
                return false;
            }
            let stopped = stop.load(Ordering::Relaxed);
            let result = if stopped { Err(Error::stopped()) } else { work(thread, index) };
            halted.fetch_or(result.is_err(), Ordering::Relaxed);
            finished.lock().push((index, result));
            true
        };
        let lead = || {
            let mut tended = Instant::now();
            while work_once(0) {
                if tended.elapsed() >= TENDING_INTERVAL {
                    let done = finished.lock().len() as f64 / count as f64;
                    if done < 1.0 {
                        self.engine.report(done);
                    }
                    let told = self.mailbox.borrow_mut().receive().is_some();
                    halted.fetch_or(told, Ordering::Relaxed);
                    tended = Instant::now();
                }
            }
        };
        match self.engine.world.pool().filter(|_| count > 1) {
            None => lead(),
            Some(pool) => pool.in_place_scope(|scope| {
                let work_once = &work_once;
                for thread in 1..pool.current_num_threads().min(count) {
                    scope.spawn(move |_| while work_once(thread) {});
                }
                lead();
            }),
        }
        let mut finished = finished.into_inner();
        finished.sort_unstable_by_key(|&(index, _)| index);
        let results: Result<_, _> = finished.into_iter().map(|(_, result)| result).collect();
        match results {
            Ok(results) if !halted.into_inner() => Ok(results),
            halted => Err(Halt(halted.err())),
        }
    }

    /// This rank's lots of rows with these `counts` of tasks, which each go to `width` ranks.
    fn own_lots(&self, counts: &[usize], width: usize) -> Vec<Lot> {
        let (world, lots) = (self.engine.world, deal::lots(counts));
        let partition = self.partition.get().unwrap_or(&self.engine.settings.partition);
        let mesh = Mesh { rows: counts.len(), width, ranks: world.size() };
        let owners = mesh.owners(&lots, partition);
        let if_own = |(lot, owner)| (owner == world.rank()).then_some(lot);
        lots.into_iter().zip(owners).filter_map(if_own).collect()
    }

    /// One step. Returns the results of this rank's lots, each after the number of its first task.
    fn step<T>(
        &self,
        counts: &[usize],
        width: usize,
        task: impl Fn(usize) -> T + Sync,
    ) -> Vec<(usize, Vec<T>)>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        let (world, step) = (self.engine.world, self.steps.replace(self.steps.get() + 1));
        let count = counts.iter().sum::<usize>();
        if self.engine.settings.partition == Partition::Speed(None) && world.size() > 1 && count > 1
        {
            self.partition.get_or_init(|| {
                let trial = || drop(std::hint::black_box(task(count / 2)));
                // A rank that has halted is heard before it is waited for.
                self.meet(Ok(()));
                Partition::Speed(Some(self.engine.speeds(trial).to_vec()))
            });
        }
        let own = self.own_lots(counts, width);

        let (ledger, journal) = (&*world.ledger, &*self.engine.journal);
        let saved_as = step + self.edition.get();
        let do_lot = |thread, index: usize| {
            let Lot { tasks, .. } = &own[index];
            let results =
                journal.once(Entry::Lot { step: saved_as, count, tasks }, ledger, || {
                    let (began, results) = (Instant::now(), tasks.clone().map(&task).collect());
                    ledger.count_tile(thread, tasks, &(step as usize..step as usize), began);
                    Ok(results)
                })?;
            Ok((tasks.start, results))
        };
        self.meet(self.on_threads(own.len(), do_lot))
    }

    /// The results of a step on all ranks, given this one's `own`. Collective.
    fn pooled<T: Serialize + DeserializeOwned>(&self, own: Vec<(usize, Vec<T>)>) -> Vec<T> {
        let world = self.engine.world;
        world.timed(Phase::Wait, || exchange::all_results(&world.group, own))
    }
}

impl Team for Crew<'_> {
    fn share<T>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.pooled(self.step(&[count], self.engine.world.size(), task))
    }

    fn share_in_rows<T>(&self, counts: &[usize], task: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        match self.mesh_width {
            Some(width) => self.pooled(self.step(counts, width, task)),
            None => self.share(counts.iter().sum(), task),
        }
    }

    fn keep<T>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<Option<T>>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        let mut kept = Vec::from_iter((0..count).map(|_| None));
        for (first, results) in self.step(&[count], self.engine.world.size(), task) {
            kept[first..].iter_mut().zip(results).for_each(|(slot, result)| *slot = Some(result));
        }
        kept
    }

    fn own_tasks(&self, count: usize) -> Vec<usize> {
        self.partition.get_or_init(|| self.engine.settings.partition.clone());
        let lots = self.own_lots(&[count], self.engine.world.size());
        lots.into_iter().flat_map(|lot| lot.tasks).collect()
    }

    fn trade<T: Serialize + DeserializeOwned>(&self, items: &mut [Option<T>], wanted: &[usize]) {
        let world = self.engine.world;
        if world.size() > 1 {
            self.meet(Ok(()));
            world.timed(Phase::Wait, || exchange::trade(&world.group, items, wanted));
        }
    }

    fn depart_from_version(&self, version: u32) {
        self.edition.set(self.edition.get().max(u64::from(version) << 32));
    }

    fn local<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        // The other ranks come to this meeting when they hear of the halt, or at their next step.
        self.on_threads(count, |_, index| Ok(task(index)))
            .unwrap_or_else(|halt| self.meet(Err(halt)))
    }
}

#[cfg(test)]
mod tests;
