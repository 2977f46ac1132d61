//! Strings of variable length, laid out as HDF5 stores them, but without a call to it.
//!
//! The library allocates, converts and files each string on its own, under its one lock, and a
//! pair has ten. Here any thread lays out a whole block's, and the writer stores them at once.
//! The layout is the *global heap* of the HDF5 File Format Specification, which every version of
//! the library reads. Numbers are little-endian, and widths are in bytes:
//!
//! ```text
//! heap        collection, collection, ...
//! collection  "GCOL" | version 1 (4) | its size (8) | object 1, object 2, ... | free space
//! object      its index (2) | zero (6) | its length (8) | the text, padded to a multiple of 8
//! free space  zero (8) | its size (8) | zeros                 only up to the least size
//!
//! reference   the length (4) | the collection's address (8) | the object's index (4)
//! ```
//!
//! A dataset of strings holds a reference for each.

use std::fs::File;

use hdf5::{Group, Result};
use serde::{Deserialize, Serialize};

use crate::raw;

/// The bytes of a reference.
pub(super) const REFERENCE: usize = 16;
/// The bytes before the contents of a collection, and of an object.
const HEADER: usize = 16;
const SIGNATURE_AND_VERSION: &[u8] = b"GCOL\x01\0\0\0";
const LEAST_COLLECTION: usize = 4096;
/// A reader loads a whole collection for one string. This also keeps an index within 16 bits.
const FULL_COLLECTION: usize = 1 << 16;

/// Collections whose addresses count from the start of the heap, until [`relocate`] moves them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Heap {
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    /// Where the last collection starts.
    start: usize,
    /// The objects in it, or 0 once it is closed.
    objects: u16,
    /// Whether some string was too long for the length in its reference.
    has_overflowed: bool,
}

impl Heap {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes), ..Self::default() }
    }

    /// Adds a string, and returns its reference.
    pub(super) fn push(&mut self, text: &str) -> [u8; REFERENCE] {
        // HDF5 strings end at the first NUL, so one inside becomes U+FFFD.
        if text.as_bytes().contains(&0) {
            return self.push(&text.replace('\0', "\u{fffd}"));
        }
        let filled = self.bytes.len() - self.start;
        if filled >= LEAST_COLLECTION && filled + text.len() > FULL_COLLECTION {
            self.close();
        }
        if self.objects == 0 {
            self.start = self.bytes.len();
            self.bytes.extend_from_slice(SIGNATURE_AND_VERSION);
            self.push_number(0);
        }
        self.objects += 1;
        self.push_number(self.objects.into());
        self.push_number(text.len());
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.resize(self.bytes.len().next_multiple_of(8), 0);

        self.has_overflowed |= u32::try_from(text.len()).is_err();
        let (length, index) = (u128::from(text.len() as u32), u128::from(self.objects));
        (length | (self.start as u128) << 32 | index << 96).to_le_bytes()
    }

    fn push_number(&mut self, number: usize) {
        self.bytes.extend_from_slice(&(number as u64).to_le_bytes());
    }

    /// Completes the last collection.
    pub fn close(&mut self) {
        if std::mem::take(&mut self.objects) == 0 {
            return;
        }
        let missing = (self.start + LEAST_COLLECTION).saturating_sub(self.bytes.len());
        if missing > 0 {
            let free = missing.max(HEADER);
            self.push_number(0);
            self.push_number(free);
            self.bytes.resize(self.bytes.len() + free - HEADER, 0);
        }
        let size = (self.bytes.len() - self.start) as u64;
        self.bytes[self.start + 8..self.start + HEADER].copy_from_slice(&size.to_le_bytes());
    }

    /// Stores a closed heap, and returns its address. `file` is the one that HDF5 writes to.
    pub fn store(&self, root: &Group, file: &File) -> Result<u64> {
        if self.has_overflowed {
            return Err("HDF5 holds no record or CIGAR of 4 GiB or more".into());
        }
        if self.bytes.is_empty() { Ok(0) } else { raw::store_unlisted(file, root, &self.bytes) }
    }
}

/// The reference, once its heap lies at `address` in the file.
pub(super) fn relocate(reference: [u8; REFERENCE], address: u64) -> [u8; REFERENCE] {
    (u128::from_le_bytes(reference) + (u128::from(address) << 32)).to_le_bytes()
}
