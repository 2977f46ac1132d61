//! The wavefront: every thread of every rank fills whichever of its rank's tiles is ready.
//!
//! The main thread is one of them, and between tiles also tends the rank's messages. Those are
//! all non-blocking, so borders travel while tiles are computed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};
use rayon::ThreadPool;
use serde::{Deserialize, Serialize};
use strandline_kernels::{Filled, Tile};

use super::grid::{Grid, Slot};
use super::logbook::Logbook;
use super::schedule::{Bands, Handoff, Schedule};
use crate::ranks::{Group, Mailbox, Pause};
use crate::{Error, wire};

/// No tile is started while more than this waits to be received or stored.
const MAX_BACKLOG_BYTES: usize = 8 << 20;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// What became of a tile.
pub(crate) struct Outcome {
    pub filled: Filled,
    /// By-products, each after the rank that it is for.
    pub parcels: Vec<(usize, Vec<u8>)>,
}

/// What to do with each tile. It is given the number of the thread that it runs on.
pub(crate) type Work<'a> = dyn Fn(usize, Slot, Tile) -> Result<Outcome, Error> + Sync + 'a;
/// What a rank does with each of its parcels.
pub(crate) type Unpack<'a> = dyn FnMut(&[u8]) -> Result<(), Error> + 'a;

/// Who fills a grid.
pub(crate) struct Wavefront<'a> {
    pub group: &'a Group,
    pub pool: Option<&'a ThreadPool>,
    pub grid: &'a Grid,
    /// The rank of each band.
    pub owners: &'a [usize],
    /// Whether each rank has one stretch of bands.
    pub in_stretches: bool,
    pub logbook: Option<&'a Logbook<'a>>,
    pub stop: &'a AtomicBool,
    /// Told now and then how much of the grid is done.
    pub report: &'a dyn Fn(f64),
    /// What the main thread does for other ranks between its tiles.
    pub chore: Option<&'a dyn Fn()>,
}

#[derive(Serialize, Deserialize)]
enum Message {
    Handoff(Handoff),
    Parcel(#[serde(with = "serde_bytes")] Vec<u8>),
    /// The sender has failed or was told to stop.
    Halt,
}

/// What the threads of a rank share.
struct Floor<'a> {
    state: Mutex<State<'a>>,
    changed: Condvar,
    work: &'a Work<'a>,
}

struct State<'a> {
    schedule: Schedule<'a>,
    parcels: Vec<(usize, Vec<u8>)>,
    unreceived_bytes: usize,
    halted: bool,
    /// Why this rank halted, unless another rank made it.
    error: Option<Error>,
}

impl State<'_> {
    fn is_over(&self) -> bool {
        self.halted || self.schedule.is_finished()
    }

    fn fail(&mut self, error: Error) {
        self.halted = true;
        self.error.get_or_insert(error);
    }
}

impl<'a> Floor<'a> {
    /// Fills one tile if one may be started, with the lock released meanwhile.
    fn fill_one(&self, state: &mut MutexGuard<State<'a>>, thread: usize) -> bool {
        let unsent: usize = state.parcels.iter().map(|(_, parcel)| parcel.len()).sum();
        let backlog = state.unreceived_bytes + unsent;
        let Some((slot, tile)) =
            (backlog <= MAX_BACKLOG_BYTES).then(|| state.schedule.take()).flatten()
        else {
            return false;
        };
        match MutexGuard::unlocked(state, || (self.work)(thread, slot, tile)) {
            Ok(outcome) => {
                state.schedule.complete(slot, outcome.filled);
                state.parcels.extend(outcome.parcels);
            }
            Err(error) => state.fail(error),
        }
        self.changed.notify_all();
        true
    }

    fn help(&self, thread: usize) {
        let _alarm = HaltOnPanic(self);
        let mut state = self.state.lock();
        while !state.is_over() {
            if !self.fill_one(&mut state, thread) {
                self.changed.wait(&mut state);
            }
        }
    }
}

/// Releases the other threads when one panics, so that the panic can reach the caller.
struct HaltOnPanic<'f, 'a>(&'f Floor<'a>);

impl Drop for HaltOnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.state.lock().halted = true;
            self.0.changed.notify_all();
        }
    }
}

