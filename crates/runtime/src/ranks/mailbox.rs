//! Messages between the ranks of a group that never make a rank wait.

use std::collections::VecDeque;
use std::time::Duration;

use super::Group;
use super::link::Transfer;

/// More receives than this are left with MPI, which bounds the memory that senders can claim.
const MAX_RECEIVES: usize = 32;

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
        self.group.count_sent([1, message.len() as u64]);
        self.sends.push_back(self.group.peers().expect("there is another rank").send(to, message));
    }

    /// The bytes sent that no rank has started to receive.
    pub fn unreceived_bytes(&self) -> usize {
        self.sends.iter().map(Transfer::bytes).sum()
    }

    /// Whether a transfer is under way, which only [`Self::receive`] moves on.
    pub fn is_busy(&self) -> bool {
        !(self.sends.is_empty() && self.receives.is_empty())
    }

    /// Moves all transfers on, and returns the next message if one has arrived whole.
    pub fn receive(&mut self) -> Option<Box<[u8]>> {
        let peers = self.group.peers()?;
        while self.receives.len() < MAX_RECEIVES
            && let Some(receive) = peers.receive()
        {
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
        peers.barrier(|| poll(&mut self));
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
