//! Sequence weights from a tree.

use strandline_model::GuideTree;

/// Every weight is at least this, so that copies of one sequence still count.
const FLOOR: f64 = 1e-4;

/// A positive weight for each sequence, such that a group of near copies counts about as one: the
/// length of each branch is shared equally by the sequences below it.
pub fn weights(tree: &GuideTree) -> Vec<f32> {
    let (leaves, sizes) = (tree.joins.len() + 1, sizes(tree));
    let height = |node: usize| node.checked_sub(leaves).map_or(0.0, |join| tree.joins[join].height);
    let mut shares = vec![FLOOR; sizes.len()];
    for (index, join) in tree.joins.iter().enumerate().rev() {
        for child in join.children {
            shares[child] =
                shares[leaves + index] + (join.height - height(child)) / sizes[child] as f64;
        }
    }
    shares[..leaves].iter().map(|&share| share as f32).collect()
}

/// The number of sequences at or below each node.
pub(crate) fn sizes(tree: &GuideTree) -> Vec<usize> {
    let mut sizes = vec![1; tree.joins.len() + 1];
    for join in &tree.joins {
        sizes.push(sizes[join.children[0]] + sizes[join.children[1]]);
    }
    sizes
}
