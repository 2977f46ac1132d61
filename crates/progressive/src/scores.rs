//! The default scores, and any scores in the form that profiles use.

use strandline_model::{Alphabet, Matrix, Mode, SchemeOptions, Scoring, ScoringError};

/// The kinds of letter that a profile counts: at most 20 residues, and one for all others.
pub(crate) const KINDS: usize = 21;

/// Figures of Keul, Hess, Goesele and Hamacher, "PFASUM: a substitution matrix from Pfam structural
/// alignments", in thirds of a bit.
const PFASUM43: &str = include_str!("PFASUM43.txt");

/// The scores that `flags` ask for. Unless they choose other substitution scores, which come with
/// the gap costs of pairwise alignment, the defaults are those of progressive alignment.
pub fn scoring(alphabet: Alphabet, flags: &SchemeOptions) -> Result<Scoring, ScoringError> {
    let mut flags = flags.clone();
    flags.mode = Some(Mode::Global);
    if flags.preset.is_none()
        && flags.matrix.is_none()
        && flags.matched.or(flags.mismatch).is_none()
    {
        let (matrix, gaps) = match alphabet {
            Alphabet::Dna => (Matrix::built_in("NUC.4.4"), ["16", "1.5"]),
            Alphabet::Protein => (Matrix::parse("PFASUM43", PFASUM43).ok(), ["14", "0.7"]),
        };
        let [open, extend] = gaps.map(|cost| cost.parse().ok());
        flags.matrix = matrix;
        flags.gap_open = flags.gap_open.or(open);
        flags.gap_extend = flags.gap_extend.or(extend);
    }
    Ok(flags.resolve(alphabet, Mode::Global)?.scoring)
}

/// Scores in the user's units.
pub(crate) struct Scores {
    alphabet: Alphabet,
    /// The number of residues, and the kind of every other letter.
    pub residues: usize,
    /// What two letters gain by sharing a column: their score, and the extension of two gaps that
    /// they are spared. So a gap's length costs nothing more.
    pub gains: [[f32; KINDS]; KINDS],
    pub open: f32,
    pub extend: f32,
}

impl Scores {
    pub fn new(scoring: &Scoring) -> Self {
        let alphabet = scoring.alphabet();
        let residues = if alphabet == Alphabet::Dna { 4 } else { 20 };
        let unscale = |score: i32| score as f32 / scoring.scale() as f32;
        let (open, extend) = (unscale(scoring.gap_open()), unscale(scoring.gap_extend()));
        let mut gains = [[2.0 * extend; KINDS]; KINDS];
        for (a, gains) in (0..).zip(&mut gains[..residues]) {
            for (b, gain) in (0..).zip(&mut gains[..residues]) {
                // Neither profile of a join is the query, so a lopsided matrix is averaged.
                *gain += unscale(scoring.pair(a, b) + scoring.pair(b, a)) / 2.0;
            }
        }
        Self { alphabet, residues, gains, open, extend }
    }

    /// The kind of each letter.
    pub fn encode(&self, sequences: &[&[u8]]) -> Vec<Vec<u8>> {
        let other = self.residues as u8;
        let kind = |&letter: &u8| self.alphabet.code(letter).map_or(other, |code| code.min(other));
        sequences.iter().map(|letters| letters.iter().map(kind).collect()).collect()
    }
}
