//! Independent tasks, for algorithms that need not know who runs them.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The ranks and threads of a job. Every rank runs the same algorithm on the same data, and the
/// results of `task(0..count)` come back in that order whoever computed them. Ranks may differ in
/// their instruction sets, and a later run may reuse results, so neither the tasks of
/// [`Self::share`] nor what they yield may depend on the machine.
pub trait Team {
    /// Spreads tasks over all ranks and threads, and gives every rank all results. Collective.
    fn share<T>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Serialize + DeserializeOwned + Send;

    /// Like [`Self::share`], for rows with these `counts` of tasks, numbered on from row to row.
    /// A team that is arranged as a mesh keeps each row's tasks to that row's ranks. Collective.
    fn share_in_rows<T>(&self, counts: &[usize], task: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.share(counts.iter().sum(), task)
    }

    /// Like [`Self::share`], but a result stays on the rank that computed it, and is `None` on the
    /// others. Collective.
    fn keep<T>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<Option<T>>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.share(count, task).into_iter().map(Some).collect()
    }

    /// Those of so many tasks that [`Self::share`] and [`Self::keep`] run on this rank.
    fn own_tasks(&self, count: usize) -> Vec<usize> {
        (0..count).collect()
    }

    /// Brings this rank the `wanted` ones of some `items` that the ranks keep between them. A rank
    /// gives up what it sends, unless it wants that too. Collective.
    fn trade<T: Serialize + DeserializeOwned>(&self, _items: &mut [Option<T>], _wanted: &[usize]) {}

    /// Says that the tasks from here on are not those that checkpoints up to this `version` hold
    /// for the job, so that no result of theirs is reused.
    fn depart_from_version(&self, _version: u32) {}

    /// Runs all tasks on this rank's threads.
    fn local<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T>;
}

/// A team of one thread.
#[derive(Clone, Copy, Debug)]
pub struct Alone;

impl Team for Alone {
    fn share<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        self.local(count, task)
    }

    fn local<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        (0..count).map(task).collect()
    }
}
