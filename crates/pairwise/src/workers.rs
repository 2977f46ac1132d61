//! Who does the independent steps of a search. The results never depend on that.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_runtime::{Engine, Error};

use crate::piece::Piece;

/// A generous bound on what a thread needs to align a piece.
const BYTES_PER_LETTER: u64 = 32;
/// No thread works on a piece for longer, since only a wavefront saves its progress on the way.
const MOST_NANOSECONDS_ALONE: f64 = 5e9;

/// Whether a piece of so many `nanoseconds` of the `total` is too long for one of the `workers`.
pub(crate) fn outlasts(nanoseconds: f64, total: f64, workers: usize) -> bool {
    nanoseconds > MOST_NANOSECONDS_ALONE.min(total / (2 * workers) as f64)
}

#[derive(Clone, Copy)]
pub(crate) enum Workers<'a> {
    /// All ranks and threads.
    All(&'a Engine<'a>),
    /// This thread, until the flag tells it to stop.
    One(&'a AtomicBool),
}

impl Workers<'_> {
    pub fn count(self) -> usize {
        if let Self::All(engine) = self { engine.world().workers() } else { 1 }
    }

    /// Whether all of them work on a `piece` that takes so many `nanoseconds` of the `total`, since
    /// one thread would outlast the others, go too long without saving, or lack the memory.
    pub fn share(self, piece: &Piece, nanoseconds: f64, total: f64) -> bool {
        let letters = (piece.rows.len() + piece.cols.len()) as u64;
        let is_cramped = matches!(self, Self::All(engine)
            if BYTES_PER_LETTER * letters > engine.memory() / engine.world().threads() as u64);
        !piece.is_small() && (is_cramped || outlasts(nanoseconds, total, self.count()))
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
