//! Aligns the pieces of a matrix that was cut at forced anchors, and joins them.
//!
//! Every optimal path is one optimal path of each piece, so the tie-break picks the same moves.

use strandline_model::{Cigar, Op, Path, Phase, Score};
use strandline_runtime::{Engine, Error, Parts};

use crate::chain::Point;
use crate::loss::Losses;
use crate::piece::Piece;
use crate::small::Rectangle;
use crate::survey::Survey;
use crate::workers::Workers;

/// Some milliseconds of small pieces.
const TASK_PIECES: usize = 512;

/// The optimal score of the surveyed matrix, and its first path if that is `traced`. Collective.
pub(crate) fn align(
    engine: &Engine,
    parts: &Parts,
    survey: &Survey,
    pieces: &[Piece],
    traced: bool,
) -> Result<(Score, Option<Path>), Error> {
    let Survey { small, losses: losses @ Losses { query, target, .. }, .. } = survey;
    let rectangles: Vec<Rectangle> =
        pieces.iter().filter(|piece| piece.is_small()).map(Piece::rectangle).collect();
    let tasks: Vec<_> = rectangles.chunks(TASK_PIECES).collect();
    let task = |own: &&[Rectangle]| Some(small.align([query, target], own));
    let done = engine.world().timed(Phase::Compute, || Workers::All(engine).map(&tasks, task))?;
    let mut done = done.into_iter().flatten();

    let mut joined =
        Joined { losses, start: (0, 0), end: (0, 0), score: 0, cigar: Cigar::default() };
    for piece in pieces {
        let (corner, mut end) =
            ((piece.rows.start, piece.cols.start), (piece.rows.end, piece.cols.end));
        joined.pair_up_to(corner.0);
        let (score, cigar) = if piece.is_small() {
            done.next().expect("each small piece was aligned")
        } else {
            let kernel = survey.kernel(piece);
            let solution = parts.fill(&kernel, corner)?;
            let score = solution.score().expect("the route crosses the piece") - kernel.origin();
            let path = solution.paths(usize::from(traced))?.pop();
            if let Some(Path { query, target, .. }) = &path {
                end = (corner.0 + query.end, corner.1 + target.end);
                if !piece.pinned[0] {
                    joined.start = (query.start, target.start);
                }
            }
            (score, path.map(|path| path.cigar).unwrap_or_default())
        };
        joined.cigar.extend(cigar.runs().iter().copied());
        (joined.score, joined.end) = (joined.score + score, end);
    }
    if pieces.last().is_none_or(|last| last.pinned[1]) {
        joined.pair_up_to(query.len());
    }
    let Joined { start, end, score, cigar, .. } = joined;
    Ok((score, traced.then_some(Path { query: start.0..end.0, target: start.1..end.1, cigar })))
}

/// The alignment so far.
struct Joined<'a> {
    losses: &'a Losses<'a>,
    start: Point,
    end: Point,
    score: Score,
    cigar: Cigar,
}

impl Joined<'_> {
    /// Follows the diagonal to `row`.
    fn pair_up_to(&mut self, row: usize) {
        let (query, target) =
            (&self.losses.query[self.end.0..row], &self.losses.target[self.end.1..]);
        let (scoring, mut first_equal) = (self.losses.scoring(), 0);
        for (index, (&query, &target)) in query.iter().zip(target).enumerate() {
            self.score += Score::from(scoring.pair(query, target));
            if query != target {
                self.cigar.push(Op::Match, index - first_equal);
                self.cigar.push(Op::Mismatch, 1);
                first_equal = index + 1;
            }
        }
        self.cigar.push(Op::Match, query.len() - first_equal);
        self.end = (row, self.end.1 + query.len());
    }
}
