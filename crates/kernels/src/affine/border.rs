//! The bytes of an affine border.
//!
//! A border is one plane of *steps* and then one of *gaps* for each gap piece, in unsigned
//! little-endian integers:
//! - `step[k] = H[k] - H[k-1] + open + extend`, with the costs of the first piece
//! - `gap[k] = H[k] - extend - G[k]`, with `G` as in [`Cell::gaps`]. It lies in `0..=open`.
//!
//! Neither grows with the total score, so with usual scores each is one byte. Linear gaps outside
//! local mode have no plane of gaps. Checkpoints hold these bytes: a change needs a migration.

use std::ops::Range;

use strandline_model::{GapPiece, Score, Scoring};

use crate::Border;

/// The most gap pieces of a scoring.
pub(super) const MAX_PIECES: usize = 2;

/// One cell of a border, decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    /// `H`: the best score of any path to this cell.
    pub score: Score,
    /// For each piece in use, the best score of a path that crosses the border here and reaches
    /// the next cell by a gap at that price.
    pub gaps: [Score; MAX_PIECES],
}

/// Converts between borders and scores.
#[derive(Clone, Copy, Debug)]
pub(super) struct Codec {
    pub lane_bytes: usize,
    gap_planes: usize,
    /// The first piece and the last, which may be the same.
    pieces: [GapPiece; MAX_PIECES],
}

/// The planes of some cells of a border. A plane that the border lacks is empty.
pub(super) struct Planes<Bytes> {
    pub steps: Bytes,
    pub gaps: [Bytes; MAX_PIECES],
}

/// Evaluates `$body` with the constant `N` set to the codec's lane size.
macro_rules! with_lane_size {
    ($codec:expr, $body:expr) => {
        match $codec.lane_bytes {
            1 => with_lane_size!(@ 1, $body),
            2 => with_lane_size!(@ 2, $body),
            _ => with_lane_size!(@ 4, $body),
        }
    };
    (@ $bytes:literal, $body:expr) => {{
        const N: usize = $bytes;
        $body
    }};
}

#[inline]
fn unsigned<const N: usize>(bytes: &[u8; N]) -> u32 {
    let mut wide = [0; 4];
    wide[..N].copy_from_slice(bytes);
    u32::from_le_bytes(wide)
}

impl Codec {
    pub fn new(scoring: &Scoring, lane_bytes: usize, has_gaps: bool) -> Self {
        let pieces = scoring.gap_pieces();
        let gap_planes = if has_gaps { pieces.len() } else { 0 };
        Self { lane_bytes, gap_planes, pieces: [pieces[0], pieces[pieces.len() - 1]] }
    }

    /// As [`Scoring::gap_pieces`].
    #[inline]
    pub fn pieces(&self) -> &[GapPiece] {
        &self.pieces[..self.gap_planes.max(1)]
    }

    /// The piece of the longest gaps, with the highest `open` and the lowest `extend`.
    #[inline]
    pub fn long_piece(&self) -> GapPiece {
        self.pieces[MAX_PIECES - 1]
    }

    /// The cost of a gap of one letter, and so the most that a step can fall.
    #[inline]
    fn first_letter(&self) -> Score {
        self.pieces[0].cost(1)
    }

    pub fn cell_bytes(&self) -> usize {
        self.lane_bytes * (1 + self.gap_planes)
    }

    pub fn len(&self, border: &Border) -> usize {
        border.cells.len() / self.cell_bytes()
    }

