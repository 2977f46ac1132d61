//! Some of the sequences, aligned. Two clusters are joined along a link between one member of each,
//! and neither changes inside: once a gap, always a gap.

use serde::{Deserialize, Serialize};
use strandline_model::{Cigar, GuideTree, Join, MultipleAlignment};

/// The end of a cluster at which another joins it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// How one cluster is to join another.
pub struct Link {
    /// The sequence that is the path's query, in the cluster that grows.
    pub anchor: usize,
    /// The sequence that is its target.
    pub joiner: usize,
    pub path: Cigar,
    pub end: End,
}

#[derive(Serialize, Deserialize)]
struct Member {
    sequence: usize,
    columns: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct Cluster {
    /// In Taylor's order.
    members: Vec<Member>,
    width: usize,
    /// The sequences of the whole family, after which inner nodes are numbered.
    leaves: usize,
    joins: Vec<Join>,
}

impl Cluster {
    /// One of the `family`'s sequences alone.
    pub fn of(family: &[Vec<u8>], sequence: usize) -> Self {
        let width = family[sequence].len();
        let members = vec![Member { sequence, columns: (0..width as u32).collect() }];
        Self { members, width, leaves: family.len(), joins: Vec::new() }
    }

    /// The sequence at one end of the order.
    pub fn at(&self, end: End) -> usize {
        self.members[if end == End::Front { 0 } else { self.members.len() - 1 }].sequence
    }

    /// The sequence in the middle of the order, or the earlier of two.
    pub fn centre(&self) -> usize {
        self.members[(self.members.len() - 1) / 2].sequence
    }

    fn columns_of(&self, sequence: usize) -> &[u32] {
        let member = self.members.iter().find(|member| member.sequence == sequence);
        &member.expect("links are between members").columns
    }

    /// Whether the row of `sequence` has a gap after 0, 1, 2... of its letters.
    pub fn gaps_of(&self, sequence: usize) -> Vec<bool> {
        let columns = self.columns_of(sequence).iter().copied();
        let starts = std::iter::once(0).chain(columns.clone().map(|column| column + 1));
        starts.zip(columns.chain([self.width as u32])).map(|(start, end)| start < end).collect()
    }

    fn root(&self) -> (usize, f64) {
        match self.joins.last() {
            Some(join) => (self.leaves + self.joins.len() - 1, join.height),
            None => (self.members[0].sequence, 0.0),
        }
    }

    /// Takes in `other`, so that the two linked rows align as the link's path says.
    pub fn join(&mut self, mut other: Self, link: &Link) {
        let sides = [(&*self, link.anchor), (&other, link.joiner)];
        let (width, moves) =
            interleave(sides.map(|(side, row)| (side.columns_of(row), side.width)), &link.path);
        for (side, moves) in [&mut *self, &mut other].into_iter().zip(moves) {
            if side.width < width {
                let columns = side.members.iter_mut().flat_map(|member| &mut member.columns);
                columns.for_each(|column| *column = moves[*column as usize]);
            }
        }
        self.width = width;

        let (leaves, shift) = (self.leaves, self.joins.len());
        let renumber = |node: usize| if node < leaves { node } else { node + shift };
        let (ours, theirs) = (self.root(), other.root());
        let height = ((1.0 - link.path.tally().identity()) / 2.0).max(ours.1).max(theirs.1);
        let (children, place) = match link.end {
            End::Front => ([renumber(theirs.0), ours.0], 0),
            End::Back => ([ours.0, renumber(theirs.0)], self.members.len()),
        };
        let moved = |join: &Join| Join { children: join.children.map(renumber), ..*join };
        self.joins.extend(other.joins.iter().map(moved).chain([Join { children, height }]));
        self.members.splice(place..place, other.members);
    }

    /// The alignment and the tree of a cluster that holds the whole family.
    pub fn finish(mut self) -> (MultipleAlignment, GuideTree) {
        self.members.sort_unstable_by_key(|member| member.sequence);
        let columns = self.members.into_iter().map(|member| member.columns).collect();
        (MultipleAlignment { width: self.width, columns }, GuideTree { joins: self.joins })
    }
}

/// The joint width of two alignments, and the new place of each of their columns. Each side is the
/// columns of its linked row and its width. A column where that row has a gap is laid beside the
/// other side's next column, unless that one must wait for a partner.
fn interleave(sides: [(&[u32], usize); 2], path: &Cigar) -> (usize, [Vec<u32>; 2]) {
    let (mut moves, mut letters, mut width) = ([Vec::new(), Vec::new()], [0; 2], 0);
    let steps = path.columns().map(|op| [op.takes_query(), op.takes_target()]);
    // A last step past both ends places the columns that are left.
    for takes in steps.chain([[true; 2]]) {
        let gaps = [0, 1].map(|side| {
            let (columns, width) = sides[side];
            columns.get(letters[side]).map_or(width, |&column| column as usize) - moves[side].len()
        });
        let wait = (0..2).filter(|&side| takes[side]).map(|side| gaps[side]).max().unwrap_or(0);
        let mut added = wait;
        for side in 0..2 {
            let placed = if takes[side] { gaps[side] } else { gaps[side].min(wait + 1) };
            moves[side].extend((width..width + placed).map(|column| column as u32));
            if takes[side] && letters[side] < sides[side].0.len() {
                moves[side].push((width + wait) as u32);
                (letters[side], added) = (letters[side] + 1, wait + 1);
            }
        }
        width += added;
    }
    (width, moves)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_insertion_takes_the_place_of_a_gap_before_it_makes_a_column() {
        // A-C and AGGC, in three and in four columns.
        let path = Cigar::parse("1=2D1=").unwrap();
        let (width, moves) = interleave([(&[0, 2], 3), (&[0, 1, 2, 3], 4)], &path);
        assert_eq!((width, moves), (4, [vec![0, 1, 3], vec![0, 1, 2, 3]]));
    }

    #[test]
    fn unpaired_letters_never_share_a_column_but_gaps_do() {
        // -A- and C--.
        let path = Cigar::parse("1I1D").unwrap();
        let (width, moves) = interleave([(&[1], 3), (&[0], 3)], &path);
        assert_eq!((width, moves), (5, [vec![0, 1, 2], vec![2, 3, 4]]));
    }
}
