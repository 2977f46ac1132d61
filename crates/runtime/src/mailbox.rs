//! Messages between the ranks of a group that never make a rank wait.

use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::time::Duration;

use mpi::request::{Request, StaticScope};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use crate::group::Group;

/// More receives than this are left with MPI, which bounds the memory that senders can claim.
const MAX_RECEIVES: usize = 32;

/// A send or receive in progress, which owns its buffer. Dropped unfinished, as in a panic, it
/// leaks the buffer, since MPI may still use it.
struct Transfer {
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

    /// The buffer, if the transfer is complete.
    fn test(self) -> Result<Box<[u8]>, Self> {
        match ManuallyDrop::into_inner(self.request).test() {
            // SAFETY: the buffer came from a box, and the request, its only borrower, is consumed.
            Ok(_) => Ok(unsafe { Box::from_raw(self.buffer.as_ptr()) }),
            Err(request) => Err(Self { request: ManuallyDrop::new(request), buffer: self.buffer }),
        }
    }
}

/// One rank's end of an exchange. Messages from one sender arrive in order.
pub(crate) struct Mailbox<'a> {
    group: &'a Group,
    sends: VecDeque<Transfer>,
    receives: VecDeque<Transfer>,
}

impl<'a> Mailbox<'a> {
    pub fn new(group: &'a Group) -> Self {
        Self { group, sends: VecDeque::new(), receives: VecDeque::new() }
    }

    /// Starts to send `message`, of less than 2 GiB, to another rank.
    pub fn send(&mut self, to: usize, message: Vec<u8>) {
        let receiver =
            self.group.peers().expect("there is another rank").process_at_rank(to as i32);
        self.group.count_sent(message.len());
        // A synchronous send completes only once it is being received, which `close` relies on.
        self.sends.push_back(Transfer::start(message, |buffer| {
            receiver.immediate_synchronous_send(StaticScope, &*buffer)
        }));
    }

    /// The bytes sent that no rank has started to receive.
    pub fn unreceived_bytes(&self) -> usize {
        self.sends.iter().map(|send| send.buffer.len()).sum()
    }

    /// Whether a transfer is under way, which only [`Self::receive`] moves on.
    pub fn is_busy(&self) -> bool {
        !(self.sends.is_empty() && self.receives.is_empty())
    }

    /// Moves all transfers on, and returns the next message if one has arrived whole.
    pub fn receive(&mut self) -> Option<Box<[u8]>> {
        let peers = self.group.peers()?;
        while self.receives.len() < MAX_RECEIVES
            && let Some((message, status)) = peers.any_process().immediate_matched_probe()
        {
            let length =
                status.count(<u8 as mpi::datatype::Equivalence>::equivalent_datatype()) as usize;
            let receive = Transfer::start(vec![0; length], |buffer| {
                message.immediate_matched_receive_into(StaticScope, buffer)
            });
            self.receives.push_back(receive);
        }
        match self.receives.pop_front().map(Transfer::test) {
            Some(Ok(message)) => return Some(message),
            Some(Err(unfinished)) => self.receives.push_front(unfinished),
            None => {}
        }
        // Each failed test costs a round of MPI's progress engine, so stop at the first.
        while let Some(oldest) = self.sends.pop_front() {
            if let Err(unfinished) = oldest.test() {
                self.sends.push_front(unfinished);
                break;
            }
        }
        None
    }

    /// Ends the exchange on all ranks together, showing `late` whatever is still under way.
    /// Some other collective call must separate this exchange from the group's next.
    ///
    /// A rank enters a non-blocking barrier once all that it sent is being received, so when the
    /// barrier completes no message is left.
    pub fn close(mut self, mut late: impl FnMut(&[u8])) {
        let Some(peers) = self.group.peers() else { return };
        let mut pause = Pause::default();
        let mut poll = |mailbox: &mut Self| match mailbox.receive() {
            Some(message) => late(&message),
            None => std::thread::sleep(pause.next()),
        };
        while !self.sends.is_empty() {
            poll(&mut self);
        }
        let mut barrier = peers.immediate_barrier();
        while let Err(unfinished) = barrier.test() {
            barrier = unfinished;
            poll(&mut self);
        }
        while !self.receives.is_empty() {
            poll(&mut self);
        }
    }
}

/// How long to rest between polls: not at all at first, since most waits are shorter than a
/// sleep, and then enough to leave the CPU to ranks that have work.
#[derive(Default)]
pub(crate) struct Pause {
    polls: u32,
}

impl Pause {
    pub fn next(&mut self) -> Duration {
        self.polls = self.polls.saturating_add(1);
        if self.polls < 500 {
            std::thread::yield_now();
            return Duration::ZERO;
        }
        Duration::from_micros(50)
    }
}
