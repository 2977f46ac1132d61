//! The costs of Hein's DNA/protein model, in which every event is paid for at both levels.

mod code;
mod tally;

use serde::{Deserialize, Serialize};

pub use self::code::{AMINO_ACIDS, GeneticCode, UnknownCode};
pub use self::tally::CodonTally;
use crate::{Alphabet, Matrix};

/// No single cost of the model is higher than this.
pub const MAX_CODON_COST: u16 = 10_000;

const BASES: &[u8; 4] = b"ACGT";

/// A gap of `k` codons costs `dna_open + 3k * dna_extend + protein_open + k * protein_extend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodonGaps {
    /// For each gap in the DNA.
    pub dna_open: u16,
    /// For each base.
    pub dna_extend: u16,
    /// For each gap in the protein.
    pub protein_open: u16,
    /// For each amino acid.
    pub protein_extend: u16,
}

/// The settings of a [`CodonModel`], not yet checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodonOptions {
    /// How codons are translated.
    pub code: GeneticCode,
    /// The cost of A against G, and of C against T.
    pub transition: u16,
    /// The cost of any other two bases.
    pub transversion: u16,
    /// The costs of bases, instead of those two.
    pub dna_costs: Option<Matrix>,
    /// Similarities `S` of amino acids, which cost `S(A,A) + S(B,B) - 2 S(A,B)`. Default: BLOSUM62.
    pub matrix: Option<Matrix>,
    /// The costs of amino acids, instead of those from `matrix`.
    pub protein_costs: Option<Matrix>,
    /// The cost of a stop against an amino acid, unless `protein_costs` has a `*`.
    pub stop_cost: u16,
    /// The costs of gaps.
    pub gaps: CodonGaps,
    /// Whether gaps must lie between codons.
    pub whole_codon_gaps: bool,
}

/// A genetic code, and costs that are whole, symmetric, and zero for no change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodonModel {
    code: GeneticCode,
    bases: [[u16; 4]; 4],
    amino_acids: [[u16; 21]; 21],
    amino_acid_source: String,
    gaps: CodonGaps,
    whole_codon_gaps: bool,
}

/// Costs that the model does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum CodonCostError {
    #[error("{matrix}: there is no {letter}; give it a row and a column")]
    Missing { matrix: String, letter: char },
    #[error(
        "{matrix}: {row} against {column} would cost {cost}; costs are whole numbers from 0 to \
         {MAX_CODON_COST}, and lower is better"
    )]
    Range { matrix: String, row: char, column: char, cost: String },
    #[error("{matrix}: {letter} against itself must cost 0; give costs, not similarities")]
    Diagonal { matrix: String, letter: char },
    #[error("{matrix}: {row} against {column} differs from the reverse; make it symmetric")]
    Asymmetric { matrix: String, row: char, column: char },
    #[error("a gap cost is {0}; give at most {MAX_CODON_COST}")]
    Gap(u16),
}

impl Default for CodonOptions {
    fn default() -> Self {
        Self {
            code: GeneticCode::default(),
            transition: 1,
            transversion: 2,
            dna_costs: None,
            matrix: None,
            protein_costs: None,
            stop_cost: 26,
            gaps: CodonGaps { dna_open: 8, dna_extend: 2, protein_open: 20, protein_extend: 8 },
            whole_codon_gaps: false,
        }
    }
}

impl CodonOptions {
    /// Checks the model's preconditions. The triangle inequality is not one of them.
    pub fn resolve(&self) -> Result<CodonModel, CodonCostError> {
        let Self { code, gaps, whole_codon_gaps, .. } = *self;
        let dearest =
            gaps.dna_open.max(gaps.dna_extend).max(gaps.protein_open).max(gaps.protein_extend);
        if dearest > MAX_CODON_COST {
            return Err(CodonCostError::Gap(dearest));
        }
        let (bases, (amino_acids, amino_acid_source)) = (self.bases()?, self.amino_acids()?);
        Ok(CodonModel { code, bases, amino_acids, amino_acid_source, gaps, whole_codon_gaps })
    }

    fn bases(&self) -> Result<[[u16; 4]; 4], CodonCostError> {
        if let Some(costs) = &self.dna_costs {
            return tabulate(costs.name(), BASES, |x, y| entry(costs, Alphabet::Dna, x, y));
        }
        tabulate("bases", BASES, |x, y| {
            Ok(f64::from(match &[x.min(y), x.max(y)] {
                _ if x == y => 0,
                b"AG" | b"CT" => self.transition,
                _ => self.transversion,
            }))
        })
    }

    fn amino_acids(&self) -> Result<([[u16; 21]; 21], String), CodonCostError> {
        let stop_cost = |a, b| if a == b { 0.0 } else { f64::from(self.stop_cost) };
        if let Some(costs) = &self.protein_costs {
            let table = tabulate(costs.name(), AMINO_ACIDS, |a, b| {
                match entry(costs, Alphabet::Protein, a, b) {
                    Err(CodonCostError::Missing { letter: '*', .. }) => Ok(stop_cost(a, b)),
                    cost => cost,
                }
            })?;
            return Ok((table, costs.name().to_owned()));
        }
        let matrix = self.matrix.clone().or_else(|| Matrix::built_in("BLOSUM62"));
        let matrix = matrix.expect("BLOSUM62 is built in");
        let similarity = |a, b| entry(&matrix, Alphabet::Protein, a, b);
        let table = tabulate(matrix.name(), AMINO_ACIDS, |a, b| match (a, b) {
            (b'*', _) | (_, b'*') => Ok(stop_cost(a, b)),
            _ => Ok(similarity(a, a)? + similarity(b, b)? - 2.0 * similarity(a, b)?),
        })?;
        Ok((table, format!("distances from {}, stop {}", matrix.name(), self.stop_cost)))
    }
}

