//! A score that some real alignment attains, found in time linear in the sequences.
//!
//! The matrix is crossed by way of anchors, and each leg between two waypoints is aligned exactly.
//! Joining the legs can only merge gaps, so the whole scores at least the sum of the legs.

use strandline_kernels::{AffineKernel, Isa};
use strandline_model::{Mode, Scheme, Score};

use crate::anchors::Point;

/// Legs are at least this long where anchors are dense, since short ones leave lanes idle.
const SHORT_LEG: usize = 512;

/// A lower bound on the optimal score, if the anchors suggest a route.
pub(crate) fn attained(
    scheme: &Scheme,
    isa: Isa,
    anchors: &[Point],
    [query, target]: [&[u8]; 2],
) -> Option<Score> {
    let waypoints = waypoints(scheme.mode, anchors, (query.len(), target.len()))?;
    let global = Scheme {
        mode: if scheme.mode == Mode::Lcs { Mode::Lcs } else { Mode::Global },
        ..scheme.clone()
    };
    let kernel = AffineKernel::new(&global, isa, query, target);
    let shorter = query.len().min(target.len());
    let scores = waypoints.windows(2).flat_map(|leg| leg_scores(&kernel, leg[0], leg[1], shorter));
    if scheme.mode != Mode::Local {
        return Some(scores.sum());
    }
    let best_ending_here = scores.scan(0, |run, score| {
        *run = (*run + score).max(0);
        Some(*run)
    });
    best_ending_here.max()
}

/// A start that `mode` allows, some of the anchors, and an end that it allows. Without anchors,
/// only a global alignment has a route worth trying.
fn waypoints(mode: Mode, anchors: &[Point], (rows, cols): Point) -> Option<Vec<Point>> {
    let (mut start, mut end) = ((0, 0), (rows, cols));
    if mode.frees_target_ends() {
        // Follow the diagonals of the outer anchors to the edge of the matrix.
        let (first, last) = (*anchors.first()?, *anchors.last()?);
        let (back, on) = (first.0.min(first.1), (rows - last.0).min(cols - last.1));
        (start.1, end.1) = (first.1 - back, last.1 + on);
        if mode.frees_query_ends() {
            (start.0, end.0) = (first.0 - back, last.0 + on);
        }
    }
    let mut waypoints = vec![start];
    for (index, &anchor) in anchors.iter().enumerate() {
        let is_far = |a: Point, b: Point| (b.0 - a.0).max(b.1 - a.1) >= SHORT_LEG;
        let next = anchors.get(index + 1).copied().unwrap_or(end);
        if is_far(waypoints[waypoints.len() - 1], anchor) || is_far(anchor, next) {
            waypoints.push(anchor);
        }
    }
    waypoints.push(end);
    Some(waypoints)
}

/// The scores of the legs from `from` to `to`, in a matrix whose `shorter` side is given. A long way
/// is cut along a straight line, so that estimating costs a few per cent of a whole fill at most.
pub(crate) fn leg_scores(
    kernel: &AffineKernel,
    from: Point,
    to: Point,
    shorter: usize,
) -> impl Iterator<Item = Score> {
    let (rows, cols) = (to.0 - from.0, to.1 - from.1);
    let legs = rows.min(cols).div_ceil((shorter / 32).clamp(SHORT_LEG, 32_768)).max(1);
    let point = move |leg: usize| (from.0 + rows * leg / legs, from.1 + cols * leg / legs);
    (0..legs).map(move |leg| {
        let (from, to) = (point(leg), point(leg + 1));
        kernel.global_score(from.0..to.0, from.1..to.1)
    })
}
