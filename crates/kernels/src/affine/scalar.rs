//! The recurrences, one cell at a time in 64 bits: the twin of every vector routine here.

use strandline_model::{Mode, Scheme, Score};

use super::Patch;
use super::border::{Cell, Codec};

/// The best scores of the paths to one cell, by their last move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrivals {
    pub diag: Score,
    pub up: Score,
    pub left: Score,
}

/// A rectangle with decoded borders.
pub(super) struct Block<'a> {
    pub query: &'a [u8],
    pub target: &'a [u8],
    pub corner: Score,
    pub top: Vec<Cell>,
    pub left: Vec<Cell>,
}

impl<'a> Block<'a> {
    pub fn of(codec: &Codec, patch: &Patch<'a>) -> Self {
        let (top, left) = (codec.decode(&patch.top), codec.decode(&patch.left));
        Self { query: patch.query, target: patch.target, corner: patch.top.corner, top, left }
    }

    /// Shows each cell to `visit`, row by row, and leaves the last row in `top` and the last column
    /// in `left`. A gap of length `k` costs `open + k * extend` (Gotoh):
    /// - `E[i,j] = max(E[i,j-1], H[i,j-1] - open) - extend`
    /// - `F[i,j] = max(F[i-1,j], H[i-1,j] - open) - extend`
    /// - `H[i,j] = max(H[i-1,j-1] + s(i,j), E[i,j], F[i,j])`, and in local mode at least 0
    #[inline]
    pub fn sweep(&mut self, scheme: &Scheme, mut visit: impl FnMut(Score, Arrivals)) {
        let scoring = &scheme.scoring;
        let (open, extend) = (Score::from(scoring.gap_open()), Score::from(scoring.gap_extend()));
        let floor = if scheme.mode == Mode::Local { 0 } else { Score::MIN };
        let mut row_corner = self.corner;
        for (&query, row_end) in self.query.iter().zip(&mut self.left) {
            let mut left = *row_end;
            let mut diagonal = std::mem::replace(&mut row_corner, left.score);
            for (&target, above) in self.target.iter().zip(&mut self.top) {
                let diag = diagonal + Score::from(scoring.pair(query, target));
                let score = diag.max(above.gap).max(floor).max(left.gap);
                visit(score, Arrivals { diag, up: above.gap, left: left.gap });
                diagonal = above.score;
                *above = Cell { score, gap: above.gap.max(score - open) - extend };
                left = Cell { score, gap: left.gap.max(score - open) - extend };
            }
            *row_end = left;
        }
    }
}

/// Sweeps a patch, and returns its highest score or 0.
pub(super) fn sweep(scheme: &Scheme, codec: &Codec, patch: &mut Patch) -> Score {
    let (mut block, mut peak) = (Block::of(codec, patch), 0);
    block.sweep(scheme, |score, _| peak = score.max(peak));
    (patch.top, patch.left) = (
        codec.encode(codec.last(&patch.left), &block.top),
        codec.encode(codec.last(&patch.top), &block.left),
    );
    peak
}
