//! Single linkage in linear memory. In a random order, each sequence is linked to its nearest few
//! among those before it. The early ones have few to choose from, so they make the long links
//! between subfamilies, and the graph is connected. Its minimum spanning tree gives the joins.

use strandline_model::{GuideTree, Join, Team};

use super::{Metric, each_row};

/// The links that each sequence makes.
const NEIGHBOURS: usize = 16;

/// Puts `order` in an order that depends only on its length and the seed.
pub(super) fn shuffle(order: &mut [usize], mut seed: u64) {
    for last in 1..order.len() {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        order.swap(last, (seed >> 32) as usize % (last + 1));
    }
}

/// The tree whose leaves are the places in `order`.
pub(super) fn cluster(team: &impl Team, metric: &impl Metric, order: &[usize]) -> GuideTree {
    let rows = each_row(team, metric, order, metric.landmarks(), nearest);
    let links = rows.into_iter().enumerate().flat_map(|(later, nearest)| {
        nearest.into_iter().map(move |(distance, earlier)| (distance, [earlier, later]))
    });
    let mut links: Vec<_> = links.collect();
    links.sort_by(|a, b| a.0.total_cmp(&b.0));

    // Each node points at one of its ancestors, or at itself if it has none yet.
    let (mut above, mut joins): (Vec<usize>, _) = ((0..order.len()).collect(), Vec::new());
    for (distance, ends) in links {
        let children = ends.map(|mut node| {
            while above[node] != node {
                above[node] = above[above[node]];
                node = above[node];
            }
            node
        });
        if children[0] != children[1] {
            let parent = above.len();
            above.push(parent);
            children.iter().for_each(|&child| above[child] = parent);
            joins.push(Join { children, height: f64::from(distance) / 2.0 });
        }
    }
    GuideTree { joins }
}

/// The least few of `distances` with their places, the first of equals first.
fn nearest(distances: &[f32]) -> Vec<(f32, usize)> {
    let (mut nearest, mut bound) = (Vec::<(f32, usize)>::new(), f32::INFINITY);
    for (place, &distance) in distances.iter().enumerate() {
        if distance < bound {
            nearest.insert(nearest.partition_point(|near| near.0 <= distance), (distance, place));
            nearest.truncate(NEIGHBOURS);
            bound = nearest.get(NEIGHBOURS - 1).map_or(bound, |farthest| farthest.0);
        }
    }
    nearest
}
