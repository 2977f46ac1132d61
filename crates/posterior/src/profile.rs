//! Sequences and alignments as the pair model sees them.

use strandline_model::{Alphabet, CODES};

/// A site's surroundings are this many letters on either side, and itself.
const REACH: usize = 2;
/// The affinity that a site gains as its surroundings go from not at all to wholly hydrophobic.
const CORE_BONUS: f32 = 0.6;
const HYDROPHOBIC: &[u8] = b"CFILMVWYJ";
/// The most letters of a site. The last stands for all the rarer ones.
const MOST_LETTERS: usize = 8;

/// One place in a sequence, or one column of an alignment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    count: u8,
    codes: [u8; MOST_LETTERS],
    /// Each letter's share of the site, times the site's *affinity*. That multiplies the odds of any
    /// match here, and so moves gaps from a protein's core to its loops. Its mean is about 1.
    weights: [f32; MOST_LETTERS],
}

impl Site {
    /// A site of the one letter `code`.
    pub fn new(code: u8, affinity: f32) -> Self {
        Self { count: 1, codes: [code; MOST_LETTERS], weights: [affinity; MOST_LETTERS] }
    }

    /// A site with these `shares` of each code, which add up to 1.
    fn mixed(alphabet: Alphabet, shares: &[f32; CODES]) -> Self {
        let mut letters: Vec<(u8, f32)> = (0..).zip(*shares).filter(|own| own.1 > 0.0).collect();
        letters.sort_by(|a, b| b.1.total_cmp(&a.1));
        if letters.len() > MOST_LETTERS {
            let rest = letters.drain(MOST_LETTERS - 1..).map(|own| own.1).sum();
            letters.push((alphabet.code(b'X').expect("both alphabets have X"), rest));
        }
        let mut site = Self { count: letters.len() as u8, ..Self::default() };
        for (at, letter) in letters.into_iter().enumerate() {
            (site.codes[at], site.weights[at]) = letter;
        }
        site
    }

    /// The commonest letter.
    pub fn code(&self) -> u8 {
        self.codes[0]
    }

    /// The code and the weight of its letter, unless it has several.
    #[inline(always)]
    pub fn only_letter(&self) -> Option<(u8, f32)> {
        (self.count == 1).then_some((self.codes[0], self.weights[0]))
    }

    /// The code and the weight of each letter, of which there is at least one.
    #[inline(always)]
    pub fn letters(&self) -> impl Iterator<Item = (u8, f32)> {
        self.codes.iter().copied().zip(self.weights.iter().copied()).take(self.count.into())
    }
}

/// The sites of a sequence or an alignment.
pub(crate) type Profile = Vec<Site>;

pub(crate) fn profile(alphabet: Alphabet, codes: &[u8]) -> Profile {
    with_affinities(alphabet, codes.iter().map(|&code| Site::new(code, 1.0)).collect())
}

/// The profile of `columns`, each with the share of every code.
pub(crate) fn of_columns(
    alphabet: Alphabet,
    columns: impl Iterator<Item = [f32; CODES]>,
) -> Profile {
    with_affinities(alphabet, columns.map(|shares| Site::mixed(alphabet, &shares)).collect())
}

fn with_affinities(alphabet: Alphabet, mut sites: Profile) -> Profile {
    let is_hydrophobic = |&(code, _): &(u8, f32)| {
        alphabet == Alphabet::Protein
            && HYDROPHOBIC.contains(&alphabet.letters()[usize::from(code)])
    };
    let hydrophobic = |site: &Site| site.letters().filter(is_hydrophobic).map(|own| own.1).sum();
    let shares: Vec<f32> = sites.iter().map(hydrophobic).collect();
    let mean = |shares: &[f32]| shares.iter().sum::<f32>() / shares.len() as f32;
    let overall = mean(&shares);
    for (i, site) in sites.iter_mut().enumerate() {
        let around = &shares[i.saturating_sub(REACH)..shares.len().min(i + REACH + 1)];
        let affinity = 1.0 + CORE_BONUS * (mean(around) - overall);
        site.weights.iter_mut().for_each(|weight| *weight *= affinity);
    }
    sites
}
