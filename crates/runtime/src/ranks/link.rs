//! Bytes between ranks, over MPI. Every call into the MPI library is here.
//!
//! The main thread and the watchdog take turns at the library, so neither may wait inside it.

use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use mpi::Threading;
use mpi::datatype::{Equivalence, PartitionMut};
use mpi::environment::Universe;
use mpi::request::{Request, Scope, StaticScope, scope};
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use parking_lot::Mutex;

use super::Pause;
use crate::Error;

/// MPI counts are C `int`s, so longer data goes in parts.
const PART_BYTES: usize = 1 << 30;

fn in_turn<T>(calls: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    calls()
}

/// Starts a request, and calls `meanwhile` until it is complete.
fn poll<'a, D: ?Sized + 'a, S: Scope<'a>>(
    start: impl FnOnce() -> Request<'a, D, S>,
    mut meanwhile: impl FnMut(),
) {
    let mut request = in_turn(start);
    while let Err(unfinished) = in_turn(|| request.test()) {
        request = unfinished;
        meanwhile();
    }
}

fn wait<'a, D: ?Sized + 'a, S: Scope<'a>>(start: impl FnOnce() -> Request<'a, D, S>) {
    let mut pause = Pause::default();
    poll(start, || std::thread::sleep(pause.next()));
}

/// What the MPI library calls itself, if this build has one.
pub fn library() -> Option<String> {
    Some(mpi::environment::library_version().unwrap_or_default())
}

/// MPI, from its start to its end. Dropped in a panic, it ends the whole job.
pub struct Session(Universe);

impl Session {
    pub fn start() -> Result<Self, Error> {
        let Some((universe, threading)) = mpi::initialize_with_threading(Threading::Serialized)
        else {
            return Err(Error::failed(
                "MPI was started before; a process can have only one World that uses it",
            ));
        };
        if threading < Threading::Funneled {
            return Err(Error::failed(
                "this MPI library does not allow threads; build with one that has MPI_THREAD_FUNNELED",
            ));
        }
        Ok(Self(universe))
    }

    pub fn all_ranks(&self) -> Link {
        Link::of(|| self.0.world())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // Finalising would wait for the other ranks, while they wait for this one.
        if std::thread::panicking() {
            in_turn(|| self.0.world().abort(1));
        }
    }
}

/// A communicator.
pub struct Link {
    ranks: ManuallyDrop<SimpleCommunicator>,
    rank: usize,
    size: usize,
}

// SAFETY: a communicator is a handle that any thread may use, one at a time, if the library
// `takes_turns`. Only then is a link sent, and all calls are made `in_turn`.
unsafe impl Send for Link {}

impl Drop for Link {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        in_turn(|| unsafe { ManuallyDrop::drop(&mut self.ranks) });
    }
}

impl Link {
    fn of(make: impl FnOnce() -> SimpleCommunicator) -> Self {
        in_turn(|| {
            let ranks = ManuallyDrop::new(make());
            Self { rank: ranks.rank() as usize, size: ranks.size() as usize, ranks }
        })
    }

