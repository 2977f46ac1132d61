//! Bit scores and E-values (Karlin and Altschul, "Methods for assessing the statistical significance
//! of molecular sequence features by using general scoring schemes").
//!
//! With gaps, `λ` and `K` come only from simulation. These are the figures that NCBI BLAST uses.

use strandline_model::{
    Alphabet, Matrix, Mode, Scheme, Score, Scoring, Significance, Substitution,
};

/// Gap opening, gap extension, `λ` and `K`.
type Figures = &'static [(i64, i64, f64, f64)];

/// BLOSUM80 is missing because BLAST's is in half bits, and the built-in one in thirds.
#[rustfmt::skip]
const PROTEIN: &[(&str, Figures)] = &[
    ("BLOSUM45", &[
        (10, 3, 0.179, 0.023), (11, 3, 0.190, 0.031), (12, 3, 0.199, 0.039), (13, 3, 0.207, 0.049),
        (12, 2, 0.171, 0.016), (13, 2, 0.185, 0.024), (14, 2, 0.195, 0.032), (15, 2, 0.203, 0.041),
        (16, 2, 0.210, 0.051), (16, 1, 0.176, 0.016), (17, 1, 0.189, 0.024), (18, 1, 0.198, 0.032),
        (19, 1, 0.205, 0.040),
    ]),
    ("BLOSUM50", &[
        (9, 3, 0.172, 0.022), (10, 3, 0.186, 0.031), (11, 3, 0.197, 0.042), (12, 3, 0.206, 0.055),
        (13, 3, 0.212, 0.063), (12, 2, 0.181, 0.025), (13, 2, 0.193, 0.035), (14, 2, 0.202, 0.045),
        (15, 2, 0.210, 0.058), (16, 2, 0.215, 0.066), (15, 1, 0.171, 0.015), (16, 1, 0.186, 0.025),
        (17, 1, 0.198, 0.037), (18, 1, 0.207, 0.050), (19, 1, 0.212, 0.057),
    ]),
    ("BLOSUM62", &[
        (6, 2, 0.201, 0.012), (7, 2, 0.239, 0.027), (8, 2, 0.264, 0.045), (9, 2, 0.279, 0.058),
        (10, 2, 0.291, 0.075), (11, 2, 0.297, 0.082), (9, 1, 0.206, 0.010), (10, 1, 0.243, 0.024),
        (11, 1, 0.267, 0.041), (12, 1, 0.283, 0.059), (13, 1, 0.292, 0.071),
    ]),
    ("BLOSUM90", &[
        (6, 2, 0.259, 0.048), (7, 2, 0.283, 0.072), (8, 2, 0.300, 0.099), (9, 2, 0.310, 0.12),
        (9, 1, 0.265, 0.044), (10, 1, 0.290, 0.075), (11, 1, 0.302, 0.093),
    ]),
    ("PAM30", &[
        (5, 2, 0.264, 0.079), (6, 2, 0.287, 0.11), (7, 2, 0.305, 0.15), (8, 1, 0.270, 0.072),
        (9, 1, 0.294, 0.11), (10, 1, 0.309, 0.15),
    ]),
    ("PAM70", &[
        (6, 2, 0.264, 0.064), (7, 2, 0.286, 0.093), (8, 2, 0.301, 0.12), (9, 1, 0.270, 0.060),
        (10, 1, 0.291, 0.091), (11, 1, 0.305, 0.12),
    ]),
    ("PAM250", &[
        (11, 3, 0.174, 0.020), (12, 3, 0.186, 0.029), (13, 3, 0.194, 0.036), (14, 3, 0.200, 0.043),
        (15, 3, 0.205, 0.049), (13, 2, 0.171, 0.017), (14, 2, 0.182, 0.024), (15, 2, 0.191, 0.031),
        (16, 2, 0.198, 0.038), (17, 2, 0.204, 0.047), (17, 1, 0.171, 0.014), (18, 1, 0.183, 0.021),
        (19, 1, 0.192, 0.029), (20, 1, 0.199, 0.037), (21, 1, 0.205, 0.045),
    ]),
];

