//! What the engine would do with a matrix on a machine that is not at hand.

use std::path::Path;
use std::time::{Duration, Instant};

use strandline_kernels::{Kernel, Shape};

use super::pipeline::{Machine, tile_cost};
use super::tiling::{Demand, Room, Tiling, first_tile, tile_of};
use crate::Error;

/// Long enough for new threads to be spread over the CPUs, and for those to settle at the clock
/// that they keep under vector code.
const WARM_UP: Duration = Duration::from_millis(400);
const TRIAL: Duration = Duration::from_millis(400);

/// The ranks of a planned job, all alike.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Allocation {
    /// How many there are.
    pub ranks: usize,
    /// The threads of each.
    pub threads: usize,
    /// The memory budget of each, in bytes.
    pub memory: u64,
    /// The bytes that each may spill.
    pub scratch: u64,
    /// The rows and columns of a tile, instead of the fastest that fit.
    pub tile: Option<(usize, usize)>,
    /// The letters that each holds besides those of the matrix, if that is a part of a larger one.
    pub other_letters: usize,
}

/// The predicted course of one fill and its traceback.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The rows and columns of a tile.
    pub tile: (usize, usize),
    /// The seconds of the wavefront.
    pub fill: f64,
    /// The seconds of recomputing the blocks that the path crosses.
    pub traceback: f64,
    /// How many times as long that takes if the sequences are too unrelated to share it out.
    pub traceback_speed_up: f64,
    /// The most bytes of its budget that a rank uses.
    pub memory: u64,
    /// The most bytes that a rank spills.
    pub spilled: u64,
    /// The most bytes that all ranks log in a checkpoint.
    pub checkpoint: u64,
}

impl Allocation {
    /// So many ranks and threads, at least one of each, with all the room that they want.
    pub fn new(ranks: usize, threads: usize) -> Self {
        Self { ranks, threads, memory: u64::MAX, scratch: 0, tile: None, other_letters: 0 }
    }
}

impl Machine {
    /// This machine's speed on `kernel`, while `threads` threads share it: that of the slowest,
    /// since each band of a wavefront waits for the one above. The kernel must not prune, and
    /// needs a matrix that is larger than a few tiles.
    pub fn measure(kernel: &dyn Kernel, threads: usize) -> Self {
        let shape = kernel.shape();
        let tile = first_tile(kernel, tile_of(&shape, 4 * shape.min_side));
        let fill_for = |duration| {
            let (began, mut times) = (Instant::now(), Vec::new());
            while times.is_empty() || began.elapsed() < duration {
                let start = Instant::now();
                std::hint::black_box(kernel.fill(&tile));
                times.push(start.elapsed());
            }
            times
        };
        // The median ignores the tiles that another program interrupts, as on a login node.
        let trial = || {
            fill_for(WARM_UP);
            let mut times = fill_for(TRIAL);
            times.sort_unstable();
            times[times.len() / 2]
        };
        let slowest = std::thread::scope(|scope| {
            let others: Vec<_> = (1..threads).map(|_| scope.spawn(trial)).collect();
            let own = trial();
            others.into_iter().map(|other| other.join().expect("a trial ends")).fold(own, Ord::max)
        });
        Self::new(tile_cost(&shape, (tile.rows.len(), tile.cols.len())) / slowest.as_secs_f64())
    }

    /// Predicts [`Engine::fill`](crate::Engine::fill) on a matrix of this `shape`, with the tiles
    /// and blocks that an engine with a checkpoint would choose, or fails as it would.
    pub fn forecast(
        &self,
        shape: Shape,
        traced: bool,
        allocation: &Allocation,
    ) -> Result<Forecast, Error> {
        let Allocation { ranks, threads, memory, scratch, tile, other_letters } = *allocation;
        let (workers, share) = (ranks * threads, 1.0 / ranks as f64);
        let demand =
            Demand { shape, workers, threads, share, traced, is_saved: true, other_letters };
        let tiling = demand.tiling(tile, &Room { memory, scratch }, None);
        let Tiling { tile, block, store_memory, .. } =
            tiling.map_err(|refusal| refusal.explain(Path::new("scratch"), None))?;
        let stored = if traced { demand.lines(tile, block) } else { 0 };
        let (held, traceback) = (stored.min(store_memory), self.traceback(&demand, tile, block));
        Ok(Forecast {
            tile,
            fill: self.fill_seconds(&demand, tile),
            traceback: traceback.seconds,
            traceback_speed_up: traceback.speed_up,
            memory: memory - store_memory + held,
            spilled: stored - held,
            checkpoint: Demand { share: 1.0, ..demand }.lines(tile, block),
        })
    }
}
