//! The records of a checkpoint's logs, in format version 1.
//!
//! A record is eight little-endian 64-bit words and then its payload: five words of key, the
//! payload's length, the payload's checksum, and the checksum of the seven words before. Checksums
//! are XXH3-64, seeded by the job's fingerprint.

use std::io::{BufReader, Read, Seek};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed as checksum;

/// What a record is about. The writer gives the words their meaning.
pub type Key = [u64; 5];

const HEADER_BYTES: usize = 64;

/// Where a payload lies in its log.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Extent {
    pub offset: u64,
    pub length: u64,
    checksum: u64,
}

impl Extent {
    pub fn vouches_for(&self, payload: &[u8], seed: u64) -> bool {
        checksum(payload, seed) == self.checksum
    }
}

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

/// The records of a log of `size` bytes, up to the first that is cut off or has a damaged header.
/// Payloads are checked when they are read.
pub(crate) fn scan(
    log: impl Read + Seek,
    size: u64,
    seed: u64,
) -> impl Iterator<Item = (Key, Extent)> {
    let (mut log, mut end) = (BufReader::new(log), 0u64);
    std::iter::from_fn(move || {
        let mut header = [0; HEADER_BYTES];
        log.read_exact(&mut header).ok()?;
        let words: [u64; 8] =
            std::array::from_fn(|word| u64::from_le_bytes(header.as_chunks().0[word]));
        let [key @ .., length, payload_checksum, header_checksum] = words;
        let offset = end + HEADER_BYTES as u64;
        end = offset.checked_add(length).filter(|&end| end <= size)?;
        if checksum(&header[..HEADER_BYTES - 8], seed) != header_checksum {
            return None;
        }
        log.seek_relative(length as i64).ok()?;
        Some((key, Extent { offset, length, checksum: payload_checksum }))
    })
}
