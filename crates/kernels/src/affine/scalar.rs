//! The recurrences, one cell at a time in 64 bits: the twin of every vector routine here.

use strandline_model::{GapPiece, Mode, Scheme, Score};

use super::Patch;
use super::border::{Cell, Codec};

/// The best scores of the paths to one cell, by their last move and the piece that prices it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrivals<const PIECES: usize> {
    pub diag: Score,
    pub up: [Score; PIECES],
    pub left: [Score; PIECES],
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
    /// in `left`. Each gap piece `p` has an `E` and an `F` of its own (Gotoh, "Optimal sequence
    /// alignment allowing for long gaps"):
    /// - `E[p][i,j] = max(E[p][i,j-1], H[i,j-1] - open[p]) - extend[p]`
    /// - `F[p][i,j] = max(F[p][i-1,j], H[i-1,j] - open[p]) - extend[p]`
    /// - `H[i,j] = max(H[i-1,j-1] + s(i,j), every E[p][i,j] and F[p][i,j])`, in local mode at least 0
    #[inline]
    pub fn sweep<const PIECES: usize>(
        &mut self,
        scheme: &Scheme,
        mut visit: impl FnMut(Score, Arrivals<PIECES>),
    ) {
        let scoring = &scheme.scoring;
        let pieces: [GapPiece; PIECES] = scoring.gap_pieces().try_into().expect("as many pieces");
        let floor = if scheme.mode == Mode::Local { 0 } else { Score::MIN };
        let in_use = |cell: &Cell| -> [Score; PIECES] { std::array::from_fn(|p| cell.gaps[p]) };
        let mut row_corner = self.corner;
        for (&query, row_end) in self.query.iter().zip(&mut self.left) {
            let mut left = *row_end;
            let mut diagonal = std::mem::replace(&mut row_corner, left.score);
            for (&target, above) in self.target.iter().zip(&mut self.top) {
                let diag = diagonal + Score::from(scoring.pair(query, target));
                let (f, e) = (in_use(above), in_use(&left));
                let score =
                    e.into_iter().fold(f.into_iter().fold(diag.max(floor), Score::max), Score::max);
                visit(score, Arrivals { diag, up: f, left: e });
                diagonal = std::mem::replace(&mut above.score, score);
                left.score = score;
                for (p, piece) in pieces.iter().enumerate() {
                    above.gaps[p] = f[p].max(score - piece.open) - piece.extend;
                    left.gaps[p] = e[p].max(score - piece.open) - piece.extend;
                }
            }
            *row_end = left;
        }
    }

    /// [`Self::sweep`], for a visitor that wants only `H`.
    #[inline]
    pub fn sweep_scores(&mut self, scheme: &Scheme, mut visit: impl FnMut(Score)) {
        match scheme.scoring.gap_pieces().len() {
            1 => self.sweep::<1>(scheme, |score, _| visit(score)),
            _ => self.sweep::<2>(scheme, |score, _| visit(score)),
        }
    }
}

/// Sweeps a patch, and returns its highest score or 0.
pub(super) fn sweep(scheme: &Scheme, codec: &Codec, patch: &mut Patch) -> Score {
    let (mut block, mut peak) = (Block::of(codec, patch), 0);
    block.sweep_scores(scheme, |score| peak = score.max(peak));
    (patch.top, patch.left) = (
        codec.encode(codec.last(&patch.left), &block.top),
        codec.encode(codec.last(&patch.top), &block.left),
    );
    peak
}
