//! Sequences as the pair model sees them: a mixture of residues at each place.

use crate::hmm::{Hmm, MAX_ODDS, PerResidue, dot};

/// One place in a sequence.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// The residues that occur here, with shares that add up to 1.
    pub shares: Vec<(u8, f32)>,
    /// The odds of matching each residue with this site.
    pub odds: PerResidue,
}

/// The sites of a sequence.
pub(crate) type Profile = Vec<Site>;

impl Site {
    pub fn new(hmm: &Hmm, shares: &PerResidue) -> Self {
        Self {
            shares: (0..).zip(*shares).filter(|&(_, share)| share > 0.0).collect(),
            odds: hmm.odds.map(|row| dot(&row, shares).clamp(1.0 / MAX_ODDS, MAX_ODDS)),
        }
    }
}

/// The profile of a sequence on its own.
pub(crate) fn of_letters(hmm: &Hmm, codes: &[u8]) -> Profile {
    codes.iter().map(|&code| Site::new(hmm, &hmm.residues(code))).collect()
}
