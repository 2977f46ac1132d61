//! The engine that drivers hand their kernels to.

mod owners;
mod tiles;

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use strandline_bands::{BandStore, Checkpoint, Claim};
use strandline_kernels::{Kernel, Shape, Tile};
use strandline_model::Phase;

use crate::grid::Grid;
use crate::partition::Partition;
use crate::parts::Place;
use crate::resume::{Filler, open_checkpoint};
use crate::sweep::Sweep;
use crate::tiling::Room;
use crate::wavefront::{Outcome, Unpack, Wavefront, Work};
use crate::{Error, ErrorKind, Settings, Solution, Watch, World};

/// Long enough to notice a rank that gets only some of a CPU's time slices.
pub(crate) const SPEED_TRIAL: Duration = Duration::from_millis(100);

/// Fills matrices on all ranks and threads, within the job's memory, saving progress if asked to.
pub struct Engine<'w> {
    pub(crate) world: &'w World,
    pub(crate) settings: Settings,
    pub(crate) watch: Rc<Watch>,
    pub(crate) chore: Option<&'w dyn Fn()>,
    scratch: PathBuf,
    room: Room,
    speeds: OnceCell<Vec<f64>>,
    pub(crate) checkpoint: Option<Rc<Checkpoint>>,
    claim: Option<Claim>,
    /// A job fills its matrices in the same order each time, so their numbers name them.
    fills: Cell<u64>,
}

impl<'w> Engine<'w> {
    /// Checks the settings, and opens the checkpoint if there is one. `job` must differ whenever
    /// the matrices to be filled do. Collective.
    pub fn new(
        world: &'w World,
        settings: Settings,
        watch: Watch,
        job: &[u8],
    ) -> Result<Self, Error> {
        let group = &world.group;
        group.agree(settings.check(group.size()))?;
        let (claim, checkpoint) = match &settings.checkpoint {
            Some(dir) => open_checkpoint(group, dir, job)
                .map(|(claim, checkpoint)| (claim, Some(Rc::new(checkpoint))))?,
            None => (None, None),
        };
        let scratch = settings.scratch.clone().unwrap_or_else(std::env::temp_dir);
        // Spilling to memory would break the budget, unless the user chose that.
        let is_disk = settings.scratch.is_some() || !strandline_bands::is_in_memory(&scratch);
        let own_room = Room {
            memory: settings.memory.unwrap_or_else(|| world.default_memory()),
            scratch: if is_disk {
                strandline_bands::free_bytes(&scratch, world.neighbours) / 10 * 9
            } else {
                0
            },
            checkpoint: settings
                .checkpoint
                .as_ref()
                .map(|dir| strandline_bands::free_bytes(dir, group.size())),
        };
        let room = group.all_gather(own_room).into_iter().fold(own_room, Room::least);
        let (speeds, fills) = (OnceCell::new(), Cell::new(0));
        let (watch, chore) = (Rc::new(watch), None);
        Ok(Self { world, settings, watch, chore, scratch, room, speeds, checkpoint, claim, fills })
    }

