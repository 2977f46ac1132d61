//! Moving the gaps of an alignment to where VCF wants them.
//!
//! A variant is normalised if its alleles end in different bases, and start with at most the one
//! *anchor* base that keeps an allele from being empty (Tan, Abecasis and Kang, "Unified
//! representation of genetic variants"). So a gap moves left while its last base equals the
//! target's base before it. It is the alignment that changes, so a mismatch on the way moves too,
//! and the variants still spell the query:
//!
//! ```text
//! target  GAAAAT      GAAAAT
//! query   GACA-T  ->  G-ACAT
//! ```
//!
//! One query's variants must not overlap. A gap therefore joins another that it runs into, and takes
//! in an anchor that is a substitution.

use std::ops::Range;

use strandline_model::{Op, Path, Strand};

use super::Variant;
use crate::bases::Bases;

/// Letters of the query's aligned part that stand for another number of the target's.
pub struct Gap {
    pub query: Range<usize>,
    pub target: Range<usize>,
    pub is_called: bool,
}

impl Gap {
    /// Whether it only inserts or only deletes, and so needs an anchor.
    fn is_pure(&self) -> bool {
        self.query.is_empty() || self.target.is_empty()
    }

    /// Moves its start and its end by so many columns.
    fn shift(&mut self, start: isize, end: isize) {
        for span in [&mut self.query, &mut self.target] {
            *span = span.start.wrapping_add_signed(start)..span.end.wrapping_add_signed(end);
        }
    }

    fn through(self, later: &Self) -> Self {
        let (query, target) =
            (self.query.start..later.query.end, self.target.start..later.target.end);
        Self { query, target, ..self }
    }
}

/// Each run of insertions or of deletions.
pub fn as_aligned(path: &Path) -> impl Iterator<Item = Gap> {
    let mut next = [0, path.target.start];
    path.cigar.runs().iter().filter_map(move |&(op, length)| {
        let (start, takes) = (next, [op.takes_query(), op.takes_target()]);
        next = [0, 1].map(|side| start[side] + length * usize::from(takes[side]));
        let gap = Gap { query: start[0]..next[0], target: start[1]..next[1], is_called: true };
        matches!(op, Op::Insertion | Op::Deletion).then_some(gap)
    })
}

/// The aligned part of a query, and the whole target.
pub struct Sides<'a> {
    pub query: Bases<'a>,
    pub target: Bases<'a>,
    target_length: usize,
    path: &'a Path,
}

impl<'a> Sides<'a> {
    pub fn new([query, target]: [&'a [u8]; 2], strand: Strand, path: &'a Path) -> Self {
        let query = Bases::new(&query[path.query.clone()], strand);
        Self {
            query,
            target: Bases::new(target, Strand::Forward),
            target_length: target.len(),
            path,
        }
    }

    /// The normalised gaps, in order.
    pub fn gaps(&self) -> Vec<Gap> {
        let mut gaps = Vec::new();
        as_aligned(self.path).for_each(|gap| self.settle(&mut gaps, gap));
        self.anchor_first(&mut gaps);
        let mut end = self.path.target.end;
        for gap in gaps.iter_mut().rev() {
            gap.is_called = self.is_certain(gap, end);
            end = gap.target.start;
        }
        gaps
    }

    /// Moves `gap` as far left as it goes, and adds it to the `earlier` ones.
    fn settle(&self, earlier: &mut Vec<Gap>, mut gap: Gap) {
        while self.trim(&mut gap) {
            if let Some(last) = earlier.pop_if(|last| last.target.end == gap.target.start) {
                gap = last.through(&gap);
            } else if !gap.is_pure() || gap.target.start == self.path.target.start {
                return earlier.push(gap);
            } else if self.last_base(&gap) == self.target.called(gap.target.start - 1) {
                gap.shift(-1, -1);
            } else if self.is_substitution(gap.query.start - 1, gap.target.start - 1) {
                gap.shift(-1, 0);
            } else {
                return earlier.push(gap);
            }
        }
    }

    /// A gap at the target's start has its anchor on the right, where another variant may be.
    fn anchor_first(&self, gaps: &mut Vec<Gap>) {
        let lacks_anchor = |gap: &Gap| gap.is_pure() && gap.target.start == 0;
        if !gaps
            .first()
            .is_some_and(|gap| lacks_anchor(gap) && gap.target.end < self.path.target.end)
        {
            return;
        }
        let mut first = gaps.remove(0);
        if gaps
            .first()
            .is_some_and(|next| next.is_pure() && next.target.start == first.target.end + 1)
        {
            first = first.through(&gaps.remove(0));
        } else if self.is_substitution(first.query.end, first.target.end) {
            first.shift(0, 1);
        }
        if self.trim(&mut first) {
            gaps.insert(0, first);
        }
    }

    /// Drops the bases that both sides end or start with, and says whether a gap is left.
    fn trim(&self, gap: &mut Gap) -> bool {
        let agree = |query, target| self.query.called(query) == self.target.called(target);
        while !gap.is_pure() && agree(gap.query.end - 1, gap.target.end - 1) {
            gap.shift(0, -1);
        }
        while !gap.is_pure() && agree(gap.query.start, gap.target.start) {
            gap.shift(1, 0);
        }
        gap.query.len() != gap.target.len()
    }

    fn last_base(&self, gap: &Gap) -> u8 {
        match gap.query.is_empty() {
            true => self.target.called(gap.target.end - 1),
            false => self.query.called(gap.query.end - 1),
        }
    }

    fn is_substitution(&self, query: usize, target: usize) -> bool {
        ![b'N', self.target.called(target)].contains(&self.query.called(query))
    }

    /// Whether the query vouches for `gap`: it inserts no ambiguity code, and wherever it could lie
    /// before the target's position `end`, it touches no `N` and no part that is not reached.
    fn is_certain(&self, gap: &Gap, end: usize) -> bool {
        let (bases, own) = match gap.query.is_empty() {
            true => (self.target, &gap.target),
            false => (self.query, &gap.query),
        };
        let repeats =
            |&step: &usize| bases.called(own.start + step) == bases.called(own.end + step);
        let room = if gap.is_pure() { end - gap.target.end } else { 0 };
        let steps = (0..room).take_while(repeats).count();
        let (reach, letters) = (&self.path.target, self.path.query.len());
        let is_at_edge = (gap.target.start == reach.start && reach.start > 0)
            || (gap.target.end + steps == reach.end && reach.end < self.target_length);
        let mut around = gap.query.start.saturating_sub(1)..letters.min(gap.query.end + steps + 1);
        !is_at_edge
            && !around.any(|index| self.query.is_unknown(index))
            && gap.query.clone().all(|index| self.query.called(index) != b'N')
    }

    /// The alleles of a `gap` that is called.
    pub fn variant(&self, gap: &Gap) -> Variant {
        let text = |bases: Bases, span: Range<usize>| -> String {
            span.map(|index| char::from(bases.called(index))).collect()
        };
        let Range { start, end } = gap.target;
        let covered = match (gap.is_pure(), start) {
            (false, _) => start..end,
            (true, 0) => 0..end + 1,
            (true, _) => start - 1..end,
        };
        let alternative = text(self.target, covered.start..start)
            + &text(self.query, gap.query.clone())
            + &text(self.target, end..covered.end);
        Variant { position: covered.start, reference: text(self.target, covered), alternative }
    }
}
