//! One matrix on many threads and ranks: a `grid` of tiles, whose `front` moves from corner to
//! corner as the `schedule` allows. It leaves a `sweep` of borders behind, for `traceback`, and
//! writes them in the checkpoint's `logbook`.

mod front;
mod grid;
mod logbook;
mod parts;
mod sample;
mod schedule;
mod sweep;
#[cfg(test)]
mod tests;
mod tiles;
mod traceback;

use std::time::Instant;

use parking_lot::Mutex;
use serde_bytes::ByteBuf;
use strandline_bands::BandStore;
use strandline_kernels::{Border, Filled, Kernel, Shape, Tile};
use strandline_model::Phase;
use xxhash_rust::xxh3::xxh3_64;

use self::front::{Outcome, Unpack, Wavefront, Work};
use self::grid::{Grid, Slot};
use self::logbook::Logbook;
pub use self::parts::Parts;
use self::parts::Place;
pub use self::sample::{MatrixLayout, Pack, Store};
use self::schedule::Bands;
use self::sweep::{Shelf, Sweep};
use self::tiles::Layout;
pub use self::traceback::Solution;
use crate::cost::{Tiling, first_tile};
use crate::journal::Entry;
use crate::partition::{in_blocks, in_turn};
use crate::{Engine, Error, Partition, wire};

/// What a driver wants to remember of a tile.
type Note<'a> = dyn Fn(&Tile, &Filled) -> Option<ByteBuf> + Sync + 'a;

impl Engine<'_> {
    /// Fills the kernel's matrix, keeping what traceback needs if it is to be `traced`. Collective.
    pub fn fill<'a>(&'a self, kernel: &'a dyn Kernel, traced: bool) -> Result<Solution<'a>, Error> {
        Ok(self.fill_at(kernel, traced, &self.next_matrix(&kernel.shape()), &|_, _| None)?.0)
    }

    /// The place of the job's next matrix.
    fn next_matrix(&self, shape: &Shape) -> Place {
        let number = self.fills.replace(self.fills.get() + 1);
        Place { number, whole: (shape.rows, shape.cols), ..Place::default() }
    }

    /// Also returns the notes on this rank's tiles.
    fn fill_at<'a>(
        &'a self,
        kernel: &'a dyn Kernel,
        traced: bool,
        place: &Place,
        note: &Note,
    ) -> Result<(Solution<'a>, Vec<ByteBuf>), Error> {
        let (world, shape) = (self.world, kernel.shape());
        let layout =
            world.broadcast(0, world.is_root().then(|| self.layout(shape, traced, place)))?;
        let Tiling { tile: tile @ (height, width), block, store_memory, walkers } = layout.tiling;
        let Shape { rows, cols, live_cols, .. } = shape;
        tracing::debug!(
            "{rows} x {cols} cells in tiles of {height}x{width} and blocks of {block}x{block} tiles, \
             at most {live_cols} live in a row"
        );
        let grid = Grid { block, ..Grid::new(0..rows, 0..cols, tile) };
        let owners = world.timed(Phase::Compute, || self.owners(kernel, grid.bands()));
        // Dealt like the bands, consecutive rows of blocks go to different ranks.
        let stride = if self.settings.partition == Partition::Equal { block } else { 1 };
        let mut solution = Solution {
            engine: self,
            kernel,
            name: xxh3_64(&wire::encode(&(place.number, tile, block))),
            keepers: (0..grid.block_rows()).map(|row| owners[row * stride]).collect(),
            walkers,
            sweep: Sweep::new(grid, traced.then(|| BandStore::new(store_memory, &self.scratch()))),
            score: None,
        };
        let fill = || self.sweep(&solution, &owners, (place, layout), note);
        let notes = world.timed(Phase::Compute, fill)?;
        world.ledger.count_spilled(solution.sweep.spilled());
        let in_tiles = world.all_gather(solution.sweep.best()).into_iter().max().flatten();
        solution.score = in_tiles.max(kernel.edge_end().map(|end| end.score));
        Ok((solution, notes))
    }

    /// Fills what the checkpoint lacks, and gives the inputs of each block to its keeper.
    fn sweep(
        &self,
        Solution { kernel, name, sweep, keepers, .. }: &Solution,
        owners: &[usize],
        (place, layout): (&Place, Layout),
        note: &Note,
    ) -> Result<Vec<ByteBuf>, Error> {
        let (group, ledger, journal) = (&self.world.group, &*self.world.ledger, &*self.journal);
        let (rank, shape, grid) = (group.rank(), kernel.shape(), &sweep.grid);
        let (logbook, edges) =
            (Logbook::new(journal, *name, grid), grid.edges(*kernel, &kernel.whole()));
        let restore = || logbook.restore(group, sweep, &edges, |row| keepers[row] == rank);
        let done = layout.has_spans.then(restore).transpose()?;
        let mut bands = edges.into_bands(|band| owners[band] == rank);
        let notes = Mutex::new(done.map_or(Vec::new(), |done| logbook.skip(&mut bands, &done)));

        let work = |thread, slot: Slot, tile: Tile| {
            let saved = layout.has_tiles.then(|| journal.recall(Entry::Tile(place.number, &tile)));
            let filled = saved.flatten().unwrap_or_else(|| {
                let (began, filled) = (Instant::now(), kernel.fill(&tile));
                let (rows, cols) = place.in_whole(&tile, &shape);
                ledger.count_tile(thread, &rows, &cols, began);
                filled
            });
            let (note, began) = (note(&tile, &filled), Instant::now());
            logbook.add(slot, &filled, note.as_ref())?;
            note.into_iter().for_each(|note| notes.lock().push(note));
            sweep.note_best(slot, filled.best);
            let (keeper, mut parcels) = (keepers[grid.block_of(slot).0], Vec::new());
            for input @ (shelf, border) in sweep.on_lines(slot, &tile) {
                match keeper == rank {
                    true => sweep.keep(shelf, border)?,
                    false => parcels.push((keeper, wire::encode(&input))),
                }
            }
            if journal.is_kept() || sweep.spilled() > 0 {
                ledger.rebook_thread(Phase::Spill, began);
            }
            Ok(Outcome { filled, parcels })
        };
        let mut unpack = |parcel: &[u8]| {
            let (shelf, border): (Shelf, Border) = wire::decode(parcel);
            sweep.keep(shelf, &border)
        };
        let span = place.progress(&shape);
        let report = |done| self.report(span.start + (span.end - span.start) * done);
        let logbook = Some(&logbook).filter(|_| journal.is_kept());
        let wavefront = Wavefront { logbook, ..self.wavefront(grid, owners, &report) };
        self.run(wavefront, bands, &work, &mut unpack)?;
        Ok(notes.into_inner())
    }

    fn wavefront<'a>(
        &'a self,
        grid: &'a Grid,
        owners: &'a [usize],
        report: &'a dyn Fn(f64),
    ) -> Wavefront<'a> {
        Wavefront {
            group: &self.world.group,
            pool: self.world.pool(),
            grid,
            owners,
            in_stretches: self.settings.partition == Partition::Equal && self.world.size() > 1,
            logbook: None,
            stop: &self.watch.stop,
            report,
            chore: self.chore,
        }
    }

    /// Runs a `wavefront` in time that is booked as computing.
    fn run(
        &self,
        wavefront: Wavefront,
        bands: Bands,
        work: &Work,
        unpack: &mut Unpack,
    ) -> Result<(), Error> {
        let idle = self.synced_if_stopped(wavefront.run(bands, work, unpack))?;
        self.world.ledger.rebook(Phase::Wait, idle);
        Ok(())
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
