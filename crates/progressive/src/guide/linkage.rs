//! Agglomerative clustering by a chain of nearest neighbours, in quadratic time.

use strandline_model::{GuideTree, Join};

/// The distance to a new cluster is this much of the mean of the distances to its two halves, and
/// otherwise the lesser one. Near relatives align best, however far their other relatives are.
const MEAN_SHARE: f32 = 0.1;

/// Clusters `count` sequences. The distance of `i` and `j < i` is `triangle[i * (i - 1) / 2 + j]`.
///
/// # Panics
/// If `triangle` has another length than that implies.
pub fn cluster(count: usize, mut triangle: Vec<f32>) -> GuideTree {
    assert_eq!(triangle.len(), count * count.saturating_sub(1) / 2);
    let at = |a: usize, b: usize| a.max(b) * (a.max(b) - 1) / 2 + a.min(b);
    // A cluster lives in the row of its first sequence.
    let mut rows: Vec<usize> = (0..count).collect();
    let (mut nodes, mut heights) = (rows.clone(), vec![0.0f32; count]);
    let (mut chain, mut joins) = (Vec::new(), Vec::new());
    while rows.len() > 1 {
        let tip = chain.pop().unwrap_or(rows[0]);
        // Ties go to the cluster that the chain came from, so it cannot cycle.
        let previous = chain.last().copied();
        let mut nearest = previous.unwrap_or(rows[usize::from(rows[0] == tip)]);
        let mut least = triangle[at(tip, nearest)];
        for &row in rows.iter().filter(|&&row| row != tip) {
            if triangle[at(tip, row)] < least {
                (nearest, least) = (row, triangle[at(tip, row)]);
            }
        }
        if previous != Some(nearest) {
            chain.extend([tip, nearest]);
            continue;
        }
        chain.pop();
        let (kept, dropped) = (tip.min(nearest), tip.max(nearest));
        rows.retain(|&row| row != dropped);
        for &row in rows.iter().filter(|&&row| row != kept) {
            let (a, b) = (triangle[at(kept, row)], triangle[at(dropped, row)]);
            triangle[at(kept, row)] = a.min(b) + MEAN_SHARE * (a - b).abs() / 2.0;
        }
        heights[kept] = (least / 2.0).max(heights[kept]).max(heights[dropped]);
        joins.push(Join { children: [nodes[kept], nodes[dropped]], height: heights[kept].into() });
        nodes[kept] = count + joins.len() - 1;
    }
    GuideTree { joins }
}
