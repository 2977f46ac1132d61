//! The engine that drivers hand their kernels to.

use std::cell::{Cell, OnceCell};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use strandline_bands::{BandStore, Checkpoint, Claim};
use strandline_kernels::{Kernel, Side, Tile};
use strandline_model::Phase;

use crate::grid::Grid;
use crate::group::Group;
use crate::partition::{self, Partition};
use crate::resume::{Filler, open_checkpoint};
use crate::sweep::Sweep;
use crate::tiling::{Demand, Room, Tiling};
use crate::wavefront::{Outcome, Unpack, Wavefront, Work};
use crate::{Error, ErrorKind, Settings, Solution, Watch, World, wire};

/// Long enough to notice a rank that gets only some of a CPU's time slices.
pub(crate) const SPEED_TRIAL: Duration = Duration::from_millis(100);

/// Fills matrices on all ranks and threads, within the job's memory, saving progress if asked to.
pub struct Engine<'w> {
    pub(crate) world: &'w World,
    group: &'w Group,
    pub(crate) settings: Settings,
    pub(crate) watch: Rc<Watch>,
    chore: Option<&'w dyn Fn()>,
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
        Ok(Self {
            world,
            group,
            settings,
            watch,
            chore,
            scratch,
            room,
            speeds,
            checkpoint,
            claim,
            fills,
        })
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
            group: &part.group,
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
            self.group.agree(self.sync())?;
        }
        outcome
    }

    /// Fills the kernel's matrix, keeping what traceback needs if it is to be `traced`. Collective.
    pub fn fill<'a>(&'a self, kernel: &'a dyn Kernel, traced: bool) -> Result<Solution<'a>, Error> {
        let (number, shape) = (self.fills.replace(self.fills.get() + 1), kernel.shape());
        let tiling = self
            .group
            .broadcast(0, (self.group.rank() == 0).then(|| self.tiling(kernel, number, traced)))?;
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
        let filler = Filler { kernel, ledger, checkpoint: self.checkpoint.as_deref(), number };
        let work = |thread, slot, tile: Tile| {
            let (filled, is_new) = filler.outputs(thread, &tile);
            let began = Instant::now();
            sweep.keep(slot, &tile, filled.best)?;
            if (is_new && filler.save(&tile, &filled)?) || sweep.spilled() > 0 {
                ledger.rebook(Phase::Spill, began.elapsed() / threads);
            }
            Ok(Outcome { filled, parcels: Vec::new() })
        };
        let owners = self.run(kernel, &sweep.grid, &work, &mut |_| Ok(()))?;
        ledger.count_spilled(sweep.spilled());

        let in_tiles = self.group.all_gather(sweep.best()).into_iter().max().flatten();
        let score = in_tiles.max(kernel.edge_end().map(|end| end.score));
        Ok(Solution { world: self.world, group: self.group, kernel, sweep, owners, score })
    }

    /// Removes the checkpoint, once the job's results are safe. Collective.
    pub fn finish(self) -> Result<(), Error> {
        drop(self.checkpoint);
        // No rank may still have its log open: NFS would keep the file.
        self.group.all_gather(());
        self.group.agree(self.claim.map_or(Ok(()), Claim::clear).map_err(Error::from))
    }

    /// Runs a wavefront over the kernel's whole matrix, and returns the rank of each band.
    pub(crate) fn run(
        &self,
        kernel: &dyn Kernel,
        grid: &Grid,
        work: &Work,
        unpack: &mut Unpack,
    ) -> Result<Vec<usize>, Error> {
        self.world.timed(Phase::Compute, || {
            let owners = self.owners(kernel, grid.bands());
            let wavefront = Wavefront {
                group: self.group,
                pool: self.world.pool(),
                grid,
                owners: &owners,
                watch: Some(&self.watch),
                chore: self.chore,
            };
            let idle = wavefront.run(kernel, &kernel.whole(), work, unpack);
            self.world.ledger.rebook(Phase::Wait, self.synced_if_stopped(idle)?);
            Ok(owners)
        })
    }

    /// Chooses the tiles of fill `number`. A resumed fill keeps those that it saved, if they fit.
    fn tiling(&self, kernel: &dyn Kernel, number: u64, traced: bool) -> Result<Tiling, Error> {
        let share = match &self.settings.partition {
            Partition::Speed(Some(speeds)) => {
                speeds.iter().copied().fold(0.0, f64::max) / speeds.iter().sum::<f64>()
            }
            // Before the ranks are measured, allow for one that is twice as fast as their mean.
            Partition::Speed(None) => (2.0 / self.group.size() as f64).min(1.0),
            Partition::Cyclic | Partition::Equal => 1.0 / self.group.size() as f64,
        };
        let demand = Demand {
            shape: kernel.shape(),
            workers: self.world.workers,
            threads: self.world.threads(),
            share,
            traced,
        };
        let afresh = || {
            let tiling = demand.tiling(self.settings.tile, &self.room);
            tiling.map_err(|refusal| {
                refusal.explain(&self.scratch, self.settings.checkpoint.as_deref())
            })
        };
        let Some(checkpoint) = &self.checkpoint else { return afresh() };

        let key = [number, 0, 0, 0, 0];
        if let Some(saved) =
            checkpoint.load(key).and_then(|bytes| postcard::from_bytes(&bytes).ok())
        {
            match demand.tiling(Some(saved), &Room { checkpoint: None, ..self.room }) {
                Ok(tiling) => return Ok(tiling),
                Err(_) => tracing::warn!(
                    "the checkpoint's tiles need more --memory or --scratch than this run has; starting afresh"
                ),
            }
        }
        let tiling = afresh()?;
        checkpoint.save(key, &wire::encode(&tiling.tile))?;
        Ok(tiling)
    }

    fn owners(&self, kernel: &dyn Kernel, bands: usize) -> Vec<usize> {
        let ranks = self.group.size();
        match &self.settings.partition {
            Partition::Equal => partition::in_blocks(bands, ranks),
            Partition::Speed(Some(speeds)) => partition::in_turn(bands, speeds),
            Partition::Speed(None) if ranks > 1 && bands > 1 => {
                partition::in_turn(bands, self.speeds.get_or_init(|| self.measure_speeds(kernel)))
            }
            Partition::Cyclic | Partition::Speed(None) => {
                (0..bands).map(|band| band % ranks).collect()
            }
        }
    }

    /// The cells a second of each rank, with all its threads on the first tile of the matrix.
    fn measure_speeds(&self, kernel: &dyn Kernel) -> Vec<f64> {
        let (whole, shape) = (kernel.whole(), kernel.shape());
        let (rows, cols) = (shape.rows.min(2 * shape.min_side), shape.cols.min(2 * shape.min_side));
        let first = |side, end| kernel.split(&whole, side, &[0, end]).remove(0);
        let tile = Tile {
            rows: 0..rows,
            cols: 0..cols,
            top: first(Side::Top, cols),
            left: first(Side::Left, rows),
        };
        let trial = || {
            let (began, mut cells) = (Instant::now(), 1);
            while began.elapsed() < SPEED_TRIAL && (tile.top.is_some() || tile.left.is_some()) {
                std::hint::black_box(kernel.fill(&tile));
                cells += tile.area();
            }
            cells as f64 / began.elapsed().max(SPEED_TRIAL).as_secs_f64()
        };
        let speeds = self.group.all_gather(
            self.world.pool().map_or_else(trial, |pool| pool.broadcast(|_| trial()).iter().sum()),
        );
        tracing::debug!("measured cells a second: {speeds:.0?}");
        speeds
    }
}
