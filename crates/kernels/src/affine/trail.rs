//! What the lanes of a sweep leave behind for traceback.
//!
//! A trail holds every part of a border that passed between lanes, and each lane's column whenever
//! it anchored. Those are the borders of small blocks, a lane high and a period wide, so the scalar
//! twin need only recompute the blocks that a path crosses.
//!
//! Each lane runs one step of [`COLS`] columns behind the lane above: its *lag*. So with 3 lanes and
//! 2 steps to a period, the blocks of a strip are these, each marked with its period:
//!
//! ```text
//! columns          0   2   4   6   8   10
//! lane 2, lag 0    |   0   |   1   |   2
//! lane 1, lag 1    | 0 |   1   |   2   |
//! lane 0, lag 2    |   1   |   2   |   3
//! ```
//!
//! A lane reaches column `c`, counted from 0, in step `c / COLS + lag`. A block's top border is in
//! what was `handed` to its lane at those steps, and its left border in the `columns` of its period.

use std::ops::Range;

use bytemuck::Pod;
use strandline_model::Score;

use super::front::Column;
use super::layout::{COLS, Layout};
use super::plan::{Plan, Recurrence};
use super::scalar::Block;

/// The trail of one patch. Rows and columns count from the patch's corner.
#[derive(Default)]
pub(super) struct Trail {
    strips: Vec<StripTrail>,
}

/// The trail of one strip, as the bytes of whole vectors.
pub(super) struct StripTrail {
    first_row: usize,
    layout: Layout,
    /// The lanes of a vector, used or not.
    width: usize,
    /// For each step: [`COLS`] vectors of steps, then as many of gaps for each gap piece.
    handed: Vec<u8>,
    /// For each period: a vector of scores for each row, then as many of gaps for each gap piece.
    columns: Vec<u8>,
    /// For each period: the offset of each lane, and in local mode a vector of peaks.
    offsets: Vec<Score>,
    peaks: Vec<u8>,
}

impl Trail {
    /// Starts the trail of the next strip.
    pub fn begin(
        &mut self,
        plan: &Plan,
        first_row: usize,
        layout: Layout,
        vector_bytes: usize,
        cols: usize,
    ) -> &mut StripTrail {
        let steps = cols.div_ceil(COLS) + layout.lanes - 1;
        let (periods, width) = (steps.div_ceil(plan.period), vector_bytes / plan.codec.lane_bytes);
        let planes = 1 + plan.codec.pieces().len();
        self.strips.push(StripTrail {
            first_row,
            layout,
            width,
            handed: Vec::with_capacity(steps * planes * COLS * vector_bytes),
            columns: Vec::with_capacity(periods * planes * layout.rows * vector_bytes),
            offsets: Vec::with_capacity(periods * width),
            peaks: Vec::new(),
        });
        self.strips.last_mut().expect("just pushed")
    }

    /// The part up to cell `(row, col)` of the block that computes it. `query` and `target` are the
    /// patch's.
    pub fn block<'a>(
        &self,
        plan: &Plan,
        query: &'a [u8],
        target: &'a [u8],
        row: usize,
        col: usize,
    ) -> Block<'a> {
        let strip = self
            .strips
            .iter()
            .rfind(|strip| strip.first_row < row)
            .expect("the first strip starts at 0");
        let (codec, layout) = (&plan.codec, strip.layout);
        let planes = 1 + codec.pieces().len();
        let lag = (row - 1 - strip.first_row) / layout.rows;
        let (lane, period) = (layout.lanes - 1 - lag, ((col - 1) / COLS + lag) / plan.period);
        let (rows, cols) = strip.extent(plan, lane, period);
        let (rows, cols) = (rows.start..row, cols.start..col);

        let offset = strip.offsets[period * strip.width + lane];
        let untilt = |row: usize| plan.tilt() * (row - strip.first_row + cols.start) as Score;
        let corner = offset + plan.anchor - untilt(rows.start);
        let mut before = corner;
        let top = cols.clone().map(|col| {
            let vector = (col / COLS + lag) * planes * COLS + col % COLS;
            let read = |vector| codec.read(&strip.handed, vector * strip.width + lane);
            let cell = codec.next(before, read(vector), |piece| read(vector + (1 + piece) * COLS));
            before = cell.score;
            cell
        });
        let left = rows.clone().map(|row| {
            let vector = period * planes * layout.rows + row - rows.start;
            let read = |vector| {
                offset + strip.signed(plan, &strip.columns, vector, lane) - untilt(row + 1)
            };
            let mut cell = codec.closed(read(vector));
            if plan.recurrence != Recurrence::Linear {
                for plane in 1..planes {
                    cell.gaps[plane - 1] = read(vector + plane * layout.rows) - plan.tilt();
                }
            }
            cell
        });
        let (top, left) = (top.collect(), left.collect());
        Block { query: &query[rows], target: &target[cols], corner, top, left }
    }

    /// For each lane from the top, the last cell of each of its blocks whose peak is `score`.
    pub fn peaks_at<'t>(
        &'t self,
        plan: &'t Plan,
        cols: usize,
        score: Score,
    ) -> impl Iterator<Item = Vec<(usize, usize)>> + 't {
        let lanes = self
            .strips
            .iter()
            .flat_map(|strip| (0..strip.layout.lanes).rev().map(move |lane| (strip, lane)));
        lanes.map(move |(strip, lane)| {
            let peak = |period| {
                strip.offsets[period * strip.width + lane]
                    + strip.signed(plan, &strip.peaks, period, lane)
            };
            (0..strip.offsets.len() / strip.width)
                .filter(|&period| peak(period) == score)
                .map(|period| strip.extent(plan, lane, period))
                .filter(|(_, block_cols)| block_cols.start < cols.min(block_cols.end))
                .map(|(rows, block_cols)| (rows.end, block_cols.end.min(cols)))
                .collect()
        })
    }
}

impl StripTrail {
    #[inline(always)]
    pub fn record_step<V: Pod, const PIECES: usize>(
        &mut self,
        steps: [V; COLS],
        gaps: [[V; COLS]; PIECES],
    ) {
        self.handed.extend_from_slice(bytemuck::cast_slice(&steps));
        self.handed.extend_from_slice(bytemuck::cast_slice(&gaps));
    }

    #[inline(always)]
    pub fn record_column<V: Pod, const PIECES: usize>(
        &mut self,
        column: &Column<V, PIECES>,
        offsets: &[Score],
    ) {
        for plane in std::iter::once(&column.scores).chain(&column.gaps) {
            self.columns.extend_from_slice(bytemuck::cast_slice(&plane[..self.layout.rows]));
        }
        self.offsets.extend_from_slice(offsets);
    }

    #[inline(always)]
    pub fn record_peaks<V: Pod>(&mut self, peaks: V) {
        self.peaks.extend_from_slice(bytemuck::bytes_of(&peaks));
    }

    /// The rows and columns that `lane` computed in `period`, had the strip no right edge.
    fn extent(&self, plan: &Plan, lane: usize, period: usize) -> (Range<usize>, Range<usize>) {
        let row = self.first_row + self.layout.first_row(lane);
        let col =
            |period: usize| (period * plan.period).saturating_sub(self.layout.lag(lane)) * COLS;
        (row..row + self.layout.rows, col(period)..col(period + 1))
    }

    fn signed(&self, plan: &Plan, vectors: &[u8], vector: usize, lane: usize) -> Score {
        let unused_bits = 64 - 8 * plan.codec.lane_bytes;
        plan.codec.read(vectors, vector * self.width + lane) << unused_bits >> unused_bits
    }
}
