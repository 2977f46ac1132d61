//! Bit scores and E-values (Karlin and Altschul, "Methods for assessing the statistical significance
//! of molecular sequence features by using general scoring schemes").

mod figures;
mod lengths;

use strandline_model::{
    Alphabet, Evalues, Matrix, Mode, Scheme, Score, Scoring, Significance, Substitution,
};

use self::figures::{DNA, Figures, PROTEIN};
use self::lengths::Lengths;
use crate::Search;

/// How the scores of chance alignments are distributed under one scheme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statistics {
    /// For scaled scores.
    lambda: f64,
    k: f64,
    /// Scores are rounded down to a multiple of this before their E-value is taken.
    step: Score,
    scale: u32,
    lengths: Lengths,
}

impl Statistics {
    /// The statistics of a local scheme whose figures are published, or of a multiple of one.
    pub fn of(Scheme { mode, scoring, .. }: &Scheme) -> Option<Self> {
        let alphabet = scoring.alphabet();
        match alphabet {
            _ if *mode != Mode::Local || scoring.gap_pieces().len() > 1 => None,
            Alphabet::Dna => DNA.iter().find_map(|&(matched, mismatch, figures)| {
                let known = Scoring::uniform(alphabet, matched, mismatch, 0, 0).ok()?;
                // The figures for a match of 2 hold for even scores only.
                let step = if matched == 2 { 2 } else { 1 };
                let lengths = |entropy, _| Lengths::Adjusted { entropy };
                Self::from(scoring, multiple(scoring, &known, 4)?, step, figures, lengths)
            }),
            Alphabet::Protein => PROTEIN.iter().find_map(|&(name, ungapped, figures)| {
                let matrix = Substitution::Matrix(Matrix::built_in(name)?);
                let known = Scoring::new(alphabet, matrix, 0.into(), 0.into()).ok()?;
                let unit = multiple(scoring, &known, 20)?;
                let first_gap = (scoring.gap_cost(1) / unit) as f64;
                let lengths = |own, lambda| Lengths::normal(own, ungapped, lambda, first_gap);
                Self::from(scoring, unit, 1, figures, lengths)
            }),
        }
    }

    /// From the row of `figures` that has the gaps of `scoring`, which is `unit` times theirs.
    fn from<T: Copy>(
        scoring: &Scoring,
        unit: Score,
        step: Score,
        figures: Figures<T>,
        lengths: impl Fn(T, f64) -> Lengths,
    ) -> Option<Self> {
        let gaps = [scoring.gap_open(), scoring.gap_extend()].map(Score::from);
        let (.., lambda, k, own) =
            *figures.iter().find(|row| [row.0 * unit, row.1 * unit] == gaps)?;
        let (scale, lengths) = (scoring.scale(), lengths(own, lambda));
        Some(Self { lambda: lambda / unit as f64, k, step: step * unit, scale, lengths })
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
            evalue: cells * (-nats(score - score % self.step)).exp(),
        }
    }
}

/// The size of a search for one query. Translated sequences count as their codons in one frame.
#[derive(Clone, Copy)]
pub(crate) struct Space {
    statistics: Statistics,
    evalues: Evalues,
    query: f64,
    strands: f64,
    letters: f64,
    records: f64,
    /// The letters of the database for each that is aligned.
    unit: usize,
}

impl Space {
    /// For a database of so many `letters` in so many `records`, if the scheme has `statistics`.
    pub fn new(
        search: &Search,
        statistics: Option<Statistics>,
        query: usize,
        [letters, records]: [u64; 2],
    ) -> Option<Self> {
        let [query_unit, unit] = search.units();
        Some(Self {
            statistics: statistics?,
            evalues: search.evalues,
            query: (search.queries[query].len() / query_unit).max(1) as f64,
            strands: search.strands() as f64,
            letters: (letters / unit as u64).max(1) as f64,
            records: records as f64,
            unit,
        })
    }

    /// What a scaled `score` means in a record of so many `letters`.
    pub fn judge(&self, score: Score, letters: usize) -> Significance {
        let (nats, record) = (self.statistics.lambda * score as f64, (letters / self.unit).max(1));
        let cells = match self.evalues {
            Evalues::Blast => self.statistics.lengths.cells(self, nats, record as f64),
            _ => self.query * self.strands * self.letters,
        };
        self.statistics.judge(score, cells)
    }

    /// A scaled score below which none has an E-value of at most `most`: in a record of so many
    /// `letters`, or else in any record of this database or of a larger one.
    pub fn floor(&self, most: f64, letters: Option<usize>) -> Score {
        let Statistics { lambda, lengths, .. } = self.statistics;
        let evalue = |score: Score| match (self.evalues, letters) {
            (Evalues::Blast, None) => {
                let cells = lengths.fewest_cells(self, lambda * score as f64);
                self.statistics.judge(score, cells).evalue
            }
            _ => self.judge(score, letters.unwrap_or(0)).evalue,
        };
        // E-values fall as scores rise, and have all come to 0 by this many nats.
        let (mut low, mut high) = (0, (1000.0 / lambda) as Score);
        while low < high {
            let middle = low.midpoint(high);
            if evalue(middle) <= most { high = middle } else { low = middle + 1 }
        }
        low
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
    fn no_floor_is_above_a_score_that_passes() {
        for (alphabet, evalues) in [
            (Alphabet::Protein, Evalues::Blast),
            (Alphabet::Dna, Evalues::Blast),
            (Alphabet::Protein, Evalues::Plain),
        ] {
            let scheme = SchemeOptions::default().resolve(alphabet, Mode::Local).unwrap();
            let mut search = Search::new(scheme, vec![vec![0; 12], vec![0; 3000]], String::new());
            search.evalues = evalues;
            let space =
                |query, size| Space::new(&search, Statistics::of(&search.scheme), query, size);
            for (query, most) in [(0, 10.0), (0, 1e-3), (1, 1.0), (1, 1e-50)] {
                let early = space(query, [200_000, 2]).unwrap().floor(most, None);
                let late = space(query, [1_000_000, 9000]).unwrap();
                for letters in [1, 5, 20, 100, 100_000] {
                    let floor = late.floor(most, Some(letters));
                    assert!(early <= floor && late.judge(floor, letters).evalue <= most);
                    assert!((0..floor).all(|score| late.judge(score, letters).evalue > most));
                }
            }
        }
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
