//! Placing a sequence on a finished alignment, of which it may cover any part.
//!
//! It is aligned to a profile of all rows that leans towards those that it resembles most. A row counts
//! only from its first letter to its last, since it may be partial too.

use std::ops::Range;

use strandline_model::{Alphabet, MultipleAlignment};
use strandline_primitives::slots::{UNPLACED, span};
use strandline_simd::Isa;

use crate::profile::{Column, Profile};
use crate::scores::Scores;
use crate::workspace::Pool;
use crate::{Family, Options, pair};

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
            spanning[span(row)].iter_mut().for_each(|sum| *sum += weight);
            for (&column, &kind) in row.iter().zip(kinds) {
                columns[column as usize].add(&scores, kind, weight);
            }
        }
        for (column, weight) in columns.iter_mut().zip(spanning).filter(|own| own.1 > 0.0) {
            *column = column.scaled(1.0 / weight);
        }
        Self { rows, kinds, columns, scores, isa: options.isa, workspaces: Pool::default() }
    }

    /// For each of the `letters`, its column from `within`, or else [`UNPLACED`]. The `relatives`
    /// are the rows that it resembles most, nearest first.
    pub fn place(&self, letters: &[u8], within: Range<usize>, relatives: &[usize]) -> Vec<u32> {
        let Self { scores, isa, workspaces, .. } = self;
        let mut columns = self.columns[within.clone()].to_vec();
        let (mut weight, mut total) = (NEAREST_WEIGHT, 1.0);
        for &relative in relatives {
            let letters =
                self.rows[relative].iter().map(|&at| at as usize).zip(&self.kinds[relative]);
            for (column, &kind) in letters.filter(|own| within.contains(&own.0)) {
                columns[column - within.start].add(scores, kind, weight);
            }
            (weight, total) = (weight / 2.0, total + weight);
        }
        let own = scores.encode(&[letters]);
        let family = Family { sequences: &own, weights: vec![1.0], scores, isa: *isa, workspaces };
        place_on(&family, within.start, &columns, total)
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
