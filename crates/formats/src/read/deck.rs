//! The input decks of Nguyen and others' FORTRAN aligners.

use std::collections::VecDeque;
use std::io::Read;
use std::path::Path;

use strandline_model::Sequence;

use super::record::{self, Record};
use super::{lines::Lines, source};
use crate::ReadError;
use crate::error::{Place, Problem};

const MAX_COPIES: usize = 1_000_000;

/// Two sequences, each given as a line count and that many lines.
///
/// In the database form a repeat count follows each sequence, and then comes the number of copies
/// of the second. Numbers of processors and groups may follow, and are ignored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deck {
    /// The first sequence, named `s`, or `t` in the database form.
    pub query: Sequence,
    /// The second, named `t`, or in the database form its copies `s1`, `s2`, ...
    pub targets: Vec<Sequence>,
}

impl Deck {
    /// Reads a file (`-` is standard input) whose sequences take at most `budget` bytes.
    pub fn open(path: impl AsRef<Path>, budget: usize) -> Result<Self, ReadError> {
        let (file, bytes) = source::open(path.as_ref())?;
        Self::read(&file, bytes, budget)
    }

    /// Reads `bytes`, which messages call `file`.
    pub fn read(file: &str, bytes: impl Read + Send, budget: usize) -> Result<Self, ReadError> {
        let lines = Lines::new(bytes).map_err(|problem| Place::file(file).error(problem))?;
        let mut cards = Cards { lines, numbers: VecDeque::new(), budget, gaps: 0 };
        let deck = cards.deck().map_err(|problem| {
            Place { line: Some(cards.lines.number()), ..Place::file(file) }.error(problem)
        })?;
        if cards.gaps > 0 {
            tracing::warn!("{}: gaps removed ('-' and '.')", Place::file(file));
        }
        Ok(deck)
    }
}

struct Cards<'a> {
    lines: Lines<'a>,
    /// What is left of the last line of numbers.
    numbers: VecDeque<usize>,
    budget: usize,
    gaps: usize,
}

impl Cards<'_> {
    fn deck(&mut self) -> Result<Deck, Problem> {
        let line_count = self.number("the first line count")?;
        let mut first = self.sequence(line_count, 0)?;
        let next = self.number("the second line count, or a repeat count")?;
        let deck = if self.has_number()? {
            repeat(&mut first, next)?;
            self.database(first.sequence)?
        } else {
            let second = self.sequence(next, record::footprint(&first.sequence))?;
            let target = Sequence::new("t", second.sequence.letters);
            Deck { query: Sequence::new("s", first.sequence.letters), targets: vec![target] }
        };
        if !self.numbers.is_empty() || self.lines.skip_to_content()?.is_some() {
            return self.refuse_next_line("the end of the deck");
        }
        Ok(deck)
    }

    fn database(&mut self, query: Sequence) -> Result<Deck, Problem> {
        let line_count = self.number("the second line count")?;
        let mut second = self.sequence(line_count, record::footprint(&query))?;
        repeat(&mut second, self.number("the second repeat count")?)?;
        let copies = if self.has_number()? { self.number("the number of copies")? } else { 1 };
        if copies > MAX_COPIES {
            return Err(Problem::TooManyCopies(MAX_COPIES));
        }
        second.hold((copies - 1) * record::footprint(&second.sequence))?;
        for ignored in ["the number of processors", "the number of groups"] {
            if self.has_number()? {
                self.number(ignored)?;
            }
        }
        let copy = |number| Sequence::new(format!("s{number}"), second.sequence.letters.clone());
        Ok(Deck {
            query: Sequence::new("t", query.letters),
            targets: (1..=copies).map(copy).collect(),
        })
    }

    fn sequence(&mut self, line_count: usize, held: usize) -> Result<Record, Problem> {
        let mut record = Record::new(self.budget, held);
        for _ in 0..line_count {
            if self.has_number()? || self.lines.peek()?.is_none() {
                return self.refuse_next_line("another line of sequence");
            }
            self.lines.stream(|piece| record.push(piece))?;
        }
        self.gaps += record.gaps;
        Ok(record)
    }

    fn has_number(&mut self) -> Result<bool, Problem> {
        let next = self.lines.skip_to_content()?;
        Ok(!self.numbers.is_empty() || next.is_some_and(|first| first.is_ascii_digit()))
    }

    /// The next number, which is at least 1. Blanks or commas separate those on one line.
    fn number(&mut self, what: &'static str) -> Result<usize, Problem> {
        if self.numbers.is_empty() {
            self.lines.skip_to_content()?;
            let line = self.lines.text()?;
            let words =
                line.split(['!', '#', ';']).next().unwrap_or_default().split([' ', '\t', ',']);
            let numbers = words.filter(|word| !word.is_empty()).map(|word| word.parse().ok());
            self.numbers = numbers.collect::<Option<_>>().unwrap_or_default();
        }
        self.numbers.pop_front().filter(|&number| number > 0).ok_or(Problem::DeckNumber(what))
    }

    fn refuse_next_line<T>(&mut self, expected: &'static str) -> Result<T, Problem> {
        if self.numbers.is_empty() {
            self.lines.skip()?;
        }
        Err(Problem::Deck(expected))
    }
}

fn repeat(record: &mut Record, times: usize) -> Result<(), Problem> {
    record.check_room(record.sequence.letters.len().saturating_mul(times - 1))?;
    record.sequence.letters = record.sequence.letters.repeat(times);
    Ok(())
}
