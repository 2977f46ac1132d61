//! Which members of a family of DNA were read from the other strand.
//!
//! Members are taken from the longest down. Each is held, on both strands, against the k-mers of
//! those that have their strand already. Where that leaves a case unclear, local alignment decides.

mod kmers;
mod local;

use std::cmp::Reverse;

use strandline_simd::Isa;

use self::kmers::Known;
use self::local::Trial;
use crate::spread;

/// A case is clear if one strand has twice the votes of the other, and so many more.
const CLEAR_VOTES: usize = 8;
/// The unclear members are aligned to so many clear ones, and then to so many of themselves.
const REFERENCES: usize = 4;
/// A lead of two matching bases is no reason to turn a member.
const TIED_SCORE: usize = 10;

/// The strand of a member, relative to the family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orientation {
    /// Whether its reverse complement fits better.
    pub is_reversed: bool,
    /// Whether chance is most unlikely to explain that.
    pub is_clear: bool,
}

/// The k-mers or the score in favour of a member as it is, and of its reverse complement.
#[derive(Clone, Copy, Default)]
struct Votes([usize; 2]);

impl Votes {
    /// Those of a member whose strand is given.
    const GIVEN: Self = Self([CLEAR_VOTES, 0]);

    fn is_reversed(self) -> bool {
        self.0[1] > self.0[0]
    }

    fn most(self) -> usize {
        self.0[0].max(self.0[1])
    }

    fn lead(self) -> usize {
        self.0[0].abs_diff(self.0[1])
    }

    fn is_clear(self) -> bool {
        2 * self.lead() >= self.most() + CLEAR_VOTES
    }
}

/// The orientation of each of the `sequences` of DNA codes. The family's strand is that of the first
/// `fixed` ones, or else that of most members, or else that of the first.
pub fn orient(sequences: &[Vec<u8>], fixed: usize, isa: Isa) -> Vec<Orientation> {
    let mut order: Vec<usize> = (0..sequences.len()).collect();
    order[fixed..].sort_by_key(|&index| Reverse(sequences[index].len()));
    let mut votes = by_kmers(sequences, order.split_at(fixed.max(1).min(order.len())));
    let (clear, unclear): (Vec<_>, Vec<_>) = order.iter().partition(|&&at| votes[at].is_clear());
    let is_linked =
        !unclear.is_empty() && by_alignment(sequences, [&clear, &unclear], &mut votes, isa);
    // The longest member sets the first strand, but may be a stranger to all others.
    if let (0, &[longest], false) = (fixed, &clear[..], is_linked) {
        votes[longest] = Votes([1, 0]);
    }

    // A member that fits both strands equally has no say, and stays as it is.
    let voters = || votes.iter().filter(|own| own.lead() > 0).map(|own| own.is_reversed());
    let reversed = voters().filter(|&is_reversed| is_reversed).count();
    let first_is_reversed = voters().next() == Some(true);
    let turns_all = fixed == 0 && 2 * reversed + usize::from(first_is_reversed) > voters().count();
    let orientation = |own: &Votes| Orientation {
        is_reversed: own.lead() > 0 && own.is_reversed() != turns_all,
        is_clear: own.is_clear(),
    };
    votes.iter().map(orientation).collect()
}

/// The votes of all `sequences`, of which some have a `given` strand and the others are `waiting`.
fn by_kmers(sequences: &[Vec<u8>], (given, waiting): (&[usize], &[usize])) -> Vec<Votes> {
    let (mut votes, mut waiting) = (vec![Votes::GIVEN; sequences.len()], waiting.to_vec());
    let mut known = Known::new(sequences.iter().map(Vec::len).max().unwrap_or(0));
    given.iter().for_each(|&index| known.add(&sequences[index], false));
    // A member may resemble only those that come after it.
    for _ in 0..2 {
        waiting.retain(|&index| {
            let (probes, hits) = known.hits(&sequences[index]);
            let own = Votes(hits);
            // A member with few new k-mers is not worth the time.
            if own.is_clear() && 10 * own.most() < 9 * probes {
                known.add(&sequences[index], own.is_reversed());
            }
            votes[index] = own;
            !own.is_clear()
        });
    }
    votes
}

/// Gives the `unclear` members new `votes`, from some long `clear` ones. The surest long ones among
/// them then become references too, since they may stand for a clade of their own. Returns whether
/// any clearly resembles a clear one.
fn by_alignment(
    sequences: &[Vec<u8>],
    [clear, unclear]: [&[usize]; 2],
    votes: &mut [Votes],
    isa: Isa,
) -> bool {
    let longest = clear.iter().map(|&index| sequences[index].len()).max().unwrap_or(0);
    let is_long = |index: usize| 2 * sequences[index].len() >= longest;
    let mut trial = Trial::of(unclear.iter().map(|&index| &sequences[index][..]), isa);
    let long = Vec::from_iter(clear.iter().copied().filter(|&index| is_long(index)));
    for reference in spread(&long, REFERENCES) {
        trial.hear(&sequences[reference], votes[reference].is_reversed());
    }
    let is_linked = trial.votes.iter().any(|own| own.is_clear());
    let mut open: Vec<usize> = (0..unclear.len()).collect();
    for _ in 0..REFERENCES {
        let long = open.iter().copied().filter(|&at| is_long(unclear[at]));
        let Some(surest) = long.max_by_key(|&at| trial.votes[at].lead()) else { break };
        // Its votes are final, or it would vouch for itself.
        open.retain(|&at| at != surest);
        votes[unclear[surest]] = trial.votes[surest];
        if !open.is_empty() {
            trial.hear(&sequences[unclear[surest]], trial.votes[surest].is_reversed());
        }
    }
    open.into_iter().for_each(|at| votes[unclear[at]] = trial.votes[at]);
    for &member in unclear {
        if votes[member].lead() <= TIED_SCORE {
            votes[member] = Votes::default();
        }
    }
    is_linked
}
