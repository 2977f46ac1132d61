//! The guide tree, and the sequences that it picks as witnesses.

use strandline_model::{GuideTree, Team};

use crate::library::Library;
use crate::sparse::CERTAIN;

/// Clusters by expected accuracy: the share of the shorter sequence on which two alignments, drawn
/// by their probability, agree.
pub(crate) fn tree(team: &impl Team, library: &Library) -> GuideTree {
    let distance = |x: usize, y: usize| {
        let agreed: u64 = library.pairs[x][y].matches().map(|m| u64::from(m.level).pow(2)).sum();
        let most =
            library.lengths[x].min(library.lengths[y]).max(1) as f32 * f32::from(CERTAIN).powi(2);
        (1.0 - agreed as f32 / most).max(0.0)
    };
    let rows = team.local(library.count(), |x| (0..x).map(|y| distance(x, y)).collect::<Vec<_>>());
    strandline_progressive::cluster(library.count(), rows.concat())
}

/// The sequences under `node`, from left to right.
pub(crate) fn leaves(tree: &GuideTree, node: usize) -> Vec<usize> {
    let (mut pending, mut leaves) = (vec![node], Vec::new());
    while let Some(node) = pending.pop() {
        match node.checked_sub(tree.joins.len() + 1) {
            Some(join) => pending.extend(tree.joins[join].children.iter().rev()),
            None => leaves.push(node),
        }
    }
    leaves
}

/// At most `most` sequences that stand for all, each with the share that it stands for. They lie at
/// even steps of weight along the tree's leaves, so every large branch has its due.
pub(crate) fn witnesses(tree: &GuideTree, weights: &[f32], most: usize) -> Vec<(usize, f32)> {
    let total: f32 = weights.iter().sum();
    let (mut passed, mut taken, mut chosen) = (0.0, 0, Vec::new());
    for z in leaves(tree, 2 * tree.joins.len()) {
        passed += weights[z];
        let due = ((passed / total * most as f32 + 0.5) as usize).min(most);
        if weights.len() <= most {
            chosen.push((z, weights[z] / total));
        } else if due > taken {
            chosen.push((z, (due - std::mem::replace(&mut taken, due)) as f32 / most as f32));
        }
    }
    chosen
}
