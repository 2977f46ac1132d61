//! The engine that drivers hand their work to: a world, with the job's settings, room and journal.
//! `wavefront` and `scheduler` add the calls that do the work.

use std::cell::{Cell, OnceCell};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_bands::{Claim, free_bytes};

use crate::cost::Room;
use crate::journal::{Entry, Journal};
use crate::{Error, ErrorKind, History, Partition, Settings, Watch, World};

/// Long enough to notice a rank that gets only some of a CPU's time slices.
const SPEED_TRIAL: Duration = Duration::from_millis(100);

/// Works on all ranks and threads, within the job's memory, saving progress if asked to.
pub struct Engine<'w> {
    pub(crate) world: &'w World,
    pub(crate) settings: Settings,
    pub(crate) room: Room,
    pub(crate) watch: Rc<Watch>,
    pub(crate) journal: Rc<Journal>,
    claim: Option<Claim>,
    /// What the main thread does for other ranks between its tiles.
    pub(crate) chore: Option<&'w dyn Fn()>,
    /// The share of the job that is done at the start and at the end of the work in hand.
    pub(crate) span: Cell<[f64; 2]>,
    /// The number by which the journal knows the next fill. A job counts alike in every run.
    pub(crate) fills: Cell<u64>,
    speeds: OnceCell<Vec<f64>>,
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
        world.agree(settings.check(world.size()))?;
        let (claim, journal) = match &settings.checkpoint {
            Some(dir) => Journal::open(world, dir, job)?,
            None => Default::default(),
        };
        let scratch = settings.scratch_dir();
        // Spilling to memory would break the budget, unless the user chose that.
        let is_disk = settings.scratch.is_some() || !strandline_bands::is_in_memory(&scratch);
        let own_room = Room {
            memory: settings.memory.unwrap_or_else(|| world.default_memory()),
            scratch: if is_disk { free_bytes(&scratch, world.neighbours) / 10 * 9 } else { 0 },
        };
        let room = world.all_gather(own_room).into_iter().fold(own_room, Room::least);
        Ok(Self {
            claim,
            journal: journal.into(),
            ..Self::bare(world, settings, room, watch.into())
        })
    }

    /// An engine without a checkpoint, for settings that were checked.
    pub(crate) fn bare(world: &'w World, settings: Settings, room: Room, watch: Rc<Watch>) -> Self {
        let (journal, span, fills) = (Rc::default(), [0.0, 1.0].into(), 0.into());
        let (claim, chore, speeds) = (None, None, OnceCell::new());
        Self { world, settings, room, watch, journal, claim, chore, span, fills, speeds }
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
        let bare = Engine::bare(part, settings, self.room, Rc::clone(&self.watch));
        Engine { journal: Rc::clone(&self.journal), chore, ..bare }
    }

    /// The job that the engine works in.
    pub fn world(&self) -> &'w World {
        self.world
    }

    /// The bytes that each rank may use.
    pub fn memory(&self) -> u64 {
        self.room.memory
    }

    /// Where data goes that does not fit in memory.
    pub fn scratch(&self) -> PathBuf {
        self.settings.scratch_dir()
    }

    /// Tells whoever watches how much of the work in hand is done.
    pub fn report(&self, fraction: f64) {
        let [start, end] = self.span.get();
        self.watch.progress.iter().for_each(|report| report(start + (end - start) * fraction));
    }

    /// Does `work` as the stretch between these two fractions of the work in hand.
    pub fn within<T>(&self, fractions: [f64; 2], work: impl FnOnce() -> T) -> T {
        let outer @ [start, end] = self.span.get();
        self.span.set(fractions.map(|fraction| start + (end - start) * fraction));
        let result = work();
        self.span.set(outer);
        result
    }

    /// Whether this rank was told to stop.
    pub fn is_stopping(&self) -> bool {
        self.watch.stop.load(Ordering::Relaxed)
    }

    /// The `outcome` that all ranks have, once the checkpoint is safe if they were stopped.
    pub(crate) fn synced_if_stopped<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped) {
            self.world.agree(self.sync())?;
        }
        outcome
    }

    /// How many times a second each rank gets through `trial`, with all its threads. Only the first
    /// call measures. Collective.
    pub(crate) fn speeds(&self, trial: impl Fn() + Sync) -> &[f64] {
        let rate = || {
            let (began, mut rounds) = (Instant::now(), 0.0);
            while rounds == 0.0 || began.elapsed() < SPEED_TRIAL {
                trial();
                rounds += 1.0;
            }
            rounds / began.elapsed().as_secs_f64()
        };
        self.speeds.get_or_init(|| {
            let pool = self.world.pool();
            let own = pool.map_or_else(rate, |pool| pool.broadcast(|_| rate()).iter().sum());
            let speeds = self.world.all_gather(own);
            tracing::debug!("measured trials a second: {speeds:.1?}");
            speeds
        })
    }

    /// Whether progress is saved.
    pub fn has_checkpoint(&self) -> bool {
        self.journal.is_kept()
    }

    /// Saves `note` for later runs, if there is a checkpoint.
    pub fn remember(&self, name: u64, note: &[u8]) -> Result<(), Error> {
        self.journal.save(Entry::Note(name), note)
    }

    /// What any rank of an earlier run saved last under `name`, if that is still whole.
    pub fn recall(&self, name: u64) -> Option<Vec<u8>> {
        self.journal.load(Entry::Note(name))
    }

    /// The job's ordered notes.
    pub fn history<Event: Serialize + DeserializeOwned>(&self) -> History<'_, Event> {
        History::new(&self.journal)
    }

    /// Waits until all that this rank saved is on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        self.journal.sync()
    }

    /// Removes the checkpoint, once the job's results are safe. Collective.
    pub fn finish(self) -> Result<(), Error> {
        drop(self.journal);
        // No rank may still have its log open: NFS would keep the file.
        self.world.all_gather(());
        self.world.agree(self.claim.map_or(Ok(()), Claim::clear).map_err(Error::from))
    }
}
