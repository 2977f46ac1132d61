//! FASTQ, wrapped or not. Qualities are counted and dropped.

use super::{lines::Lines, record::Record};
use crate::error::Problem;

pub fn read(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    lines.with_text(|header| {
        record.set_header(header.strip_prefix('@').ok_or(Problem::Expected("a line @name"))?)
    })??;
    loop {
        match lines.peek()? {
            Some(b'+') => break lines.skip()?,
            Some(b'@') | None => return Err(Problem::Expected("a + line and quality scores")),
            Some(_) => lines.stream(|piece| record.push(piece))?,
        }
    }
    // A line of qualities may start with any character, so only their number tells where they end.
    let letters = record.sequence.letters.len() + record.gaps;
    let mut qualities = 0;
    while qualities < letters && lines.peek()?.is_some() {
        lines.stream(|piece| {
            qualities += piece.iter().filter(|byte| byte.is_ascii_graphic()).count();
            Ok(())
        })?;
    }
    if qualities == letters { Ok(()) } else { Err(Problem::QualityLength { qualities, letters }) }
}
