//! The formats of the early databases and packages: PIR (NBRF), IntelliGenetics and GCG.

use super::{lines::Lines, marks, record::Record};
use crate::error::Problem;

/// Reads `>P1;name`, a line of description, and a sequence that ends in `*`.
pub fn read_pir(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    let header = lines.text()?;
    let Some((_, name)) = header.split_once(';').filter(|(kind, _)| kind.len() == 3) else {
        return Err(Problem::MixedFormats);
    };
    record.set_header(name)?;
    let description = lines.text()?;
    if !record.sequence.name.is_empty() {
        record.set_header(&format!("{} {description}", name.trim_end()))?;
    }
    while lines.skip_to_content()?.is_some_and(|first| first != b'>') {
        // Annotation, such as `C;Species: ...`.
        if lines.ahead(2)?.get(1) == Some(&b';') {
            lines.skip()?;
            continue;
        }
        // Punctuation says how sure the order of residues is, and `/` is a break in the chain.
        lines.stream(|piece| {
            piece.split(|byte| b"()=/,".contains(byte)).try_for_each(|part| record.push(part))
        })?;
    }
    let end = record.sequence.letters.pop_if(|last| *last == b'*');
    end.map(drop).ok_or(Problem::Expected("a * at the end of the sequence"))
}

/// Reads a name and its sequence, up to the `;` comments of the next record. The `1` or `2` that
/// ends a linear or a circular sequence is dropped like any digit.
pub fn read_intelligenetics(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    record.set_header(&lines.text()?)?;
    let mut last = 0;
    while !matches!(last, b'1' | b'2') && lines.peek()?.is_some_and(|first| first != b';') {
        lines.stream(|piece| {
            last = piece.trim_ascii_end().last().copied().unwrap_or(last);
            record.push(piece)
        })?;
    }
    Ok(())
}

/// Whether `line` is like `name  Length: 120  Type: N  Check: 2584  ..`, which ends GCG's heading.
pub fn is_gcg_divider(line: &[u8]) -> bool {
    line.trim_ascii_end().ends_with(b"..") && memchr::memmem::find(line, b"Check:").is_some()
}

/// Reads a heading of free text, its last line, and as many letters as that declares.
pub fn read_gcg(lines: &mut Lines, record: &mut Record) -> Result<(), Problem> {
    let divider = loop {
        lines.peek()?.ok_or(Problem::Expected("a line with Length:, Check: and two dots"))?;
        let line = lines.text()?;
        if is_gcg_divider(line.as_bytes()) {
            break line;
        }
    };
    let (name, rest) = divider.split_once("Length:").unwrap_or_default();
    record.set_header(name)?;
    let declared = rest.split_whitespace().next().and_then(|length| length.parse().ok());
    let declared = declared.ok_or(Problem::Expected("a number after Length:"))?;
    while record.columns() < declared && lines.peek()?.is_some() {
        lines.stream(|piece| record.push(piece))?;
    }
    match record.columns() {
        found if found == declared => Ok(()),
        found => Err(Problem::DeclaredLength { found, declared }),
    }
}

/// Whether `line` ends a sequence of IntelliGenetics.
pub fn ends_with_topology(line: &[u8]) -> bool {
    matches!(line, [rest @ .., b'1' | b'2'] if rest.iter().all(|&byte| marks::is_column(byte)))
}
