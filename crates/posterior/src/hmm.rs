//! The pair hidden Markov model, as odds against two unrelated sequences.

use strandline_model::{Alphabet, SchemeOptions};

/// The most residues in an alphabet. They are its first letter codes.
pub(crate) const RESIDUES: usize = 20;
/// The odds of a match lie between this and its inverse, which bounds the range within a tile.
pub(crate) const MAX_ODDS: f32 = 32.0;

/// A number for each residue.
pub(crate) type PerResidue = [f32; RESIDUES];

/// Amino acids per thousand, in the order of their codes.
const COMPOSITION: PerResidue = [
    78., 51., 45., 54., 19., 43., 63., 74., 22., 51., 90., 57., 22., 39., 52., 71., 58., 13., 32.,
    66.,
];

/// A gap of `k` letters has odds `open * extend^(k - 1)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub open: f32,
    pub extend: f32,
}

/// Five states: a match, and a short and a long gap in either sequence. An alignment starts and
/// ends with a match, and has a match between any two gaps.
#[derive(Clone, Debug)]
pub(crate) struct Hmm {
    pub alphabet: Alphabet,
    /// The share of each residue in unrelated sequences.
    pub background: PerResidue,
    /// The odds of matching two residues.
    pub odds: [PerResidue; RESIDUES],
    pub gaps: [Gap; 2],
    /// The odds of leaving letters unaligned at one end of one sequence, however many.
    pub overhang: f32,
}

impl Hmm {
    pub fn new(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => Self::dna(),
            Alphabet::Protein => Self::protein(),
        }
    }

    /// Bases are 70% identical, and half of the changes are transitions.
    fn dna() -> Self {
        let odds = |a: usize, b: usize| match a ^ b {
            0 => 2.8,
            2 => 0.6,
            _ => 0.3,
        };
        Self {
            alphabet: Alphabet::Dna,
            background: std::array::from_fn(|base| if base < 4 { 0.25 } else { 0.0 }),
            odds: std::array::from_fn(|a| std::array::from_fn(|b| odds(a, b))),
            gaps: [Gap { open: 0.015, extend: 0.6 }, Gap { open: 0.001, extend: 0.95 }],
            overhang: 0.05,
        }
    }

    fn protein() -> Self {
        let scores = strandline_progressive::scoring(Alphabet::Protein, &SchemeOptions::default())
            .expect("the defaults are valid");
        let background = COMPOSITION.map(|count| count / COMPOSITION.iter().sum::<f32>());
        // Products give the same bits on every machine, which `powf` does not promise.
        let per_point = 1.0 + 0.234 / scores.scale() as f32;
        let odds = |a: usize, b: usize| {
            let score = scores.pair(a as u8, b as u8);
            let power: f32 = (0..score.abs()).map(|_| per_point).product();
            if score < 0 { 1.0 / power } else { power }
        };
        let odds: [PerResidue; RESIDUES] =
            std::array::from_fn(|a| std::array::from_fn(|b| odds(a, b)));
        let mean = dot(&background, &odds.map(|row| dot(&background, &row)));
        let factor = 0.95 / mean;
        Self {
            alphabet: Alphabet::Protein,
            background,
            odds: odds.map(|row| row.map(|odds| odds * factor)),
            gaps: [Gap { open: 0.012, extend: 0.55 }, Gap { open: 0.001, extend: 0.9 }],
            overhang: 0.05,
        }
    }

    /// The residues that a letter code stands for, each with its share.
    pub fn residues(&self, code: u8) -> PerResidue {
        let letter = self.alphabet.letters()[usize::from(code)];
        let meant: &[u8] = match (self.alphabet, letter) {
            (Alphabet::Dna, b'R') => b"AG",
            (Alphabet::Dna, b'Y') => b"CT",
            (Alphabet::Dna, b'S') => b"CG",
            (Alphabet::Dna, b'W') => b"AT",
            (Alphabet::Dna, b'K') => b"GT",
            (Alphabet::Dna, b'M') => b"AC",
            (Alphabet::Dna, b'B') => b"CGT",
            (Alphabet::Dna, b'D') => b"AGT",
            (Alphabet::Dna, b'H') => b"ACT",
            (Alphabet::Dna, b'V') => b"ACG",
            (Alphabet::Protein, b'B') => b"ND",
            (Alphabet::Protein, b'Z') => b"QE",
            (Alphabet::Protein, b'J') => b"IL",
            (Alphabet::Protein, b'U') => b"C",
            (Alphabet::Protein, b'O') => b"K",
            (Alphabet::Dna, b'N') | (_, b'X' | b'*') => return self.background,
            _ => &[letter],
        };
        let mut shares = [0.0; RESIDUES];
        for code in meant.iter().filter_map(|&letter| self.alphabet.code(letter)) {
            shares[usize::from(code)] = 1.0 / meant.len() as f32;
        }
        shares
    }

    /// The odds that letter `index` of `length` is the first to be matched, and that it is the last.
    /// Beyond the sequence, both are 0.
    pub fn ends(&self, index: usize, length: usize) -> [f32; 2] {
        if index >= length {
            return [0.0; 2];
        }
        [0, length - 1].map(|end| if index == end { 1.0 } else { self.overhang })
    }
}

pub(crate) fn dot(a: &PerResidue, b: &PerResidue) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
