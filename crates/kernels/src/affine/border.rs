//! The bytes of an affine border.
//!
//! A border is one plane of *steps* and then one of *gaps*, in unsigned little-endian integers:
//! - `step[k] = H[k] - H[k-1] + open + extend`
//! - `gap[k] = H[k] - extend - G[k]`, with `G` as in [`Cell::gap`]. It lies in `0..=open`.
//!
//! Neither grows with the total score, so with usual scores each is one byte. Linear gaps outside
//! local mode have no plane of gaps. Checkpoints hold these bytes: a change needs a migration.

use std::ops::Range;

use strandline_model::Score;

use crate::Border;

/// One cell of a border, decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    /// `H`: the best score of any path to this cell.
    pub score: Score,
    /// The best score of a path that crosses the border here and reaches the next cell by a gap.
    pub gap: Score,
}

/// Converts between borders and scores.
#[derive(Clone, Copy, Debug)]
pub(super) struct Codec {
    pub lane_bytes: usize,
    pub has_gaps: bool,
    pub open: Score,
    pub extend: Score,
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
    pub fn cell_bytes(&self) -> usize {
        self.lane_bytes * (1 + usize::from(self.has_gaps))
    }

    pub fn len(&self, border: &Border) -> usize {
        border.cells.len() / self.cell_bytes()
    }

    /// The steps and the gaps, the latter empty if there are none.
    pub fn planes<'b>(&self, border: &'b Border) -> (&'b [u8], &'b [u8]) {
        border.cells.split_at(self.len(border) * self.lane_bytes)
    }

    pub fn planes_mut<'b>(&self, border: &'b mut Border) -> (&'b mut [u8], &'b mut [u8]) {
        let steps = self.len(border) * self.lane_bytes;
        border.cells.split_at_mut(steps)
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
        Cell { score, gap: score - self.open - self.extend }
    }

    /// The cell that a step and a gap lead to from the score before it.
    #[inline]
    pub fn next(&self, before: Score, step: Score, gap: Score) -> Cell {
        let score = before + step - self.open - self.extend;
        Cell { score, gap: score - self.extend - gap }
    }

    /// How much the score changes over `cells`.
    pub fn rise(&self, border: &Border, cells: Range<usize>) -> Score {
        let steps = self.planes(border).0;
        let sum: Score = with_lane_size!(self, {
            steps.as_chunks::<N>().0[cells.clone()]
                .iter()
                .map(|step| Score::from(unsigned(step)))
                .sum()
        });
        sum - cells.len() as Score * (self.open + self.extend)
    }

    /// The score of the last cell.
    pub fn last(&self, border: &Border) -> Score {
        border.corner + self.rise(border, 0..self.len(border))
    }

    pub fn cells<'b>(&'b self, border: &'b Border) -> impl Iterator<Item = Cell> + 'b {
        let (steps, gaps) = self.planes(border);
        (0..self.len(border)).scan(border.corner, move |score, k| {
            let cell = self.next(*score, self.read(steps, k), self.read(gaps, k));
            *score = cell.score;
            Some(cell)
        })
    }

    pub fn decode(&self, border: &Border) -> Vec<Cell> {
        self.cells(border).collect()
    }

    pub fn encode(&self, corner: Score, cells: &[Cell]) -> Border {
        let mut border = Border { corner, cells: vec![0; cells.len() * self.cell_bytes()] };
        let (steps, gaps) = self.planes_mut(&mut border);
        let mut before = corner;
        for (k, cell) in cells.iter().enumerate() {
            self.write(steps, k, cell.score - before + self.open + self.extend);
            self.write(gaps, k, cell.score - self.extend - cell.gap);
            before = cell.score;
        }
        border
    }

    /// `length` [closed](Self::closed) cells that start at `first` and change by `slope`.
    pub fn ramp(&self, corner: Score, first: Score, slope: Score, length: usize) -> Border {
        let plane = |value: Score| value.to_le_bytes()[..self.lane_bytes].repeat(length);
        let mut cells = plane(slope + self.open + self.extend);
        self.write(&mut cells, 0, first - corner + self.open + self.extend);
        if self.has_gaps {
            cells.extend(plane(self.open));
        }
        Border { corner, cells }
    }

    /// A part of a border. Giving the `corner` of the part saves adding up the steps before it.
    pub fn slice(&self, border: &Border, cells: Range<usize>, corner: Option<Score>) -> Border {
        let corner = corner.unwrap_or_else(|| border.corner + self.rise(border, 0..cells.start));
        let (steps, gaps) = self.planes(border);
        let bytes = cells.start * self.lane_bytes..cells.end * self.lane_bytes;
        Border {
            corner,
            cells: [&steps[bytes.clone()], gaps.get(bytes).unwrap_or_default()].concat(),
        }
    }
}
