//! Records laid end to end in the lanes, so that a lane starts its next record as soon as one ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use strandline_simd::{BLOCK, Block, block_at};

use crate::plan::{PAD, Plan};
use crate::windows::Window;

/// The columns that a sweep computes in one step. A record is padded in front to whole steps.
pub(crate) const COLS: usize = 4;

/// Where a record ends, or a window of a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct End {
    /// The columns up to and including its last.
    pub column: usize,
    pub lane: usize,
    pub record: usize,
    /// Whether the lane goes on with the next window, and not afresh.
    pub goes_on: bool,
}

pub(crate) struct Packing {
    /// One lane after the other. A code is repeated in every byte of its lane.
    codes: Vec<u8>,
    /// The bytes of each lane in `codes`.
    stride: usize,
    /// By column.
    pub ends: Vec<End>,
}

impl Packing {
    /// Packs those of the `chosen` records that are done sooner in lanes than by the tile kernel,
    /// against a query of `rows` letters.
    pub fn worthwhile(
        plan: &Plan,
        records: &[&[u8]],
        chosen: impl IntoIterator<Item = usize>,
        rows: usize,
    ) -> Self {
        let mut chosen: Vec<usize> = chosen.into_iter().collect();
        chosen.retain(|&record| !records[record].is_empty());
        chosen.sort_unstable_by_key(|&record| Reverse(records[record].len()));
        let lengths: Vec<usize> = chosen.iter().map(|&record| records[record].len()).collect();
        Self::new(plan, records, &chosen[too_long(plan, &lengths, rows)..])
    }

    /// Gives each of the `chosen` records, none of them empty, to the lane that has least. With the
    /// longest first, the lanes end nearly together.
    pub fn new(plan: &Plan, records: &[&[u8]], chosen: &[usize]) -> Self {
        let mut lanes: BinaryHeap<_> = (0..plan.lanes).map(|lane| Reverse((0, lane))).collect();
        let place = |&record: &usize| {
            let Reverse((column, lane)) = &mut *lanes.peek_mut().expect("a vector has lanes");
            *column += records[record].len().next_multiple_of(COLS);
            End { column: *column, lane: *lane, record, goes_on: false }
        };
        let mut ends: Vec<End> = chosen.iter().map(place).collect();
        ends.sort_unstable();

        let width = plan.lane_bytes;
        let stride = (ends.last().map_or(0, |end| end.column) * width).next_multiple_of(BLOCK);
        let mut codes = vec![PAD; stride * plan.lanes];
        for &End { column, lane, record, .. } in &ends {
            let (record, end) = (records[record], lane * stride + column * width);
            let place = &mut codes[end - record.len() * width..end];
            match width {
                1 => place.copy_from_slice(record),
                _ => {
                    place.chunks_mut(width).zip(record).for_each(|(bytes, &code)| bytes.fill(code))
                }
            }
        }
        Self { codes, stride, ends }
    }

    /// Has the lanes report each of the `windows`, if they were given the `runs` of those.
    pub fn by_windows(mut self, windows: &[Window], runs: &[Range<usize>]) -> Self {
        let of_run = |end: End| {
            let last = runs[end.record].end - 1;
            runs[end.record].clone().map(move |window| End {
                column: end.column - (windows[last].letters.end - windows[window].letters.end),
                record: window,
                goes_on: window < last,
                ..end
            })
        };
        self.ends = self.ends.into_iter().flat_map(of_run).collect();
        self.ends.sort_unstable();
        self
    }

    /// The codes of `lane` from its byte `offset` on.
    #[inline(always)]
    pub fn block(&self, lane: usize, offset: usize) -> &Block {
        block_at(&self.codes[lane * self.stride + offset..])
    }
}

/// How many of the descending `lengths` are best left to the tile kernel. A sweep lasts as long as
/// its longest record, however few lanes are busy. Costs are in cells of a whole vector.
fn too_long(plan: &Plan, lengths: &[usize], rows: usize) -> usize {
    /// What the tile kernel spends on a pair before its first cell, and on a cell.
    const TILE_SETUP: f64 = 8000.0;
    const TILE_CELL: f64 = 2.5;
    /// The rows that either kernel seems to add to a query, by what it spends on each column.
    const TILE_ROWS: f64 = 500.0;
    const SWEEP_ROWS: f64 = 10.0;

    let (rows, lanes) = (rows as f64, plan.lanes as f64);
    let tile_lanes = lanes * plan.lane_bytes as f64;
    let (mut in_tiles, mut letters) = (0.0, lengths.iter().sum::<usize>());
    let costs = lengths.iter().chain([&0]).map(|&length| {
        let cost = in_tiles + (rows + SWEEP_ROWS) * (letters as f64 / lanes).max(length as f64);
        // The tile kernel's lanes start two columns apart.
        let steps = length as f64 / tile_lanes + 2.0;
        in_tiles += TILE_SETUP + TILE_CELL * (rows + TILE_ROWS) * steps;
        letters -= length;
        cost
    });
    costs.enumerate().min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(count, _)| count)
}
