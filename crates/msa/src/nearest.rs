//! The rows of an alignment that a new sequence resembles most, by local alignment to each.
//!
//! The profile of a varied family is flat, and a short fragment fits it in many places. One near
//! relative tells them apart.

use std::cmp::Reverse;

use strandline_batch::Batch;
use strandline_model::{Alphabet, Mode, Scheme};
use strandline_simd::Isa;

use crate::{Options, spread};

/// The most rows that are searched, in DNA and in protein, and the most that are found.
const SEARCHED: [usize; 2] = [64, 1024];
const FOUND: usize = 4;
/// A longer sequence is judged by so many letters from its middle.
const JUDGED_LETTERS: usize = 512;

/// An even sample of the rows of an alignment. One row alone needs no search, so it has none.
pub(crate) struct Candidates {
    rows: Vec<usize>,
    codes: Vec<Vec<u8>>,
    scheme: Scheme,
    isa: Isa,
}

impl Candidates {
    /// For the letters of the `aligned` rows.
    pub fn among(aligned: &[&[u8]], options: &Options) -> Self {
        let scoring = options.profile_scoring.clone();
        let alphabet = scoring.alphabet();
        let most = SEARCHED[usize::from(alphabet == Alphabet::Protein)];
        let rows =
            spread(&Vec::from_iter(0..aligned.len()), if aligned.len() > 1 { most } else { 0 });
        let codes = rows.iter().map(|&row| encode(alphabet, aligned[row])).collect();
        let scheme = Scheme { mode: Mode::Local, scoring, ..options.scheme };
        Self { rows, codes, scheme, isa: options.isa }
    }

    /// Packs them for a search, which gives the nearest rows of any letters, nearest first.
    pub fn search(&self) -> impl Fn(&[u8]) -> Vec<usize> + Sync {
        let records: Vec<&[u8]> = self.codes.iter().map(Vec::as_slice).collect();
        let batch = Batch::new(&self.scheme, self.isa, &records, JUDGED_LETTERS);
        move |letters| {
            let skipped = letters.len().saturating_sub(JUDGED_LETTERS);
            let judged = &letters[skipped / 2..][..letters.len() - skipped];
            let scores = batch.scores(&encode(self.scheme.scoring.alphabet(), judged));
            let mut ranked =
                Vec::from_iter(scores.into_iter().zip(&self.rows).filter(|own| own.0 > 0));
            ranked.sort_by_key(|&(score, _)| Reverse(score));
            ranked.into_iter().take(FOUND).map(|(_, &row)| row).collect()
        }
    }
}

fn encode(alphabet: Alphabet, letters: &[u8]) -> Vec<u8> {
    alphabet.encode(letters).expect("they were codes")
}
