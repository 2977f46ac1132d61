//! The default scores, and any scores in the form that profiles use.

use strandline_model::{Alphabet, Matrix, Mode, SchemeOptions, Scoring, ScoringError};

/// The kinds of letter that a profile counts: at most 20 residues, and one for all others.
pub(crate) const KINDS: usize = 21;

/// Figures of Keul, Hess, Goesele and Hamacher, "PFASUM: a substitution matrix from Pfam structural
/// alignments", in thirds of a bit.
const PFASUM43: &str = include_str!("PFASUM43.txt");
/// The gap costs that go with the default matrix. Bases match by chance far more often than amino
/// acids do, so in DNA cheap gaps would string such matches together.
const DNA_GAP_OPEN: &str = "25";
const PROTEIN_GAP_OPEN: &str = "15";
const GAP_EXTEND: &str = "0.8";

/// The scores that `flags` ask for. Unless they choose other substitution scores, which come with
/// the gap costs of pairwise alignment, the defaults are those of progressive alignment.
pub fn scoring(alphabet: Alphabet, flags: &SchemeOptions) -> Result<Scoring, ScoringError> {
    if let Some(setting) = flags.only_pairwise() {
        return Err(ScoringError::OnlyPairwise(setting));
    }
    let mut flags = flags.clone();
    flags.mode = Some(Mode::Global);
    if flags.preset.is_none()
        && flags.matrix.is_none()
        && flags.matched.or(flags.mismatch).is_none()
    {
        let (matrix, gap_open) = match alphabet {
            Alphabet::Dna => (Matrix::built_in("NUC.4.4"), DNA_GAP_OPEN),
            Alphabet::Protein => (Matrix::parse("PFASUM43", PFASUM43).ok(), PROTEIN_GAP_OPEN),
        };
        flags.matrix = matrix;
        flags.gap_open = flags.gap_open.or(gap_open.parse().ok());
        flags.gap_extend = flags.gap_extend.or(GAP_EXTEND.parse().ok());
    }
    Ok(flags.resolve(alphabet, Mode::Global)?.scoring)
}

/// How much more than the average residue each of `ARNDCQEGHILKMFPSTWYV` minds a gap nearby. Gaps
/// fall in loops, which are rich in `G`, `N`, `P`, `S` and `D`, and not in the hydrophobic core.
const RIGIDITY: [f32; KINDS] = [
    0.1, -0.2, -0.5, -0.3, 0.3, 0.1, 0.1, -0.5, 0.0, 0.5, 0.4, -0.2, 0.5, 0.4, -0.4, -0.3, -0.1,
    0.4, 0.3, 0.4, 0.0,
];
/// How many bits of odds a match is above the average pair, whatever the unit of the scores.
const MATCH_BITS: f64 = 1.75;

/// Scores in the user's units.
pub(crate) struct Scores {
    pub alphabet: Alphabet,
    /// The number of residues, and the kind of every other letter.
    pub residues: usize,
    /// The score of two kinds.
    pub pairs: [[f32; KINDS]; KINDS],
    /// For each kind that occurs, 2 to the power of its `pairs / bit`.
    pub odds: Vec<[f32; KINDS]>,
    /// The score that doubles the odds.
    pub bit: f32,
    pub open: f32,
    pub extend: f32,
    pub rigidity: [f32; KINDS],
}

impl Scores {
    pub fn new(scoring: &Scoring) -> Self {
        let alphabet = scoring.alphabet();
        let (residues, rigidity) = match alphabet {
            Alphabet::Dna => (4, [0.0; KINDS]),
            Alphabet::Protein => (20, RIGIDITY),
        };
        let unscale = |score: i32| score as f32 / scoring.scale() as f32;
        let (mut pairs, mut excess) = ([[0.0; KINDS]; KINDS], 0.0);
        for (a, row) in (0..).zip(&mut pairs[..residues]) {
            for (b, pair) in (0..).zip(&mut row[..residues]) {
                // Neither profile of a join is the query, so an asymmetric matrix is averaged.
                *pair = unscale(scoring.pair(a, b) + scoring.pair(b, a)) / 2.0;
                excess += f64::from(unscale(scoring.pair(a, a)) - *pair);
            }
        }
        let bit =
            if excess > 0.0 { excess / (residues * residues) as f64 / MATCH_BITS } else { 1.0 };
        let odds = |score: f32| (f64::from(score) / bit).clamp(-40.0, 40.0).exp2() as f32;
        Self {
            alphabet,
            residues,
            pairs,
            odds: pairs[..=residues].iter().map(|row| row.map(odds)).collect(),
            bit: bit as f32,
            open: unscale(scoring.gap_open()),
            extend: unscale(scoring.gap_extend()),
            rigidity,
        }
    }

    /// The kind of each letter.
    pub fn encode(&self, sequences: &[&[u8]]) -> Vec<Vec<u8>> {
        let other = self.residues as u8;
        let kind = |&letter: &u8| self.alphabet.code(letter).map_or(other, |code| code.min(other));
        sequences.iter().map(|letters| letters.iter().map(kind).collect()).collect()
    }
}
