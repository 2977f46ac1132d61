//! Placing a sequence on a finished alignment, of which it may cover any part.
//!
//! It is aligned twice: to the profile of all rows, and then to one that leans towards the rows that
//! it resembles most. A row counts only from its first letter to its last, since it may be partial too.

use std::ops::Range;

use strandline_model::{Alphabet, MultipleAlignment};
use strandline_primitives::slots::UNPLACED;
use strandline_simd::Isa;

use crate::profile::{Column, Profile};
use crate::scores::Scores;
use crate::workspace::Pool;
use crate::{Family, Options, pair};

/// The most rows among which relatives are sought, and the relatives that are taken.
const CANDIDATES: usize = 1024;
const RELATIVES: usize = 4;
/// The weight of the nearest relative, beside 1 for all rows. Each further one has half as much.
const NEAREST_WEIGHT: f32 = 0.5;
/// The share of the usual cost of extending a gap, for the long loops of a distant protein.
const PROTEIN_EXTEND: f32 = 0.5;

/// An alignment that sequences are placed on, by any number of threads at once.
pub struct Placer<'a> {
    rows: &'a [Vec<u32>],
    /// The kind of each letter of each row.
    kinds: Vec<Vec<u8>>,
    /// Each has weight 1 if no row that spans it has a gap there.
    columns: Vec<Column>,
    scores: Scores,
    isa: Isa,
    workspaces: Pool,
}

impl<'a> Placer<'a> {
    /// For an `alignment` of `sequences` of letters, which have these positive `weights`.
    pub fn new(
        sequences: &[&[u8]],
        alignment: &'a MultipleAlignment,
        weights: &[f32],
        options: &Options,
    ) -> Self {
        let mut scores = Scores::new(&options.scoring);
        if scores.alphabet == Alphabet::Protein {
            scores.extend *= PROTEIN_EXTEND;
        }
        let (kinds, rows) = (scores.encode(sequences), &alignment.columns[..]);
        let mut columns = vec![Column::default(); alignment.width];
        let mut spanning = vec![0.0; alignment.width];
        for ((row, kinds), &weight) in rows.iter().zip(&kinds).zip(weights) {
            let Some((&first, &last)) = row.first().zip(row.last()) else { continue };
            spanning[first as usize..=last as usize].iter_mut().for_each(|sum| *sum += weight);
            for (&column, &kind) in row.iter().zip(kinds) {
                columns[column as usize].add(&scores, kind, weight);
            }
        }
        for (column, weight) in columns.iter_mut().zip(spanning).filter(|own| own.1 > 0.0) {
            *column = column.scaled(1.0 / weight);
        }
        Self { rows, kinds, columns, scores, isa: options.isa, workspaces: Pool::default() }
    }

    /// For each of the `letters`, its column from `within`, or else [`UNPLACED`].
    pub fn place(&self, letters: &[u8], within: Range<usize>) -> Vec<u32> {
        let own = self.scores.encode(&[letters]);
        let Self { scores, isa, workspaces, .. } = self;
        let family = Family { sequences: &own, weights: vec![1.0], scores, isa: *isa, workspaces };
        let mut columns = self.columns[within.clone()].to_vec();
        let places = place_on(&family, within.start, &columns, 1.0);
        if self.rows.len() == 1 {
            return places;
        }
        let (mut weight, mut total) = (NEAREST_WEIGHT, 1.0);
        for relative in self.relatives(&own[0], &places) {
            for (column, kind) in self.letters(relative, within.clone()) {
                columns[column - within.start].add(scores, kind, weight);
            }
            (weight, total) = (weight / 2.0, total + weight);
        }
        place_on(&family, within.start, &columns, total)
    }

    /// The column and the kind of the letters that a `row` has `within` some columns.
    fn letters(&self, row: usize, within: Range<usize>) -> impl Iterator<Item = (usize, u8)> {
        let (columns, kinds) = (&self.rows[row], &self.kinds[row]);
        let first = columns.partition_point(|&column| (column as usize) < within.start);
        let letters = columns[first..].iter().zip(&kinds[first..]);
        letters
            .map(|(&column, &kind)| (column as usize, kind))
            .take_while(move |own| own.0 < within.end)
    }

    /// The rows that score best against letters of these `kinds` in these `places`, best first.
    fn relatives(&self, kinds: &[u8], places: &[u32]) -> Vec<usize> {
        let placed = places.iter().zip(kinds).filter(|own| *own.0 != UNPLACED);
        let placed: Vec<(usize, u8)> = placed.map(|(&at, &kind)| (at as usize, kind)).collect();
        let Some((&(first, _), &(last, _))) = placed.first().zip(placed.last()) else {
            return Vec::new();
        };
        let mut against = vec![None; last + 1 - first];
        for (column, kind) in placed {
            against[column - first] = Some(&self.scores.pairs[usize::from(kind)]);
        }
        let score = |(column, kind): (usize, u8)| Some(against[column - first]?[usize::from(kind)]);
        let scored = |row| (self.letters(row, first..last + 1).filter_map(score).sum::<f32>(), row);
        let candidates = (0..self.rows.len()).step_by(self.rows.len().div_ceil(CANDIDATES));
        let mut ranked: Vec<_> = candidates.map(scored).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(RELATIVES).map(|(_, row)| row).collect()
    }
}

/// Where the letters of a family of one go among `columns`, which are numbered from `first` and have
/// this `weight` if full.
fn place_on(family: &Family, first: usize, columns: &[Column], weight: f32) -> Vec<u32> {
    let filled = (first as u32..).zip(columns.iter().copied()).filter(|own| own.1.filled > 0.0);
    let (numbers, columns): (Vec<u32>, Vec<Column>) = filled.unzip();
    let mut places = vec![UNPLACED; family.sequences[0].len()];
    if !places.is_empty() && !columns.is_empty() {
        let whole = Profile { columns, members: 1, weight };
        for [letter, column] in pair::place(family, &Profile::leaf(family, 0), &whole) {
            places[letter] = numbers[column];
        }
    }
    places
}
