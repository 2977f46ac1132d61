//! One real alignment, found in time linear in the sequences.
//!
//! The matrix is crossed by way of a [`Chain`], and each *leg* between two waypoints is aligned
//! exactly. Joining the legs can only merge gaps, so between any two of its cells some path loses
//! no more than the route is said to.

use serde::{Deserialize, Serialize};
use strandline_kernels::AffineKernel;
use strandline_model::{Cigar, Mode, Op, Score};
use strandline_runtime::Error;

use crate::Options;
use crate::chain::{Chain, Point};
use crate::loss::Losses;
use crate::small::{Rectangle, SmallAligner, is_small};
use crate::workers::Workers;

/// Legs that are only scored are at least this long, since short ones leave lanes idle.
const SCORED_LEG: usize = 512;
/// Longer legs are cut along a straight line.
const LONGEST_LEG: usize = 16_384;
/// About the letters of both sequences that one task aligns.
const TASK_LETTERS: usize = 1 << 17;

/// Pairs of the route that lose nothing. A run of length 0 only marks a cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Run {
    pub row: usize,
    pub col: usize,
    pub length: usize,
    /// What the route has lost before it.
    pub loss: Score,
}

/// An alignment, as far as it was traced.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Route {
    pub runs: Vec<Run>,
    pub loss: Score,
}

impl Route {
    /// The route along `chain`, if that suggests one. Unless it is `traced`, only its loss is known.
    pub fn along(
        workers: Workers,
        small: &SmallAligner,
        losses: &Losses,
        chain: &Chain,
        traced: bool,
    ) -> Result<Option<Self>, Error> {
        let (mode, corner) = (losses.scheme.mode, (losses.query.len(), losses.target.len()));
        let Some((start, end)) = ends(mode, &chain.points, corner) else { return Ok(None) };
        let waypoints = waypoints(start, &chain.points, end, corner, traced);
        let task_of = |&(row, col): &Point| (row + col) / TASK_LETTERS;
        let mut first = 0;
        let tasks: Vec<&[Point]> = (waypoints.chunk_by(|a, b| task_of(a) == task_of(b)))
            .map(|own| {
                first += own.len();
                &waypoints[first - own.len()..waypoints.len().min(first + 1)]
            })
            .collect();

        let mut route = Self { runs: Vec::new(), loss: losses.best(0..start.0) };
        for part in workers.map(&tasks, |points| Some(through(points, small, losses, traced)))? {
            let before = route.loss;
            part.runs
                .into_iter()
                .for_each(|run| route.push(Run { loss: before + run.loss, ..run }));
            route.loss += part.loss;
        }
        route.mark(end);
        route.loss += losses.best(end.0..corner.0);
        Ok(Some(if mode == Mode::Local { route.best_stretch(losses) } else { route }))
    }

    /// What the route has lost about where it enters `row`.
    pub fn loss_near(&self, row: usize) -> Score {
        let after = self.runs.partition_point(|run| run.row + run.length < row);
        self.runs.get(after).map_or(self.loss, |run| run.loss)
    }

    fn push(&mut self, run: Run) {
        match self.runs.last_mut() {
            Some(last)
                if (last.row + last.length, last.col + last.length, last.loss)
                    == (run.row, run.col, run.loss) =>
            {
                last.length += run.length
            }
            _ => self.runs.push(run),
        }
    }

    fn mark(&mut self, (row, col): Point) {
        self.push(Run { row, col, length: 0, loss: self.loss });
    }

    /// Goes `length` pairs on from a cell.
    fn pair(&mut self, losses: &Losses, (row, col): Point, length: usize) {
        let pairs = losses.imperfect_pairs((row, col), length);
        let lost = pairs.map(|(offset, [query, target])| (offset, losses.pair(query, target)));
        let mut start = 0;
        for (end, loss) in lost.filter(|&(_, loss)| loss > 0).chain([(length, 0)]) {
            if end > start {
                let (row, col, length) = (row + start, col + start, end - start);
                self.push(Run { row, col, length, loss: self.loss });
            }
            (start, self.loss) = (end + 1, self.loss + loss);
        }
    }

    fn follow(&mut self, losses: &Losses, (mut row, mut col): Point, cigar: &Cigar) {
        for &(op, length) in cigar.runs() {
            match op {
                Op::Match | Op::Mismatch => self.pair(losses, (row, col), length),
                _ => self.loss += losses.scoring().gap_cost(length),
            }
            if op == Op::Insertion {
                self.loss += losses.best(row..row + length);
            }
            row += length * usize::from(op.takes_query());
            col += length * usize::from(op.takes_target());
        }
    }

