//! The borders that traceback will need: in memory up to a budget, and in a scratch file beyond it.

use std::collections::HashMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::MmapOptions;
use parking_lot::Mutex;
use xxhash_rust::xxh3::xxh3_64;

use crate::Error;

/// One piece of bytes for each tile, by band and column.
pub struct BandStore {
    dir: PathBuf,
    shelves: Mutex<Shelves>,
}

struct Shelves {
    pieces: HashMap<(usize, usize), Piece>,
    free_memory: u64,
    /// Has no name, so it cannot outlive the process, however that ends.
    file: Option<Arc<File>>,
    spilled: u64,
}

#[derive(Clone)]
enum Piece {
    Held(Arc<[u8]>),
    Spilled { file: Arc<File>, offset: u64, length: usize, checksum: u64 },
}

impl BandStore {
    /// The memory that the store needs for each piece, wherever the piece itself is.
    pub const PIECE_OVERHEAD: u64 = 128;

    /// A store that holds `memory` bytes of pieces, and touches `scratch` only beyond that.
    pub fn new(memory: u64, scratch: &Path) -> Self {
        let shelves =
            Shelves { pieces: HashMap::new(), free_memory: memory, file: None, spilled: 0 };
        Self { dir: scratch.to_owned(), shelves: Mutex::new(shelves) }
    }

    /// Keeps the piece of one tile.
    pub fn put(&self, tile: (usize, usize), bytes: &[u8]) -> Result<(), Error> {
        let mut shelves = self.shelves.lock();
        let piece = if let Some(rest) = shelves.free_memory.checked_sub(bytes.len() as u64) {
            shelves.free_memory = rest;
            drop(shelves);
            Piece::Held(bytes.into())
        } else {
            let file = match &shelves.file {
                Some(file) => file.clone(),
                None => shelves
                    .file
                    .insert(tempfile::tempfile_in(&self.dir).map_err(|e| self.failed(e))?.into())
                    .clone(),
            };
            let offset = shelves.spilled;
            shelves.spilled += bytes.len() as u64;
            drop(shelves);
            // Writing through a map would turn a full disk into SIGBUS.
            file.write_all_at(bytes, offset).map_err(|error| self.failed(error))?;
            Piece::Spilled { file, offset, length: bytes.len(), checksum: xxh3_64(bytes) }
        };
        self.shelves.lock().pieces.insert(tile, piece);
        Ok(())
    }

    /// What `read` makes of the piece of one tile, if the store has one.
    pub fn get<T>(
        &self,
        tile: (usize, usize),
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<Option<T>, Error> {
        let piece = self.shelves.lock().pieces.get(&tile).cloned();
        match piece {
            None => Ok(None),
            Some(Piece::Held(bytes)) => Ok(Some(read(&bytes))),
            Some(Piece::Spilled { file, offset, length, checksum }) => {
                let damaged = || Error::ScratchDamaged { dir: self.dir.clone() };
                if file.metadata().map_err(|error| self.failed(error))?.len()
                    < offset + length as u64
                {
                    return Err(damaged());
                }
                // SAFETY: the range lies within the file and is never written again, and the file
                // has no name by which another process could change it. Mapped pages count as our
                // memory, so the map lasts only for this one read.
                let map = unsafe { MmapOptions::new().offset(offset).len(length).map(&*file) };
                let map = map.map_err(|error| self.failed(error))?;
                if xxh3_64(&map) == checksum { Ok(Some(read(&map))) } else { Err(damaged()) }
            }
        }
    }

    /// The bytes that went to the scratch file.
    pub fn spilled(&self) -> u64 {
        self.shelves.lock().spilled
    }

    fn failed(&self, source: std::io::Error) -> Error {
        Error::Scratch { dir: self.dir.clone(), source }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn store_of_ten(dir: &Path) -> BandStore {
        let store = BandStore::new(15_000, dir);
        (0..10).for_each(|band| store.put((band, 0), &[band as u8; 5000]).unwrap());
        store
    }

    #[test]
    fn pieces_beyond_the_budget_spill_to_a_file_with_no_name() {
        let dir = tempfile::tempdir().unwrap();
        let store = store_of_ten(dir.path());
        assert_eq!(store.spilled(), 35_000);
        assert_eq!(dir.path().read_dir().unwrap().count(), 0);
        for band in 0..10 {
            assert_eq!(store.get((band, 0), <[u8]>::to_vec).unwrap(), Some(vec![band as u8; 5000]));
        }
        assert_eq!(store.get((0, 1), <[u8]>::to_vec).unwrap(), None);
    }

    #[test]
    fn a_truncated_or_changed_file_is_an_error() {
        let dir = tempfile::tempdir().unwrap();
        let store = store_of_ten(dir.path());
        let file = store.shelves.lock().file.clone().unwrap();
        file.set_len(12_000).unwrap();
        file.write_all_at(b"x", 100).unwrap();
        assert!(store.get((4, 0), <[u8]>::len).is_ok());
        for band in [3, 5, 9] {
            assert!(
                matches!(store.get((band, 0), <[u8]>::len), Err(Error::ScratchDamaged { .. })),
                "{band}"
            );
        }
    }

    #[test]
    fn a_missing_directory_matters_only_when_spilling() {
        let store = BandStore::new(10, &tempfile::tempdir().unwrap().path().join("missing"));
        store.put((0, 0), &[0; 10]).unwrap();
        assert!(store.put((0, 1), &[0]).unwrap_err().to_string().contains("--scratch"));
    }
}
