//! A finished multiple alignment, and what can be read off it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Decimal, GeneticCode, GuideTree, MultipleAlignment, Scoring, Sequence};

/// Everything that is printed or stored of one multiple alignment.
#[derive(Clone, Debug, PartialEq)]
pub struct AlignedFamily {
    /// In input order, with letters of the scoring's alphabet.
    pub records: Vec<Sequence>,
    /// Where their letters lie.
    pub alignment: MultipleAlignment,
    /// The order in which they were joined.
    pub tree: GuideTree,
    /// The value of `--method`.
    pub method: String,
    /// What [`Self::score`] counts.
    pub scoring: Scoring,
    /// The pairs that the rows of a mesh scored in one iteration, if there was a mesh.
    pub comparisons: Option<u64>,
}

/// How an [`AlignedFamily`] came about.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FamilyNotes {
    /// The scores that placed the letters, in words. Empty if they are the family's own, or unknown.
    pub aligned_by: String,
    /// The ascending records whose letters are the reverse complement of those given.
    pub reversed: Vec<usize>,
    /// So many of the first records were aligned already, and the others added to them.
    pub given_rows: usize,
    /// The code by which genes were translated, if they were aligned codon by codon.
    pub genetic_code: Option<GeneticCode>,
}

impl AlignedFamily {
    /// Some `columns` of the row of record `index`: its letters as given, and `-` for gaps.
    pub fn slice(&self, index: usize, columns: Range<usize>) -> Vec<u8> {
        let (places, letters) = (&self.alignment.columns[index], &self.records[index].letters);
        let before = |column| places.partition_point(|&place| (place as usize) < column);
        let mut row = vec![b'-'; columns.len()];
        for at in before(columns.start)..before(columns.end) {
            row[places[at] as usize - columns.start] = letters[at];
        }
        row
    }

    /// The whole row of record `index`.
    pub fn row(&self, index: usize) -> Vec<u8> {
        self.slice(index, 0..self.alignment.width)
    }

    /// The [sum of pairs](MultipleAlignment::sum_of_pairs), in the user's units.
    ///
    /// # Panics
    /// If a letter is not of the scoring's alphabet.
    pub fn score(&self) -> Decimal {
        let encode = |record: &Sequence| self.scoring.alphabet().encode(&record.letters);
        let codes: Result<Vec<_>, _> = self.records.iter().map(encode).collect();
        let codes = codes.expect("aligned letters are of their alphabet");
        self.scoring.unscale(self.alignment.sum_of_pairs(&self.scoring, &codes))
    }
}
