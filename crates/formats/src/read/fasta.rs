//! FASTA, and sequence text with no header.

use std::path::Path;

use super::{lines::Lines, record::Record};
use crate::error::Problem;

/// Reads the record whose `>` comes next.
pub fn read(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    record.set_header(lines.text()?.trim_start_matches('>'))?;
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

fn read_letters(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    while lines.skip_to_content()?.is_some_and(|first| first != b'>') {
        lines.stream(|piece| record.push(piece))?;
    }
    Ok(())
}
