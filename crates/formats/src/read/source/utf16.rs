//! UTF-16, as Windows tools save it, turned into UTF-8.

use std::io::{self, Cursor, Read};

const CHUNK: u64 = 32 << 10;

pub struct Utf16<R> {
    bytes: R,
    unit: fn([u8; 2]) -> u16,
    /// The first half of a surrogate pair that a chunk's end has split.
    pending: Option<u16>,
    decoded: Cursor<String>,
}

impl<R: Read> Utf16<R> {
    pub fn new(bytes: R, unit: fn([u8; 2]) -> u16) -> Self {
        Self { bytes, unit, pending: None, decoded: Cursor::default() }
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.position() == self.decoded.get_ref().len() as u64 {
            let mut chunk = Vec::new();
            self.bytes.by_ref().take(CHUNK).read_to_end(&mut chunk)?;
            let (pairs, []) = chunk.as_chunks() else {
                return Err(io::Error::other("the UTF-16 text ends in mid-letter; save it again"));
            };
            let mut units: Vec<u16> = self
                .pending
                .take()
                .into_iter()
                .chain(pairs.iter().copied().map(self.unit))
                .collect();
            if chunk.len() as u64 == CHUNK {
                self.pending = units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
            }
            self.decoded = Cursor::new(String::from_utf16_lossy(&units));
        }
        self.decoded.read(buffer)
    }
}