impl Wavefront<'_> {
    /// Does `work` on each tile that pruning spares of this rank's `bands`. Returns how long the main
    /// thread had nothing to do. Collective.
    pub fn run(&self, bands: Bands, work: &Work, unpack: &mut Unpack) -> Result<Duration, Error> {
        let rank = self.group.rank();
        let schedule = Schedule::new(self.grid, bands, self.in_stretches);
        let state = State {
            schedule,
            parcels: Vec::new(),
            unreceived_bytes: 0,
            halted: false,
            error: None,
        };
        let floor = Floor { state: Mutex::new(state), changed: Condvar::new(), work };
        let mut mailbox = Mailbox::new(self.group);
        let idle = match self.pool.filter(|_| self.grid.bands() > 1 && self.grid.columns() > 1) {
            None => self.lead(&floor, &mut mailbox, unpack),
            Some(pool) => pool.in_place_scope(|scope| {
                let floor = &floor;
                (1..pool.current_num_threads())
                    .for_each(|thread| scope.spawn(move |_| floor.help(thread)));
                self.lead(floor, &mut mailbox, unpack)
            }),
        };

        let (mut error, finished) = (floor.state.into_inner().error, Instant::now());
        if error.is_some() {
            (0..self.group.size())
                .filter(|&other| other != rank)
                .for_each(|other| mailbox.send(other, wire::encode(&Message::Halt)));
        }
        mailbox.close(|message| {
            if let (Message::Parcel(parcel), None) = (wire::decode(message), &error) {
                error = unpack(&parcel).err();
            }
        });
        self.group.agree(error.map_or(Ok(()), Err))?;
        Ok(idle + finished.elapsed())
    }

    /// The main thread's loop. Returns how long it was idle.
    fn lead(&self, floor: &Floor, mailbox: &mut Mailbox, unpack: &mut Unpack) -> Duration {
        let _alarm = HaltOnPanic(floor);
        let (mut pause, mut idle, mut reported) =
            (Pause::default(), Duration::ZERO, Instant::now());
        loop {
            let began = Instant::now();
            // Read before the exchange, so that the last tile's handoff is sent by it.
            let over = floor.state.lock().is_over();
            self.chore.inspect(|chore| chore());
            let exchanged = self.exchange(floor, mailbox, unpack);
            let mut state = floor.state.lock();
            let stop = self.stop.load(Ordering::Relaxed);
            if let Some(error) = exchanged.err().or_else(|| stop.then(Error::stopped)) {
                state.fail(error);
            }
            if state.is_over() || state.schedule.has_ready() {
                floor.changed.notify_all();
            }
            if over || reported.elapsed() >= PROGRESS_INTERVAL {
                let done = state.schedule.progress();
                MutexGuard::unlocked(&mut state, || (self.report)(done));
                reported = Instant::now();
            }
            if over {
                return idle;
            }
            if state.is_over() || floor.fill_one(&mut state, 0) {
                pause = Pause::default();
                continue;
            }
            let rest = MutexGuard::unlocked(&mut state, || pause.next());
            if !rest.is_zero() {
                floor.changed.wait_for(&mut state, rest);
            }
            idle += began.elapsed();
        }
    }

    /// Sends what the threads have made, and takes in what has arrived.
    fn exchange(
        &self,
        floor: &Floor,
        mailbox: &mut Mailbox,
        unpack: &mut Unpack,
    ) -> Result<(), Error> {
        let mut state = floor.state.lock();
        let (handoffs, parcels) =
            (state.schedule.take_outgoing(), std::mem::take(&mut state.parcels));
        let cut_short = state.schedule.take_cut_short();
        drop(state);
        for handoff in handoffs {
            mailbox.send(self.owners[handoff.band], wire::encode(&Message::Handoff(handoff)));
        }
        for (rank, parcel) in parcels {
            match rank == self.group.rank() {
                true => unpack(&parcel)?,
                false => mailbox.send(rank, wire::encode(&Message::Parcel(parcel))),
            }
        }
        if let Some(logbook) = self.logbook {
            cut_short.into_iter().try_for_each(|band| logbook.cut_short(band))?;
        }
        while let Some(message) = mailbox.receive() {
            match wire::decode(&message) {
                Message::Handoff(handoff) => floor.state.lock().schedule.deliver(handoff),
                Message::Parcel(parcel) => unpack(&parcel)?,
                Message::Halt => floor.state.lock().halted = true,
            }
        }
        floor.state.lock().unreceived_bytes = mailbox.unreceived_bytes();
        Ok(())
    }
}