    /// The job that the engine works in.
    pub fn world(&self) -> &'w World {
        self.world
    }

    /// The bytes that each rank may use.
    pub fn memory(&self) -> u64 {
        self.room.memory
    }

    /// Tells whoever watches how much of the work in hand is done.
    pub fn report(&self, fraction: f64) {
        self.watch.progress.iter().for_each(|report| report(fraction));
    }

    /// This engine for a `part` of its world, whose ranks here are the `members`.
    pub(crate) fn for_part<'p>(
        &self,
        part: &'p World,
        members: &[usize],
        chore: Option<&'p dyn Fn()>,
    ) -> Engine<'p> {
        let mut settings = self.settings.clone();
        if let Partition::Speed(Some(speeds)) = &mut settings.partition {
            *speeds = members.iter().map(|&rank| speeds[rank]).collect();
        }
        Engine {
            world: part,
            settings,
            watch: Rc::clone(&self.watch),
            chore,
            scratch: self.scratch.clone(),
            room: self.room,
            speeds: OnceCell::new(),
            checkpoint: self.checkpoint.clone(),
            claim: None,
            fills: Cell::new(0),
        }
    }

    /// Numbers the coming fills from a `hash` of their job, when their order is not fixed.
    pub(crate) fn name_fills(&self, hash: u64) {
        // Halved, it leaves room to count.
        self.fills.set(hash / 2);
    }

    /// The `outcome` that all ranks have, once the checkpoint is safe if they were stopped.
    pub(crate) fn synced_if_stopped<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped) {
            self.world.group.agree(self.sync())?;
        }
        outcome
    }

    /// Fills the kernel's matrix, keeping what traceback needs if it is to be `traced`. Collective.
    pub fn fill<'a>(&'a self, kernel: &'a dyn Kernel, traced: bool) -> Result<Solution<'a>, Error> {
        self.fill_at(kernel, traced, &self.next_matrix(&kernel.shape()))
    }

    /// The place of the job's next matrix.
    pub(crate) fn next_matrix(&self, shape: &Shape) -> Place {
        let number = self.fills.replace(self.fills.get() + 1);
        Place { number, origin: (0, 0), whole: (shape.rows, shape.cols) }
    }

    pub(crate) fn fill_at<'a>(
        &'a self,
        kernel: &'a dyn Kernel,
        traced: bool,
        place: &Place,
    ) -> Result<Solution<'a>, Error> {
        let (shape, is_root) = (kernel.shape(), self.world.group.rank() == 0);
        let tiling =
            self.world.group.broadcast(0, is_root.then(|| self.tiling(shape, traced, place)))?;
        let (rows, cols) = tiling.tile;
        tracing::debug!(
            "{} x {} cells in tiles of {rows}x{cols}, at most {} live in a row",
            shape.rows,
            shape.cols,
            shape.live_cols
        );
        let store = traced.then(|| BandStore::new(tiling.store_memory, &self.scratch));
        let sweep = Sweep::new(Grid::new(0..shape.rows, 0..shape.cols, tiling.tile), store);

        let (ledger, threads) = (&self.world.ledger, self.world.threads() as u32);
        let filler = Filler { kernel, ledger, checkpoint: self.checkpoint.as_deref(), place };
        let work = |thread, slot, tile: Tile| {
            let (filled, is_new) = filler.outputs(thread, &tile);
            let began = Instant::now();
            sweep.keep(slot, &tile, filled.best)?;
            if (is_new && filler.save(&tile, &filled)?) || sweep.spilled() > 0 {
                ledger.rebook(Phase::Spill, began.elapsed() / threads);
            }
            Ok(Outcome { filled, parcels: Vec::new() })
        };
        let owners =
            self.run(kernel, &sweep.grid, place.progress(&shape), &work, &mut |_| Ok(()))?;
        ledger.count_spilled(sweep.spilled());

        let in_tiles = self.world.group.all_gather(sweep.best()).into_iter().max().flatten();
        let score = in_tiles.max(kernel.edge_end().map(|end| end.score));
        Ok(Solution { world: self.world, kernel, sweep, owners, score })
    }

    /// Removes the checkpoint, once the job's results are safe. Collective.
    pub fn finish(self) -> Result<(), Error> {
        drop(self.checkpoint);
        // No rank may still have its log open: NFS would keep the file.
        self.world.group.all_gather(());
        self.world.group.agree(self.claim.map_or(Ok(()), Claim::clear).map_err(Error::from))
    }

    /// Runs a wavefront over the kernel's whole matrix, which is the given stretch of the `progress`
    /// that is reported, and returns the rank of each band.
    pub(crate) fn run(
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
                watch: Some(&self.watch),
                progress,
                chore: self.chore,
            };
            let idle = wavefront.run(kernel, &kernel.whole(), work, unpack);
            self.world.ledger.rebook(Phase::Wait, self.synced_if_stopped(idle)?);
            Ok(owners)
        })
    }
}
