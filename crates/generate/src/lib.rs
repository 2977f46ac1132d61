//! Seeded random sequences, and mutated copies of sequences. A seed gives the same letters on
//! every machine and in every release. Nothing here reads or writes a file.
//!
//! ```
//! use strandline_generate::{Generator, Kind, Mutation};
//!
//! let mut generator = Generator::new(Kind::Dna, 7);
//! let original = generator.sequence(1000);
//! let copy = generator.mutate(&original, Mutation { divergence: 0.05, indels: 0.0 });
//! assert!(copy.len() == 1000 && copy != original);
//! ```

mod random;

use std::ops::RangeInclusive;

use crate::random::Random;

const BASES: &[u8] = b"ACGT";
const START: &[u8] = b"ATG";
const STOPS: [&[u8]; 3] = [b"TAA", b"TAG", b"TGA"];
/// Each amino acid about as often, in a hundred, as in natural proteins.
const RESIDUES: &[u8; 100] = b"AAAAAAAACCDDDDDEEEEEEEFFFFGGGGGGGHHIIIIIIKKKKKKLLLLLLLLLLMMNNNN\
    PPPPPQQQQRRRRRSSSSSSSTTTTTVVVVVVVWYYY";
/// The chance that a gap grows by one more unit, which makes the mean length 2.
const GAP_GROWTH: f64 = 0.5;

/// What the letters stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The four bases, equally often.
    Dna,
    /// `ATG`, sense codons of the standard code, and a stop codon.
    Coding,
    /// The twenty amino acids, in their natural proportions.
    Protein,
}

impl Kind {
    /// The letters that are inserted or deleted together.
    pub fn unit(self) -> usize {
        if self == Self::Coding { 3 } else { 1 }
    }
}

/// How far a copy strays from its original.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mutation {
    /// The chance of an event at each letter.
    pub divergence: f64,
    /// The share of the events that are insertions or deletions, and not substitutions.
    pub indels: f64,
}

/// A seeded source of sequences of one kind.
#[derive(Clone, Debug)]
pub struct Generator {
    kind: Kind,
    random: Random,
}

impl Generator {
    /// A generator whose output depends only on `seed` and on the calls made.
    pub fn new(kind: Kind, seed: u64) -> Self {
        Self { kind, random: Random::new(seed) }
    }

    /// One of `lengths`, each as likely as the others.
    pub fn length(&mut self, lengths: &RangeInclusive<usize>) -> usize {
        lengths.start() + self.random.below(lengths.end().saturating_sub(*lengths.start()) + 1)
    }

    /// A random sequence of `length` letters, rounded down to whole [units](Kind::unit).
    pub fn sequence(&mut self, length: usize) -> Vec<u8> {
        let mut letters = Vec::with_capacity(length);
        (0..length / self.kind.unit()).for_each(|_| self.push_unit(&mut letters));
        if self.kind == Kind::Coding && letters.len() >= 6 {
            let last = letters.len() - 3;
            letters[..3].copy_from_slice(START);
            letters[last..].copy_from_slice(self.random.pick(&STOPS));
        }
        letters
    }

    /// A mutated copy. Coding DNA keeps its frame and its first and last codons, and gains no stop.
    pub fn mutate(
        &mut self,
        original: &[u8],
        Mutation { divergence, indels }: Mutation,
    ) -> Vec<u8> {
        let unit = self.kind.unit();
        let kept = if self.kind == Kind::Coding { unit } else { 0 };
        let start = kept.min(original.len());
        let end = (original.len() / unit * unit).saturating_sub(kept).max(start);

        let mut copy = Vec::with_capacity(original.len());
        copy.extend(&original[..start]);
        let mut units_to_delete = 0;
        for letters in original[start..end].chunks(unit) {
            if units_to_delete == 0 && self.random.chance(divergence * indels * unit as f64) {
                let gap = self.gap_length();
                match self.random.chance(0.5) {
                    true => units_to_delete = gap,
                    false => (0..gap).for_each(|_| self.push_unit(&mut copy)),
                }
            }
            if units_to_delete > 0 {
                units_to_delete -= 1;
                continue;
            }
            let at = copy.len();
            copy.extend(letters);
            for place in 0..unit {
                if self.random.chance(divergence * (1.0 - indels)) {
                    self.substitute(&mut copy[at..], place);
                }
            }
        }
        copy.extend(&original[end..]);
        copy
    }

    fn letter(&mut self) -> u8 {
        self.random.pick(if self.kind == Kind::Protein { RESIDUES } else { BASES })
    }

    fn push_unit(&mut self, letters: &mut Vec<u8>) {
        let at = letters.len();
        while letters.len() == at || is_stop(&letters[at..]) {
            letters.truncate(at);
            (0..self.kind.unit()).for_each(|_| letters.push(self.letter()));
        }
    }

    /// Changes one letter of `unit`. At most two of the three other bases make a stop codon.
    fn substitute(&mut self, unit: &mut [u8], place: usize) {
        let is_protein = self.kind == Kind::Protein;
        let plain =
            |letter: u8| if is_protein { letter.to_ascii_uppercase() } else { base(letter) };
        let old = plain(unit[place]);
        while plain(unit[place]) == old || is_stop(unit) {
            unit[place] = self.letter();
        }
    }

    fn gap_length(&mut self) -> usize {
        1 + std::iter::repeat_with(|| self.random.chance(GAP_GROWTH)).take_while(|&on| on).count()
    }
}

/// A base in upper case, with `T` for `U`.
fn base(letter: u8) -> u8 {
    match letter.to_ascii_uppercase() {
        b'U' => b'T',
        other => other,
    }
}

fn is_stop(unit: &[u8]) -> bool {
    STOPS.iter().any(|stop| unit.iter().map(|&letter| base(letter)).eq(stop.iter().copied()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uracil_is_substituted_as_thymine_is() {
        let every_letter = Mutation { divergence: 1.0, indels: 0.0 };
        let mutated = |letter| Generator::new(Kind::Dna, 1).mutate(&[letter; 40], every_letter);
        assert_eq!(mutated(b'u'), mutated(b'T'));
    }

    #[test]
    fn substitutions_come_at_the_rate_asked_for() {
        for kind in [Kind::Dna, Kind::Coding, Kind::Protein] {
            let mut generator = Generator::new(kind, 1);
            let original = generator.sequence(90_000);
            let copy = generator.mutate(&original, Mutation { divergence: 0.1, indels: 0.0 });
            let changed = original.iter().zip(&copy).filter(|(old, new)| old != new).count();
            assert!(copy.len() == 90_000 && changed.abs_diff(9000) < 300, "{kind:?}: {changed}");
        }
    }

    #[test]
    fn coding_dna_stays_an_open_reading_frame() {
        let mut generator = Generator::new(Kind::Coding, 2);
        let original = generator.sequence(30_001);
        let copy = generator.mutate(&original, Mutation { divergence: 1.0, indels: 0.1 });
        assert_ne!(copy.len(), original.len());
        for gene in [original, copy] {
            assert!(gene.starts_with(START) && gene.len() % 3 == 0);
            assert_eq!(gene.chunks(3).position(is_stop), Some(gene.len() / 3 - 1));
        }
    }

    #[test]
    fn no_divergence_copies_any_letters() {
        for kind in [Kind::Dna, Kind::Coding] {
            for length in 0..=10 {
                let original = &b"acgtNNTAAC"[..length];
                let none = Mutation { divergence: 0.0, indels: 0.5 };
                assert_eq!(Generator::new(kind, 3).mutate(original, none), original);
            }
        }
    }
}
