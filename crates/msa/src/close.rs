//! Genomes that are close enough for the pairwise aligner, whose time is then about linear.
//!
//! Closeness is judged by *sketches*: the eighth of a sequence's 16-mers that a hash selects.

use std::collections::HashMap;

use strandline_model::Alphabet;
use strandline_primitives::slots::UNPLACED;
use strandline_runtime::{Engine, Settings, Watch, World};

use crate::{Options, spread};

/// A shorter sequence is quick enough to align by its profile.
pub(crate) const GENOME: usize = 4096;
/// A sequence is close to one that has this percentage of its sketch, as at about 97% identity.
const SHARED_PERCENT: usize = 60;
/// The most sequences that one [`Relatives`] knows.
const CANDIDATES: usize = u64::BITS as usize;

/// Some of the longest sequences of a family of genomes, and none of any other family.
#[derive(Default)]
pub(crate) struct Relatives {
    candidates: Vec<usize>,
    /// For each word of their sketches, a bit for each candidate that has it.
    holders: HashMap<u32, u64>,
}

impl Relatives {
    pub fn among(sequences: &[&[u8]], options: &Options) -> Self {
        let longest = sequences.iter().map(|letters| letters.len()).max().unwrap_or(0);
        if longest < GENOME || options.scheme.scoring.alphabet() != Alphabet::Dna {
            return Self::default();
        }
        let long = (0..sequences.len()).filter(|&index| 2 * sequences[index].len() >= longest);
        let (candidates, mut holders) = (spread(&Vec::from_iter(long), CANDIDATES), HashMap::new());
        for (bit, &candidate) in candidates.iter().enumerate() {
            sketch(sequences[candidate])
                .for_each(|word| *holders.entry(word).or_default() |= 1 << bit);
        }
        Self { candidates, holders }
    }

    /// The candidate that is closest to `letters`, if any is close.
    pub fn nearest(&self, letters: &[u8]) -> Option<usize> {
        let (mut shared, mut words) = (vec![0; self.candidates.len()], 0);
        for word in sketch(letters).take_while(|_| !self.candidates.is_empty()) {
            let holders = self.holders.get(&word).copied().unwrap_or(0);
            shared
                .iter_mut()
                .enumerate()
                .for_each(|(bit, sum)| *sum += (holders >> bit & 1) as usize);
            words += 1;
        }
        let (most, candidate) = shared.into_iter().zip(&self.candidates).max()?;
        (words > 0 && 100 * most >= SHARED_PERCENT * words).then_some(*candidate)
    }

    /// The candidate with the most common words and the fewest rare ones, so complete and typical.
    fn typical(&self) -> Option<usize> {
        let mut merits = vec![0i64; self.candidates.len()];
        for holders in self.holders.values() {
            let merit = 4 * i64::from(holders.count_ones()) - merits.len() as i64;
            let own = merits.iter_mut().enumerate().filter(|(bit, _)| holders >> bit & 1 == 1);
            own.for_each(|(_, sum)| *sum += merit);
        }
        merits.into_iter().zip(&self.candidates).max().map(|(_, &candidate)| candidate)
    }
}

fn sketch(letters: &[u8]) -> impl Iterator<Item = u32> {
    let (mut word, mut bases) = (0u32, 0usize);
    letters.iter().filter_map(move |&letter| {
        let code = Alphabet::Dna.code(letter).filter(|&code| code < 4);
        (word, bases) = code.map_or((0, 0), |code| (word << 2 | u32::from(code), bases + 1));
        (word.wrapping_mul(0x9e37_79b1) >> 29 == 1 && bases >= 16).then_some(word)
    })
}

/// A genome that three quarters of the `sequences` are close to, if there is one.
pub(crate) fn centre(sequences: &[&[u8]], options: &Options) -> Option<usize> {
    let centre = Relatives::among(sequences, options).typical()?;
    let only = Relatives::among(&[sequences[centre]], options);
    let sample = spread(&Vec::from_iter(0..sequences.len()), CANDIDATES);
    let close = sample.iter().filter_map(|&index| only.nearest(sequences[index])).count();
    (4 * close >= 3 * sample.len()).then_some(centre)
}

/// Whether the pairwise aligner can do all the work.
pub(crate) fn are_all_close(sequences: &[&[u8]], options: &Options) -> bool {
    centre(sequences, options).is_some_and(|centre| {
        let only = Relatives::among(&[sequences[centre]], options);
        sequences.iter().all(|letters| only.nearest(letters).is_some())
    })
}

/// For each of the `letters`, the letter of its `relative` that it is paired with, or [`UNPLACED`].
pub(crate) fn align(
    letters: &[u8],
    relative: &[u8],
    options: &Options,
) -> Result<Vec<u32>, String> {
    let [query, target] =
        [letters, relative].map(|own| Alphabet::Dna.encode(own).expect("they were codes"));
    let mut settings = Settings::default();
    settings.scratch.clone_from(&options.scratch);
    // Half of the budget is left to the family.
    settings.memory =
        Some(options.memory / 2 / options.threads as u64).filter(|_| options.memory < u64::MAX);
    let found = World::local(1).and_then(|world| {
        let engine = Engine::new(&world, settings, Watch::default(), &[])?;
        strandline_pairwise::align(&engine, &options.for_close_genomes(), &query, &target)
    });
    let path = found.map_err(|error| error.to_string())?.remove(0).path.expect("one was traced");
    let (mut row, mut next) = (vec![UNPLACED; path.query.start], path.target.start as u32);
    for &(op, length) in path.cigar.runs() {
        let partners = next..next + if op.takes_target() { length as u32 } else { 0 };
        next = partners.end;
        match (op.takes_query(), op.takes_target()) {
            (true, true) => row.extend(partners),
            (true, false) => row.resize(row.len() + length, UNPLACED),
            (false, _) => {}
        }
    }
    row.resize(letters.len(), UNPLACED);
    Ok(row)
}
