//! Refinement: cutting the alignment in two at a branch of the tree, and joining the parts anew.

use strandline_model::{GuideTree, MultipleAlignment};

use crate::Family;
use crate::pair::Aligner;
use crate::profile::Profile;

/// The most branches that a round cuts. Those nearest the root come first.
const MAX_CUTS: usize = 64;

pub(crate) fn round(family: &Family, tree: &GuideTree, alignment: &mut MultipleAlignment) {
    let leaves = family.sequences.len();
    let mut joins: Vec<_> = tree.joins.iter().rev().collect();
    joins.sort_by(|a, b| b.height.total_cmp(&a.height));
    let mut aligner = Aligner::new(family);
    // The root's two branches make the same cut.
    for node in joins.iter().flat_map(|join| join.children).skip(1).take(MAX_CUTS) {
        let mut sides = vec![0; 2 * leaves - 1];
        sides[node] = 1;
        for (index, join) in tree.joins.iter().enumerate().rev() {
            for child in join.children {
                sides[child] |= sides[leaves + index];
            }
        }
        rejoin(family, &mut aligner, &sides[..leaves], alignment);
    }
}

/// Aligns the sequences of side 0 to those of side 1, each side staying as it is.
fn rejoin(
    family: &Family,
    aligner: &mut Aligner,
    sides: &[usize],
    alignment: &mut MultipleAlignment,
) {
    // For each side, where each column goes once those that it leaves empty are dropped.
    let mut ranks = [vec![0; alignment.width], vec![0; alignment.width]];
    for (columns, &side) in alignment.columns.iter().zip(sides) {
        columns.iter().for_each(|&column| ranks[side][column as usize] = 1);
    }
    let mut halves = ranks.each_mut().map(|ranks| {
        Profile::blank(ranks.iter_mut().fold(0, |rank, used| rank + std::mem::replace(used, rank)))
    });
    for (sequence, (columns, &side)) in alignment.columns.iter().zip(sides).enumerate() {
        halves[side].add(family, sequence, columns.iter().map(|&at| ranks[side][at as usize]));
    }
    let path = aligner.align(halves.each_ref());
    alignment.width = path.width();
    let all: Vec<u32> = (0..alignment.width as u32).collect();
    let places = [0, 1].map(|side| path.select(side, &all));
    for (columns, &side) in alignment.columns.iter_mut().zip(sides) {
        columns.iter_mut().for_each(|column| *column = places[side][ranks[side][*column as usize]]);
    }
}
