//! Ranks that work together, and the collective calls among them.

use std::cell::Cell;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Mailbox;
use super::link::Link;
use crate::wire::{decode, encode};

/// One or more ranks. A group of one needs no MPI.
#[derive(Default)]
pub(crate) struct Group {
    link: Option<Link>,
    /// Messages, and their bytes.
    sent: Cell<[u64; 2]>,
}

impl Group {
    pub(super) fn of(link: Option<Link>) -> Self {
        Self { link: link.filter(|link| link.size() > 1), sent: Cell::default() }
    }

    /// The way to the other ranks, if there are any.
    pub(super) fn peers(&self) -> Option<&Link> {
        self.link.as_ref()
    }

    pub fn rank(&self) -> usize {
        self.peers().map_or(0, Link::rank)
    }

    pub fn size(&self) -> usize {
        self.peers().map_or(1, Link::size)
    }

    /// The messages that this rank has sent, and their bytes.
    pub fn sent(&self) -> [u64; 2] {
        self.sent.get()
    }

    pub fn count_sent(&self, [messages, bytes]: [u64; 2]) {
        self.sent.update(|sent| [sent[0] + messages, sent[1] + bytes]);
    }

    /// The ranks of this group that share this one's memory.
    pub fn on_this_host(&self) -> Self {
        Self::of(self.peers().map(Link::on_this_host))
    }

    /// The ranks of this group that name the same `part`, in their order. Collective.
    pub fn split(&self, part: usize) -> Self {
        Self::of(self.peers().map(|peers| peers.split(part)))
    }

    /// The `value` that rank `from` gives.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, from: usize, value: Option<T>) -> T {
        let own = (self.rank() == from).then(|| value.expect("the sending rank gives a value"));
        let Some(peers) = self.peers() else { return own.expect("the only rank sends") };
        let bytes = own.as_ref().map(encode).unwrap_or_default();
        self.count_sent([1, bytes.len() as u64]);
        let bytes = peers.broadcast(from, bytes);
        own.unwrap_or_else(|| decode(&bytes))
    }

    /// The small `value` of each rank, on every rank.
    pub fn all_gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let Some(peers) = self.peers() else { return vec![value] };
        let own = encode(&value);
        self.count_sent([1, own.len() as u64]);
        peers.all_gather(own, decode)
    }

    /// Sends each of the `parcels` to its rank, and returns those that this one was sent, in no order.
    pub fn deliver<T: Serialize + DeserializeOwned>(
        &self,
        parcels: impl IntoIterator<Item = (usize, T)>,
    ) -> Vec<T> {
        let (mut mailbox, mut received) = (Mailbox::new(self), Vec::new());
        for (rank, parcel) in parcels {
            match rank == self.rank() {
                true => received.push(parcel),
                false => mailbox.send(rank, encode(&parcel)),
            }
        }
        mailbox.close(|parcel| received.push(decode(parcel)));
        self.all_gather(());
        received
    }

    /// On rank 0 the `value` of each rank, and nothing on the others.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let mut all = self.deliver([(0, (self.rank(), value))]);
        all.sort_unstable_by_key(|&(rank, _)| rank);
        all.into_iter().map(|(_, value)| value).collect()
    }

    /// Each rank's own value if all have one, or else on every rank the error of the lowest.
    pub fn agree<T, E: Serialize + DeserializeOwned>(&self, result: Result<T, E>) -> Result<T, E> {
        match self.all_gather(result.is_err()).into_iter().position(|failed| failed) {
            Some(rank) => Err(self.broadcast(rank, result.err())),
            None => result,
        }
    }
}
