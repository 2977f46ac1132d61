//! Nucleotides as SAM and VCF spell them, on either strand.

use std::sync::LazyLock;

use strandline_model::{Strand, reverse_complement};

/// For each strand, the letter that stands for each given one.
static SPELLINGS: LazyLock<[[u8; 256]; 2]> = LazyLock::new(|| {
    let forward: [u8; 256] = std::array::from_fn(|letter| match letter as u8 {
        b'U' => b'T',
        b'u' => b't',
        letter if letter.is_ascii_alphabetic() => letter,
        _ => b'N',
    });
    let complements = reverse_complement(&forward);
    [forward, std::array::from_fn(|letter| complements[255 - letter])]
});

/// Letters as read along one strand, in their case. `U` is `T`, and what is no letter is `N`.
#[derive(Clone, Copy)]
pub struct Bases<'a> {
    letters: &'a [u8],
    is_reverse: bool,
    spelling: &'static [u8; 256],
}

impl<'a> Bases<'a> {
    pub fn new(letters: &'a [u8], strand: Strand) -> Self {
        let is_reverse = strand == Strand::Reverse;
        Self { letters, is_reverse, spelling: &SPELLINGS[usize::from(is_reverse)] }
    }

    /// The base at `index`, in upper case.
    #[inline]
    pub fn at(self, index: usize) -> u8 {
        let index = if self.is_reverse { self.letters.len() - 1 - index } else { index };
        self.spelling[usize::from(self.letters[index])].to_ascii_uppercase()
    }

    /// The same, but `N` for every ambiguity code.
    #[inline]
    pub fn called(self, index: usize) -> u8 {
        Some(self.at(index)).filter(|&base| is_called(base)).unwrap_or(b'N')
    }

    /// Whether the base at `index` could be any of the four.
    #[inline]
    pub fn is_unknown(self, index: usize) -> bool {
        matches!(self.at(index), b'N' | b'X')
    }

    /// Whether all are A, C, G or T.
    pub fn are_called(self) -> bool {
        // No early exit, so that the test is vectorised.
        self.letters.iter().fold(true, |all, &letter| all & is_called(letter & !b' '))
    }

    pub fn append_to(self, out: &mut Vec<u8>) {
        let spelled = self.letters.iter().map(|&letter| self.spelling[usize::from(letter)]);
        if self.is_reverse { out.extend(spelled.rev()) } else { out.extend(spelled) }
    }
}

#[inline]
fn is_called(base: u8) -> bool {
    (base == b'A') | (base == b'C') | (base == b'G') | (base == b'T')
}