/// By match score and mismatch penalty.
#[rustfmt::skip]
const DNA: &[(i64, i64, Figures)] = &[
    (1, 1, &[
        (0, 2, 0.80, 0.064), (1, 2, 1.02, 0.21), (2, 2, 1.07, 0.27), (3, 2, 1.09, 0.31),
        (2, 1, 0.99, 0.17), (3, 1, 1.06, 0.25), (4, 1, 1.08, 0.28),
    ]),
    (1, 2, &[
        (0, 2, 1.19, 0.34), (1, 2, 1.30, 0.52), (2, 2, 1.33, 0.62), (1, 1, 1.14, 0.26),
        (2, 1, 1.29, 0.49), (3, 1, 1.32, 0.57),
    ]),
    (1, 3, &[
        (0, 2, 1.25, 0.42), (1, 2, 1.35, 0.64), (2, 2, 1.37, 0.70), (1, 1, 1.21, 0.34),
        (2, 1, 1.34, 0.60),
    ]),
    (1, 4, &[(0, 2, 1.26, 0.43), (1, 2, 1.36, 0.67), (1, 1, 1.22, 0.35), (2, 1, 1.35, 0.61)]),
    (1, 5, &[(3, 3, 1.39, 0.747)]),
    (2, 3, &[
        (0, 4, 0.55, 0.21), (2, 4, 0.615, 0.37), (4, 4, 0.63, 0.42), (3, 3, 0.615, 0.37),
        (2, 2, 0.515, 0.14), (4, 2, 0.61, 0.35), (5, 2, 0.625, 0.41), (6, 2, 0.63, 0.42),
    ]),
    (2, 5, &[(0, 4, 0.62, 0.39), (2, 4, 0.67, 0.59), (2, 2, 0.56, 0.32), (4, 2, 0.67, 0.61)]),
    (2, 7, &[(0, 4, 0.63, 0.43), (2, 4, 0.68, 0.67), (2, 2, 0.61, 0.35), (4, 2, 0.675, 0.62)]),
    (3, 2, &[(5, 5, 0.208, 0.030)]),
    (4, 5, &[(3, 5, 0.23, 0.065), (4, 5, 0.25, 0.10), (5, 5, 0.27, 0.17), (6, 5, 0.28, 0.21)]),
    (5, 4, &[(8, 6, 0.146, 0.039), (10, 6, 0.163, 0.068)]),
];

/// How the scores of chance alignments are distributed under one scheme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statistics {
    /// For scaled scores.
    lambda: f64,
    k: f64,
    /// Scores are rounded down to a multiple of this before their E-value is taken.
    step: Score,
    scale: u32,
}

impl Statistics {
    /// The statistics of a local scheme whose figures are published, or of a multiple of one.
    pub fn of(Scheme { mode, scoring, .. }: &Scheme) -> Option<Self> {
        let alphabet = scoring.alphabet();
        let (unit, step, figures) = match alphabet {
            _ if *mode != Mode::Local || scoring.gap_pieces().len() > 1 => return None,
            Alphabet::Dna => DNA.iter().find_map(|&(matched, mismatch, figures)| {
                let known = Scoring::uniform(alphabet, matched, mismatch, 0, 0).ok()?;
                // The figures for a match of 2 hold for even scores only.
                Some((multiple(scoring, &known, 4)?, if matched == 2 { 2 } else { 1 }, figures))
            })?,
            Alphabet::Protein => PROTEIN.iter().find_map(|&(name, figures)| {
                let matrix = Substitution::Matrix(Matrix::built_in(name)?);
                let known = Scoring::new(alphabet, matrix, 0.into(), 0.into()).ok()?;
                Some((multiple(scoring, &known, 20)?, 1, figures))
            })?,
        };
        let gaps = [scoring.gap_open(), scoring.gap_extend()].map(Score::from);
        let (.., lambda, k) = *figures.iter().find(|row| [row.0 * unit, row.1 * unit] == gaps)?;
        Some(Self { lambda: lambda / unit as f64, k, step: step * unit, scale: scoring.scale() })
    }

