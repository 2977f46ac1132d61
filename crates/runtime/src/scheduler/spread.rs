//! Short tasks on data that every rank has, which are quicker to repeat than to save.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Engine, Error};

impl Engine<'_> {
    /// Set once the job is told to stop. Work between collective calls may then be cut short, if
    /// the next such call is [`Self::spread`].
    pub fn stop_flag(&self) -> &AtomicBool {
        &self.watch.stop
    }

    /// The results of `task(0..count)` on every rank, computed by all ranks and threads. Unlike
    /// the steps of a [`Crew`](crate::Crew), they leave no trace in the checkpoint or the progress.
    /// A task gives `None` if it saw the stop flag. Collective.
    pub fn spread<T: Serialize + DeserializeOwned + Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> Option<T> + Sync,
    ) -> Result<Vec<T>, Error> {
        let (world, stop) = (self.world, self.stop_flag());
        let own: Vec<usize> = (world.rank()..count).step_by(world.size()).collect();
        let run = |&index: &usize| if stop.load(Ordering::Relaxed) { None } else { task(index) };
        self.chore.inspect(|chore| chore());
        let results: Option<Vec<T>> = match world.pool().filter(|_| own.len() > 1) {
            Some(pool) => pool.install(|| own.par_iter().with_max_len(1).map(run).collect()),
            None => own.iter().map(run).collect(),
        };
        let results = results.filter(|_| !self.is_stopping()).ok_or_else(Error::stopped);
        let mut results = self.synced_if_stopped(world.agree(results))?.into_iter();
        if world.size() == 1 {
            return Ok(results.collect());
        }
        // One task of each rank at a time keeps the messages small.
        let rounds = (0..count.div_ceil(world.size())).map(|_| world.all_gather(results.next()));
        Ok(rounds.flatten().flatten().collect())
    }
}
