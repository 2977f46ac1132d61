//! An alignment of some sequences, reduced to what its columns hold.

use serde::{Deserialize, Serialize};

use crate::Family;
use crate::path::Path;
use crate::scores::KINDS;

/// Sums of the weights of sequences.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Column {
    /// Those with each kind of letter here.
    pub kinds: [f32; KINDS],
    /// Those with any letter here.
    pub filled: f32,
    /// Those with letters both here and in the column before.
    pub linked: f32,
    /// Each one times the rigidity of its letter here.
    pub rigidity: f32,
    /// A bit for each kind that has any weight.
    present: u32,
}

impl Column {
    /// The kinds that are here, and their weights.
    #[inline(always)]
    pub fn present(&self) -> impl Iterator<Item = (usize, f32)> {
        let mut left = self.present;
        std::iter::from_fn(move || {
            let kind = left.trailing_zeros() as usize;
            left &= left.wrapping_sub(1);
            Some((kind, *self.kinds.get(kind)?))
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub columns: Vec<Column>,
    /// The number of sequences that have letters, and their weight.
    pub members: usize,
    pub weight: f32,
}

impl Profile {
    pub fn blank(width: usize) -> Self {
        Self { columns: vec![Column::default(); width], ..Self::default() }
    }

    pub fn leaf(family: &Family, sequence: usize) -> Self {
        let mut profile = Self::blank(family.sequences[sequence].len());
        profile.add(family, sequence, 0..);
        profile
    }

    /// Adds a sequence whose letters are in the columns `places`.
    pub fn add(&mut self, family: &Family, sequence: usize, places: impl Iterator<Item = usize>) {
        let (kinds, weight) = (&family.sequences[sequence], family.weights[sequence]);
        let mut adjacent = None;
        for (&kind, place) in kinds.iter().zip(places) {
            let column = &mut self.columns[place];
            column.kinds[usize::from(kind)] += weight;
            column.present |= 1 << kind;
            column.filled += weight;
            column.rigidity += weight * family.scores.rigidity[usize::from(kind)];
            column.linked += if adjacent == Some(place) { weight } else { 0.0 };
            adjacent = Some(place + 1);
        }
        if !kinds.is_empty() {
            self.members += 1;
            self.weight += weight;
        }
    }

    pub fn join(halves: [&Self; 2], path: &Path) -> Self {
        let mut joined = Self::blank(path.width());
        for (side, half) in halves.into_iter().enumerate() {
            let (mut sources, mut place, mut adjacent) = (half.columns.iter(), 0, None);
            for (step, length) in path.runs() {
                if step[side] {
                    for (place, source) in (place..place + length).zip(&mut sources) {
                        let column = &mut joined.columns[place];
                        column.kinds.iter_mut().zip(source.kinds).for_each(|(sum, w)| *sum += w);
                        column.present |= source.present;
                        column.filled += source.filled;
                        column.rigidity += source.rigidity;
                        column.linked += if adjacent == Some(place) { source.linked } else { 0.0 };
                        adjacent = Some(place + 1);
                    }
                }
                place += length;
            }
            joined.members += half.members;
            joined.weight += half.weight;
        }
        joined
    }
}
