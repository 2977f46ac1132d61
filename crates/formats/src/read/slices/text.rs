//! Finding where records end without parsing them, which is several times faster.

use std::collections::VecDeque;

use memchr::memchr_iter;

use crate::error::Problem;
use crate::read::lines::{self, Lines};

/// Whether a line of FASTA that is no header or `;` comment has a `.`.
pub fn has_dotted_sequence(mut text: &[u8]) -> bool {
    while let Some(dot) = memchr::memchr(b'.', text) {
        let start = memchr::memrchr2(b'\n', b'\r', &text[..dot]).map_or(0, |end| end + 1);
        if !matches!(text[start..].trim_ascii_start(), [b'>' | b';', ..]) {
            return true;
        }
        text = &text[dot..];
        text = &text[memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())..];
    }
    false
}

/// Text that was read and not yet cut off: whole records, and then perhaps the start of another.
#[derive(Default)]
pub struct Text {
    bytes: Vec<u8>,
    /// Where the first record starts, and where each whole one ends.
    start: usize,
    ends: VecDeque<usize>,
}

impl Text {
    /// How many records are whole.
    pub fn records(&self) -> usize {
        self.ends.len()
    }

    fn start_of(&self, record: usize) -> usize {
        record.checked_sub(1).map_or(self.start, |before| self.ends[before])
    }

    pub fn record(&self, record: usize) -> &[u8] {
        &self.bytes[self.start_of(record)..self.ends[record]]
    }

    /// What follows the whole records.
    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.start_of(self.records())..]
    }

    /// The first `count` records.
    pub fn front(&self, count: usize) -> &[u8] {
        &self.bytes[self.start..self.start_of(count)]
    }

    /// Removes the first `count` records, and copies whichever is shorter: they, or what follows.
    pub fn cut(&mut self, count: usize) -> Vec<u8> {
        let (start, end) = (self.start, self.start_of(count));
        self.ends.drain(..count);
        if self.bytes.len() - end > end {
            self.start = end;
            return self.bytes[start..end].to_vec();
        }
        let mut rest = Vec::with_capacity(self.bytes.len().min(1 << 20) + lines::WINDOW);
        rest.extend_from_slice(&self.bytes[end..]);
        self.ends.iter_mut().for_each(|later| *later -= end);
        self.start = 0;
        let mut front = std::mem::replace(&mut self.bytes, rest);
        front.truncate(end);
        front.drain(..start);
        front
    }

    /// Takes in more FASTA, or says that there is no more.
    pub fn read_fasta(&mut self, lines: &mut Lines) -> Result<bool, Problem> {
        let (old, last) = (self.bytes.len(), self.start_of(self.records()));
        self.bytes.extend_from_slice(lines.ahead(1)?);
        lines.consume(self.bytes.len() - old);
        let marks = memchr_iter(b'>', &self.bytes[old..]).map(|mark| old + mark);
        self.ends.extend(marks.filter(|&at| at > last && lines::is_line_start(&self.bytes[..at])));
        let has_ended = self.bytes.len() == old;
        self.ends.extend((has_ended && old > last).then_some(old));
        Ok(!has_ended)
    }

    /// Takes in more FASTQ, or says that what follows is no record of four lines within sight.
    pub fn read_fastq(&mut self, lines: &mut Lines) -> Result<bool, Problem> {
        let (ahead, mut taken) = (lines.ahead(lines::WINDOW)?, 0);
        let mut breaks = memchr_iter(b'\n', ahead);
        while let [Some(name), Some(letters), Some(plus), Some(end)] =
            [(); 4].map(|()| breaks.next())
            && (ahead[taken], ahead[letters + 1]) == (b'@', b'+')
            && letters - name == end - plus
        {
            taken = end + 1;
            self.ends.push_back(self.bytes.len() + taken);
        }
        self.bytes.extend_from_slice(&ahead[..taken]);
        lines.consume(taken);
        Ok(taken > 0)
    }
}
