//! How a search reads its sequences, and how it judges its hits.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{GeneticCode, Path, Scoring, Strand, Tally, named, reverse_complement};

/// Which letters of queries and records earn nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mask {
    /// All letters count.
    #[default]
    None,
    /// Those that tantan finds in protein, and DUST in DNA.
    LowComplexity,
    /// Those in lower case, and codons that have one.
    Lowercase,
}

named!(Mask, "mask", None = "none", LowComplexity = "low-complexity", Lowercase = "lowercase");

/// Which sequences are DNA, to be read in six frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Translate {
    /// The queries, as in blastx.
    Query,
    /// The records, as in tblastn.
    Database,
    /// Both, as in tblastx.
    Both,
}

named!(Translate, "side to translate", Query = "query", Database = "database", Both = "both");

impl Translate {
    /// Whether queries are translated, and whether records are.
    pub fn sides(self) -> [bool; 2] {
        [self != Self::Database, self != Self::Query]
    }
}

/// What an E-value takes for the size of the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Evalues {
    /// The letters of the query, on each strand that is searched, times those of the database.
    #[default]
    Plain,
    /// That of one strand, less what lies too near the ends of sequences, as in BLAST.
    Blast,
}

named!(Evalues, "kind of E-value", Plain = "plain", Blast = "blast");

/// The reading frames of a translated alignment. Its path counts bases on the forward strands of
/// the sequences that were translated, but its columns are residues.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frames {
    /// 1 to 3 for codons from that base on; -1 to -3 for the same on the reverse complement; and 0
    /// for a protein.
    pub query: i8,
    /// The same for the target.
    pub target: i8,
    /// What the codons mean.
    pub code: GeneticCode,
}

impl Frames {
    /// Those of the query and of the target.
    pub fn new([query, target]: [i8; 2], code: GeneticCode) -> Self {
        Self { query, target, code }
    }

    /// The letters of the query, and of the target, in one column.
    pub fn units(self) -> [usize; 2] {
        [self.query, self.target].map(|frame| if frame == 0 { 1 } else { 3 })
    }

    /// The most residues of a query and a target of these `lengths`.
    pub fn residues(self, lengths: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|side| lengths[side] / self.units()[side])
    }

    /// As [`Path::tally`].
    pub fn tally(self, scoring: &Scoring, letters: [&[u8]; 2], path: &Path) -> Tally {
        let ([query, target], path) = self.translate(letters, path);
        path.tally(scoring, Strand::Forward, [&query, &target])
    }

    /// The strand of the query, and of the target, that was read.
    pub fn strands(self) -> [Strand; 2] {
        [self.query, self.target]
            .map(|frame| if frame < 0 { Strand::Reverse } else { Strand::Forward })
    }

    /// The residues that `path` aligns of the whole query and target, and its columns over just those.
    pub fn translate(self, letters: [&[u8]; 2], path: &Path) -> ([Vec<u8>; 2], Path) {
        let residues = |frame: i8, letters: &[u8], span: &Range<usize>| {
            let translated = |bases: &[u8]| {
                bases.chunks_exact(3).map(|codon| self.code.translate(codon)).collect()
            };
            match frame {
                0 => letters[span.clone()].to_vec(),
                1.. => translated(&letters[span.clone()]),
                _ => translated(&reverse_complement(&letters[span.clone()])),
            }
        };
        let query = residues(self.query, letters[0], &path.query);
        let target = residues(self.target, letters[1], &path.target);
        let path =
            Path { query: 0..query.len(), target: 0..target.len(), cigar: path.cigar.clone() };
        ([query, target], path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cigar;

    #[test]
    fn a_reverse_frame_reads_the_other_strand_of_its_span() {
        let path = Path { query: 1..3, target: 2..8, cigar: Cigar::parse("2=").unwrap() };
        let frames = Frames::new([0, -2], "4".parse().unwrap());
        let (residues, own) = frames.translate([b"AmWK", b"GGTCACATC"], &path);
        assert_eq!((residues, own.target), ([b"mW".to_vec(), b"MW".to_vec()], 0..2));
    }
}