    fn planes<'b>(&self, border: &'b Border, cells: Range<usize>) -> Planes<&'b [u8]> {
        let mut planes = border.cells.chunks((self.len(border) * self.lane_bytes).max(1));
        let bytes = cells.start * self.lane_bytes..cells.end * self.lane_bytes;
        let mut next = || planes.next().map_or(&[][..], |plane| &plane[bytes.clone()]);
        Planes { steps: next(), gaps: [next(), next()] }
    }

    pub fn planes_mut<'b>(
        &self,
        border: &'b mut Border,
        cells: Range<usize>,
    ) -> Planes<&'b mut [u8]> {
        let plane_bytes = self.len(border) * self.lane_bytes;
        let mut planes = border.cells.chunks_mut(plane_bytes.max(1));
        let bytes = cells.start * self.lane_bytes..cells.end * self.lane_bytes;
        let mut next = || planes.next().map_or(&mut [][..], |plane| &mut plane[bytes.clone()]);
        Planes { steps: next(), gaps: [next(), next()] }
    }

    /// Element `index` of a plane, or 0 of an empty one.
    #[inline]
    pub fn read(&self, plane: &[u8], index: usize) -> Score {
        with_lane_size!(self, plane.as_chunks::<N>().0.get(index).map_or(0, unsigned).into())
    }

    fn write(&self, plane: &mut [u8], index: usize, value: Score) {
        debug_assert!((0..1 << (8 * self.lane_bytes)).contains(&value));
        with_lane_size!(self, {
            if let Some(element) = plane.as_chunks_mut::<N>().0.get_mut(index) {
                element.copy_from_slice(&value.to_le_bytes()[..N]);
            }
        });
    }

    /// The cell of a `score` from which a gap can only be opened afresh.
    pub fn closed(&self, score: Score) -> Cell {
        Cell { score, gaps: self.pieces.map(|piece| score - piece.cost(1)) }
    }

    /// The cell that a step and its gaps lead to from the score before it.
    #[inline]
    pub fn next(&self, before: Score, step: Score, gap: impl Fn(usize) -> Score) -> Cell {
        let mut cell = self.closed(before + step - self.first_letter());
        for piece in 0..self.gap_planes {
            cell.gaps[piece] += self.pieces[piece].open - gap(piece);
        }
        cell
    }

    /// How much the score changes over `cells`.
    pub fn rise(&self, border: &Border, cells: Range<usize>) -> Score {
        let sum: Score = with_lane_size!(self, {
            border.cells.as_chunks::<N>().0[cells.clone()]
                .iter()
                .map(|step| Score::from(unsigned(step)))
                .sum()
        });
        sum - cells.len() as Score * self.first_letter()
    }

    /// The score of the last cell.
    pub fn last(&self, border: &Border) -> Score {
        border.corner + self.rise(border, 0..self.len(border))
    }

    pub fn cells<'b>(&'b self, border: &'b Border) -> impl Iterator<Item = Cell> + 'b {
        let Planes { steps, gaps } = self.planes(border, 0..self.len(border));
        (0..self.len(border)).scan(border.corner, move |score, k| {
            let cell = self.next(*score, self.read(steps, k), |piece| self.read(gaps[piece], k));
            *score = cell.score;
            Some(cell)
        })
    }

    /// The scores of the corner and of each cell.
    pub fn scores(&self, border: &Border) -> Vec<Score> {
        let (length, mut score) = (self.len(border), border.corner);
        let mut scores = Vec::with_capacity(length + 1);
        scores.push(score);
        with_lane_size!(self, {
            scores.extend(border.cells.as_chunks::<N>().0[..length].iter().map(|step| {
                score += Score::from(unsigned(step)) - self.first_letter();
                score
            }));
        });
        scores
    }

    pub fn decode(&self, border: &Border) -> Vec<Cell> {
        self.cells(border).collect()
    }

    pub fn encode(&self, corner: Score, cells: &[Cell]) -> Border {
        let mut border = Border { corner, cells: vec![0; cells.len() * self.cell_bytes()] };
        let Planes { steps, mut gaps } = self.planes_mut(&mut border, 0..cells.len());
        let mut before = corner;
        for (k, cell) in cells.iter().enumerate() {
            self.write(steps, k, cell.score - before + self.first_letter());
            for ((plane, piece), gap) in gaps.iter_mut().zip(self.pieces()).zip(cell.gaps) {
                self.write(plane, k, cell.score - piece.extend - gap);
            }
            before = cell.score;
        }
        border
    }

    /// The [closed](Self::closed) cells `1..=length` of a convex `score`, which ends in a straight
    /// line of this `slope`.
    pub fn ramp(
        &self,
        corner: Score,
        score: impl Fn(usize) -> Score,
        slope: Score,
        length: usize,
    ) -> Border {
        let plane = |value: Score| value.to_le_bytes()[..self.lane_bytes].repeat(length);
        let mut cells = plane(slope + self.first_letter());
        let bend = (1..length).map(|k| score(k + 1) - score(k)).take_while(|&rise| rise != slope);
        for (k, rise) in std::iter::once(score(1) - corner).chain(bend).enumerate() {
            self.write(&mut cells, k, rise + self.first_letter());
        }
        self.pieces[..self.gap_planes].iter().for_each(|piece| cells.extend(plane(piece.open)));
        Border { corner, cells }
    }

    /// A part of a border. Giving the `corner` of the part saves adding up the steps before it.
    pub fn slice(&self, border: &Border, cells: Range<usize>, corner: Option<Score>) -> Border {
        let corner = corner.unwrap_or_else(|| border.corner + self.rise(border, 0..cells.start));
        let Planes { steps, gaps: [first, second] } = self.planes(border, cells);
        Border { corner, cells: [steps, first, second].concat() }
    }
}
