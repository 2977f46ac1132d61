//! The genetic codes, under NCBI's numbers.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Alphabet;
use crate::ambiguity::BASES;

/// The twenty amino acids, and stop.
pub const AMINO_ACIDS: &[u8; 21] = b"ARNDCQEGHILKMFPSTWYV*";

/// The meanings of `AAA`, `AAC`, ... `TTT`.
const STANDARD: &[u8; 64] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

/// Each code, and where it departs from the standard. A codon that only its context makes a stop
/// (in codes 27, 28 and 31) counts as its amino acid.
const CODES: &[(u8, &str, &str)] = &[
    (1, "standard", ""),
    (2, "vertebrate mitochondrial", "AGA=* AGG=* ATA=M TGA=W"),
    (3, "yeast mitochondrial", "ATA=M CTA=T CTC=T CTG=T CTT=T TGA=W"),
    (4, "mold and protozoan mitochondrial, Mycoplasma", "TGA=W"),
    (5, "invertebrate mitochondrial", "AGA=S AGG=S ATA=M TGA=W"),
    (6, "ciliate nuclear", "TAA=Q TAG=Q"),
    (9, "echinoderm and flatworm mitochondrial", "AAA=N AGA=S AGG=S TGA=W"),
    (10, "euplotid nuclear", "TGA=C"),
    (11, "bacterial, archaeal and plastid", ""),
    (12, "alternative yeast nuclear", "CTG=S"),
    (13, "ascidian mitochondrial", "AGA=G AGG=G ATA=M TGA=W"),
    (14, "alternative flatworm mitochondrial", "AAA=N AGA=S AGG=S TAA=Y TGA=W"),
    (15, "Blepharisma nuclear", "TAG=Q"),
    (16, "chlorophycean mitochondrial", "TAG=L"),
    (21, "trematode mitochondrial", "AAA=N AGA=S AGG=S ATA=M TGA=W"),
    (22, "Scenedesmus obliquus mitochondrial", "TAG=L TCA=*"),
    (23, "Thraustochytrium mitochondrial", "TTA=*"),
    (24, "Rhabdopleuridae mitochondrial", "AGA=S AGG=K TGA=W"),
    (25, "candidate division SR1 and Gracilibacteria", "TGA=G"),
    (26, "Pachysolen tannophilus nuclear", "CTG=A"),
    (27, "karyorelict nuclear", "TAA=Q TAG=Q TGA=W"),
    (28, "Condylostoma nuclear", "TAA=Q TAG=Q TGA=W"),
    (29, "Mesodinium nuclear", "TAA=Y TAG=Y"),
    (30, "peritrich nuclear", "TAA=E TAG=E"),
    (31, "Blastocrithidia nuclear", "TAA=E TAG=E TGA=W"),
    (32, "Balanophoraceae plastid", "TAG=W"),
    (33, "Cephalodiscidae mitochondrial", "AGA=S AGG=K TAA=Y TGA=W"),
];

/// A translation of codons. The codon of the base codes `x`, `y`, `z` has the number `16x + 4y + z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub struct GeneticCode {
    number: u8,
    amino_acids: [u8; 64],
}

/// A number that no genetic code has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "there is no genetic code {0}; use one of NCBI's: {codes}",
    codes = GeneticCode::all().map(|code| code.to_string()).collect::<Vec<_>>().join(", ")
)]
pub struct UnknownCode(String);

impl GeneticCode {
    /// Every code, by number.
    pub fn all() -> impl Iterator<Item = Self> {
        CODES.iter().map(|&(number, _, departures)| {
            let mut amino_acids = *STANDARD;
            for departure in departures.split_whitespace().map(str::as_bytes) {
                Self::readings(&departure[..3]).for_each(|codon| amino_acids[codon] = departure[4]);
            }
            Self { number, amino_acids }
        })
    }

    /// NCBI's number, as in `/transl_table`.
    pub fn number(&self) -> u8 {
        self.number
    }

    /// The letter that each codon encodes.
    pub fn amino_acids(&self) -> &[u8; 64] {
        &self.amino_acids
    }

    /// The codons that three letters may stand for. What is no DNA stands for any base.
    pub fn readings(letters: &[u8]) -> impl Iterator<Item = usize> + Clone + use<> {
        let bases = |position: usize| {
            let code = Alphabet::Dna.code(letters[position]);
            let meaning = code.map_or(15, |code| BASES[usize::from(code)]);
            (0..4).filter(move |base| meaning >> base & 1 == 1)
        };
        let (second, third) = (bases(1), bases(2));
        let pairs = bases(0).flat_map(move |x| second.clone().map(move |y| 4 * x + y));
        pairs.flat_map(move |pair| third.clone().map(move |z| 4 * pair + z))
    }

    /// The amino acid of three letters: `*` for a stop, and `X` if they leave it open.
    pub fn translate(&self, letters: &[u8]) -> u8 {
        let meanings = Self::readings(letters).map(|codon| self.amino_acids[codon]);
        meanings.reduce(|a, b| if a == b { a } else { b'X' }).unwrap_or(b'X')
    }
}

impl Default for GeneticCode {
    fn default() -> Self {
        Self::all().next().expect("the standard code comes first")
    }
}

impl fmt::Display for GeneticCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, name, _) =
            CODES.iter().find(|code| code.0 == self.number).ok_or(fmt::Error)?;
        write!(f, "{number} ({name})")
    }
}

impl From<GeneticCode> for u8 {
    fn from(code: GeneticCode) -> Self {
        code.number
    }
}

impl TryFrom<u8> for GeneticCode {
    type Error = UnknownCode;

    fn try_from(number: u8) -> Result<Self, UnknownCode> {
        let found = Self::all().find(|code| code.number == number);
        found.ok_or_else(|| UnknownCode(number.to_string()))
    }
}

impl FromStr for GeneticCode {
    type Err = UnknownCode;

    fn from_str(text: &str) -> Result<Self, UnknownCode> {
        text.parse::<u8>().map_err(|_| UnknownCode(format!("{text:?}")))?.try_into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn protein(code: &str, gene: &str) -> String {
        let code: GeneticCode = code.parse().unwrap();
        gene.as_bytes().chunks(3).map(|codon| char::from(code.translate(codon))).collect()
    }

    #[test]
    fn codes_differ_where_they_should() {
        let proteins = ["1", "2", "24"].map(|code| protein(code, "ATGTGAAGATAA"));
        assert_eq!(proteins, ["M*R*", "MW**", "MWS*"]);
        let refusal = "99".parse::<GeneticCode>().unwrap_err().to_string();
        assert!(refusal.contains("2 (vertebrate mitochondrial), 3 ("), "{refusal}");
    }

    #[test]
    fn an_ambiguous_codon_is_translated_if_its_readings_agree() {
        assert_eq!(protein("1", "augGCNYTRTRAAYCNNNATHMGR"), "MAL*XXIR");
    }

    #[test]
    fn each_ambiguity_code_stands_for_its_bases() {
        let bases = |&letter: &u8| -> String {
            let readings = GeneticCode::readings(&[b'A', b'A', letter]);
            readings.map(|codon| char::from(b"ACGT"[codon])).collect()
        };
        let all: Vec<_> = b"RYSWKMBDHVNX".iter().map(bases).collect();
        assert_eq!(all.join(" "), "AG CT CG AT GT AC CGT AGT ACT ACG ACGT ACGT");
    }
}
