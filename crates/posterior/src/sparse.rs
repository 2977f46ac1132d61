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

/// The likely matches of two sequences, at two bytes each.
///
/// For each tile that has any, from the last band of rows to the first, the words are its band,
/// its place in the band and its number of matches, and then `row:4 column:4 level:8` for each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Posteriors(Box<[u16]>);

/// The matches within one tile.
#[derive(Clone, Copy)]
pub(crate) struct Tile<'a> {
    pub first_row: usize,
    pub first_column: usize,
    words: &'a [u16],
}

impl Tile<'_> {
    #[inline(always)]
    pub fn matches(self) -> impl Iterator<Item = Match> {
        self.words.iter().map(move |&word| Match {
            row: self.first_row + usize::from(word >> 12),
            column: self.first_column + usize::from(word >> 8) % TILE,
            level: word as u8,
        })
    }
}

impl Posteriors {
    #[inline(always)]
    pub fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let (&[band, place, count], tail) = rest.split_first_chunk()?;
            let words;
            (words, rest) = tail.split_at(count.into());
            let [first_row, first_column] = [band, place].map(|tile| usize::from(tile) * TILE);
            Some(Tile { first_row, first_column, words })
        })
    }

    /// Fastest when consumed by `for_each` or `fold`.
    #[inline(always)]
    pub fn matches(&self) -> impl Iterator<Item = Match> {
        self.tiles().flat_map(Tile::matches)
    }
}

/// Collects matches that arrive tile by tile, last band first.
#[derive(Clone, Default)]
pub(crate) struct Builder {
    words: Vec<u16>,
    /// Where the latest tile starts.
    header: usize,
}

impl Builder {
    /// Adds a match, unless it is below the cutoff.
    #[inline(always)]
    pub fn push(&mut self, Match { row, column, level }: Match) {
        if level < CUTOFF {
            return;
        }
        let tile = [(row / TILE) as u16, (column / TILE) as u16];
        if self.words[self.header..].first_chunk() != Some(&tile) {
            self.header = self.words.len();
            self.words.extend([tile[0], tile[1], 0]);
        }
        self.words[self.header + 2] += 1;
        self.words.push(((row % TILE) << 12 | (column % TILE) << 8) as u16 | u16::from(level));
    }

    pub fn finish(self) -> Posteriors {
        Posteriors(self.words.as_slice().into())
    }
}

/// The level nearest to `probability`.
#[inline(always)]
pub(crate) fn level(probability: f64) -> u8 {
    (probability * f64::from(CERTAIN) + 0.5) as u8
}