    /// The runs from the start of one to the end of another that score most, as a local alignment.
    fn best_stretch(mut self, losses: &Losses) -> Self {
        let (mut row, mut best_so_far) = (0, 0);
        let mut score_at = |run: &Run, at: usize| {
            best_so_far += losses.best(row..at);
            row = at;
            best_so_far - run.loss
        };
        // Kadane's algorithm. A start is a run and the score before it.
        let (mut lowest, mut best) = ((Score::MAX, 0), (0, 0..0, 0));
        for (index, run) in self.runs.iter().enumerate() {
            lowest = lowest.min((score_at(run, run.row), index));
            let score = score_at(run, run.row + run.length) - lowest.0;
            if score > best.0 {
                best = (score, lowest.1..index + 1, lowest.0);
            }
        }
        let (score, kept, score_before) = best;
        let runs = self.runs.drain(kept).map(|run| Run { loss: run.loss + score_before, ..run });
        Self { runs: runs.collect(), loss: losses.best(0..losses.query.len()) - score }
    }
}

/// The route from the first of the `points` to the last.
fn through(points: &[Point], small: &SmallAligner, losses: &Losses, traced: bool) -> Route {
    enum Leg {
        Diagonal,
        Traced,
        Scored,
    }
    let both @ [query, target] = [losses.query, losses.target];
    let rectangle = |leg: &[Point]| [leg[0].0..leg[1].0, leg[0].1..leg[1].1];
    let kind = |leg: Rectangle| {
        let pairs = || losses.imperfect_pairs((leg[0].start, leg[1].start), leg[0].len());
        let lost = || pairs().map(|(_, [query, target])| losses.pair(query, target)).sum::<Score>();
        if traced && leg[0].len() == leg[1].len() && lost() <= losses.excursion() {
            Leg::Diagonal
        } else if traced && is_small(&leg) {
            Leg::Traced
        } else {
            Leg::Scored
        }
    };
    let legs = || points.windows(2).map(rectangle);
    let kinds: Vec<Leg> = legs().map(kind).collect();
    let to_trace = legs().zip(&kinds).filter(|(_, kind)| matches!(kind, Leg::Traced));
    let mut paths =
        small.align(both, &to_trace.map(|(leg, _)| leg).collect::<Vec<_>>()).into_iter();

    let (Options { scheme, isa, .. }, mut tiles) = (small.options(), None);
    let mut route = Route::default();
    for ([rows, cols], kind) in legs().zip(kinds) {
        let start = (rows.start, cols.start);
        match kind {
            Leg::Diagonal => route.pair(losses, start, rows.len()),
            Leg::Traced => route.follow(losses, start, &paths.next().expect("it was traced").1),
            Leg::Scored => {
                let tiles =
                    tiles.get_or_insert_with(|| AffineKernel::new(scheme, *isa, query, target));
                route.mark(start);
                route.loss += losses.best(rows.clone()) - tiles.global_score(rows, cols);
            }
        }
    }
    route
}

/// A start and an end that `mode` allows. Without a chain, only the corners are worth trying.
fn ends(mode: Mode, chain: &[Point], (rows, cols): Point) -> Option<(Point, Point)> {
    let (mut start, mut end) = ((0, 0), (rows, cols));
    if mode.frees_target_ends() {
        // Follow the diagonals of the outer points to the edge of the matrix.
        let (first, last) = (*chain.first()?, *chain.last()?);
        let (back, on) = (first.0.min(first.1), (rows - last.0).min(cols - last.1));
        (start.1, end.1) = (first.1 - back, last.1 + on);
        if mode.frees_query_ends() {
            (start.0, end.0) = (first.0 - back, last.0 + on);
        }
    }
    Some((start, end))
}

/// The ends of the legs, which together hold a few per cent of the cells up to `corner` at most.
fn waypoints(start: Point, chain: &[Point], end: Point, corner: Point, traced: bool) -> Vec<Point> {
    let longest = (corner.0.min(corner.1) / 32).clamp(SCORED_LEG, LONGEST_LEG);
    let is_far = |a: Point, b: Point| (b.0 - a.0).max(b.1 - a.1) >= SCORED_LEG;
    let mut waypoints = vec![start];
    for (index, &to) in chain.iter().chain([&end]).enumerate() {
        let (from, next) = (waypoints[waypoints.len() - 1], *chain.get(index + 1).unwrap_or(&end));
        if traced || index == chain.len() || is_far(from, to) || is_far(to, next) {
            let (rows, cols) = (to.0 - from.0, to.1 - from.1);
            let legs = rows.min(cols).div_ceil(longest).max(1);
            let point = |leg: usize| (from.0 + rows * leg / legs, from.1 + cols * leg / legs);
            waypoints.extend((1..=legs).map(point));
        }
    }
    waypoints
}
