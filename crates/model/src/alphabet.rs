//! Letters, and the small integers that kernels see in their place.

use serde::{Deserialize, Serialize};

use crate::named;

/// Every letter code is below this.
pub const CODES: usize = 32;

const FOREIGN: u8 = u8::MAX;
const DNA_LETTERS: &[u8] = b"ACGTRYSWKMBDHVNX";
const PROTEIN_LETTERS: &[u8] = b"ARNDCQEGHILKMFPSTWYVUOBZJX*";

/// `?` has the code of the `unknown` letter.
const fn code_table(letters: &[u8], unknown: u8) -> [u8; 256] {
    let mut table = [FOREIGN; 256];
    let mut code = 0;
    while code < letters.len() {
        table[letters[code] as usize] = code as u8;
        table[letters[code].to_ascii_lowercase() as usize] = code as u8;
        code += 1;
    }
    table[b'?' as usize] = table[unknown as usize];
    table
}

const DNA_CODES: [u8; 256] = {
    let mut table = code_table(DNA_LETTERS, b'N');
    table[b'U' as usize] = table[b'T' as usize];
    table[b'u' as usize] = table[b'T' as usize];
    table
};
const PROTEIN_CODES: [u8; 256] = code_table(PROTEIN_LETTERS, b'X');

/// Encodes `letters` if all are `A`, `C`, `G` or `T`, by arithmetic that the compiler vectorises:
/// the low bits of those are 0001, 0011, 0111 and 0100 in either case.
fn encode_bases<const N: usize>(letters: &mut [u8; N]) -> bool {
    let is_base = |upper| (upper == b'A') | (upper == b'C') | (upper == b'G') | (upper == b'T');
    let are_bases = letters.iter().fold(true, |all, letter| all & is_base(letter & !0x20));
    if are_bases {
        letters.iter_mut().for_each(|letter| *letter = (*letter >> 1 ^ *letter >> 2) & 3);
    }
    are_bases
}

/// The kind of letters in a sequence. Case never matters, and in DNA `U` is `T`. `?` is an
/// unknown letter: `N` in DNA, and `X` in protein.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Alphabet {
    /// Nucleotides and their IUPAC ambiguity codes. `A`, `C`, `G`, `T` have the codes 0 to 3.
    Dna,
    /// All 26 letters and `*`.
    Protein,
}

named!(Alphabet, "alphabet", Dna = "dna", Protein = "protein");

/// A letter that an alphabet lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("letter {} is {letter:?}", .index + 1)]
pub struct ForeignLetter {
    /// Its place in the sequence, from 0.
    pub index: usize,
    /// The letter as given.
    pub letter: char,
}

impl Alphabet {
    /// The upper-case letter of each code.
    pub fn letters(self) -> &'static [u8] {
        match self {
            Self::Dna => DNA_LETTERS,
            Self::Protein => PROTEIN_LETTERS,
        }
    }

    fn codes(self) -> &'static [u8; 256] {
        match self {
            Self::Dna => &DNA_CODES,
            Self::Protein => &PROTEIN_CODES,
        }
    }

    /// The code of `letter`, if the alphabet has it.
    pub fn code(self, letter: u8) -> Option<u8> {
        Some(self.codes()[usize::from(letter)]).filter(|&code| code != FOREIGN)
    }

    /// The codes of `letters`.
    pub fn encode(self, letters: &[u8]) -> Result<Vec<u8>, ForeignLetter> {
        let mut codes = letters.to_vec();
        self.encode_in_place(&mut codes).map(|()| codes)
    }

    /// Replaces `letters` with their codes, up to the first that is foreign.
    pub fn encode_in_place(self, letters: &mut [u8]) -> Result<(), ForeignLetter> {
        const RUN: usize = 64;
        let table = self.codes();
        for (start, run) in (0..).step_by(RUN).zip(letters.chunks_mut(RUN)) {
            if self == Self::Dna && run.first_chunk_mut::<RUN>().is_some_and(encode_bases) {
                continue;
            }
            for (index, letter) in (start..).zip(run) {
                match table[usize::from(*letter)] {
                    FOREIGN => return Err(ForeignLetter { index, letter: char::from(*letter) }),
                    code => *letter = code,
                }
            }
        }
        Ok(())
    }

    /// Whether `code` stands for more than one residue, as `N` does in DNA and `X` in protein.
    #[inline]
    pub fn is_ambiguous(self, code: u8) -> bool {
        match self {
            Self::Dna => code >= 4,
            Self::Protein => {
                matches!(PROTEIN_LETTERS.get(usize::from(code)), Some(b'B' | b'Z' | b'J' | b'X'))
            }
        }
    }
}

/// The other strand of DNA, read 5' to 3'. Case is kept, and RNA (`U` but no `T`) stays RNA.
pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let has = |base: u8| letters.iter().any(|letter| letter.eq_ignore_ascii_case(&base));
    let partner_of_a = if has(b'U') && !has(b'T') { b'U' } else { b'T' };
    let mut complement: [u8; 256] = std::array::from_fn(|letter| letter as u8);
    let pairs = b"CGTURYKMBVDH".iter().zip(b"GCAAYRMKVBHD").chain([(&b'A', &partner_of_a)]);
    for (&from, &to) in pairs {
        complement[usize::from(from)] = to;
        complement[usize::from(from.to_ascii_lowercase())] = to.to_ascii_lowercase();
    }
    letters.iter().rev().map(|&letter| complement[usize::from(letter)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_is_ignored_and_u_is_t_in_dna_only() {
        assert_eq!(Alphabet::Dna.encode(b"acgu"), Ok(vec![0, 1, 2, 3]));
        assert_ne!(Alphabet::Protein.code(b'U'), Alphabet::Protein.code(b'T'));
    }

    #[test]
    fn any_byte_among_many_bases_gets_its_own_code() {
        for byte in 0..=u8::MAX {
            let mut letters = b"ACGTacgt".repeat(20);
            letters[70] = byte;
            let codes: Option<Vec<u8>> =
                letters.iter().map(|&own| Alphabet::Dna.code(own)).collect();
            let foreign = ForeignLetter { index: 70, letter: byte.into() };
            assert_eq!(Alphabet::Dna.encode(&letters), codes.ok_or(foreign));
        }
    }

    #[test]
    fn the_first_foreign_letter_is_reported() {
        assert_eq!(Alphabet::Dna.encode(b"ACLE"), Err(ForeignLetter { index: 2, letter: 'L' }));
    }

    #[test]
    fn reverse_complement_keeps_case_ambiguity_and_rna() {
        assert_eq!(reverse_complement(b"AAcgRNbS"), b"SvNYcgTT");
        assert_eq!(reverse_complement(b"AAGU"), b"ACUU");
    }
}
