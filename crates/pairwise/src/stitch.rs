//! Aligns the pieces of a matrix that was cut at forced anchors, and joins them.
//!
//! Every optimal path is one optimal path of each piece, so the tie-break picks the same moves.

use strandline_kernels::{AffineKernel, Kernel, Shape};
use strandline_model::{Cigar, Op, Path, Phase, Score};
use strandline_runtime::{Engine, Error};

use crate::Options;
use crate::forced::Piece;

/// Up to this side, each rank aligns a piece for itself sooner than the engine could start on it.
const SMALL_SIDE: usize = 256;
/// Some milliseconds of small pieces. A count, unlike a clock, keeps the ranks in step.
const PIECES_BETWEEN_PAUSES: usize = 4096;

fn is_small(piece: &Piece) -> bool {
    let (rows, cols) = (piece.rows.len(), piece.cols.len());
    rows.max(cols) <= SMALL_SIDE || rows.min(cols) == 0
}

fn kernel_of<'a>(
    options: &'a Options,
    piece: &Piece,
    [query, target]: [&'a [u8]; 2],
) -> AffineKernel<'a> {
    let (query, target) = (&query[piece.rows.clone()], &target[piece.cols.clone()]);
    crate::kernel_of(options, Some(piece.attained), query, target)
}

/// The matrices that the engine fills for `pieces`.
pub(crate) fn shapes(options: &Options, pieces: &[Piece], both: [&[u8]; 2]) -> Vec<Shape> {
    let large = pieces.iter().filter(|piece| !is_small(piece));
    large.map(|piece| kernel_of(options, piece, both).shape()).collect()
}

/// The optimal score of the matrix of `whole`, and its first path if `options` ask for one.
/// Collective.
pub(crate) fn align(
    engine: &Engine,
    options: &Options,
    whole: &AffineKernel,
    pieces: &[Piece],
    both @ [query, target]: [&[u8]; 2],
) -> Result<(Score, Option<Path>), Error> {
    let traced = options.paths > 0;
    let parts = engine.in_parts(whole, traced)?;
    let solve = |piece: &Piece| {
        let (rows, cols) = (piece.rows.clone(), piece.cols.clone());
        if is_small(piece) {
            let score = whole.global_score(rows.clone(), cols.clone());
            return Ok((score, traced.then(|| whole.global_cigar(rows, cols, score))));
        }
        let kernel = kernel_of(options, piece, both);
        let solution = parts.fill(&kernel, (rows.start, cols.start))?;
        let score = solution.score().expect("the piece attains its bound");
        Ok::<_, Error>((score, solution.paths(options.paths)?.pop().map(|path| path.cigar)))
    };

    let (mut score, mut cigar, mut row) = (0, Cigar::default(), 0);
    let pair = |&code: &u8| Score::from(options.scheme.scoring.pair(code, code));
    engine.world().timed(Phase::Compute, || {
        for (done, piece) in (1usize..).zip(pieces) {
            if done.is_multiple_of(PIECES_BETWEEN_PAUSES) {
                parts.pause(row)?;
            }
            let (own_score, own_cigar) = solve(piece)?;
            score += query[row..piece.rows.start].iter().map(pair).sum::<Score>() + own_score;
            cigar.push(Op::Match, piece.rows.start - row);
            cigar.extend(own_cigar.iter().flat_map(Cigar::runs).copied());
            row = piece.rows.end;
        }
        Ok::<_, Error>(())
    })?;
    score += query[row..].iter().map(pair).sum::<Score>();
    cigar.push(Op::Match, query.len() - row);
    Ok((score, traced.then_some(Path { query: 0..query.len(), target: 0..target.len(), cigar })))
}
