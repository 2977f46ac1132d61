//! What an alignment of DNA says about its query, in the coordinates of the target.

mod gaps;

use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::{Alphabet, Path, Strand};

use self::gaps::Sides;
use crate::write::{GAP, aligned_part};

/// One difference from the target, as VCF has it: left-aligned, and no longer than it must be.
///
/// An insertion or a deletion includes the base before it, or at the target's start the one after.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variant {
    /// Where `reference` starts in the target, from 0.
    pub position: usize,
    /// The target's bases, in upper case and with `N` for any ambiguity code.
    pub reference: String,
    /// What the query has in their place.
    pub alternative: String,
}

impl Variant {
    /// Whether one base stands for another.
    pub fn is_substitution(&self) -> bool {
        self.reference.len() == 1 && self.alternative.len() == 1
    }

    /// The bases of the target that it covers.
    pub fn span(&self) -> Range<usize> {
        self.position..self.position + self.reference.len()
    }
}

/// Where a query differs from its target, and where that is not known.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Differences {
    /// In the order of the target. No two overlap.
    pub variants: Vec<Variant>,
    /// The parts of the target where the query is ambiguous or does not reach, in order. An empty
    /// one is the place of an insertion that is not called.
    pub no_data: Vec<Range<usize>>,
    /// The bases of the target that `variants` other than substitutions remove.
    pub(crate) removed: Vec<Range<usize>>,
}

impl Differences {
    /// Reads them off a `path`, which must lie within the `letters` of its query and its target.
    ///
    /// An indel that touches an `N` of the query, or could be moved to, is not called: a run of `N`
    /// need not be as long as what it hides.
    pub fn new(letters: [&[u8]; 2], strand: Strand, path: &Path) -> Self {
        let (mut found, length) = (Self::default(), letters[1].len());
        if path.query.is_empty() || path.target.is_empty() {
            found.no_data.extend((length > 0).then_some(0..length));
            return found;
        }
        let sides = Sides::new(letters, strand, path);
        if path.target.start > 0 {
            found.lack(0..path.target.start);
        }
        let mut next = [0, path.target.start];
        for gap in sides.gaps() {
            found.compare(&sides, next[0]..gap.query.start, next[1]);
            next = [gap.query.end, gap.target.end];
            if gap.is_called {
                found.variants.push(sides.variant(&gap));
                found.removed.extend(Some(gap.target).filter(|span| !span.is_empty()));
            } else {
                found.lack(gap.target);
            }
        }
        found.compare(&sides, next[0]..path.query.len(), next[1]);
        if path.target.end < length {
            found.lack(path.target.end..length);
        }
        found
    }

    fn lack(&mut self, span: Range<usize>) {
        match self.no_data.last_mut() {
            Some(last) if last.end == span.start => last.end = span.end,
            _ => self.no_data.push(span),
        }
    }

    /// Takes in columns without a gap: these bases of the `query`, and the target's from `start` on.
    fn compare(&mut self, sides: &Sides, query: Range<usize>, start: usize) {
        for (index, position) in query.zip(start..) {
            match [sides.query.called(index), sides.target.called(position)] {
                [b'N', _] => self.lack(position..position + 1),
                [own, other] if own == other => {}
                bases => {
                    let [alternative, reference] = bases.map(|base| char::from(base).into());
                    self.variants.push(Variant { position, reference, alternative });
                }
            }
        }
    }
}

/// The query with one letter for each of the target's: `-` where it has a deletion, and `N` (in
/// protein, `X`) where it does not reach. Insertions are left out. DNA has the gaps of its
/// [`Differences`], so a deletion that is not called is `N` too.
pub fn reference_row(
    letters: [&[u8]; 2],
    alphabet: Alphabet,
    strand: Strand,
    path: &Path,
) -> Vec<u8> {
    let unknown = if alphabet == Alphabet::Dna { b'N' } else { b'X' };
    let mut row = Vec::with_capacity(letters[1].len());
    if !path.query.is_empty() && !path.target.is_empty() {
        let gaps = match alphabet {
            Alphabet::Dna => Sides::new(letters, strand, path).gaps(),
            Alphabet::Protein => gaps::as_aligned(path).collect(),
        };
        let (query, mut next) = (aligned_part(letters[0], strand, path), 0);
        row.resize(path.target.start, unknown);
        for gap in gaps {
            // Letters that replace others fill the first of their places.
            let kept = if gap.is_called { gap.query.len().min(gap.target.len()) } else { 0 };
            row.extend_from_slice(&query[next..gap.query.start + kept]);
            row.resize(gap.target.end, if gap.is_called { GAP } else { unknown });
            next = gap.query.end;
        }
        row.extend_from_slice(&query[next..]);
    }
    row.resize(letters[1].len(), unknown);
    row
}
