//! FASTA, and sequence text with no header.

use std::path::Path;

use super::{lines::Lines, marks, record::Record};
use crate::error::Problem;

/// Reads the record whose `>` comes next.
pub fn read(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    lines.with_text(|header| record.set_header(header.trim_start_matches('>')))??;
    read_letters(lines, record)
}

/// Reads the whole input as one record, named after its file.
pub fn read_bare(file: &str, lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    record.set_header(&stem.replace(char::is_whitespace, "_"))?;
    read_letters(lines, record)?;
    match lines.peek()? {
        Some(_) => Err(Problem::HeadlessRecord),
        None if record.sequence.letters.is_empty() => Err(Problem::Empty),
        None => Ok(()),
    }
}

/// Reads up to the next `>`.
fn read_letters(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    while let Some(first) = lines.peek()? {
        match first {
            b'>' => break,
            b'/' if lines.line_ahead()?.trim_ascii_end() == b"//" => return end_entry(lines),
            // MACSE may start a row with its `!`. A `#` may be a stop, but is more often a comment.
            b'!' if marks::is_no_remark(lines.line_ahead()?) => {
                lines.stream(|piece| record.push(piece))?;
            }
            b'#' if marks::is_no_remark(lines.line_ahead()?) => {
                lines.skip()?;
                record.marks.doubtful_line.get_or_insert(lines.number());
            }
            b';' | b'#' | b'!' => lines.skip()?,
            _ => lines.stream(|piece| record.push(piece))?,
        }
    }
    Ok(())
}

/// Skips the `//` that databases put under an entry. Only another entry may follow.
fn end_entry(lines: &mut Lines) -> Result<(), Problem> {
    lines.skip()?;
    match lines.skip_to_content()? {
        None | Some(b'>') => Ok(()),
        Some(_) => lines.skip().and(Err(Problem::HeadlessRecord)),
    }
}
