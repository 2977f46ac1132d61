//! Warnings where a default is likely to mislead with real DNA: runs of N, a query from the other
//! strand, and circles that start at different points. Each is given once in a run, and names its flag.
//!
//! Only the first few pairs and long ones are looked at, in linear time, and seeds are only sought
//! where the score is poor. A warning needs those seeds as evidence, so a merely distant pair gets none.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, Alphabet, Score, Strand};
use strandline_pairwise::{Options, oriented};
use strandline_primitives::longest_chain;

use super::pairs::Given;
use super::seeds::{Hit, Hits};
use crate::Settings;

/// So many pairs are looked at whatever their length, and later ones from this length.
const FIRST_PAIRS: usize = 32;
const LONG: usize = 4000;
/// A score is poor if mismatches at this percentage of letters would explain it: for the first
/// pairs, and for later ones.
const POOR_PERCENT: [Score; 2] = [2, 20];
/// Unknown bases in a row that make a run.
const RUN: usize = 10;
/// Sequences are close if this many of their seeds are hits, and at least one in so many, as at
/// about 80% identity.
const LEAST_HITS: usize = 3;
const SEEDS_PER_HIT: usize = 10;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Trap {
    Unknowns,
    Strand,
    Start,
}

/// A warning, which any thread of any rank may find.
#[derive(Serialize, Deserialize)]
pub(super) struct Advice(Trap, String);

/// Looks at the pairs of one job.
#[derive(Default)]
pub(super) struct Adviser {
    /// For each [`Trap`], whether the settings leave it open.
    is_open: [bool; 3],
    /// The scores of a match and of a mismatch.
    scores: [Score; 2],
    has_two_strands: bool,
}

impl Adviser {
    pub fn new(options: &Options, settings: &Settings) -> Self {
        let scoring = &options.scheme.scoring;
        if scoring.alphabet() != Alphabet::Dna {
            return Self::default();
        }
        let against_a = |letter| Score::from(scoring.pair(0, code(letter)));
        let [matched, mismatch, unknown] = [b'A', b'C', b'N'].map(against_a);
        let is_open = [
            unknown < 0 && unknown <= mismatch && settings.ambiguous.is_none(),
            !options.both_strands,
            !settings.circular,
        ];
        Self { is_open, scores: [matched, mismatch], has_two_strands: options.both_strands }
    }

    fn is_open(&self, trap: Trap) -> bool {
        self.is_open[trap as usize]
    }

    /// Warns of a pair that is a whole call. A short one may be among millions in a loop, so its
    /// score must be as poor as that of a later pair.
    pub fn advise_single(&self, given: [Given; 2], codes: [&[u8]; 2], found: &Alignment) {
        let number = if Self::wants(FIRST_PAIRS, codes) { 0 } else { FIRST_PAIRS };
        Warned::default().warn(self.examine((number, given), (codes, [0; 2]), found));
    }

    /// Whether pair `number` (from 0) is worth [examining](Self::examine).
    #[inline]
    pub fn wants(number: usize, [query, target]: [&[u8]; 2]) -> bool {
        number < FIRST_PAIRS || query.len().min(target.len()) >= LONG
    }

