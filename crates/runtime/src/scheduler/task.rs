//! What a driver tells the scheduler about its tasks, and what it is given to do one.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::Phase;

use crate::cost::Room;
use crate::journal::{Entry, Journal};
use crate::ledger::Ledger;
use crate::{Engine, Error, Settings, Watch, World};

/// Rank 0's side of the work: where tasks come from, and where their outcomes go.
pub trait Foreman {
    /// What a worker is given. Encoded, it takes less than 2 GiB, unless a group shares it.
    type Task: Serialize + DeserializeOwned + Send;
    /// What it gives back, within the same limit.
    type Outcome: Serialize + DeserializeOwned + Send;

    /// The next task, and the bytes of memory that doing it takes. `None` ends the work.
    fn next(&mut self) -> Result<Option<(Self::Task, usize)>, Error>;

    /// The size of the `task` that [`Self::next`] has just given, for [`Engine::schedule`].
    fn weigh(&self, _task: &Self::Task) -> Weight {
        Weight::default()
    }

    /// Takes the outcome of the oldest task that has had none.
    fn accept(&mut self, outcome: Self::Outcome) -> Result<(), Error>;
}

/// The size of a task.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Weight {
    /// The cells of all its matrices.
    pub cells: u64,
    /// Its rows and columns, if it is one pair that a wavefront can fill.
    pub pair: Option<(usize, usize)>,
    /// Whether a group is to share that pair whatever its size.
    pub is_shared: bool,
    /// The number, below 2^63, by which the checkpoint knows the pair's first fill. Others follow.
    pub first_fill: u64,
    /// The share of the job that is done with this task and all before it, or 0 if that is unknown.
    pub progress: f64,
}

impl Weight {
    /// Whether a pair has a few tiles each way, and enough cells to repay starting a wavefront.
    pub fn is_long(rows: usize, cols: usize) -> bool {
        rows.min(cols) >= 2048 && (rows as u64).saturating_mul(cols as u64) >= 1 << 26
    }
}

/// Who does a task.
#[derive(Clone, Copy)]
pub enum Executor<'a> {
    /// One thread.
    Thread(Worker<'a>),
    /// A group of ranks, with all their threads.
    Group(&'a Engine<'a>),
}

impl Executor<'_> {
    /// Whether this rank's outcome is the one that counts.
    pub fn is_first(&self) -> bool {
        !matches!(self, Self::Group(engine) if !engine.world.is_root())
    }

    /// Lends `work` the group's engine, or one for this thread [alone](Worker::alone).
    pub fn with_engine<T>(
        &self,
        work: impl FnOnce(&Engine) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self {
            Self::Thread(worker) => worker.alone(work),
            Self::Group(engine) => work(engine),
        }
    }

    /// Books the time of `work` under `phase` instead of computing.
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        match self {
            Self::Thread(worker) => {
                let (began, result) = (Instant::now(), work());
                worker.ledger.rebook_thread(phase, began);
                result
            }
            Self::Group(engine) => engine.world.timed(phase, work),
        }
    }
}

/// The thread that a task runs on.
#[derive(Clone, Copy)]
pub struct Worker<'a> {
    pub(crate) thread: usize,
    pub(crate) ledger: &'a Arc<Ledger>,
    pub(super) journal: &'a Journal,
    pub(super) settings: &'a Settings,
    /// This thread's share.
    pub(super) room: Room,
    pub(super) stop: &'a Arc<AtomicBool>,
}

impl Worker<'_> {
    /// Notes in the timings a block of cells, which has taken since `began`.
    pub fn count(&self, rows: Range<usize>, cols: Range<usize>, began: Instant) {
        self.ledger.count_tile(self.thread, &rows, &cols, began);
    }

    /// The bytes that this thread may use.
    pub fn memory(&self) -> u64 {
        self.room.memory
    }

    /// Whether this rank was told to stop.
    pub fn is_stopping(&self) -> bool {
        self.stop.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Lends `work` an engine that runs on this thread alone, and saves no tiles.
    pub fn alone<T>(&self, work: impl FnOnce(&Engine) -> Result<T, Error>) -> Result<T, Error> {
        let watch = Watch { stop: Arc::clone(self.stop), progress: None };
        work(&Engine::bare(&World::local(1)?, self.settings.clone(), self.room, watch.into()))
    }

    /// The result of `work`, from the checkpoint if an earlier run saved it, and else saved there.
    /// The `hash`, which only a job with a checkpoint asks for, covers all that decides the result.
    pub fn once<T: Serialize + DeserializeOwned>(
        &self,
        hash: impl FnOnce() -> u128,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.journal.is_kept() {
            true => self.journal.once(Entry::Task(hash()), self.ledger, work),
            false => work(),
        }
    }
}
