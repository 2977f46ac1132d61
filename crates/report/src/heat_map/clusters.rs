//! An order of sequences that puts similar ones side by side, by average linkage.

use kodama::Method;

/// Sequences in the order of the leaves of their tree.
pub struct Clusters {
    pub order: Vec<usize>,
    /// The children and the height of each inner node. Of n sequences, join k makes node n + k.
    pub joins: Vec<([usize; 2], f64)>,
}

impl Clusters {
    /// Clusters `count` sequences, at least one, by a `distance` that is finite and symmetric.
    pub fn new(count: usize, distance: impl Fn(usize, usize) -> f64) -> Self {
        let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
        let mut distances: Vec<f64> = pairs.map(|(a, b)| distance(a, b)).collect();
        let tree = kodama::linkage(&mut distances, count, Method::Average);
        let join = |step: &kodama::Step<f64>| ([step.cluster1, step.cluster2], step.dissimilarity);
        let joins: Vec<_> = tree.steps().iter().map(join).collect();

        // Either child may be turned round. They are turned so that their closest ends meet.
        let mut leaves: Vec<Vec<usize>> = (0..count).map(|leaf| vec![leaf]).collect();
        for &(children, _) in &joins {
            let [mut left, mut right] = children.map(|child| std::mem::take(&mut leaves[child]));
            let end =
                |leaves: &[usize], is_last| leaves[if is_last { leaves.len() - 1 } else { 0 }];
            let seam = |&[turns_left, turns_right]: &[bool; 2]| {
                distance(end(&left, !turns_left), end(&right, turns_right))
            };
            let turns = [[false, false], [false, true], [true, false], [true, true]].into_iter();
            let best = turns.min_by(|a, b| seam(a).total_cmp(&seam(b))).unwrap_or_default();
            for (child, _) in [&mut left, &mut right].into_iter().zip(best).filter(|turn| turn.1) {
                child.reverse();
            }
            leaves.push([left, right].concat());
        }
        Self { order: leaves.pop().unwrap_or_default(), joins }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_on_a_line_come_out_in_their_order() {
        let points = [50.0, 0.0, 21.0, 3.0, 52.5, 20.0, 1.0, 57.0, 25.0_f64];
        let clusters = Clusters::new(points.len(), |a, b| (points[a] - points[b]).abs());
        let ordered = clusters.order.iter().map(|&leaf| points[leaf]);
        assert_eq!(clusters.order.len(), points.len());
        assert!(ordered.clone().is_sorted() || ordered.rev().is_sorted(), "{:?}", clusters.order);
        assert_eq!(Clusters::new(1, |_, _| 0.0).order, [0]);
    }
}
