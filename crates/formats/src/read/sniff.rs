//! Recognising a layout from the first lines of text.

use strandline_model::Alphabet;

use super::lines::{Lines, WINDOW};
use crate::ReadError;
use crate::error::{Place, Problem};

/// Proteins are printed in blocks of this many letters, and one may spell DNA by chance.
const PROTEIN_BLOCK: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Fasta,
    Fastq,
    /// GenBank or EMBL.
    Flat,
    Bare,
}

/// Moves `lines` past any title to the first record, and says how the records are laid out.
pub fn find_first_record(file: &str, lines: &mut Lines) -> Result<Layout, ReadError> {
    let mut find = || {
        refuse_alignments(lines.ahead(WINDOW)?)?;
        lines.skip_to_content()?.ok_or(Problem::Empty)?;
        let head = lines.ahead(WINDOW)?;
        if content(head).find_map(layout_begun_by).is_none() {
            return check_bare(head).map(|()| Layout::Bare);
        }
        skip_title(file, lines)?.ok_or(Problem::Empty)
    };
    find().map_err(|problem| {
        let line = matches!(problem, Problem::HeadlessRecord).then(|| lines.number());
        Place { line, ..Place::file(file) }.error(problem)
    })
}

/// Moves `lines` to the next line that begins a record, and says of which layout.
pub fn skip_title(file: &str, lines: &mut Lines) -> Result<Option<Layout>, Problem> {
    while lines.skip_to_content()?.is_some() {
        if let Some(layout) = layout_begun_by(lines.ahead(16)?) {
            return Ok(Some(layout));
        }
        if looks_like_sequence(lines.text()?.trim().as_bytes()) {
            return Err(Problem::HeadlessRecord);
        }
        tracing::debug!("{file}: line {} is taken for a title and skipped", lines.number());
    }
    Ok(None)
}

/// The lines of `head` that are neither blank nor comments, trimmed.
fn content(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head.split(|&byte| byte == b'\n' || byte == b'\r')
        .map(|line| line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii())
        .filter(|line| !matches!(line, [] | [b';' | b'#' | b'!', ..]))
}

fn layout_begun_by(line: &[u8]) -> Option<Layout> {
    match line {
        [b'>', ..] => Some(Layout::Fasta),
        [b'@', ..] => Some(Layout::Fastq),
        _ if line.starts_with(b"LOCUS ") || line.starts_with(b"ID   ") => Some(Layout::Flat),
        _ => None,
    }
}

fn is_base(letter: &u8) -> bool {
    b"ACGTUN".contains(&letter.to_ascii_uppercase())
}

fn letters(text: &[u8]) -> impl Iterator<Item = &u8> {
    text.iter().filter(|byte| byte.is_ascii_alphabetic())
}

/// Whether skipping `line` as a title might lose a sequence.
fn looks_like_sequence(line: &[u8]) -> bool {
    let is_dna = letters(line).count() >= 4 && letters(line).all(is_base);
    is_dna || (line.len() >= 20 && line.iter().all(u8::is_ascii_uppercase))
}

/// Refuses formats whose names and keywords would pass for letters.
fn refuse_alignments(head: &[u8]) -> Result<(), Problem> {
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    let starts = |marks: &[&str]| marks.iter().any(|mark| head.starts_with(mark.as_bytes()));
    let kind = match () {
        () if starts(&["CLUSTAL ", "MUSCLE ("]) => "a Clustal alignment",
        () if starts(&["# STOCKHOLM"]) => "a Stockholm alignment",
        () if starts(&["#NEXUS"]) => "a NEXUS file",
        () if starts(&["@HD\t", "@SQ\t"]) => "a SAM file",
        () if starts(&[">P1;", ">F1;", ">DL;", ">DC;", ">RL;", ">RC;"]) => "a PIR file",
        () => return Ok(()),
    };
    Err(Problem::WrongKind { kind, remedy: "convert it to FASTA" })
}

/// Checks that the first line of a file without headers is sequence like the rest.
fn check_bare(head: &[u8]) -> Result<(), Problem> {
    let mut lines = content(head);
    let first = lines.next().unwrap_or_default();
    let rest: Vec<u8> = lines.flat_map(letters).copied().collect();
    if letters(first).next().is_none() && first.iter().any(u8::is_ascii_digit) && !rest.is_empty() {
        return Err(Problem::WrongKind {
            kind: "text that starts with a count, as a deck or a PHYLIP file does",
            remedy: "give a deck with --deck, and convert anything else to FASTA",
        });
    }
    let last_word = first.rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_dna = |text: &[u8]| text.len() > PROTEIN_BLOCK && text.iter().all(is_base);
    let words_before_dna = (is_dna(&rest) || is_dna(last_word))
        && letters(first).any(|&letter| Alphabet::Dna.code(letter).is_none());
    let words_over_capitals = !rest.is_empty()
        && rest.iter().all(u8::is_ascii_uppercase)
        && first.iter().any(u8::is_ascii_lowercase)
        && !letters(first).all(is_base);
    if words_before_dna || words_over_capitals { Err(Problem::UnmarkedHeader) } else { Ok(()) }
}
