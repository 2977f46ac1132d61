//! What an alignment of coding DNA means for the protein.

use super::GeneticCode;
use crate::{Op, Path};

/// The differences and gaps of an alignment whose gaps are multiples of three bases.
///
/// Columns without a gap are compared three at a time, so a codon that a gap has split counts as
/// what is left of it. Codons with an ambiguous base are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodonTally {
    /// Pairs of different codons for one amino acid.
    pub synonymous: usize,
    /// Pairs of codons for different amino acids.
    pub nonsynonymous: usize,
    /// Gaps between codons, after the first base of a codon, and after the second.
    pub gaps_by_phase: [usize; 3],
}

impl CodonTally {
    /// Counts along `path`, which must lie within the letters of `query` and `target`.
    pub fn new(code: &GeneticCode, path: &Path, query: &[u8], target: &[u8]) -> Self {
        let (mut tally, mut paired) = (Self::default(), [Vec::new(), Vec::new()]);
        let (mut query, mut target) = (&query[path.query.clone()], &target[path.target.clone()]);
        for &(op, length) in path.cigar.runs() {
            match op {
                Op::Insertion | Op::Deletion => tally.gaps_by_phase[paired[0].len() % 3] += 1,
                Op::Match | Op::Mismatch => {
                    paired[0].extend_from_slice(&query[..length]);
                    paired[1].extend_from_slice(&target[..length]);
                }
            }
            query = &query[length * usize::from(op.takes_query())..];
            target = &target[length * usize::from(op.takes_target())..];
        }
        let only_reading = |letters| {
            let mut readings = GeneticCode::readings(letters);
            readings.next().filter(|_| readings.next().is_none())
        };
        let pairs = paired[0].chunks_exact(3).zip(paired[1].chunks_exact(3));
        for (upper, lower) in pairs.filter(|(upper, lower)| upper != lower) {
            match only_reading(upper).zip(only_reading(lower)).filter(|(a, b)| a != b) {
                Some((a, b)) if code.amino_acids()[a] == code.amino_acids()[b] => {
                    tally.synonymous += 1;
                }
                Some(_) => tally.nonsynonymous += 1,
                None => {}
            }
        }
        tally
    }

    /// Each count, under its name in JSON, TSV and the result file.
    pub fn fields(&self) -> [(&'static str, usize); 5] {
        let [between, first, second] = self.gaps_by_phase;
        [
            ("synonymous", self.synonymous),
            ("nonsynonymous", self.nonsynonymous),
            ("gaps_phase0", between),
            ("gaps_phase1", first),
            ("gaps_phase2", second),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cigar;

    #[test]
    fn split_codons_count_as_what_is_left_of_them() {
        // ..aug CTT G--- AC AYC AAA ---
        //   ATG CTG GTAT AA ACC --- CCC
        let (query, target) = (b"CCaugCTTGACAYCAAA", b"ATGCTGGTATAAACCCCC");
        let cigar = Cigar::parse("5=1X1=3D1=1X1=1X1=3I3D").unwrap();
        let path = Path { query: 2..17, target: 0..18, cigar };
        let expected = CodonTally { synonymous: 1, nonsynonymous: 1, gaps_by_phase: [2, 1, 0] };
        assert_eq!(CodonTally::new(&GeneticCode::default(), &path, query, target), expected);
    }
}
