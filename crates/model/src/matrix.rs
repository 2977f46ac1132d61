//! Substitution matrices: the built-in ones, and the text layout of NCBI and EMBOSS.

use serde::{Deserialize, Serialize};

use crate::{Alphabet, Decimal, DecimalError};

macro_rules! built_in {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../matrices/", $name, ".txt")))),+] };
}

/// Figures of Henikoff and Henikoff (BLOSUM), Dayhoff (PAM) and Lowe (NUC.4.4), as NCBI gives them.
const BUILT_IN: &[(&str, &str)] = built_in!(
    "BLOSUM45", "BLOSUM50", "BLOSUM62", "BLOSUM80", "BLOSUM90", "PAM30", "PAM70", "PAM250",
    "NUC.4.4"
);

/// The score of each query letter (row) against each target letter (column).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Matrix {
    name: String,
    letters: Vec<u8>,
    scores: Vec<Decimal>,
}

/// Text that is no substitution matrix. Lines count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum MatrixError {
    #[error("no matrix found; it needs a line of letters, then one row of scores per letter")]
    Empty,
    #[error(
        "line {line}: {found:?} is not a single letter; a matrix starts with a line of letters, and comments with #"
    )]
    NotALetter { line: usize, found: String },
    #[error("line {line}: {letter:?} is given twice; remove one")]
    Repeated { line: usize, letter: char },
    #[error("line {line}: row {letter:?} has no column; give rows and columns the same letters")]
    ExtraRow { line: usize, letter: char },
    #[error("column {letter:?} has no row; give rows and columns the same letters")]
    MissingRow { letter: char },
    #[error("line {line}: {found} scores for {expected} letters; give one score per column")]
    RowLength { line: usize, found: usize, expected: usize },
    #[error("line {line}: {source}")]
    Score { line: usize, source: DecimalError },
}

impl Matrix {
    /// The names that [`Self::built_in`] knows.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// A built-in matrix, by its name in any case.
    pub fn built_in(name: &str) -> Option<Self> {
        let (name, text) = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        Some(Self::parse(name, text).expect("built-in matrices are well formed"))
    }

    /// Reads a line of letters and then a labelled row for each. `#` starts a comment.
    pub fn parse(name: &str, text: &str) -> Result<Self, MatrixError> {
        let mut lines = (1..)
            .zip(text.lines())
            .map(|(line, text)| (line, words(text)))
            .filter(|(_, words)| !words.is_empty());
        let (line, header) = lines.next().ok_or(MatrixError::Empty)?;
        let mut letters = Vec::new();
        for word in header {
            let letter = letter(line, word)?;
            if letters.contains(&letter) {
                return Err(MatrixError::Repeated { line, letter: letter.into() });
            }
            letters.push(letter);
        }

        let mut rows: Vec<Option<Vec<Decimal>>> = vec![None; letters.len()];
        for (line, words) in lines {
            let letter = letter(line, words[0])?;
            let index = letters.iter().position(|&known| known == letter);
            let index = index.ok_or(MatrixError::ExtraRow { line, letter: letter.into() })?;
            if words.len() - 1 != letters.len() {
                return Err(MatrixError::RowLength {
                    line,
                    found: words.len() - 1,
                    expected: letters.len(),
                });
            }
            let row: Result<_, _> = words[1..].iter().map(|word| word.parse()).collect();
            if rows[index]
                .replace(row.map_err(|source| MatrixError::Score { line, source })?)
                .is_some()
            {
                return Err(MatrixError::Repeated { line, letter: letter.into() });
            }
        }
        let mut scores = Vec::new();
        for (row, &letter) in rows.into_iter().zip(&letters) {
            scores.extend(row.ok_or(MatrixError::MissingRow { letter: letter.into() })?);
        }
        Ok(Self { name: name.to_owned(), letters, scores })
    }

    /// The `score` of each two codes of an `alphabet`.
    pub(crate) fn of_codes(alphabet: Alphabet, score: impl Fn(u8, u8) -> Decimal) -> Self {
        let (letters, score) = (alphabet.letters().to_vec(), &score);
        let codes = || 0..letters.len() as u8;
        let scores = codes().flat_map(|query| codes().map(move |target| score(query, target)));
        Self { name: String::new(), scores: scores.collect(), letters }
    }

