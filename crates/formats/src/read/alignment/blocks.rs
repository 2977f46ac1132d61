//! Clustal, Stockholm and MSF: blocks of lines, each a name and a piece of its row.

use std::collections::HashMap;

use super::{Blocks, Row, Text, check_width, first_word};
use crate::error::Problem;

/// Other programs put their own name over Clustal's layout.
pub fn is_clustal_header(line: &[u8]) -> bool {
    let has = |words: &str| memchr::memmem::find(line, words.as_bytes()).is_some();
    let is_titled = line.first().is_some_and(u8::is_ascii_alphabetic)
        && has(" multiple sequence alignment")
        && ["PROBCONS", "MSAPROBS", "Kalign", "Biopython"].into_iter().any(has);
    is_titled || line.starts_with(b"CLUSTAL") || line.starts_with(b"MUSCLE (")
}

pub(super) fn read_clustal(text: &mut Text) -> Result<Vec<Row>, Problem> {
    text.next()?;
    let mut blocks = Blocks::default();
    while let Some(line) = text.next_before(is_clustal_header)? {
        // Blank, or the marks under conserved columns.
        if line.chars().all(|symbol| symbol.is_whitespace() || "*:.".contains(symbol)) {
            blocks.end_block();
        } else {
            let (name, columns) = first_word(&line);
            blocks.row(name).extend(columns);
        }
    }
    Ok(blocks.rows)
}

pub(super) fn read_stockholm(text: &mut Text) -> Result<Vec<Row>, Problem> {
    if !text.next()?.is_some_and(|line| line.starts_with("# STOCKHOLM")) {
        return Err(Problem::MixedFormats);
    }
    let (mut blocks, mut descriptions) = (Blocks::default(), HashMap::<String, String>::new());
    loop {
        let line = text.next()?.ok_or(Problem::Expected("more rows and a closing //"))?;
        match first_word(&line) {
            ("//", _) => break,
            ("#=GS", rest) => {
                let (name, rest) = first_word(rest);
                if let ("DE", words) = first_word(rest) {
                    descriptions.entry(name.to_owned()).or_default().extend([" ", words.trim()]);
                }
            }
            (name, _) if name.is_empty() || name.starts_with('#') => {}
            (name, columns) => {
                // A name stands for one row, whether or not blank lines part the blocks.
                blocks.end_block();
                blocks.row(name).extend(columns);
            }
        }
    }
    for row in &mut blocks.rows {
        row.description = descriptions.remove(&row.name).unwrap_or_default().trim().to_owned();
    }
    Ok(blocks.rows)
}

pub(super) fn read_msf(text: &mut Text) -> Result<Vec<Row>, Problem> {
    let (mut blocks, mut lengths) = (Blocks::default(), Vec::new());
    loop {
        let line = text.next()?.ok_or(Problem::Expected("a line // and the rows"))?;
        match first_word(&line) {
            ("//", _) => break,
            ("Name:", rest) => {
                blocks.row(first_word(rest).0);
                let length = rest.split_once("Len:").map(|(_, rest)| first_word(rest).0);
                let length = length.and_then(|length| length.parse::<usize>().ok());
                lengths.push(length.ok_or(Problem::Expected("a number after Len:"))?);
            }
            _ => {}
        }
    }
    blocks.end_block();
    while let Some(line) = text.next()? {
        // Blank, or the numbers over a block.
        if line.chars().all(|symbol| symbol.is_whitespace() || symbol.is_ascii_digit()) {
            blocks.end_block();
        } else {
            let (name, columns) = first_word(&line);
            blocks.row(name).extend(columns);
        }
    }
    if blocks.rows.len() > lengths.len() {
        return Err(Problem::Expected("a line Name: for every row"));
    }
    // A row may leave out the gaps at its end, and declare a length without them.
    let width = blocks.rows.iter().map(|row| row.columns.len()).max().unwrap_or(0);
    for (row, length) in blocks.rows.iter_mut().zip(lengths) {
        check_width(std::slice::from_ref(row), length.max(row.columns.len()))?;
        text.room.hold(width - row.columns.len())?;
        row.columns.resize(width, b'-');
    }
    Ok(blocks.rows)
}
