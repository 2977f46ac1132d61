//! Alignments as input. Their rows are spread over blocks, so each is read whole, and its rows
//! then become records like any others.

mod blocks;
mod nexus;
mod phylip;

use std::collections::HashMap;

pub use self::blocks::is_clustal_header;
pub use self::phylip::is_phylip_header;
use super::lines::Lines;
use super::record::Record;
use crate::error::Problem;
use crate::printable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Clustal,
    Stockholm,
    Msf,
    Phylip,
    Nexus,
}

#[derive(Clone, Default, PartialEq)]
pub struct Row {
    name: String,
    description: String,
    /// A byte for each column.
    columns: Vec<u8>,
}

impl Row {
    fn named(name: &str) -> Self {
        Self { name: name.trim().replace(char::is_whitespace, "_"), ..Self::default() }
    }

    /// Adds the columns of `text`, without its spacing and numbering.
    fn extend(&mut self, text: &str) {
        let is_layout = |symbol: char| symbol.is_whitespace() || symbol.is_ascii_digit();
        self.columns.extend(text.split(is_layout).flat_map(str::bytes));
    }

    pub fn fill(self, record: &mut Record) -> Result<(), Problem> {
        record.set_header(&self.name)?;
        record.sequence.description = self.description;
        record.push(&self.columns)
    }
}

/// The rows of the next alignment, which are equally long. Its text counts against `room`'s budget.
pub fn read(format: Format, lines: &mut Lines, room: &mut Record) -> Result<Vec<Row>, Problem> {
    let mut text = Text { lines, room };
    let rows = match format {
        Format::Clustal => blocks::read_clustal(&mut text),
        Format::Stockholm => blocks::read_stockholm(&mut text),
        Format::Msf => blocks::read_msf(&mut text),
        Format::Phylip => phylip::read(&mut text),
        Format::Nexus => nexus::read(&mut text),
    }?;
    check_width(
        &rows,
        rows.first().ok_or(Problem::Expected("the rows of an alignment"))?.columns.len(),
    )?;
    Ok(rows)
}

fn check_width(rows: &[Row], width: usize) -> Result<(), Problem> {
    rows.iter().find(|row| row.columns.len() != width).map_or(Ok(()), |odd| {
        let name = printable(&odd.name).into_owned();
        Err(Problem::RaggedRow { name, found: odd.columns.len(), width })
    })
}

/// Puts the first row's letter wherever a later row has the `mark` that stands for it.
fn resolve_matches(rows: &mut [Row], mark: u8) {
    let Some((first, others)) = rows.split_first_mut() else { return };
    for row in others {
        for (own, &above) in row.columns.iter_mut().zip(&first.columns) {
            *own = if *own == mark { above } else { *own };
        }
    }
}

/// The first word of `line`, and the rest.
fn first_word(line: &str) -> (&str, &str) {
    let line = line.trim();
    line.split_once(char::is_whitespace).unwrap_or((line, ""))
}

struct Text<'a, 'b> {
    lines: &'a mut Lines<'b>,
    room: &'a mut Record,
}

impl Text<'_, '_> {
    /// The next line without its indentation, unless the input ends or that line `is_header`.
    fn next_before(&mut self, is_header: fn(&[u8]) -> bool) -> Result<Option<String>, Problem> {
        if self.lines.peek()?.is_none() || is_header(self.lines.line_ahead()?) {
            return Ok(None);
        }
        let line = self.lines.text()?;
        self.room.hold(size_of::<Row>() + 2 * line.len())?;
        Ok(Some(line))
    }

    fn next(&mut self) -> Result<Option<String>, Problem> {
        self.next_before(|_| false)
    }
}

/// Rows that come in blocks, with their names in each. Rows of one name keep their order.
#[derive(Default)]
struct Blocks {
    rows: Vec<Row>,
    /// The place of the first, second, ... row of each name.
    places: HashMap<(String, usize), usize>,
    /// How often each name has come in this block.
    seen: HashMap<String, usize>,
}

impl Blocks {
    fn row(&mut self, name: &str) -> &mut Row {
        let seen = self.seen.entry(name.to_owned()).or_default();
        let place = *self.places.entry((name.to_owned(), *seen)).or_insert(self.rows.len());
        *seen += 1;
        if place == self.rows.len() {
            self.rows.push(Row::named(name));
        }
        &mut self.rows[place]
    }

    fn end_block(&mut self) {
        self.seen = HashMap::new();
    }
}
