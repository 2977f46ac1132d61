//! Sequences as the pair model sees them.

use strandline_model::Alphabet;

/// A site's surroundings are this many letters on either side, and itself.
const REACH: usize = 2;
/// The affinity that a site gains as its surroundings go from not at all to wholly hydrophobic.
const CORE_BONUS: f32 = 0.6;
const HYDROPHOBIC: &[u8] = b"CFILMVWYJ";

/// One place in a sequence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub code: u8,
    /// Multiplies the odds of any match here, and so moves gaps from a protein's core to its loops.
    /// Its mean over a sequence is about 1.
    pub affinity: f32,
}

/// The sites of a sequence.
pub(crate) type Profile = Vec<Site>;

pub(crate) fn profile(alphabet: Alphabet, codes: &[u8]) -> Profile {
    let is_hydrophobic = |code: u8| {
        alphabet == Alphabet::Protein
            && HYDROPHOBIC.contains(&alphabet.letters()[usize::from(code)])
    };
    let share = |codes: &[u8]| {
        codes.iter().filter(|&&code| is_hydrophobic(code)).count() as f32 / codes.len() as f32
    };
    let overall = share(codes);
    let site = |(i, &code): (usize, &u8)| {
        let around = &codes[i.saturating_sub(REACH)..codes.len().min(i + REACH + 1)];
        Site { code, affinity: 1.0 + CORE_BONUS * (share(around) - overall) }
    };
    codes.iter().enumerate().map(site).collect()
}