    /// `λ`, for scores in the user's units.
    pub fn lambda(self) -> f64 {
        self.lambda * f64::from(self.scale)
    }

    /// `K`.
    pub fn k(self) -> f64 {
        self.k
    }

    /// What a scaled `score` means in a search of this many `cells`: `E = K * cells * exp(-λ * score)`.
    pub(crate) fn judge(self, score: Score, cells: f64) -> Significance {
        let nats = |score: Score| self.lambda * score as f64 - self.k.ln();
        Significance {
            bit_score: nats(score) / std::f64::consts::LN_2,
            evalue: cells.max(1.0) * (-nats(score - score % self.step)).exp(),
        }
    }

    /// A scaled score below which none has an E-value of at most `evalue`.
    pub(crate) fn floor(self, evalue: f64, cells: f64) -> Score {
        // A smaller bound is met by whatever rounds to 0.
        let nats = (self.k * cells.max(1.0)).ln() - evalue.max(1e-300).ln();
        (nats / self.lambda - 1.0) as Score
    }
}

/// The factor by which `scoring` exceeds `known` on all of the first `letters` codes, which are the
/// standard residues.
fn multiple(scoring: &Scoring, known: &Scoring, letters: u8) -> Option<Score> {
    let factor = scoring.pair(0, 0) / known.pair(0, 0);
    let agrees = |a, b| {
        Score::from(scoring.pair(a, b)) == Score::from(factor) * Score::from(known.pair(a, b))
    };
    (factor > 0 && (0..letters).all(|a| (0..letters).all(|b| agrees(a, b))))
        .then_some(factor.into())
}

#[cfg(test)]
mod tests {
    use strandline_model::SchemeOptions;

    use super::*;

    fn statistics(
        alphabet: Alphabet,
        change: impl FnOnce(&mut SchemeOptions),
    ) -> Option<Statistics> {
        let mut options = SchemeOptions::default();
        change(&mut options);
        Statistics::of(&options.resolve(alphabet, Mode::Local).unwrap())
    }

    #[test]
    fn a_score_of_100_under_the_protein_defaults_is_43_bits() {
        let statistics = statistics(Alphabet::Protein, |_| {}).unwrap();
        let Significance { bit_score, evalue } = statistics.judge(100, 1e9);
        assert_eq!(format!("{bit_score:.1} {evalue:.2e}"), "43.1 1.04e-4");
        assert!((98..=100).contains(&statistics.floor(evalue, 1e9)));
    }

    #[test]
    fn multiples_of_a_published_scheme_share_its_figures() {
        let doubled = statistics(Alphabet::Dna, |_| {}).unwrap();
        let halved = statistics(Alphabet::Dna, |options| {
            [options.matched, options.mismatch, options.gap_open, options.gap_extend] =
                ["0.5", "1", "1", "0.5"].map(|text| text.parse().ok());
        });
        assert_eq!([doubled.lambda(), halved.unwrap().lambda()], [1.29 / 2.0, 1.29 * 2.0]);
        assert_eq!(doubled.judge(40, 1e6), halved.unwrap().judge(20, 1e6));
    }

    #[test]
    fn other_schemes_have_none() {
        let protein = |change| statistics(Alphabet::Protein, change);
        let changes: [fn(&mut SchemeOptions); 3] = [
            |options| options.mode = Some(Mode::Global),
            |options| options.gap_open = Some(3.into()),
            |options| options.matrix = Matrix::built_in("BLOSUM80"),
        ];
        assert_eq!(changes.map(protein), [None; 3]);
    }
}
