//! Recognising a layout from the first lines of text.

use strandline_model::Alphabet;

use super::alignment::{self, Format};
use super::lines::{Lines, WINDOW};
use super::{legacy, marks::Dots};
use crate::ReadError;
use crate::alphabet::is_base;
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
    Pir,
    /// Or MASE, which is the same without a digit at the end.
    IntelliGenetics,
    Gcg,
    Alignment(Format),
}

/// Moves `lines` past any title to the first record, and says how the records are laid out, and what
/// their dots are. Both depend on the first [`WINDOW`] bytes alone.
pub fn find_first_record(file: &str, lines: &mut Lines) -> Result<(Layout, Dots), ReadError> {
    let mut find = || {
        lines.skip_blank()?;
        if let Some(layout) = declared_layout(lines.ahead(WINDOW)?)? {
            return Ok((layout, Dots::Gaps));
        }
        let (is_commented, is_mase) =
            (lines.peek()? == Some(b';'), lines.ahead(2)?.starts_with(b";;"));
        lines.skip_to_content()?.ok_or(Problem::Empty)?;
        let head = lines.ahead(WINDOW)?;
        if content(head).find_map(layout_begun_by).is_none() {
            return match is_commented && is_intelligenetics(head, is_mase) {
                true => Ok((Layout::IntelliGenetics, Dots::InDoubt)),
                false => check_bare(head).map(|()| (Layout::Bare, Dots::Stops)),
            };
        }
        let layout = skip_title(file, lines)?.ok_or(Problem::Empty)?;
        let head = lines.ahead(WINDOW)?;
        Ok(match layout {
            Layout::Fasta if is_pir(head) => (Layout::Pir, Dots::Gaps),
            Layout::Fasta => (layout, Dots::of_fasta(head, head.len() < WINDOW)),
            _ => (layout, Dots::InDoubt),
        })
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

/// The lines of `head` that are not blank, trimmed.
pub fn lines_of(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head.split(|&byte| byte == b'\n' || byte == b'\r')
        .map(|line| line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii())
        .filter(|line| !line.is_empty())
}

/// Those that are no comments either.
fn content(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines_of(head).filter(|line| !matches!(line, [b';' | b'#' | b'!', ..]))
}

fn layout_begun_by(line: &[u8]) -> Option<Layout> {
    match line {
        [b'>', ..] => Some(Layout::Fasta),
        [b'@', ..] => Some(Layout::Fastq),
        _ if line.starts_with(b"LOCUS ") || line.starts_with(b"ID   ") => Some(Layout::Flat),
        _ => None,
    }
}

fn letters(text: &[u8]) -> impl Iterator<Item = &u8> {
    text.iter().filter(|byte| byte.is_ascii_alphabetic())
}

/// Whether skipping `line` as a title might lose a sequence.
fn looks_like_sequence(line: &[u8]) -> bool {
    let is_dna = letters(line).count() >= 4 && letters(line).all(is_base);
    is_dna || (line.len() >= 20 && line.iter().all(u8::is_ascii_uppercase))
}

/// The layout of a file that says what it is. Its names and keywords would pass for letters.
fn declared_layout(head: &[u8]) -> Result<Option<Layout>, Problem> {
    let first = lines_of(head).next().unwrap_or_default();
    let starts = |mark: &str| {
        first.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark.as_bytes()))
    };
    let refuse = |kind| Err(Problem::WrongKind { kind, remedy: "convert it to FASTA" });
    let is_in_heading = |line: &&[u8]| !matches!(line, [b'>' | b'@', ..] | [b'/', b'/']);
    let divider =
        lines_of(head).take_while(is_in_heading).find(|line| legacy::is_gcg_divider(line));
    // A title over FASTA may look like the first line of an alignment.
    let is_title = || content(head).nth(1).is_some_and(|line| line.starts_with(b">"));
    Ok(Some(Layout::Alignment(match divider {
        _ if first.starts_with(b"@HD\t") || first.starts_with(b"@SQ\t") => {
            return refuse("a SAM file");
        }
        _ if starts("#MEGA") && !content(head).any(|line| line.starts_with(b">")) => {
            return refuse("a MEGA file");
        }
        _ if first.starts_with(b"# STOCKHOLM") => Format::Stockholm,
        _ if starts("#NEXUS") => Format::Nexus,
        _ if alignment::is_clustal_header(first) && !is_title() => Format::Clustal,
        _ if alignment::is_phylip_header(first) && !is_title() => Format::Phylip,
        Some(line) if memchr::memmem::find(line, b"MSF:").is_some() => Format::Msf,
        Some(_) => return Ok(Some(Layout::Gcg)),
        None => return Ok(None),
    })))
}

/// Whether the first record of `head` is PIR's. A FASTA name may start like the rarer kinds.
fn is_pir(head: &[u8]) -> bool {
    let mut sequence = content(head).skip(1).take_while(|line| !line.starts_with(b">"));
    match head.get(..4).unwrap_or_default() {
        b">P1;" | b">F1;" | b">DL;" | b">DC;" | b">RL;" | b">RC;" => true,
        b">D1;" | b">N1;" | b">N3;" | b">XX;" => sequence.any(|line| line.ends_with(b"*")),
        _ => false,
    }
}

/// Whether `head`, which follows a `;` comment, is a name over a sequence. MASE starts with `;;`,
/// and has a comment over each record.
fn is_intelligenetics(head: &[u8], is_mase: bool) -> bool {
    let mut lines = content(head);
    let is_name =
        |line: &[u8]| !line.iter().any(u8::is_ascii_whitespace) && !looks_like_sequence(line);
    lines.next().is_some_and(is_name)
        && (lines.any(legacy::ends_with_topology)
            || (is_mase && lines_of(head).any(|line| line[0] == b';'))
            || matches!(check_bare(head), Err(Problem::UnmarkedHeader)))
}

/// Checks that the first line of a file without headers is sequence like the rest.
fn check_bare(head: &[u8]) -> Result<(), Problem> {
    let mut lines = content(head);
    let first = lines.next().unwrap_or_default();
    let rest: Vec<u8> = lines.flat_map(letters).copied().collect();
    if letters(first).next().is_none() && first.iter().any(u8::is_ascii_digit) && !rest.is_empty() {
        return Err(Problem::WrongKind {
            kind: "text that starts with a count, as a deck does",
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
    // These are gap marks too, but far more common in names.
    let is_identifier =
        first.iter().any(|byte| b"_:".contains(byte)) && !letters(first).all(is_base);
    if words_before_dna || words_over_capitals || is_identifier {
        Err(Problem::UnmarkedHeader)
    } else {
        Ok(())
    }
}
