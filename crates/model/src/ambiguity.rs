//! How ambiguity codes score, where the user has said so.

use std::fmt;
use std::str::FromStr;

use crate::{Alphabet, Decimal, UnknownName};

/// What a column scores if either letter is an [ambiguity code](Alphabet::is_ambiguous).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ambiguity {
    /// It costs this much, whatever the sign. At 0 the column is *neutral*.
    Penalty(Decimal),
    /// It scores as the best pair of residues that the codes stand for: a match if they share one.
    Iupac,
}

impl Ambiguity {
    /// The score of a column with an ambiguity code, given the `plain` scores of residues.
    pub(crate) fn score(
        self,
        alphabet: Alphabet,
        [query, target]: [u8; 2],
        plain: impl Fn(u8, u8) -> Decimal,
    ) -> Decimal {
        match self {
            Self::Penalty(penalty) => -penalty.abs(),
            Self::Iupac => residues(alphabet, query)
                .flat_map(|query| residues(alphabet, target).map(move |target| (query, target)))
                .map(|(query, target)| plain(query, target))
                .max()
                .expect("every code stands for a residue"),
        }
    }
}

/// The bases that each letter code of DNA stands for, as bits 0 to 3 for `ACGT`.
pub(crate) const BASES: [u8; 16] = [1, 2, 4, 8, 5, 10, 6, 9, 12, 3, 14, 13, 11, 7, 15, 15];

/// The codes of the residues that `code` stands for.
fn residues(alphabet: Alphabet, code: u8) -> impl Iterator<Item = u8> {
    let letter = move |code: u8| alphabet.letters()[usize::from(code)];
    let plain =
        (0..alphabet.letters().len() as u8).filter(move |&code| !alphabet.is_ambiguous(code));
    plain.filter(move |&residue| match (alphabet, letter(code)) {
        (Alphabet::Dna, _) => BASES[usize::from(code)] >> residue & 1 == 1,
        (_, b'B') => b"DN".contains(&letter(residue)),
        (_, b'Z') => b"EQ".contains(&letter(residue)),
        (_, b'J') => b"IL".contains(&letter(residue)),
        (_, b'X') => letter(residue) != b'*',
        _ => residue == code,
    })
}

impl fmt::Display for Ambiguity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Penalty(penalty) => penalty.abs().fmt(f),
            Self::Iupac => f.pad("iupac"),
        }
    }
}

impl FromStr for Ambiguity {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        if text.eq_ignore_ascii_case("iupac") {
            return Ok(Self::Iupac);
        }
        let unknown = |_| {
            UnknownName::new("score for ambiguity codes", text, &["a penalty such as 0, or iupac"])
        };
        text.parse().map(|penalty: Decimal| Self::Penalty(penalty.abs())).map_err(unknown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Matrix, Scoring, Substitution};

    fn scores<const N: usize>(scoring: &Scoring, columns: [&[u8; 2]; N]) -> [i32; N] {
        let code = |letter| scoring.alphabet().code(letter).unwrap();
        columns.map(|&[query, target]| scoring.pair(code(query), code(target)))
    }

    fn dna(rule: &str) -> Scoring {
        let plain = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
        plain.with_ambiguity(rule.parse().unwrap()).unwrap()
    }

    fn blosum(rule: &str) -> Scoring {
        let matrix = Substitution::Matrix(Matrix::built_in("BLOSUM62").unwrap());
        let plain = Scoring::new(Alphabet::Protein, matrix, 11.into(), 1.into()).unwrap();
        plain.with_ambiguity(rule.parse().unwrap()).unwrap()
    }

    #[test]
    fn a_penalty_prices_every_column_with_a_code() {
        assert_eq!(scores(&dna("0"), [b"NN", b"AN", b"RA", b"AA", b"AC"]), [0, 0, 0, 2, -4]);
        assert_eq!(scores(&dna("-0.5"), [b"NA", b"AA"]), [-1, 4]);
        assert_eq!(scores(&blosum("3"), [b"XW", b"DB", b"NN"]), [-3, -3, 6]);
        assert!("N".parse::<Ambiguity>().is_err());
    }

    #[test]
    fn iupac_matches_codes_that_share_a_residue() {
        assert_eq!(scores(&dna("IUPAC"), [b"RA", b"RC", b"RY", b"RK", b"NN"]), [2, -4, -4, 2, 2]);
        assert_eq!(scores(&blosum("iupac"), [b"BD", b"XW", b"JV", b"X*"]), [6, 11, 3, -4]);
    }
}