    /// What to say of the alignment `found` for pair `number`, whose `codes` are of the `given`
    /// letters from `offsets` on.
    pub fn examine(
        &self,
        (number, given): (usize, [Given; 2]),
        (codes, offsets): ([&[u8]; 2], [usize; 2]),
        found: &Alignment,
    ) -> Vec<Advice> {
        let ([(query, _), (target, _)], mut advice) = (given, Vec::new());
        let has_run = |&side: &usize| {
            let span = found.path.as_ref().map(|path| [&path.query, &path.target][side]);
            let own = |span: &Range<usize>| span.start - offsets[side]..span.end - offsets[side];
            has_run_of_unknowns(codes[side], span.filter(|span| !span.is_empty()).map(own))
        };
        if let Some(side) = (0..2).filter(|_| self.is_open(Trap::Unknowns)).find(has_run) {
            let text = format!(
                "{} has a run of N, which scores as mismatches and so can cause false gaps; give \
                 --ambiguous 0 or --preset genome",
                given[side].0
            );
            advice.push(Advice(Trap::Unknowns, text));
        }
        if !self.is_poor(number, codes, found.score) {
            return advice;
        }
        let (is_reversed, is_turned) = misplacement(codes);
        if is_reversed && self.is_open(Trap::Strand) {
            let text = format!("{query} matches the other strand of {target}; give --strand both");
            advice.push(Advice(Trap::Strand, text));
        }
        // A part of a record is no circle.
        if is_turned && self.is_open(Trap::Start) && codes[0].len() == given[0].1.len() {
            let also = if is_reversed && !self.has_two_strands { " too" } else { "" };
            let text = format!(
                "{query} and {target} look like circles that start at different points; give \
                 --circular{also}"
            );
            advice.push(Advice(Trap::Start, text));
        }
        advice
    }

    fn is_poor(&self, number: usize, [query, target]: [&[u8]; 2], score: Score) -> bool {
        let ([matched, mismatch], letters) = (self.scores, query.len().min(target.len()) as Score);
        let percent = POOR_PERCENT[usize::from(number >= FIRST_PAIRS)];
        (self.is_open(Trap::Strand) || self.is_open(Trap::Start))
            && matched * letters - score > (matched - mismatch) * letters / 100 * percent
    }
}

/// For each [`Trap`], whether a run has warned of it.
#[derive(Default)]
pub(super) struct Warned([bool; 3]);

impl Warned {
    /// Logs each piece of `advice` whose kind is new.
    pub fn warn(&mut self, advice: Vec<Advice>) {
        for Advice(trap, text) in advice {
            if !std::mem::replace(&mut self.0[trap as usize], true) {
                tracing::warn!("{text}");
            }
        }
    }
}

fn code(letter: u8) -> u8 {
    Alphabet::Dna.code(letter).expect("it is a base")
}

/// Whether there is a run in the `aligned` part, or next to it, where it may have ended the alignment.
fn has_run_of_unknowns(codes: &[u8], aligned: Option<Range<usize>>) -> bool {
    let around =
        |span: Range<usize>, end: usize| span.start.saturating_sub(RUN)..end.min(span.end + RUN);
    let part = &codes[around(aligned.unwrap_or(0..codes.len()), codes.len())];
    // Every run covers one of these letters.
    let (unknown, samples) = (code(b'N'), (0..part.len()).step_by(RUN));
    let is_in_run =
        |at| part[around(at..at, part.len())].windows(RUN).any(|run| run == [unknown; RUN]);
    samples.filter(|&at| part[at] == unknown).any(is_in_run)
}

/// Whether two sequences are close on opposite strands, and whether they are if one is turned.
fn misplacement(mut pair: [&[u8]; 2]) -> (bool, bool) {
    pair.sort_by_key(|codes| codes.len());
    let [shorter, longer] = pair;
    let hits = Hits::of(&[shorter, &oriented(shorter, Strand::Reverse)], longer);
    let is_reversed = hits[1].found.len() > 3 * hits[0].found.len();
    let Hits { found, seeds } = &hits[usize::from(is_reversed)];
    let chain = |hits: &[Hit]| longest_chain(hits, |&[_, column]| column).len();
    // The circle would be opened at one of the hits that come first in the other sequence.
    let mut firsts: Vec<usize> = (0..found.len()).collect();
    firsts.sort_by_key(|&index| found[index][1]);
    let opened_at = |&first: &usize| chain(&[&found[first..], &found[..first]].concat());
    let straight = chain(found);
    let turned = firsts.iter().take(LEAST_HITS).map(opened_at).fold(straight, usize::max);
    let is_close = turned >= LEAST_HITS.max(seeds / SEEDS_PER_HIT);
    let is_same_circle = 4 * shorter.len() >= 3 * longer.len();
    let gains = turned >= straight + (turned / 100).max(2);
    (is_close && is_reversed, is_close && is_same_circle && gains)
}
