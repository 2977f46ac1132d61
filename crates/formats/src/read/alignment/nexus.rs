//! NEXUS: commands that end in `;`, of which `dimensions`, `format` and `matrix` hold sequences.

use super::{Blocks, Row, Text, check_width, first_word, resolve_matches};
use crate::error::Problem;

pub(super) fn read(text: &mut Text) -> Result<Vec<Row>, Problem> {
    let mut all = String::new();
    while let Some(line) = text.next()? {
        all.extend([&line, "\n"]);
    }
    let (mut settings, mut rows) = (Settings::default(), None);
    for command in commands(&all) {
        let (keyword, rest) = first_word(&command);
        match keyword.to_ascii_lowercase().as_str() {
            "begin" => settings.begin(rest),
            "dimensions" | "format" => settings.add(rest),
            "matrix" if settings.holds_sequences && rows.is_some() => {
                let (kind, remedy) = ("NEXUS with several matrices", "save each by itself");
                return Err(Problem::WrongKind { kind, remedy });
            }
            "matrix" if settings.holds_sequences => rows = Some(matrix(rest, &settings)?),
            _ => {}
        }
    }
    rows.ok_or(Problem::Expected("a matrix of sequences that ends in ;"))
}

/// The whole commands, without `[comments]`.
fn commands(text: &str) -> Vec<String> {
    let (mut commands, mut command) = (Vec::new(), String::new());
    let (mut depth, mut is_quoted) = (0usize, false);
    for symbol in text.get("#NEXUS".len()..).unwrap_or_default().chars() {
        match symbol {
            '[' if !is_quoted => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            ';' if !is_quoted => commands.push(std::mem::take(&mut command)),
            _ => {
                is_quoted ^= symbol == '\'';
                command.push(symbol);
            }
        }
    }
    commands
}

#[derive(Default)]
struct Settings {
    holds_sequences: bool,
    /// In lower case, with `=` as a word of its own.
    words: Vec<String>,
}

impl Settings {
    fn begin(&mut self, block: &str) {
        let is_named = |name: &&str| block.trim().eq_ignore_ascii_case(name);
        self.holds_sequences = ["data", "characters"].iter().any(is_named);
    }

    fn add(&mut self, text: &str) {
        let text = text.to_ascii_lowercase().replace('=', " = ").replace(['"', '\''], "");
        self.words.extend(text.split_whitespace().map(str::to_owned));
    }

    /// The last value of `key`, which is empty if it stands alone.
    fn get(&self, key: &str) -> Option<&str> {
        match &self.words[self.words.iter().rposition(|word| word == key)? + 1..] {
            [equals, value, ..] if equals == "=" => Some(value),
            _ => Some(""),
        }
    }

    fn number(&self, key: &str) -> Option<usize> {
        self.get(key)?.parse().ok()
    }

    fn mark(&self, key: &str) -> Option<u8> {
        self.get(key)?.bytes().next()
    }
}

fn matrix(text: &str, settings: &Settings) -> Result<Vec<Row>, Problem> {
    let is_molecular = |kind| ["dna", "rna", "nucleotide", "protein"].contains(&kind);
    if !settings.get("datatype").is_none_or(is_molecular) || settings.get("transpose").is_some() {
        let kind = "NEXUS whose rows are not DNA or protein";
        return Err(Problem::WrongKind { kind, remedy: "export the sequences as FASTA" });
    }
    let width = settings.number("nchar").ok_or(Problem::Expected("dimensions with nchar"))?;
    let is_interleaved = settings.get("interleave").is_some_and(|value| value != "no");
    let mut blocks = Blocks::default();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        match blocks.rows.last_mut() {
            Some(row) if !is_interleaved && row.columns.len() < width => row.extend(line),
            _ => {
                let (name, columns) = name_and_columns(line);
                if is_interleaved {
                    blocks.end_block();
                }
                blocks.row(&name).extend(columns);
            }
        }
    }
    let mut rows = blocks.rows;
    check_width(&rows, width)?;
    if settings.number("ntax").is_some_and(|declared| declared != rows.len()) {
        return Err(Problem::Expected("as many rows as ntax declares"));
    }
    settings.mark("matchchar").into_iter().for_each(|mark| resolve_matches(&mut rows, mark));
    for (key, usual) in [("gap", b'-'), ("missing", b'?')] {
        let Some(mark) = settings.mark(key).filter(|mark| !mark.is_ascii_alphabetic()) else {
            continue;
        };
        let columns = rows.iter_mut().flat_map(|row| &mut row.columns);
        columns.filter(|column| **column == mark).for_each(|column| *column = usual);
    }
    Ok(rows)
}

/// A name may be in single quotes, with any quote of its own doubled.
fn name_and_columns(line: &str) -> (String, &str) {
    match line.strip_prefix('\'').and_then(|rest| rest.rsplit_once('\'')) {
        Some((name, columns)) => (name.replace("''", "'"), columns),
        None => (first_word(line).0.to_owned(), first_word(line).1),
    }
}
