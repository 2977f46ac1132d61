//! Seeded sequences.

use std::ops::Range;

pub const DNA: &str = "ACGT";
pub const PROTEIN: &str = "ACDEFGHIKLMNPQRSTVWY";

/// A seeded source of numbers and of sequences over one alphabet.
pub struct Random {
    numbers: fastrand::Rng,
    alphabet: &'static str,
}

impl Random {
    pub fn new(seed: u64, alphabet: &'static str) -> Self {
        Self { numbers: fastrand::Rng::with_seed(seed), alphabet }
    }

    pub fn within(&mut self, range: Range<usize>) -> usize {
        self.numbers.usize(range)
    }

    pub fn sequence(&mut self, length: usize) -> String {
        let letters = self.alphabet.as_bytes();
        (0..length).map(|_| char::from(letters[self.within(0..letters.len())])).collect()
    }

    /// A copy with an event at `percent` of its letters: mostly substitutions, else short gaps.
    pub fn mutate(&mut self, original: &str, percent: usize) -> String {
        let mut letters = original.chars();
        let mut copy = String::new();
        while let Some(letter) = letters.next() {
            if self.within(0..100) >= percent {
                copy.push(letter);
                continue;
            }
            let gap = self.within(1..6);
            match self.within(0..10) {
                0 => copy += &self.sequence(gap),
                1 => drop(letters.nth(gap)),
                _ => copy += &self.sequence(1),
            }
        }
        copy
    }

    /// A sequence and a copy of it that is about `percent` apart.
    pub fn relatives(&mut self, length: usize, percent: usize) -> (String, String) {
        let original = self.sequence(length);
        let copy = self.mutate(&original, percent);
        (original, copy)
    }

    /// Close relatives with some `patches` where they are distant, each with a long gap.
    pub fn patchy_relatives(&mut self, patches: usize) -> (String, String) {
        let (mut query, mut target) = self.relatives(5000, 1);
        for _ in 0..patches {
            target += &self.sequence(300);
            for (own, other) in [self.relatives(1500, 15), self.relatives(12_000, 1)] {
                query += &own;
                target += &other;
            }
        }
        (query, target)
    }
}

pub fn reverse_complement(dna: &str) -> String {
    dna.chars().rev().map(|base| char::from(b"TGCA"[DNA.find(base).unwrap()])).collect()
}
