//! Choosing the one primary line of each name, however far apart its lines are.
//!
//! The lines pass three times. [`Names`] keeps eight bytes of each, to find the names that recur.
//! [`Primaries`] then ranks the lines of those names alone, and at last tells each line its role.

use std::collections::HashMap;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_128;

use super::draft::{Drafts, Line};

/// The low half of the hash of each line's name.
#[derive(Default)]
pub struct Names(Vec<u64>);

impl Names {
    pub fn add(&mut self, drafts: &Drafts) {
        self.0.extend(drafts.lines().map(|(_, name, _)| xxh3_128(name) as u64));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    pub fn into_primaries(mut self) -> Primaries {
        self.0.sort_unstable();
        let recurring = self.0.chunk_by(u64::eq).filter(|run| run.len() > 1).map(|run| run[0]);
        Primaries { recurring: recurring.collect(), ..Primaries::default() }
    }
}

/// What a line is to its name.
pub enum Role {
    /// The best line. A rival is another place where the same read scores as much.
    Primary { has_rival: bool },
    /// Another alignment of the primary line's read.
    SameRead,
    /// An alignment of another read.
    OtherRead,
}

struct Best {
    /// Its place among the lines that were ranked.
    number: usize,
    read: u64,
    /// `None`, which is least, if it is unmapped.
    score: Option<i64>,
    reference: usize,
    span: Range<usize>,
    has_rival: bool,
}

#[derive(Default)]
pub struct Primaries {
    /// Sorted.
    recurring: Vec<u64>,
    best: HashMap<u128, Best>,
    /// The lines of recurring names that were ranked, and that were told their roles.
    ranked: usize,
    told: usize,
    has_warned: bool,
}

impl Primaries {
    /// Whether any lines need to be ranked.
    pub fn are_contested(&self) -> bool {
        !self.recurring.is_empty()
    }

    fn key(&self, name: &[u8]) -> Option<u128> {
        let key = self.are_contested().then(|| xxh3_128(name))?;
        self.recurring.binary_search(&(key as u64)).is_ok().then_some(key)
    }

    /// Takes in the next `drafts`. `references` has the header's place for each of their targets.
    pub fn rank(&mut self, drafts: &Drafts, references: &[usize]) {
        for (line, name, _) in drafts.lines() {
            let Some(key) = self.key(name) else { continue };
            let (score, reference, span) = line.place.as_ref().map_or((None, 0, 0..0), |place| {
                (Some(place.score), references[place.target], place.span.clone())
            });
            let own = Best {
                number: self.ranked,
                read: line.read,
                score,
                reference,
                span,
                has_rival: false,
            };
            self.ranked += 1;
            match self.best.get_mut(&key) {
                Some(best) if best.score >= own.score => {
                    let overlaps = own.span.start < best.span.end && best.span.start < own.span.end;
                    let is_elsewhere = own.reference != best.reference || !overlaps;
                    best.has_rival |=
                        (own.read, own.score) == (best.read, best.score) && is_elsewhere;
                }
                _ => _ = self.best.insert(key, own),
            }
        }
    }

    /// The role of the next line, once all are ranked.
    pub fn next_role(&mut self, name: &[u8], line: &Line) -> Role {
        let Some(best) = self.key(name).map(|key| &self.best[&key]) else {
            return Role::Primary { has_rival: false };
        };
        self.told += 1;
        if best.number == self.told - 1 {
            return Role::Primary { has_rival: best.has_rival };
        }
        if best.read == line.read {
            return Role::SameRead;
        }
        if !std::mem::replace(&mut self.has_warned, true) {
            tracing::warn!(
                "several queries are named {:?}; SAM has one primary line for a name, and variant \
                 callers skip the others, so give each query its own name",
                String::from_utf8_lossy(name)
            );
        }
        Role::OtherRead
    }
}
