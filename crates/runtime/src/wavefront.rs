//! One matrix on many threads and ranks: a `grid` of tiles, whose `front` moves from corner to
//! corner as the `schedule` allows. It leaves a `sweep` of borders behind, for `traceback`.

mod front;
mod grid;
mod parts;
mod sample;
mod schedule;
mod sweep;
mod tiles;
mod traceback;

use std::ops::Range;
use std::time::Instant;

use strandline_bands::BandStore;
use strandline_kernels::{Filled, Kernel, Shape, Tile};
use strandline_model::Phase;

use self::front::{Outcome, Unpack, Wavefront, Work};
use self::grid::Grid;
pub use self::parts::Parts;
use self::parts::Place;
pub use self::sample::{MatrixLayout, Pack, Store};
use self::sweep::Sweep;
pub use self::traceback::Solution;
use crate::cost::first_tile;
use crate::journal::Entry;
use crate::partition::{in_blocks, in_turn};
use crate::{Engine, Error, Partition};

impl Engine<'_> {
    /// Fills the kernel's matrix, keeping what traceback needs if it is to be `traced`. Collective.
    pub fn fill<'a>(&'a self, kernel: &'a dyn Kernel, traced: bool) -> Result<Solution<'a>, Error> {
        self.fill_at(kernel, traced, &self.next_matrix(&kernel.shape()), &|_, _| {})
    }

    /// The place of the job's next matrix.
    fn next_matrix(&self, shape: &Shape) -> Place {
        let number = self.fills.replace(self.fills.get() + 1);
        Place { number, whole: (shape.rows, shape.cols), ..Place::default() }
    }

    fn fill_at<'a>(
        &'a self,
        kernel: &'a dyn Kernel,
        traced: bool,
        place: &Place,
        show: &(dyn Fn(&Tile, &Filled) + Sync),
    ) -> Result<Solution<'a>, Error> {
        let (world, shape) = (self.world, kernel.shape());
        let tiling =
            world.broadcast(0, world.is_root().then(|| self.tiling(shape, traced, place)))?;
        let (Shape { rows, cols, live_cols, .. }, (height, width)) = (shape, tiling.tile);
        tracing::debug!(
            "{rows} x {cols} cells in tiles of {height}x{width}, at most {live_cols} live in a row"
        );
        let store = traced.then(|| BandStore::new(tiling.store_memory, &self.scratch()));
        let sweep = Sweep::new(Grid::new(0..rows, 0..cols, tiling.tile), store);

        let (ledger, journal) = (&*world.ledger, &*self.journal);
        let work = |thread, slot, tile: Tile| {
            let filled = journal.once(Entry::Tile(place.number, &tile), ledger, || {
                let (began, filled) = (Instant::now(), kernel.fill(&tile));
                let (rows, cols) = place.in_whole(&tile, &shape);
                ledger.count_tile(thread, &rows, &cols, began);
                Ok(filled)
            })?;
            show(&tile, &filled);
            let began = Instant::now();
            sweep.keep(slot, &tile, filled.best)?;
            if sweep.spilled() > 0 {
                ledger.rebook_thread(Phase::Spill, began);
            }
            Ok(Outcome { filled, parcels: Vec::new() })
        };
        let owners =
            self.run(kernel, &sweep.grid, place.progress(&shape), &work, &mut |_| Ok(()))?;
        ledger.count_spilled(sweep.spilled());

        let in_tiles = world.all_gather(sweep.best()).into_iter().max().flatten();
        let score = in_tiles.max(kernel.edge_end().map(|end| end.score));
        Ok(Solution { world, stop: &self.watch.stop, kernel, sweep, owners, score })
    }

    /// Runs a wavefront over the kernel's whole matrix, which is the given stretch of the `progress`
    /// that is reported, and returns the rank of each band.
    fn run(
        &self,
        kernel: &dyn Kernel,
        grid: &Grid,
        progress: Range<f64>,
        work: &Work,
        unpack: &mut Unpack,
    ) -> Result<Vec<usize>, Error> {
        self.world.timed(Phase::Compute, || {
            let owners = self.owners(kernel, grid.bands());
            let wavefront = Wavefront {
                group: &self.world.group,
                pool: self.world.pool(),
                grid,
                owners: &owners,
                stop: &self.watch.stop,
                report: &|done| {
                    self.report(progress.start + (progress.end - progress.start) * done)
                },
                chore: self.chore,
            };
            let idle = wavefront.run(kernel, &kernel.whole(), work, unpack);
            self.world.ledger.rebook(Phase::Wait, self.synced_if_stopped(idle)?);
            Ok(owners)
        })
    }

    /// The rank that fills each band.
    fn owners(&self, kernel: &dyn Kernel, bands: usize) -> Vec<usize> {
        let ranks = self.world.size();
        match &self.settings.partition {
            Partition::Equal => in_blocks(bands, ranks),
            Partition::Speed(Some(speeds)) => in_turn(bands, speeds),
            Partition::Speed(None) if ranks > 1 && bands > 1 => {
                let side = 2 * kernel.shape().min_side;
                let tile = first_tile(kernel, (side, side));
                let is_live = tile.top.is_some() || tile.left.is_some();
                let trial = || drop(std::hint::black_box(is_live.then(|| kernel.fill(&tile))));
                in_turn(bands, self.speeds(trial))
            }
            Partition::Cyclic | Partition::Speed(None) => {
                (0..bands).map(|band| band % ranks).collect()
            }
        }
    }
}