    /// The built-in name, or the one given to [`Self::parse`].
    pub fn name(&self) -> &str {
        &self.name
    }

    /// DNA if every letter is a nucleotide code, and protein otherwise.
    pub fn alphabet(&self) -> Alphabet {
        let is_dna = |&letter: &u8| letter == b'*' || Alphabet::Dna.code(letter).is_some();
        if self.letters.iter().all(is_dna) { Alphabet::Dna } else { Alphabet::Protein }
    }

    /// The row and column of a letter code, if the matrix has it.
    pub(crate) fn position(&self, alphabet: Alphabet, code: Option<u8>) -> Option<usize> {
        self.letters.iter().position(|&letter| alphabet.code(letter) == code)
    }

    pub(crate) fn entry(&self, row: usize, column: usize) -> Decimal {
        self.scores[row * self.letters.len() + column]
    }

    /// The score of two letter codes. A letter that the matrix lacks scores as `X` (in DNA, `N`),
    /// and if it lacks that too, as its lowest score.
    pub(crate) fn score(&self, alphabet: Alphabet, query: u8, target: u8) -> Decimal {
        let wildcard = alphabet.code(if alphabet == Alphabet::Dna { b'N' } else { b'X' });
        let find = |code| self.position(alphabet, code);
        let index = |code| find(Some(code)).or_else(|| find(wildcard));
        match (index(query), index(target)) {
            (Some(row), Some(column)) => self.entry(row, column),
            _ => self.scores.iter().copied().min().unwrap_or_default(),
        }
    }
}

fn words(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or_default().split_whitespace().collect()
}

fn letter(line: usize, word: &str) -> Result<u8, MatrixError> {
    match *word.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() || letter == b'*' => {
            Ok(letter.to_ascii_uppercase())
        }
        _ => Err(MatrixError::NotALetter { line, found: word.chars().take(20).collect() }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(matrix: &Matrix, query: u8, target: u8) -> String {
        let alphabet = matrix.alphabet();
        let code = |letter| alphabet.code(letter).unwrap();
        matrix.score(alphabet, code(query), code(target)).to_string()
    }

    #[test]
    fn built_in_matrices_are_symmetric() {
        for name in Matrix::built_in_names() {
            let matrix = Matrix::built_in(&name.to_lowercase()).unwrap();
            for &a in &matrix.letters {
                for &b in &matrix.letters {
                    assert_eq!(score(&matrix, a, b), score(&matrix, b, a), "{name}");
                }
            }
        }
    }

    #[test]
    fn a_missing_letter_scores_as_the_wildcard_or_the_lowest() {
        let blosum = Matrix::built_in("BLOSUM62").unwrap();
        assert_eq!([score(&blosum, b'W', b'W'), score(&blosum, b'U', b'W')], ["11", "-2"]);
        let small = Matrix::parse("small", "# RNA\n a u\nu -2.5 1\na 3 -1\n").unwrap();
        assert_eq!([score(&small, b'A', b'T'), score(&small, b'N', b'A')], ["-1", "-2.5"]);
    }

    #[test]
    fn a_damaged_matrix_is_refused_with_its_line() {
        let error = |text| Matrix::parse("m", text).unwrap_err();
        assert_eq!(error("# nothing\n"), MatrixError::Empty);
        assert_eq!(error("A C\nA 1 2\n"), MatrixError::MissingRow { letter: 'C' });
        assert_eq!(error("A C\nA 1\n"), MatrixError::RowLength { line: 2, found: 1, expected: 2 });
        assert_eq!(error("A\nA 1\nA 2\n"), MatrixError::Repeated { line: 3, letter: 'A' });
        assert_eq!(error("A\nC 1\n"), MatrixError::ExtraRow { line: 2, letter: 'C' });
        assert!(matches!(error("A\n\nA x\n"), MatrixError::Score { line: 3, .. }));
        assert!(matches!(error(">seq\nACGT\n"), MatrixError::NotALetter { line: 1, .. }));
    }
}
