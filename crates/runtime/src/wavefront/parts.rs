//! A matrix of which only some rectangles are filled, each as a matrix of its own.

use std::ops::Range;

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_kernels::{Filled, Kernel, Shape, Tile};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Engine, Error, Solution, Worker, wire};

/// Where a fill belongs in its job.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    /// What the checkpoint calls it.
    pub number: u64,
    /// Its corner in the whole matrix, and the rows and columns of that.
    pub origin: (usize, usize),
    pub whole: (usize, usize),
    /// Whether its letters are those of the whole in reverse.
    pub is_backwards: bool,
}

impl Place {
    /// The rows and columns in the whole matrix of a `tile` of a fill of this `shape`.
    pub fn in_whole(&self, tile: &Tile, shape: &Shape) -> (Range<usize>, Range<usize>) {
        let moved = |own: &Range<usize>, by, all| match self.is_backwards {
            true => by + all - own.end..by + all - own.start,
            false => by + own.start..by + own.end,
        };
        (moved(&tile.rows, self.origin.0, shape.rows), moved(&tile.cols, self.origin.1, shape.cols))
    }

    /// The share of all rows that lies above a fill of this `shape`, and above its end.
    pub fn progress(&self, shape: &Shape) -> Range<f64> {
        self.share_above(self.origin.0)..self.share_above(self.origin.0 + shape.rows)
    }

    fn share_above(&self, row: usize) -> f64 {
        row as f64 / self.whole.0.max(1) as f64
    }

    /// The letters of both sequences that lie outside a fill of this `shape`.
    pub fn other_letters(&self, shape: &Shape) -> usize {
        (self.whole.0 + self.whole.1).saturating_sub(shape.rows + shape.cols)
    }
}

/// One matrix of a job, to be filled part by part.
pub struct Parts<'a> {
    engine: &'a Engine<'a>,
    matrix: Place,
    traced: bool,
}

impl Engine<'_> {
    /// Stands in for [`Self::fill`] of the `whole` matrix, and needs as much memory. Collective.
    pub fn in_parts(&self, whole: &dyn Kernel, traced: bool) -> Result<Parts<'_>, Error> {
        let shape = whole.shape();
        self.check_memory(shape, traced)?;
        let parts = Parts { engine: self, matrix: self.next_matrix(&shape), traced };
        parts.pause(0).map(|()| parts)
    }
}

impl Worker<'_> {
    /// Lets `work` fill parts of a matrix on this thread [alone](Self::alone), but in the job's timings.
    pub fn in_parts<T>(
        &self,
        traced: bool,
        work: impl FnOnce(&Parts) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.alone(|engine| {
            engine.world.ledger.pass_tiles_to(self.ledger, self.thread);
            work(&Parts { engine, matrix: Place::default(), traced })
        })
    }
}

impl Parts<'_> {
    /// Reports that the rows above `row` are done, and fails if the job was told to stop. A caller
    /// that works on between fills owes this now and then. Collective.
    pub fn pause(&self, row: usize) -> Result<(), Error> {
        let Self { engine, matrix, .. } = self;
        engine.report(matrix.share_above(row));
        engine.chore.inspect(|chore| chore());
        let outcome = if engine.is_stopping() { Err(Error::stopped()) } else { Ok(()) };
        engine.synced_if_stopped(engine.world.group.agree(outcome))
    }

    /// Fills the part whose corner is the cell `origin` of the whole. Collective.
    pub fn fill<'a>(
        &'a self,
        kernel: &'a dyn Kernel,
        origin: (usize, usize),
    ) -> Result<Solution<'a>, Error> {
        // Named by its rectangle, a part is never mistaken for one of a run that cut elsewhere.
        let Shape { rows, cols, .. } = kernel.shape();
        let number = match (rows, cols) == self.matrix.whole {
            true => self.matrix.number,
            false => xxh3_64(&wire::encode(&(self.matrix.number, origin, rows, cols))),
        };
        let place = Place { number, origin, ..self.matrix };
        Ok(self.engine.fill_at(kernel, self.traced, &place, &|_, _| None)?.0)
    }

    /// Fills a `kernel` that has the letters of the part at `origin` in reverse, and gives every rank
    /// all that `note` makes of its tiles, in no order. Collective.
    pub fn fill_backwards<T: Serialize + DeserializeOwned + Send>(
        &self,
        kernel: &dyn Kernel,
        origin: (usize, usize),
        note: impl Fn(&Tile, &Filled) -> Option<T> + Sync,
    ) -> Result<Vec<T>, Error> {
        let Shape { rows, cols, .. } = kernel.shape();
        let number = xxh3_64(&wire::encode(&(self.matrix.number, origin, rows, cols, true)));
        let place = Place { number, origin, is_backwards: true, ..self.matrix };
        let note = |tile: &_, filled: &_| note(tile, filled).map(|own| wire::encode(&own).into());
        let (_, notes) = self.engine.fill_at(kernel, false, &place, &note)?;
        let all = self.engine.world.all_gather(notes);
        Ok(all.iter().flatten().map(|note| wire::decode(note)).collect())
    }

    /// Tells this matrix from the others of its job, in every run.
    pub fn number(&self) -> u64 {
        self.matrix.number
    }
}
