//! Ranks that work together, and the collective calls among them.

use std::cell::Cell;

use mpi::datatype::PartitionMut;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::wire::{decode, encode};

/// MPI counts are C `int`s, so longer data goes in parts.
const PART_BYTES: usize = 1 << 30;

/// One or more ranks. A group of one needs no MPI.
#[derive(Default)]
pub(crate) struct Group {
    communicator: Option<SimpleCommunicator>,
    bytes_sent: Cell<u64>,
}

impl Group {
    pub fn of(communicator: SimpleCommunicator) -> Self {
        Self { communicator: Some(communicator), ..Self::default() }
    }

    /// The communicator, if there are other ranks to talk to.
    pub fn peers(&self) -> Option<&SimpleCommunicator> {
        self.communicator.as_ref().filter(|communicator| communicator.size() > 1)
    }

    pub fn rank(&self) -> usize {
        self.peers().map_or(0, |peers| peers.rank() as usize)
    }

    pub fn size(&self) -> usize {
        self.peers().map_or(1, |peers| peers.size() as usize)
    }

    pub fn bytes_sent(&self) -> u64 {
        self.bytes_sent.get()
    }

    pub fn count_sent(&self, bytes: usize) {
        self.bytes_sent.update(|sent| sent + bytes as u64);
    }

    /// The ranks of this group that share this one's memory.
    pub fn on_this_host(&self) -> Self {
        self.peers().map_or_else(Self::default, |peers| Self::of(peers.split_shared(peers.rank())))
    }

    /// The ranks of this group that name the same `part`, in their order. Collective.
    pub fn split(&self, part: usize) -> Self {
        let split =
            self.peers().and_then(|peers| peers.split_by_color(Color::with_value(part as i32)));
        Self { communicator: split, ..Self::default() }
    }

    /// The `value` that rank `from` gives.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, from: usize, value: Option<T>) -> T {
        let own = (self.rank() == from).then(|| value.expect("the sending rank gives a value"));
        let Some(peers) = self.peers() else { return own.expect("the only rank sends") };
        let sender = peers.process_at_rank(from as i32);
        let mut bytes = own.as_ref().map(encode).unwrap_or_default();
        self.count_sent(bytes.len());
        let mut length = bytes.len();
        sender.broadcast_into(&mut length);
        bytes.resize(length, 0);
        bytes.chunks_mut(PART_BYTES).for_each(|part| sender.broadcast_into(part));
        own.unwrap_or_else(|| decode(&bytes))
    }

    /// The small `value` of each rank, on every rank.
    pub fn all_gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let Some(peers) = self.peers() else { return vec![value] };
        let mut own = encode(&value);
        // Open MPI takes the address of an empty `Vec` for `MPI_IN_PLACE`, so none is ever empty.
        own.push(0);
        self.count_sent(own.len());
        let mut lengths = vec![0; self.size()];
        peers.all_gather_into(&own.len(), &mut lengths[..]);
        if lengths.iter().sum::<usize>() > PART_BYTES {
            let mut own = Some(value);
            return (0..self.size())
                .map(|from| self.broadcast(from, own.take_if(|_| from == self.rank())))
                .collect();
        }
        let counts: Vec<i32> = lengths.iter().map(|&length| length as i32).collect();
        let starts: Vec<i32> = counts
            .iter()
            .scan(0, |end, count| Some(std::mem::replace(end, *end + count)))
            .collect();
        let mut all = vec![0; lengths.iter().sum()];
        peers.all_gather_varcount_into(
            &own[..],
            &mut PartitionMut::new(&mut all[..], counts, &starts[..]),
        );
        starts
            .iter()
            .zip(lengths)
            .map(|(&start, length)| decode(&all[start as usize..][..length - 1]))
            .collect()
    }

    /// Each rank's own value if all have one, or else on every rank the error of the lowest.
    pub fn agree<T, E: Serialize + DeserializeOwned>(&self, result: Result<T, E>) -> Result<T, E> {
        match self.all_gather(result.is_err()).into_iter().position(|failed| failed) {
            Some(rank) => Err(self.broadcast(rank, result.err())),
            None => result,
        }
    }
}
