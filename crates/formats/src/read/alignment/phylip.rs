//! PHYLIP. A file seldom says where its names end or whether its rows are interleaved, so each
//! reading is tried against the numbers of rows and columns in its first line.

use super::{Row, Text, first_word, resolve_matches};
use crate::error::Problem;

/// Splits a line into a name and columns.
type Naming = fn(&str) -> (&str, &str);

/// Relaxed names end at a space, strict ones after ten characters, and PAML's at two spaces.
const NAMINGS: [Naming; 3] = [
    first_word,
    |line| line.split_at(line.char_indices().nth(10).map_or(line.len(), |(at, _)| at)),
    |line| line.split_once("  ").unwrap_or((line, "")),
];

struct Header {
    rows: usize,
    width: usize,
    /// What a letter `I` or `S` after the numbers says.
    is_interleaved: Option<bool>,
}

fn header(line: &[u8]) -> Option<Header> {
    let mut words = str::from_utf8(line).ok()?.split_whitespace();
    let (rows, width) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    let is_interleaved = match words.next() {
        None => None,
        Some("I" | "i") => Some(true),
        Some("S" | "s") => Some(false),
        Some(_) => return None,
    };
    (rows > 0 && words.next().is_none()).then_some(Header { rows, width, is_interleaved })
}

pub fn is_phylip_header(line: &[u8]) -> bool {
    header(line).is_some()
}

pub(super) fn read(text: &mut Text) -> Result<Vec<Row>, Problem> {
    let header = text.next()?.and_then(|line| header(line.as_bytes()));
    let header = header.ok_or(Problem::MixedFormats)?;
    let mut lines = Vec::<String>::new();
    while let Some(line) = text.next_before(is_phylip_header)? {
        lines.extend((!line.trim().is_empty()).then_some(line));
    }
    let wanted = |is_interleaved: bool| header.is_interleaved != Some(!is_interleaved);
    // Digits among the columns are allowed, but more likely the end of a name such as `Clone 12`.
    for allows_digits in [false, true] {
        for naming in NAMINGS {
            let reading = Reading { header: &header, naming, allows_digits };
            let sequential = reading.sequential(&lines).filter(|_| wanted(false));
            let mut rows = match (sequential, reading.interleaved(&lines).filter(|_| wanted(true)))
            {
                (Some(one), Some(other)) if one != other => return Err(Problem::PhylipInDoubt),
                (Some(rows), _) | (_, Some(rows)) => rows,
                (None, None) => continue,
            };
            // A dot is the first row's letter, unless that row shows it to be a gap.
            if !rows[0].columns.contains(&b'.') {
                resolve_matches(&mut rows, b'.');
            }
            return Ok(rows);
        }
    }
    Err(Problem::PhylipShape { rows: header.rows, width: header.width })
}

struct Reading<'a> {
    header: &'a Header,
    naming: Naming,
    allows_digits: bool,
}

impl Reading<'_> {
    fn begin(&self, line: &str) -> Option<Row> {
        let (name, columns) = (self.naming)(line);
        let mut row = Row::named(name);
        self.extend(&mut row, columns).map(|()| row)
    }

    fn extend(&self, row: &mut Row, columns: &str) -> Option<()> {
        row.extend(columns);
        let fits = self.allows_digits || !columns.bytes().any(|byte| byte.is_ascii_digit());
        (fits && row.columns.len() <= self.header.width).then_some(())
    }

    fn sequential(&self, lines: &[String]) -> Option<Vec<Row>> {
        let (mut lines, mut rows) = (lines.iter(), Vec::new());
        while let Some(line) = lines.next() {
            let mut row = self.begin(line)?;
            while row.columns.len() < self.header.width {
                self.extend(&mut row, lines.next()?)?;
            }
            rows.push(row);
        }
        (rows.len() == self.header.rows).then_some(rows)
    }

    fn interleaved(&self, lines: &[String]) -> Option<Vec<Row>> {
        let (first, later) = lines.split_at_checked(self.header.rows)?;
        let mut rows: Vec<Row> =
            first.iter().map(|line| self.begin(line)).collect::<Option<_>>()?;
        for block in later.chunks(rows.len()) {
            // Some programs repeat the names in every block.
            let is_named = rows.iter().zip(block).all(|(row, line)| first_word(line).0 == row.name);
            for (row, line) in rows.iter_mut().zip(block) {
                self.extend(row, if is_named { first_word(line).1 } else { line })?;
            }
        }
        rows.iter().all(|row| row.columns.len() == self.header.width).then_some(rows)
    }
}
