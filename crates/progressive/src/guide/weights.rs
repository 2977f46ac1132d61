//! Sequence weights from a tree.

use strandline_model::GuideTree;

/// Every weight is at least this, so that copies of one sequence still count.
const FLOOR: f64 = 1e-4;

/// A positive weight for each sequence, such that a crowd of near copies counts about as one: the
/// length of each branch is shared equally by the sequences below it.
pub fn weights(tree: &GuideTree) -> Vec<f32> {
    let leaves = tree.joins.len() + 1;
    let mut sizes = vec![1.0; leaves];
    for join in &tree.joins {
        sizes.push(sizes[join.children[0]] + sizes[join.children[1]]);
    }
    let height = |node: usize| node.checked_sub(leaves).map_or(0.0, |join| tree.joins[join].height);
    let mut shares = vec![FLOOR; sizes.len()];
    for (index, join) in tree.joins.iter().enumerate().rev() {
        for child in join.children {
            shares[child] = shares[leaves + index] + (join.height - height(child)) / sizes[child];
        }
    }
    shares[..leaves].iter().map(|&share| share as f32).collect()
}
