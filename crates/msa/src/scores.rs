//! The Smith-Waterman-Gotoh scores of all pairs of some sequences.
//!
//! Think of the sequences in a ring. A task scores one of them against the half of the ring that
//! follows it, so every pair is met once and all tasks are about equally large.

use std::ops::RangeInclusive;

use strandline_batch::Batch;
use strandline_model::{CODES, Mode, Scheme, Score, Team};

use crate::Options;

/// A square table of scaled local scores.
pub struct PairScores {
    /// For each sequence, its scores against those that follow it, from `nearest` places on.
    ahead: Vec<Vec<Score>>,
    nearest: usize,
}

impl PairScores {
    /// The scores of all `sequences` of letter codes, each against itself too. Collective.
    pub fn of(team: &impl Team, sequences: &[Vec<u8>], options: &Options) -> Self {
        let scorer = Scorer::new(sequences, options, 0);
        let all: Vec<usize> = (0..sequences.len()).collect();
        Self { ahead: team.share(all.len(), |at| scorer.ahead_of(&all, at)), nearest: 0 }
    }

    /// The scores of different `members` of a family, from all ranks. Collective.
    pub(crate) fn among(
        team: &impl Team,
        family: &[Vec<u8>],
        members: &[usize],
        options: &Options,
    ) -> Self {
        let scorer = Scorer::new(family, options, 1);
        Self { ahead: team.share(members.len(), |at| scorer.ahead_of(members, at)), nearest: 1 }
    }

    /// The scores of different members of each row of a mesh, from that row's ranks. Collective.
    pub(crate) fn of_rows(
        team: &impl Team,
        family: &[Vec<u8>],
        rows: &[&[usize]],
        options: &Options,
    ) -> Vec<Self> {
        let scorer = Scorer::new(family, options, 1);
        let counts: Vec<usize> = rows.iter().map(|row| row.len()).collect();
        let tasks: Vec<_> =
            rows.iter().flat_map(|&row| (0..row.len()).map(move |at| (row, at))).collect();
        let task = |task: usize| scorer.ahead_of(tasks[task].0, tasks[task].1);
        let mut results = team.share_in_rows(&counts, task).into_iter();
        let row = |&count| Self { ahead: results.by_ref().take(count).collect(), nearest: 1 };
        counts.iter().map(row).collect()
    }

    /// The bytes of the scores of `count` sequences.
    pub(crate) fn memory(count: usize, options: &Options) -> u64 {
        let pairs = count as u64 * count as u64 / if is_symmetric(&options.scheme) { 2 } else { 1 };
        pairs * size_of::<Score>() as u64
    }

    /// The score of one sequence against another, both by their place among those scored.
    pub fn between(&self, query: usize, target: usize) -> Score {
        let count = self.ahead.len();
        let known = |a: usize, b: usize| self.ahead[a].get((b + count - a) % count - self.nearest);
        *known(query, target).or_else(|| known(target, query)).expect("every pair is scored")
    }

    /// How many scores were computed.
    pub(crate) fn comparisons(&self) -> u64 {
        self.ahead.iter().map(|scores| scores.len() as u64).sum()
    }
}

fn is_symmetric(Scheme { scoring, .. }: &Scheme) -> bool {
    (0..CODES as u8).all(|a| (0..a).all(|b| scoring.pair(a, b) == scoring.pair(b, a)))
}

struct Scorer<'a> {
    family: &'a [Vec<u8>],
    options: &'a Options,
    local: Scheme,
    is_symmetric: bool,
    nearest: usize,
}

impl<'a> Scorer<'a> {
    fn new(family: &'a [Vec<u8>], options: &'a Options, nearest: usize) -> Self {
        let local = Scheme { mode: Mode::Local, ..options.scheme.clone() };
        Self { family, options, is_symmetric: is_symmetric(&local), local, nearest }
    }

    /// How far ahead lie the targets of member `at` of `count`. Opposite members of an even ring
    /// are left to the first half. An asymmetric matrix takes each pair both ways round.
    fn distances(&self, at: usize, count: usize) -> RangeInclusive<usize> {
        let half = (count - usize::from(at >= count / 2)) / 2;
        self.nearest..=if self.is_symmetric { half } else { count - 1 }
    }

    fn ahead_of(&self, members: &[usize], at: usize) -> Vec<Score> {
        let ahead = |distance: usize| &self.family[members[(at + distance) % members.len()]][..];
        let targets: Vec<&[u8]> = self.distances(at, members.len()).map(ahead).collect();
        let query = ahead(0);
        Batch::new(&self.local, self.options.isa, &targets, query.len()).scores(query)
    }
}