    /// Whether the library lets any thread call it.
    pub fn takes_turns(&self) -> bool {
        in_turn(mpi::environment::threading_support) >= Threading::Serialized
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn on_this_host(&self) -> Self {
        Self::of(|| self.ranks.split_shared(self.rank as i32))
    }

    pub fn split(&self, part: usize) -> Self {
        // MPI can only split while it waits, so all ranks meet first.
        wait(|| self.ranks.immediate_barrier());
        let split = || self.ranks.split_by_color(Color::with_value(part as i32));
        Self::of(|| split().expect("each rank has a colour"))
    }

    /// The `bytes` that rank `from` gives.
    pub fn broadcast(&self, from: usize, mut bytes: Vec<u8>) -> Vec<u8> {
        let (sender, mut length) = (|| self.ranks.process_at_rank(from as i32), [bytes.len()]);
        scope(|all| wait(|| sender().immediate_broadcast_into(all, &mut length[..])));
        bytes.resize(length[0], 0);
        for part in bytes.chunks_mut(PART_BYTES) {
            scope(|all| wait(|| sender().immediate_broadcast_into(all, part)));
        }
        bytes
    }

    /// What `read` makes of the bytes of each rank.
    pub fn all_gather<T>(&self, mut own: Vec<u8>, read: impl Fn(&[u8]) -> T) -> Vec<T> {
        // Open MPI takes the address of an empty `Vec` for `MPI_IN_PLACE`, so none is ever empty.
        own.push(0);
        let read = |padded: &[u8]| read(&padded[..padded.len() - 1]);
        let (ranks, length, mut lengths) = (&self.ranks, own.len(), vec![0; self.size]);
        scope(|all| wait(|| ranks.immediate_all_gather_into(all, &length, &mut lengths[..])));
        if lengths.iter().sum::<usize>() > PART_BYTES {
            let mut give = |from| own.split_off(if from == self.rank { 0 } else { own.len() });
            return (0..self.size).map(|from| read(&self.broadcast(from, give(from)))).collect();
        }
        let counts: Vec<i32> = lengths.iter().map(|&length| length as i32).collect();
        let starts = counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count)));
        let (starts, mut bytes) = (starts.collect::<Vec<_>>(), vec![0; lengths.iter().sum()]);
        let mut parts = PartitionMut::new(&mut bytes[..], counts, &starts[..]);
        scope(|all| wait(|| ranks.immediate_all_gather_varcount_into(all, &own[..], &mut parts)));
        let part = |(&start, length): (&i32, usize)| read(&bytes[start as usize..][..length]);
        starts.iter().zip(lengths).map(part).collect()
    }

    /// Starts a synchronous send, which completes only once it is being received.
    pub fn send(&self, to: usize, message: Vec<u8>) -> Transfer {
        let receiver = || self.ranks.process_at_rank(to as i32);
        Transfer::start(message, |buffer| {
            in_turn(|| receiver().immediate_synchronous_send(StaticScope, &*buffer))
        })
    }

    /// Starts to receive a message from any rank, if one is waiting.
    pub fn receive(&self) -> Option<Transfer> {
        in_turn(|| {
            let (message, status) = self.ranks.any_process().immediate_matched_probe()?;
            let buffer = vec![0; status.count(u8::equivalent_datatype()) as usize];
            let start = |to| message.immediate_matched_receive_into(StaticScope, to);
            Some(Transfer::start(buffer, start))
        })
    }

    /// Calls `meanwhile` until all ranks have come here.
    pub fn barrier(&self, meanwhile: impl FnMut()) {
        poll(|| self.ranks.immediate_barrier(), meanwhile);
    }
}

/// A send or receive in progress, which owns its buffer. Dropped unfinished, as in a panic, it
/// leaks the buffer, since MPI may still use it.
pub struct Transfer {
    request: ManuallyDrop<Request<'static, [u8]>>,
    buffer: NonNull<[u8]>,
}

impl Transfer {
    /// `start` must keep the buffer nowhere but in the request that it returns.
    fn start(
        buffer: Vec<u8>,
        start: impl FnOnce(&'static mut [u8]) -> Request<'static, [u8]>,
    ) -> Self {
        let mut buffer = NonNull::from(Box::leak(buffer.into_boxed_slice()));
        // SAFETY: the buffer was just leaked, and is not touched again until the request is gone.
        Self { request: ManuallyDrop::new(start(unsafe { buffer.as_mut() })), buffer }
    }

    pub fn bytes(&self) -> usize {
        self.buffer.len()
    }

    /// The buffer, if the transfer is complete.
    pub fn test(self) -> Result<Box<[u8]>, Self> {
        match in_turn(|| ManuallyDrop::into_inner(self.request).test()) {
            // SAFETY: the buffer came from a box, and the request, its only borrower, is consumed.
            Ok(_) => Ok(unsafe { Box::from_raw(self.buffer.as_ptr()) }),
            Err(request) => Err(Self { request: ManuallyDrop::new(request), buffer: self.buffer }),
        }
    }
}
