//! Refinement: cutting the alignment in two at random, and joining the parts anew. The old way of
//! joining them is among those considered, so the objective never falls.

use std::ops::RangeInclusive;

use crate::Options;
use crate::merge::{Group, Objective};

/// The default rounds for a small family. A large one gains nothing from them, and a pair is at
/// its best already.
const ROUNDS: usize = 32;
const SMALL_FAMILY: RangeInclusive<usize> = 3..=30;
/// Beyond this width, the default rounds would take longer than all that comes before them.
const SMALL_WIDTH: usize = 2000;

pub(crate) fn refine(objective: Objective, mut all: Group, options: &Options) -> Group {
    let mut state = options.seed;
    let mut coin = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state >> 63 == 1
    };
    let is_small = SMALL_FAMILY.contains(&all.rows.len()) && all.width <= SMALL_WIDTH;
    let default = if is_small { ROUNDS } else { 0 };
    for _ in 0..options.refinements.unwrap_or(default) {
        let sides: Vec<bool> = all.rows.iter().map(|_| coin()).collect();
        let parts = [false, true].map(|side| all.part(|x| sides[x] == side));
        let path = objective.best_path(&parts[0], &parts[1]);
        all = Group::join(parts, &path);
    }
    all
}
