//! All ranks of a job, and the threads of this one.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::{Phase, RankTimings};

use super::host::{self, Place};
use super::link::Session;
use super::{Group, MpiUse, launch};
use crate::Error;
use crate::ledger::Ledger;

/// This process's view of its job. Dropping it ends MPI; dropping it in a panic ends the whole job.
pub struct World {
    pub(crate) group: Group,
    pub(crate) ledger: Arc<Ledger>,
    /// The ranks on this host, and the threads of all ranks.
    pub(crate) neighbours: usize,
    pub(crate) workers: usize,
    pub(super) host: String,
    threads: usize,
    pool: Option<Arc<ThreadPool>>,
    default_memory: OnceCell<u64>,
    /// Last, so that MPI outlives its communicators.
    _session: Option<Session>,
}

impl World {
    /// Joins the job, with `threads` threads or else this rank's share of its CPUs. Collective.
    pub fn start(mpi: MpiUse, threads: Option<usize>) -> Result<Self, Error> {
        let started = Instant::now();
        let session = mpi.is_wanted()?.then(Session::start).transpose()?;
        let group = Group::of(session.as_ref().map(Session::all_ranks));
        if session.is_some() {
            launch::check_size(group.size())?;
        }

        let place = Place::here();
        let neighbours = group.on_this_host().all_gather(place.clone());
        if threads.is_none() && group.rank() == 0 {
            launch::warn_of_idle_cpus(&place, &neighbours);
        }
        let threads = threads.unwrap_or_else(|| place.default_threads(&neighbours)).max(1);
        let all = group.all_gather((threads, place.cpus.len()));
        let cramped = all.iter().enumerate().find(|(_, (threads, cpus))| threads > cpus);
        if let (0, Some((rank, (threads, cpus)))) = (group.rank(), cramped) {
            tracing::warn!(
                "rank {rank} has {threads} threads but may use only {cpus} CPU(s); lower --threads, or launch with \
                 mpirun --bind-to none, mpirun --map-by slot:PE={threads} or srun --cpus-per-task={threads}"
            );
        }
        let workers = all.iter().map(|(threads, _)| threads).sum();
        Ok(Self {
            pool: group.agree(start_pool(threads, workers))?,
            group,
            ledger: Arc::new(Ledger::new(started, threads)),
            neighbours: neighbours.len(),
            workers,
            host: place.host,
            threads,
            default_memory: OnceCell::new(),
            _session: session,
        })
    }

    /// A job of so many `threads` of this process, whatever launched it. Any thread can have one.
    pub fn local(threads: usize) -> Result<Self, Error> {
        let threads = threads.max(1);
        Ok(Self {
            group: Group::default(),
            ledger: Arc::new(Ledger::new(Instant::now(), threads)),
            neighbours: 1,
            workers: threads,
            host: String::new(),
            threads,
            pool: start_pool(threads, threads)?,
            default_memory: OnceCell::new(),
            _session: None,
        })
    }

    /// A job of some of these ranks, with their threads and their timings. Collective in `group`.
    pub(crate) fn part(&self, group: Group) -> Self {
        Self {
            workers: group.all_gather(self.threads).into_iter().sum(),
            group,
            ledger: Arc::clone(&self.ledger),
            neighbours: self.neighbours,
            threads: self.threads,
            pool: self.pool.clone(),
            host: self.host.clone(),
            default_memory: self.default_memory.clone(),
            _session: None,
        }
    }

    /// This rank, from 0.
    pub fn rank(&self) -> usize {
        self.group.rank()
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.group.size()
    }

    /// Whether this is rank 0, which reads input and writes results.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The threads of this rank.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The threads of all ranks.
    pub fn workers(&self) -> usize {
        self.workers
    }

    /// The pool of [`Self::threads`] threads, unless the job has only one in all.
    pub(crate) fn pool(&self) -> Option<&ThreadPool> {
        self.pool.as_deref()
    }

    /// Half of this rank's share of what the host, its cgroup, Slurm and its own resource limits
    /// allow. The other half is left for MPI, the page cache and other programs.
    pub fn default_memory(&self) -> u64 {
        let share = || host::memory_limit() / self.neighbours as u64;
        *self.default_memory.get_or_init(|| share().min(host::process_limit()) / 2)
    }

    /// The `value` of rank `from`, which must give one. Collective.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, from: usize, value: Option<T>) -> T {
        self.group.broadcast(from, value)
    }

    /// The small `value` of each rank. Collective.
    pub fn all_gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        self.group.all_gather(value)
    }

    /// Each rank's own value if all have one, or else the error of the lowest rank. Collective.
    pub fn agree<T, E: Serialize + DeserializeOwned>(&self, result: Result<T, E>) -> Result<T, E> {
        self.group.agree(result)
    }

    /// Books the time of `work` under `phase`, less that of any phase within it.
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.ledger.timed(phase, work)
    }

    /// On rank 0, the timings of all ranks so far. Collective.
    pub fn gather_timings(&self, isa: &str) -> Option<Vec<RankTimings>> {
        let mut own = self.ledger.timings();
        (own.host, own.isa, own.threads) = (self.host.clone(), isa.to_owned(), self.threads as u32);
        [own.messages_sent, own.bytes_sent] = self.group.sent();
        own.peak_memory = host::peak_memory().unwrap_or(0);
        Some(self.group.gather(own)).filter(|_| self.is_root())
    }
}

/// A rank of one thread needs a pool too, if there are others whose messages it must tend meanwhile.
fn start_pool(threads: usize, workers: usize) -> Result<Option<Arc<ThreadPool>>, Error> {
    let pool = (workers > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
    pool.transpose().map(|pool| pool.map(Arc::new)).map_err(|error| {
        Error::failed(format!("cannot start {threads} threads: {error}; lower --threads"))
    })
}
