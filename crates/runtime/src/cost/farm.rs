//! How long a farm of independent tasks takes.

use super::{Allocation, Machine};

/// The tasks of a job, as one thread would do them.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tasks {
    /// The seconds of all of them.
    pub seconds: f64,
    /// The seconds of the longest that no threads share.
    pub longest: f64,
    /// The seconds that rank 0 spends on cutting the input into them, and on writing.
    pub dealing: f64,
    /// The bytes of all tasks and outcomes.
    pub traffic: u64,
    /// The bytes that a checkpoint keeps of them.
    pub saved: u64,
    /// The bytes that a rank holds for each of its threads.
    pub memory: u64,
}

impl Machine {
    /// The seconds until the last of the `tasks` is done. Rank 0 deals while the threads work, so
    /// the slower of the two counts. At the end, threads wait for half a task on average.
    pub fn farm_seconds(&self, tasks: &Tasks, allocation: &Allocation) -> f64 {
        let workers = (allocation.ranks * allocation.threads) as f64;
        let sent = tasks.traffic as f64 * (1.0 - 1.0 / allocation.ranks as f64);
        let working = (tasks.seconds + tasks.dealing) / workers;
        let waiting = tasks.longest / 2.0 * (1.0 - 1.0 / workers);
        (working + waiting).max(tasks.longest).max(tasks.dealing + sent / self.bandwidth)
    }
}