fn entry(matrix: &Matrix, alphabet: Alphabet, a: u8, b: u8) -> Result<f64, CodonCostError> {
    let place = |letter: u8| {
        matrix.position(alphabet, alphabet.code(letter)).ok_or_else(|| CodonCostError::Missing {
            matrix: matrix.name().to_owned(),
            letter: letter.into(),
        })
    };
    Ok(matrix.entry(place(a)?, place(b)?).to_f64())
}

/// The `cost` of every two `letters`, if those are such as the model needs.
fn tabulate<const N: usize>(
    name: &str,
    letters: &[u8; N],
    cost: impl Fn(u8, u8) -> Result<f64, CodonCostError>,
) -> Result<[[u16; N]; N], CodonCostError> {
    let mut table = [[0; N]; N];
    for (i, &a) in letters.iter().enumerate() {
        for (j, &b) in letters.iter().enumerate() {
            let (cost, matrix, row, column) = (cost(a, b)?, || name.to_owned(), a.into(), b.into());
            table[i][j] = (cost as u16).min(MAX_CODON_COST);
            if i == j && cost != 0.0 {
                return Err(CodonCostError::Diagonal { matrix: matrix(), letter: row });
            }
            if f64::from(table[i][j]) != cost {
                let cost = cost.to_string();
                return Err(CodonCostError::Range { matrix: matrix(), row, column, cost });
            }
            if j < i && table[i][j] != table[j][i] {
                return Err(CodonCostError::Asymmetric { matrix: matrix(), row, column });
            }
        }
    }
    Ok(table)
}

impl CodonModel {
    /// How codons are translated.
    pub fn code(&self) -> GeneticCode {
        self.code
    }

    /// The DNA part of a substitution, in the order `ACGT`.
    pub fn base_costs(&self) -> &[[u16; 4]; 4] {
        &self.bases
    }

    /// The protein part of a substitution, in the order of [`AMINO_ACIDS`].
    pub fn amino_acid_costs(&self) -> &[[u16; 21]; 21] {
        &self.amino_acids
    }

    /// Where those come from, in words.
    pub fn amino_acid_source(&self) -> &str {
        &self.amino_acid_source
    }

    /// The costs of a transition and of a transversion, if they say all about bases.
    pub fn transition_and_transversion(&self) -> Option<(u16, u16)> {
        let [[_, ac, ag, at], [_, _, cg, ct], [.., gt], _] = self.bases;
        (ag == ct && [at, cg, gt] == [ac; 3]).then_some((ag, ac))
    }

    /// The costs of gaps.
    pub fn gaps(&self) -> CodonGaps {
        self.gaps
    }

    /// Whether gaps must lie between codons.
    pub fn whole_codon_gaps(&self) -> bool {
        self.whole_codon_gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_dna_costs(rows: &str) -> Result<CodonModel, String> {
        let dna_costs = Some(Matrix::parse("m", &rows.replace(';', "\n")).unwrap());
        CodonOptions { dna_costs, ..CodonOptions::default() }.resolve().map_err(|e| e.to_string())
    }

    #[test]
    fn default_costs_are_distances_from_blosum62() {
        let model = CodonOptions::default().resolve().unwrap();
        let place = |letter| AMINO_ACIDS.iter().position(|&known| known == letter).unwrap();
        let cost = |[a, b]: [u8; 2]| model.amino_acid_costs()[place(a)][place(b)];
        assert_eq!([*b"IV", *b"WP", *b"A*", *b"**"].map(cost), [2, 26, 26, 0]);
        assert_eq!(model.base_costs()[1], [2, 0, 2, 1]);
        assert_eq!(model.transition_and_transversion(), Some((1, 2)));
    }

    #[test]
    fn a_cost_matrix_may_have_any_order_and_break_the_triangle_inequality() {
        let model = with_dna_costs("U G C A;U 0 1 2 90;G 1 0 4 5;C 2 4 0 6;A 90 5 6 0").unwrap();
        assert_eq!(model.base_costs()[0], [0, 6, 5, 90]);
        assert_eq!(model.transition_and_transversion(), None);
    }

    #[test]
    fn each_precondition_is_checked() {
        for (first_row, complaint) in [
            ("1 1 1 1", "A against itself must cost 0"),
            ("0 2 1 1", "C against A differs from the reverse"),
            ("0 -1 1 1", "A against C would cost -1"),
            ("0 1 0.5 1", "A against G would cost 0.5"),
            ("0 1 1 10001", "A against T would cost 10001"),
        ] {
            let rows = format!("A C G T;A {first_row};C 1 0 1 1;G 1 1 0 1;T 1 1 1 0");
            assert!(with_dna_costs(&rows).unwrap_err().contains(complaint), "{first_row}");
        }
        assert!(with_dna_costs("A C;A 0 1;C 1 0").unwrap_err().contains("there is no G"));
    }
}
