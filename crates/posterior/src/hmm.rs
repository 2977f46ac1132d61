//! The pair hidden Markov model, as odds against two unrelated sequences.

use strandline_model::{Alphabet, CODES};

use crate::profile::Site;

/// The odds of two letters lie between this and its inverse, which bounds the range within a tile.
const MAX_ODDS: f32 = 24.0;

/// Amino acids per thousand, in the order of their codes.
const COMPOSITION: [u8; 20] =
    [78, 51, 45, 54, 19, 43, 63, 74, 22, 51, 90, 57, 22, 39, 52, 71, 58, 13, 32, 66];
/// The odds of a tenth of a point, in a matrix whose points are thirds of a bit: 2^(1/30).
const TENTH: f32 = 1.023_373_9;
/// The same to the power 1.15. The mean over two columns is flatter than the odds of two letters.
const SHARPENED_TENTH: f32 = 1.026_926_7;
/// The mean odds of two unrelated amino acids. Above 1, it favours matches over gaps and overhangs.
const MEAN_ODDS: f32 = 1.15;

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
    /// The odds of matching two letter codes.
    letters: Vec<[f32; CODES]>,
    pub gaps: [Gap; 2],
    /// The odds of leaving letters unaligned at one end of one sequence, however many.
    overhang: f32,
}

impl Hmm {
    pub fn new(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => Self::dna(),
            Alphabet::Protein => Self::protein(TENTH),
        }
    }

    /// The model for the profiles of clusters.
    pub fn for_clusters(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => Self::dna(),
            Alphabet::Protein => Self::protein(SHARPENED_TENTH),
        }
    }

    /// Bases are 55% identical, as in the distant families where accuracy is at stake.
    fn dna() -> Self {
        let odds = |a: u8, b: u8| match a ^ b {
            0 => 2.2,
            2 => 0.8,
            _ => 0.5,
        };
        Self {
            letters: letter_odds(Alphabet::Dna, &[1; 4], odds, 1.0),
            gaps: [Gap { open: 0.003, extend: 0.6 }, Gap { open: 0.0003, extend: 0.95 }],
            overhang: 0.05,
        }
    }

    /// The odds are those of PFASUM43, the default matrix of progressive alignment, if a `tenth` of
    /// its points has these odds.
    fn protein(tenth: f32) -> Self {
        let scores = strandline_progressive::Options::new(Alphabet::Protein).scoring;
        let odds = |a, b| {
            let tenths = scores.pair(a, b) * 10 / scores.scale() as i32;
            // Products give the same bits on every machine, which `powi` does not promise.
            let power: f32 = (0..tenths.abs()).map(|_| tenth).product();
            if tenths < 0 { 1.0 / power } else { power }
        };
        Self {
            letters: letter_odds(Alphabet::Protein, &COMPOSITION, odds, MEAN_ODDS),
            gaps: [Gap { open: 0.009, extend: 0.68 }, Gap { open: 0.0015, extend: 0.95 }],
            overhang: 0.01,
        }
    }

    /// The number of letter codes.
    pub fn codes(&self) -> u8 {
        self.letters.len() as u8
    }

    /// The odds of matching a letter with a site, before the letter's own weight.
    #[inline]
    pub fn odds(&self, code: u8, site: &Site) -> f32 {
        let odds = &self.letters[usize::from(code)];
        site.letters().map(|(other, weight)| odds[usize::from(other)] * weight).sum()
    }

    /// The odds of matching two sites: the mean over all pairs of their letters.
    pub fn match_odds(&self, query: &Site, target: &Site) -> f32 {
        query.letters().map(|(code, weight)| self.odds(code, target) * weight).sum()
    }

    /// The odds that letter `index` of `length` is the first to be matched, and that it is the last.
    /// Beyond the sequence, both are 0.
    #[inline]
    pub fn ends(&self, index: usize, length: usize) -> [f32; 2] {
        if index >= length {
            return [0.0; 2];
        }
        [0, length - 1].map(|end| if index == end { 1.0 } else { self.overhang })
    }
}

/// The odds of all letters from those of the residues, which have the first codes. They are scaled
/// to `mean`, and a letter that stands for several residues has the mean of theirs.
fn letter_odds(
    alphabet: Alphabet,
    composition: &[u8],
    odds: impl Fn(u8, u8) -> f32,
    mean: f32,
) -> Vec<[f32; CODES]> {
    let residues = &alphabet.letters()[..composition.len()];
    let mixture = |letters: &[u8]| -> Vec<(u8, f32)> {
        let codes = letters.iter().filter_map(|&letter| alphabet.code(letter));
        let counts = codes.map(|code| (code, f32::from(composition[usize::from(code)])));
        let total: f32 = counts.clone().map(|(_, count)| count).sum();
        counts.map(|(code, count)| (code, count / total)).collect()
    };
    let between = |a: &[(u8, f32)], b: &[(u8, f32)]| -> f32 {
        a.iter().map(|&(a, p)| b.iter().map(|&(b, q)| p * q * odds(a, b)).sum::<f32>()).sum()
    };
    let factor = mean / between(&mixture(residues), &mixture(residues));
    let mixtures: Vec<_> = alphabet
        .letters()
        .iter()
        .map(|letter| mixture(meaning(alphabet, letter).unwrap_or(residues)))
        .collect();
    let row = |a: &Vec<_>| {
        let odds = |b: &Vec<_>| (factor * between(a, b)).clamp(1.0 / MAX_ODDS, MAX_ODDS);
        std::array::from_fn(|code| mixtures.get(code).map_or(1.0, odds))
    };
    mixtures.iter().map(row).collect()
}

/// The residues that a letter stands for, unless it stands for any.
fn meaning(alphabet: Alphabet, letter: &u8) -> Option<&[u8]> {
    Some(match (alphabet, letter) {
        (Alphabet::Dna, b'N') | (_, b'X' | b'*') => return None,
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
        _ => std::slice::from_ref(letter),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn odds(alphabet: Alphabet, letters: &[u8; 2]) -> f32 {
        let [a, code] = letters.map(|letter| alphabet.code(letter).unwrap());
        Hmm::new(alphabet).odds(a, &Site::new(code, 1.0))
    }

    /// The gap odds suit this matrix only, so a change of the default must not pass unseen.
    #[test]
    fn protein_odds_are_those_of_pfasum43() {
        let thirds = |pair| 3.0 * odds(Alphabet::Protein, pair).log2();
        assert!((thirds(b"AA") - thirds(b"DL") - 8.6).abs() < 0.01);
        assert!((odds(Alphabet::Protein, b"XX") - MEAN_ODDS).abs() < 1e-4);
    }

    #[test]
    fn an_ambiguity_code_has_the_mean_odds_of_its_residues() {
        for (pair, expected) in
            [(b"AG", 0.8), (b"CU", 0.8), (b"RA", 1.5), (b"YA", 0.5), (b"NC", 1.0)]
        {
            assert!((odds(Alphabet::Dna, pair) - expected).abs() < 1e-5);
        }
    }
}
