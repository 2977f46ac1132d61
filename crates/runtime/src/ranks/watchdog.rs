//! Noticing a host that has fallen silent, which MPI itself may never do.
//!
//! Each rank sends rank 0 a beat at every tick, and gets one back. A thread of its own does that,
//! so a rank that is only slow is never silent. Silence is counted in the ticks of another thread:
//! a job that was suspended as a whole has had none, and a call that hangs in MPI does not stop them.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use super::{Group, Mailbox, World};
use crate::{Error, wire};

/// The ticks of one timeout.
const TICKS: u32 = 20;
/// Other ranks wait this many more for rank 0, which alone knows who is missing.
const GRACE: u32 = 5;
/// A connection is made in several steps, each of which needs a poll.
const LONGEST_REST: Duration = Duration::from_millis(50);
const MOST_NAMED: usize = 8;

/// Ranks that have not been heard from. It prints as a sentence that names them and their hosts.
#[derive(Clone, Debug)]
pub struct Stall {
    silent: Vec<(usize, String)>,
    timeout: Duration,
}

impl Stall {
    /// The host of each silent rank.
    pub fn hosts(&self) -> impl Iterator<Item = &str> {
        self.silent.iter().map(|(_, host)| host.as_str())
    }
}

impl fmt::Display for Stall {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = self.silent.iter().take(MOST_NAMED);
        let named: Vec<_> = named.map(|(rank, host)| format!("rank {rank} on {host}")).collect();
        write!(
            f,
            "nothing was heard for {} s from {}",
            self.timeout.as_secs_f64(),
            named.join(", ")
        )?;
        match self.silent.len() - named.len() {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

/// Watches until it is dropped, which is collective.
pub struct Watchdog<'w> {
    world: &'w World,
    /// Each ends when its sender is dropped.
    threads: Vec<(Sender<()>, JoinHandle<()>)>,
}

impl World {
    /// Calls `alarm`, on another thread, once a rank has been silent for `timeout`. No call that
    /// waits for that rank will return, so the alarm should end the process. Collective.
    pub fn watchdog(
        &self,
        timeout: Duration,
        alarm: impl FnOnce(Stall) + Send + 'static,
    ) -> Result<Watchdog<'_>, Error> {
        let mut watchdog = Watchdog { world: self, threads: Vec::new() };
        let Some(peers) = self.group.peers() else { return Ok(watchdog) };
        if self.all_gather(peers.takes_turns()).contains(&false) {
            tracing::warn!("this MPI library lacks MPI_THREAD_SERIALIZED, so stalls go unnoticed");
            return Ok(watchdog);
        }
        let (hosts, group) = (self.all_gather(self.host.clone()), self.group.split(0));
        let silences: Arc<[AtomicU32]> = hosts.iter().map(|_| AtomicU32::new(0)).collect();
        let (watched, patience) =
            if self.is_root() { (1..self.size(), TICKS) } else { (0..1, TICKS + GRACE) };
        let (tick, heard) = (timeout / TICKS, Arc::clone(&silences));
        let judge = move |end: Receiver<()>| {
            while end.recv_timeout(tick) == Err(RecvTimeoutError::Timeout) {
                let count = |rank: usize| (rank, silences[rank].fetch_add(1, Ordering::Relaxed));
                let counts: Vec<_> = watched.clone().map(count).collect();
                if counts.iter().any(|&(_, ticks)| ticks >= patience) {
                    // The ranks of one host did not all send their last beat at the same tick.
                    let silent = counts.into_iter().filter(|&(_, ticks)| ticks + GRACE >= patience);
                    let silent = silent.map(|(rank, _)| (rank, hosts[rank].clone())).collect();
                    return alarm(Stall { silent, timeout });
                }
            }
        };
        let started = watchdog.start("judge", judge);
        let started =
            started.and(watchdog.start("beater", move |end| beat(&group, tick, &heard, &end)));
        self.agree(started).map(|()| watchdog)
    }
}

impl Watchdog<'_> {
    fn start(
        &mut self,
        name: &str,
        work: impl FnOnce(Receiver<()>) + Send + 'static,
    ) -> Result<(), Error> {
        let (sender, end) = channel();
        let thread = Builder::new().name(name.into()).spawn(|| work(end));
        let thread =
            thread.map_err(|error| Error::failed(format!("cannot start a thread: {error}")));
        thread.map(|thread| self.threads.push((sender, thread)))
    }
}

impl Drop for Watchdog<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            // The world is about to abort the job.
            return;
        }
        self.world.all_gather(());
        // The judge goes last, since the beater waits for the other ranks once more.
        for (end, thread) in self.threads.drain(..).rev() {
            drop(end);
            thread.join().ok();
        }
    }
}

/// Exchanges beats until the `end`, and resets the `silences` of those who are heard.
fn beat(group: &Group, tick: Duration, silences: &[AtomicU32], end: &Receiver<()>) {
    let (mut mailbox, own) = (Mailbox::new(group), wire::encode(&group.rank()));
    let mut sent_at = Instant::now();
    while end.recv_timeout(LONGEST_REST.min(tick / 2)) == Err(RecvTimeoutError::Timeout) {
        if group.rank() > 0 && sent_at.elapsed() >= tick {
            mailbox.send(0, own.clone());
            sent_at = Instant::now();
        }
        while let Some(message) = mailbox.receive() {
            let sender: usize = wire::decode(&message);
            silences[sender].store(0, Ordering::Relaxed);
            if group.rank() == 0 {
                mailbox.send(sender, own.clone());
            }
        }
    }
    mailbox.close(|_| {});
}
