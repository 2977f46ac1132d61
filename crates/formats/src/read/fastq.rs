//! FASTQ, wrapped or not. A gap that is dropped takes its quality with it.

use super::lines::Lines;
use super::record::{Record, all_are};
use crate::error::Problem;

pub fn read(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    lines.with_text(|header| {
        record.set_header(header.strip_prefix('@').ok_or(Problem::Expected("a line @name"))?)
    })??;
    let mut gaps = Vec::new();
    loop {
        match lines.peek()? {
            Some(b'+') => break lines.skip()?,
            Some(b'@') | None => return Err(Problem::Expected("a + line and quality scores")),
            Some(_) => lines.stream(|piece| push(record, piece, &mut gaps))?,
        }
    }
    // A line of qualities may start with any character, so only their number tells where they end.
    let letters = record.sequence.letters.len() + record.gaps;
    let (mut qualities, mut kept) = (0, Vec::with_capacity(letters));
    while qualities < letters && lines.peek()?.is_some() {
        lines.stream(|piece| {
            let room = letters - kept.len();
            if piece.len() <= room && all_are(piece, u8::is_ascii_graphic) {
                kept.extend_from_slice(piece);
                qualities += piece.len();
            } else {
                let scores = piece.iter().filter(|byte| byte.is_ascii_graphic());
                qualities += scores.clone().count();
                kept.extend(scores.take(room));
            }
            Ok(())
        })?;
    }
    if qualities != letters {
        return Err(Problem::QualityLength { qualities, letters });
    }
    if !gaps.is_empty() {
        let mut places = 0..;
        kept.retain(|_| places.next().is_some_and(|place| gaps.binary_search(&place).is_err()));
    }
    record.qualities = Some(kept);
    Ok(())
}

/// Adds a `piece` of a line of letters, and notes the place of each of its `gaps` among the qualities.
fn push(record: &mut Record, piece: &[u8], gaps: &mut Vec<usize>) -> Result<(), Problem> {
    if all_are(piece, u8::is_ascii_alphabetic) {
        return record.push_letters(piece);
    }
    for byte in piece.chunks(1) {
        let place = record.columns();
        record.push(byte)?;
        if record.gaps > gaps.len() {
            record.hold(size_of::<usize>())?;
            gaps.push(place);
        }
    }
    Ok(())
}
