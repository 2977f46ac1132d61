//! Who does the independent steps of a search. The results never depend on that.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_runtime::{Engine, Error};

#[derive(Clone, Copy)]
pub(crate) enum Workers<'a> {
    /// All ranks and threads.
    All(&'a Engine<'a>),
    /// This thread, until the flag tells it to stop.
    One(&'a AtomicBool),
}

impl<'a> Workers<'a> {
    pub fn count(self) -> usize {
        if let Self::All(engine) = self { engine.world().workers() } else { 1 }
    }

    pub fn stop_flag(self) -> &'a AtomicBool {
        match self {
            Self::All(engine) => engine.stop_flag(),
            Self::One(stop) => stop,
        }
    }

    /// The results of `task` for each item, in order. See [`Engine::spread`].
    pub fn map<I: Sync, T: Serialize + DeserializeOwned + Send>(
        self,
        items: &[I],
        task: impl Fn(&I) -> Option<T> + Sync,
    ) -> Result<Vec<T>, Error> {
        match self {
            Self::All(engine) => engine.spread(items.len(), |index| task(&items[index])),
            Self::One(stop) => {
                let run = |item| if stop.load(Ordering::Relaxed) { None } else { task(item) };
                items.iter().map(run).collect::<Option<_>>().ok_or_else(Error::stopped)
            }
        }
    }
}
