//! Where each record of a checkpoint lies. The index is on disk, in a shard for each rank of the run
//! that made it, so no rank holds more than its own shard, and that only while it writes it.
//!
//! A shard is a hash table with linear probing. A slot is three little-endian 64-bit words: the
//! hash of a key, or 0 if the slot is empty; the number of a log; and an offset in that log.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::Key;

const SLOT_BYTES: usize = 24;

/// The place of one record, on its way to the shard that lists it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Pointer {
    pub(crate) log: u64,
    pub(crate) offset: u64,
    pub(crate) hash: u64,
}

pub(crate) fn hash_of(key: Key) -> u64 {
    xxh3_64(key.map(u64::to_le_bytes).as_flattened()).max(1)
}

/// The high bits of a hash pick its shard, and the low bits its slot.
pub(crate) fn shard_of(hash: u64, shards: usize) -> usize {
    ((u128::from(hash) * shards as u128) >> 64) as usize
}

fn probes(hash: u64, slots: u64) -> impl Iterator<Item = u64> {
    (0..slots).map(move |step| (hash % slots + step) % slots)
}

/// Writes a shard, and returns the number of its keys. Of records with one key, the last counts.
pub(crate) fn write(path: &Path, mut pointers: Vec<Pointer>) -> io::Result<usize> {
    pointers.sort_unstable();
    let mut table = vec![Pointer::default(); pointers.len() * 3 / 2 + 1];
    for pointer in pointers {
        let is_its_own = |&slot: &u64| [0, pointer.hash].contains(&table[slot as usize].hash);
        let slot = probes(pointer.hash, table.len() as u64).find(is_its_own);
        table[slot.expect("a slot is always empty") as usize] = pointer;
    }
    let mut file = BufWriter::new(File::create(path)?);
    for Pointer { log, offset, hash } in &table {
        file.write_all([*hash, *log, *offset].map(u64::to_le_bytes).as_flattened())?;
    }
    // Other hosts read it next.
    file.into_inner()?.sync_data()?;
    Ok(table.iter().filter(|pointer| pointer.hash != 0).count())
}

/// What a shard lists under `hash`.
pub(crate) fn find(path: &Path, hash: u64) -> Option<Pointer> {
    let file = File::open(path).ok()?;
    let read = |slot| {
        let mut bytes = [0; SLOT_BYTES];
        file.read_exact_at(&mut bytes, slot * SLOT_BYTES as u64).ok()?;
        let [hash, log, offset] = [0, 1, 2].map(|at| u64::from_le_bytes(bytes.as_chunks().0[at]));
        (hash != 0).then_some(Pointer { log, offset, hash })
    };
    let slots = file.metadata().ok()?.len() / SLOT_BYTES as u64;
    probes(hash, slots).map_while(read).find(|pointer| pointer.hash == hash)
}
