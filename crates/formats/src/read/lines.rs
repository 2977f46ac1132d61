//! Lines that end in LF, CRLF or CR, handed out in pieces so that none has to fit in memory.

use std::io::{self, Read};

use super::{MAX_LINE, source};
use crate::error::Problem;

/// Bytes read at a time, and the furthest that [`Lines::ahead`] can see.
pub const WINDOW: usize = 64 << 10;
/// The most of a line that [`Lines::line_ahead`] shows.
const GLIMPSE: usize = 4096;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Lines<'a> {
    text: source::Bytes<'a>,
    /// `buffer[start..end]` is read but not yet consumed.
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    exhausted: bool,
    number: u64,
    /// Scratch space for [`Self::with_text`].
    line: Vec<u8>,
}

/// Whether what follows `text` begins a line, but for what [`Lines::peek`] skips.
pub fn is_line_start(mut text: &[u8]) -> bool {
    loop {
        text = match text {
            [] | [.., b'\n' | b'\r'] => return true,
            [before @ .., b' ' | b'\t' | source::END_OF_FILE_MARK] => before,
            _ if text.ends_with(BYTE_ORDER_MARK) => &text[..text.len() - BYTE_ORDER_MARK.len()],
            _ => return false,
        };
    }
}

/// How many lines end in `text`.
pub fn endings(text: &[u8]) -> u64 {
    let is_alone = |&at: &usize| !matches!(text[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
    let carriage_returns = memchr::memchr_iter(b'\r', text).filter(is_alone).count();
    (memchr::memchr_iter(b'\n', text).count() + carriage_returns) as u64
}

impl<'a> Lines<'a> {
    pub fn new(bytes: impl Read + Send + 'a) -> Result<Self, Problem> {
        Ok(Self { text: source::decode(Box::new(bytes))?, ..Self::within(&[], 0) })
    }

    /// Part of a decoded text, which begins after line `number`.
    pub fn within(text: &'a [u8], number: u64) -> Self {
        let (text, buffer) = (Box::new(text), vec![0; WINDOW].into());
        Self { text, buffer, start: 0, end: 0, exhausted: false, number, line: Vec::new() }
    }

    /// Passes over bytes that [`Self::ahead`] showed. Their lines are not counted.
    pub fn consume(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// How many lines were begun.
    pub fn begun(&self) -> u64 {
        self.number
    }

    pub fn set_number(&mut self, begun: u64) {
        self.number = begun;
    }

    /// The line that was last begun, from 1.
    pub fn number(&self) -> u64 {
        self.number.max(1)
    }

    /// The bytes to come: at least `wanted` of them, unless the input ends first.
    #[inline]
    pub fn ahead(&mut self, wanted: usize) -> io::Result<&[u8]> {
        if self.end - self.start < wanted && !self.exhausted {
            self.refill(wanted)?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> io::Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < wanted && !self.exhausted {
            match self.text.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Skips indentation and byte-order marks (joined files have several), and peeks at the next byte.
    #[inline]
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        loop {
            self.start += match self.ahead(BYTE_ORDER_MARK.len())? {
                [b' ' | b'\t' | source::END_OF_FILE_MARK, ..] => 1,
                bytes if bytes.starts_with(BYTE_ORDER_MARK) => BYTE_ORDER_MARK.len(),
                bytes => return Ok(bytes.first().copied()),
            };
        }
    }

    /// Skips blank lines and comments too.
    #[inline]
    pub fn skip_to_content(&mut self) -> Result<Option<u8>, Problem> {
        loop {
            match self.peek()? {
                Some(b'\n' | b'\r' | b';' | b'#' | b'!') => self.skip()?,
                next => return Ok(next),
            }
        }
    }

    /// Skips blank lines, but no comments.
    pub fn skip_blank(&mut self) -> Result<Option<u8>, Problem> {
        while let Some(b'\n' | b'\r') = self.peek()? {
            self.skip()?;
        }
        Ok(self.peek()?)
    }

    /// Consumes a line, and hands `take` its bytes without the ending.
    #[inline]
    pub fn stream(
        &mut self,
        mut take: impl FnMut(&[u8]) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        self.number += 1;
        loop {
            let bytes = self.ahead(1)?;
            if let Some(length) = memchr::memchr2(b'\n', b'\r', bytes) {
                take(&bytes[..length])?;
                self.start += length;
                self.start += match self.ahead(3)? {
                    // The first is CRLF after a second conversion to CRLF.
                    [b'\r', b'\r', b'\n', ..] => 3,
                    [b'\r', b'\n', ..] => 2,
                    _ => 1,
                };
                return Ok(());
            }
            if bytes.is_empty() {
                return Ok(());
            }
            take(bytes)?;
            self.start = self.end;
        }
    }

    pub fn skip(&mut self) -> Result<(), Problem> {
        self.stream(|_| Ok(()))
    }

    /// The line to come, or the start of a long one.
    pub fn line_ahead(&mut self) -> io::Result<&[u8]> {
        let bytes = self.ahead(GLIMPSE)?;
        let bytes = &bytes[..bytes.len().min(GLIMPSE)];
        Ok(&bytes[..memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len())])
    }

    /// Consumes a line, and lends it to `take` as text: UTF-8 if it is valid as such, and otherwise
    /// Latin-1.
    #[inline]
    pub fn with_text<T>(&mut self, take: impl FnOnce(&str) -> T) -> Result<T, Problem> {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        self.stream(|piece| {
            line.extend_from_slice(piece);
            if line.len() > MAX_LINE { Err(Problem::LongLine) } else { Ok(()) }
        })?;
        self.line = line;
        Ok(match str::from_utf8(&self.line) {
            Ok(text) => take(text),
            Err(_) => take(&self.line.iter().copied().map(char::from).collect::<String>()),
        })
    }

    pub fn text(&mut self) -> Result<String, Problem> {
        self.with_text(str::to_owned)
    }
}
