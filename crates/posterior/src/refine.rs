//! Refinement: cutting the alignment in two at random, and joining the parts anew. The old way of
//! joining them is among those considered, so the objective never falls.

use crate::Options;
use crate::merge::{Group, Objective};

/// The default rounds for a small family. A large one gains nothing from them.
const ROUNDS: usize = 32;
const SMALL_FAMILY: usize = 30;

pub(crate) fn refine(objective: Objective, mut all: Group, options: &Options) -> Group {
    let mut state = options.seed;
    let mut coin = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state >> 63 == 1
    };
    let default = if all.rows.len() <= SMALL_FAMILY { ROUNDS } else { 0 };
    for _ in 0..options.refinements.unwrap_or(default) {
        let sides: Vec<bool> = all.rows.iter().map(|_| coin()).collect();
        let parts = [false, true].map(|side| all.part(|x| sides[x] == side));
        let path = objective.best_path(&parts[0], &parts[1]);
        all = Group::join(parts, &path);
    }
    all
}
