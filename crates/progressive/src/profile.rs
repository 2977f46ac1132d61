//! An alignment of some sequences, reduced to what its columns hold.

use serde::{Deserialize, Serialize};

use crate::Family;
use crate::path::Path;
use crate::scores::{KINDS, Scores};

/// A column is thin if less than this share of the weight has a letter in it.
const THIN: f32 = 0.05;
/// A run of thin columns is a rare insertion if the average sequence has fewer letters in it.
const RARE_LETTERS: f32 = 0.1;

/// Sums of the weights of sequences.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Column {
    /// Those with each kind of letter here.
    kinds: [f32; KINDS],
    /// Those with any letter here.
    pub filled: f32,
    /// Each one times the rigidity of its letter here.
    pub rigidity: f32,
    /// A bit for each kind that has any weight.
    present: u32,
}

impl Column {
    fn absorb(&mut self, other: &Self) {
        self.kinds.iter_mut().zip(other.kinds).for_each(|(sum, weight)| *sum += weight);
        self.filled += other.filled;
        self.rigidity += other.rigidity;
        self.present |= other.present;
    }

    /// The same letters, with `factor` times the weight.
    pub fn scaled(&self, factor: f32) -> Self {
        let (kinds, present) = (self.kinds.map(|weight| weight * factor), self.present);
        Self { kinds, filled: self.filled * factor, rigidity: self.rigidity * factor, present }
    }

    pub fn add(&mut self, scores: &Scores, kind: u8, weight: f32) {
        self.kinds[usize::from(kind)] += weight;
        self.present |= 1 << kind;
        self.filled += weight;
        self.rigidity += weight * scores.rigidity[usize::from(kind)];
    }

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
        for (&kind, place) in kinds.iter().zip(places) {
            self.columns[place].add(family.scores, kind, weight);
        }
        if !kinds.is_empty() {
            self.members += 1;
            self.weight += weight;
        }
    }

    /// The columns that are not rare insertions, or all if there are no others.
    pub fn core(&self) -> Vec<usize> {
        let thin = |column: &Column| column.filled < THIN * self.weight;
        let (mut core, mut start) = (Vec::with_capacity(self.columns.len()), 0);
        for run in self.columns.chunk_by(|a, b| thin(a) == thin(b)) {
            let letters = || run.iter().map(|column| column.filled).sum::<f32>() / self.weight;
            if !thin(&run[0]) || letters() >= RARE_LETTERS {
                core.extend(start..start + run.len());
            }
            start += run.len();
        }
        if core.is_empty() { (0..self.columns.len()).collect() } else { core }
    }

    pub fn join(halves: [&Self; 2], path: &Path) -> Self {
        let mut joined = Self::blank(path.width());
        for (side, half) in halves.into_iter().enumerate() {
            let (mut sources, mut place) = (half.columns.iter(), 0);
            for (step, length) in path.runs() {
                if step[side] {
                    for (column, source) in
                        joined.columns[place..][..length].iter_mut().zip(&mut sources)
                    {
                        column.absorb(source);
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
