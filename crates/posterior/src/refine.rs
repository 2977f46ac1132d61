//! Refinement: cutting the alignment in two at random, and joining the parts anew. The old way of
//! joining them is among those considered, so the objective never falls.

use std::ops::RangeInclusive;

use strandline_model::Team;

use crate::Options;
use crate::guide::Guide;
use crate::library::{Library, row};
use crate::merge::{Group, Objective, progressive};

/// The default rounds for a small family. A large one gains nothing from them, and a pair is at
/// its best already.
const ROUNDS: usize = 32;
const SMALL_FAMILY: RangeInclusive<usize> = 3..=30;
/// Beyond this width, the default rounds would take longer than all that comes before them.
const SMALL_WIDTH: usize = 2000;

/// The rounds for an alignment of `count` sequences and this `width`.
fn rounds(options: &Options, count: usize, width: usize) -> usize {
    let is_small = SMALL_FAMILY.contains(&count) && width <= SMALL_WIDTH;
    options.refinements.unwrap_or(if is_small { ROUNDS } else { 0 })
}

/// Whether sequences of these `lengths` may be refined. Every rank refines alike, and so then needs
/// all pairs. The width is not known ahead, but is at least the longest length.
pub(crate) fn may_refine(options: &Options, lengths: &[usize]) -> bool {
    rounds(options, lengths.len(), lengths.iter().copied().max().unwrap_or(0)) > 0
}

/// Aligns up the tree, and refines that if the `options` or the size of the family call for it.
pub(crate) fn join_and_refine(
    team: &impl Team,
    mut library: Library,
    guide: &Guide,
    options: &Options,
) -> Group {
    if !may_refine(options, &library.lengths) {
        return progressive(team, library, guide);
    }
    library.fetch(team, (0..library.count()).flat_map(row));
    let all = progressive(team, library.clone(), guide);
    refine(Objective { library: &library, guide }, all, options)
}

pub(crate) fn refine(objective: Objective, mut all: Group, options: &Options) -> Group {
    let mut state = options.seed;
    let mut coin = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state >> 63 == 1
    };
    for _ in 0..rounds(options, all.rows.len(), all.width) {
        let sides: Vec<bool> = all.rows.iter().map(|_| coin()).collect();
        let parts = [false, true].map(|side| all.part(|x| sides[x] == side));
        let path = objective.best_path(&parts[0], &parts[1]);
        all = Group::join(parts, &path);
    }
    all
}
