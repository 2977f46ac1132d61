//! The records of a checkpoint's logs.
//!
//! A record is eight little-endian 64-bit words and then its payload: five words of key, the
//! payload's length, the payload's checksum, and the checksum of the seven words before. Checksums
//! are XXH3-64, seeded by the job's fingerprint.

use std::fs::File;
use std::os::unix::fs::FileExt;

use xxhash_rust::xxh3::xxh3_64_with_seed as checksum;

/// What a record is about. The writer gives the words their meaning.
pub type Key = [u64; 5];

const HEADER_BYTES: usize = 64;

pub(crate) fn record(key: Key, payload: &[u8], seed: u64) -> Vec<u8> {
    let mut record = Vec::with_capacity(HEADER_BYTES + payload.len());
    record.extend(
        key.into_iter()
            .chain([payload.len() as u64, checksum(payload, seed)])
            .flat_map(u64::to_le_bytes),
    );
    record.extend(checksum(&record, seed).to_le_bytes());
    record.extend(payload);
    record
}

/// The key of the record at `offset`, and its payload's length and checksum, if its header is whole.
fn header(log: &File, offset: u64, seed: u64) -> Option<(Key, u64, u64)> {
    let mut header = [0; HEADER_BYTES];
    log.read_exact_at(&mut header, offset).ok()?;
    let words: [u64; 8] = std::array::from_fn(|at| u64::from_le_bytes(header.as_chunks().0[at]));
    let [key @ .., length, payload_checksum, header_checksum] = words;
    let is_whole = checksum(&header[..HEADER_BYTES - 8], seed) == header_checksum;
    is_whole.then_some((key, length, payload_checksum))
}

/// The key and offset of each record of a log of `size` bytes, up to the first that is cut off or
/// has a damaged header. Payloads are checked when they are read.
pub(crate) fn scan(log: &File, size: u64, seed: u64) -> impl Iterator<Item = (Key, u64)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (offset, (key, length, _)) = (end, header(log, end, seed)?);
        end = (offset + HEADER_BYTES as u64).checked_add(length).filter(|&end| end <= size)?;
        Some((key, offset))
    })
}

/// The payload of the record that [`scan`] found at `offset`, if that is whole and has this `key`.
pub(crate) fn read(log: &File, offset: u64, key: Key, seed: u64) -> Option<Vec<u8>> {
    let (_, length, expected) = header(log, offset, seed).filter(|found| found.0 == key)?;
    let mut payload = vec![0; length as usize];
    log.read_exact_at(&mut payload, offset + HEADER_BYTES as u64).ok()?;
    (checksum(&payload, seed) == expected).then_some(payload)
}
