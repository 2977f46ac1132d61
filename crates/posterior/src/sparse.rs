//! Sparse matrices of match probabilities.

use serde::{Deserialize, Serialize};

/// The rows and columns of a tile.
pub(crate) const TILE: usize = 16;
/// The level of probability 1.
pub(crate) const CERTAIN: u8 = u8::MAX;
/// The lowest level that is kept, which is about 0.01.
pub(crate) const CUTOFF: u8 = 3;

/// Letter `row` of one sequence matches letter `column` of another with probability
/// `level / CERTAIN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Match {
    pub row: usize,
    pub column: usize,
    pub level: u8,
}

type Word = [u8; 2];

/// The likely matches of two sequences, in words of two bytes.
///
/// For each tile that has any, from the last band of rows to the first, the words are its band,
/// its place in the band and its number of matches, and then `row:4 column:4, level:8` for each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Posteriors(#[serde(with = "serde_bytes")] Box<[u8]>);

/// The matches within one tile.
#[derive(Clone, Copy)]
pub(crate) struct Tile<'a> {
    pub first_row: usize,
    pub first_column: usize,
    words: &'a [Word],
}

impl Tile<'_> {
    #[inline(always)]
    pub fn matches(self) -> impl Iterator<Item = Match> {
        self.words.iter().map(move |&[cell, level]| Match {
            row: self.first_row + usize::from(cell) / TILE,
            column: self.first_column + usize::from(cell) % TILE,
            level,
        })
    }
}

impl Posteriors {
    #[inline(always)]
    pub fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        let mut rest: &[Word] = self.0.as_chunks().0;
        std::iter::from_fn(move || {
            let (header, tail) = rest.split_first_chunk()?;
            let [band, place, count] = header.map(|word| usize::from(u16::from_le_bytes(word)));
            let words;
            (words, rest) = tail.split_at(count);
            Some(Tile { first_row: band * TILE, first_column: place * TILE, words })
        })
    }

    /// Fastest when consumed by `for_each` or `fold`.
    #[inline(always)]
    pub fn matches(&self) -> impl Iterator<Item = Match> {
        self.tiles().flat_map(Tile::matches)
    }
}

/// Collects matches tile by tile, last band first.
#[derive(Clone, Default)]
pub(crate) struct Builder(Vec<Word>);

impl Builder {
    /// Adds those matches of one tile that reach the cutoff.
    #[inline(always)]
    pub fn add_tile(
        &mut self,
        first_row: usize,
        first_column: usize,
        matches: impl Iterator<Item = Match>,
    ) {
        let (mut words, mut count) = ([[0; 2]; TILE * TILE], 0);
        // Without a branch, since the cutoff is unpredictable.
        for Match { row, column, level } in matches {
            words[count] = [(row % TILE * TILE + column % TILE) as u8, level];
            count += usize::from(level >= CUTOFF);
        }
        if count > 0 {
            let header = [first_row / TILE, first_column / TILE, count];
            self.0.extend(header.map(|number| (number as u16).to_le_bytes()));
            self.0.extend_from_slice(&words[..count]);
        }
    }

    pub fn finish(self) -> Posteriors {
        Posteriors(self.0.as_flattened().into())
    }
}

/// The level nearest to `probability`.
#[inline(always)]
pub(crate) fn level(probability: f64) -> u8 {
    (probability * f64::from(CERTAIN) + 0.5) as u8
}
