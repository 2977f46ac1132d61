//! GenBank and EMBL flat files: annotation lines led by keywords, then the sequence, then `//`.

use super::sniff::{self, Layout};
use super::{lines::Lines, record::Record};
use crate::error::Problem;

/// What the annotation says of the record as a whole.
#[derive(Default)]
struct Summary {
    locus: String,
    accession: Option<String>,
    /// The accession with its version number.
    version: Option<String>,
    description: String,
    length: Option<usize>,
    is_contig: bool,
    is_circular: bool,
    /// Whether a long locus has run into the length.
    is_run_together: bool,
}

/// Reads the next record, or says that there is none.
pub fn read(file: &str, lines: &mut Lines, record: &mut Record) -> Result<bool, Problem> {
    match sniff::skip_title(file, lines)? {
        Some(Layout::Flat) => {}
        Some(_) => return lines.skip().and(Err(Problem::MixedFormats)),
        None => return Ok(false),
    }
    let mut summary = Summary::from_first_line(&lines.text()?);
    let annotation = read_annotation(lines, &mut summary, record);
    record.set_header(&summary.header())?;
    annotation?;

    let mut is_closed = false;
    while !is_closed && lines.skip_to_content()?.is_some() {
        is_closed = lines.ahead(2)?.starts_with(b"//");
        lines.stream(|piece| if is_closed { Ok(()) } else { record.push(piece) })?;
    }
    let found = record.columns();
    if summary.is_run_together && summary.part_locus(found) {
        record.set_header(&summary.header())?;
    }
    record.features.iter_mut().for_each(|features| features.is_circular = summary.is_circular);
    match summary.length {
        Some(declared) if declared == found => Ok(true),
        _ if !is_closed => Err(Problem::Expected("more sequence and a closing //")),
        _ if found == 0 => Err(summary.missing_sequence()),
        Some(declared) => Err(Problem::DeclaredLength { found, declared }),
        None => Ok(true),
    }
}

/// Reads up to and including the line that announces the sequence.
fn read_annotation(
    lines: &mut Lines,
    summary: &mut Summary,
    record: &mut Record,
) -> Result<(), Problem> {
    let mut keyword = String::new();
    while !lines.ahead(1)?.is_empty() {
        let line = lines.text()?;
        // An indented line continues the section above it.
        let (first, text) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        if !first.is_empty() {
            first.clone_into(&mut keyword);
        }
        match keyword.as_str() {
            "ORIGIN" | "SQ" => return Ok(()),
            "//" => return Err(summary.missing_sequence()),
            "LOCUS" | "ID" if !first.is_empty() => break,
            "CONTIG" | "CO" => summary.is_contig = true,
            "ACCESSION" | "AC" if summary.accession.is_none() => {
                summary.accession = identifier(text)
            }
            "VERSION" | "SV" if !first.is_empty() => summary.version = identifier(text),
            "DEFINITION" | "DE" => {
                record.hold(text.len() + 1)?;
                summary.description.extend([" ", text.trim()]);
            }
            "FEATURES" | "FT" if first != "FEATURES" => {
                if let Some(features) = &mut record.features {
                    let kept = features.push_line(text);
                    record.hold(kept)?;
                }
            }
            _ => {}
        }
    }
    Err(Problem::Expected("an ORIGIN or SQ line and the sequence"))
}

/// The first word of `text`, unless it is what plasmid editors write for "none".
fn identifier(text: &str) -> Option<String> {
    let word = text.split_whitespace().next()?.trim_end_matches(';');
    let is_real = word.starts_with(char::is_alphanumeric) && !word.eq_ignore_ascii_case("unknown");
    is_real.then(|| word.to_owned())
}

impl Summary {
    /// From `LOCUS NAME 9609 bp ...` or `ID   NAME; SV 1; ...; 9609 BP.`
    fn from_first_line(line: &str) -> Self {
        let words: Vec<_> =
            line.split_whitespace().map(|word| word.trim_end_matches([';', '.'])).collect();
        let locus = words.get(1).copied().unwrap_or_default().to_owned();
        let is_unit =
            |word: &str| word.eq_ignore_ascii_case("bp") || word.eq_ignore_ascii_case("aa");
        let length =
            words.windows(2).rfind(|pair| is_unit(pair[1])).and_then(|pair| pair[0].parse().ok());
        let version = match words[..] {
            ["ID", _, "SV", number, ..] if number.parse::<u32>().is_ok() => {
                Some(format!("{locus}.{number}"))
            }
            _ => None,
        };
        let is_circular = words.iter().skip(2).any(|word| word.eq_ignore_ascii_case("circular"));
        let is_run_together = matches!(words[..], ["LOCUS", _, unit, ..] if is_unit(unit));
        Self { locus, version, length, is_circular, is_run_together, ..Self::default() }
    }

    /// Takes the `length` that was found off the end of the locus, if it is there.
    fn part_locus(&mut self, length: usize) -> bool {
        let name = self.locus.strip_suffix(&length.to_string());
        let Some(name) = name.filter(|name| !name.is_empty() && length > 0) else { return false };
        (self.locus, self.length) = (name.to_owned(), Some(length));
        true
    }

    /// The header that the same record has in FASTA.
    fn header(&self) -> String {
        let name = self.version.as_ref().or(self.accession.as_ref()).unwrap_or(&self.locus);
        format!("{name} {}", self.description.trim_end().trim_end_matches('.'))
    }

    fn missing_sequence(&self) -> Problem {
        if self.is_contig { Problem::Contig } else { Problem::NoSequence }
    }
}
