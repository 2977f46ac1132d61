//! The global alignment that links a new sequence, the *joiner*, to an *anchor* that is aligned
//! already. The anchor runs down the rows. With `o` and `e` to open and to extend a gap:
//!
//! - `F[i,j] = max(F[i-1,j], H[i-1,j] - o) - e`
//! - `E[i,j] = max(E[i,j-1], H[i,j-1] - o[i]) - e`
//! - `H[i,j] = max(H[i-1,j-1] + s(i,j), F[i,j], E[i,j])`
//!
//! `o[i]` is 0 where the anchor has a gap after its letter `i` that the joiner may use, and else
//! `o`. This is how the improved Taylor method aligns to a sequence *with* its gaps.

mod rows;
#[cfg(test)]
mod tests;

use strandline_model::{Cigar, Op, Scoring};
use strandline_simd::Isa;

use self::rows::{Row, Sweeper};

/// Up to this many cells, all rows are kept. Beyond, traceback recomputes them block by block.
const BLOCK_CELLS: usize = 1 << 18;

/// Whether every cell of a link between sequences of up to `longest` letters fits 32 bits.
pub(crate) fn fits(scoring: &Scoring, longest: usize) -> bool {
    let (lowest, highest) = scoring.pair_range();
    let step = (-lowest).max(highest).max(scoring.gap_open() + scoring.gap_extend());
    (2 * longest as i64 + rows::MAX_PADDING) * i64::from(step) < -i64::from(rows::NEVER)
}

/// The most bytes that such a link takes.
pub(crate) fn memory(longest: usize) -> u64 {
    let rows = 2 * block_rows(longest, longest).min(longest) + strandline_model::CODES;
    (rows * longest * 2 * size_of::<i32>()) as u64
}

fn block_rows(rows: usize, columns: usize) -> usize {
    rows.isqrt().max(BLOCK_CELLS / columns.max(1))
}

/// The best path, with the anchor as its query. Ties go to the diagonal, then up, then left.
/// `has_gap[i]` says whether the anchor has a gap to offer after `i` letters. Reusing `room`
/// from link to link saves as much time in page faults as the cells take.
pub(crate) fn align(
    scoring: &Scoring,
    isa: Isa,
    [anchor, joiner]: [&[u8]; 2],
    has_gap: &[bool],
    room: &mut Vec<i32>,
) -> Cigar {
    let opens = has_gap.iter().map(|&has_gap| if has_gap { 0 } else { scoring.gap_open() });
    let link = Link { scoring, anchor, joiner, opens: opens.collect() };
    link.path(isa, block_rows(anchor.len(), joiner.len()), room)
}

struct Link<'a> {
    scoring: &'a Scoring,
    anchor: &'a [u8],
    joiner: &'a [u8],
    /// `o[i]` of the recurrence.
    opens: Vec<i32>,
}

/// A traceback in progress, last column first.
struct Walk {
    row: usize,
    column: usize,
    /// Whether it stands in `F` rather than in `H`.
    in_gap: bool,
    steps: Vec<(Op, usize)>,
}

impl Link<'_> {
    fn path(&self, isa: Isa, block_rows: usize, block: &mut Vec<i32>) -> Cigar {
        let sweeper = Sweeper::new(self, isa);
        let (starts, length) = ((0..self.anchor.len()).step_by(block_rows), sweeper.row_length());
        let mut first_rows = vec![sweeper.first()];
        for start in starts.clone().skip(1) {
            let mut cells = first_rows[first_rows.len() - 1].clone();
            (start - block_rows + 1..=start).for_each(|row| sweeper.advance(&mut cells, row));
            first_rows.push(cells);
        }

        let (row, column) = (self.anchor.len(), self.joiner.len());
        let mut walk = Walk { row, column, in_gap: false, steps: Vec::new() };
        for (start, mut cells) in starts.zip(first_rows).rev() {
            block.clear();
            block.reserve_exact((walk.row - start + 1) * length);
            block.extend_from_slice(&cells);
            for row in start + 1..=walk.row {
                sweeper.advance(&mut cells, row);
                block.extend_from_slice(&cells);
            }
            while walk.row > start && walk.column > 0 {
                let rows =
                    [walk.row - 1, walk.row].map(|row| &block[(row - start) * length..][..length]);
                self.step(&sweeper, rows, &mut walk);
            }
            if walk.column == 0 {
                break;
            }
        }
        walk.steps.extend([(Op::Insertion, walk.row), (Op::Deletion, walk.column)]);
        walk.steps.into_iter().rev().collect()
    }

    /// Moves up by one row, or left by one whole gap.
    fn step(&self, sweeper: &Sweeper, [above, here]: [&Row; 2], walk: &mut Walk) {
        let (open, extend) = (self.scoring.gap_open(), self.scoring.gap_extend());
        let (row, column) = (walk.row, walk.column);
        let (letter, other) = (self.anchor[row - 1], self.joiner[column - 1]);
        let (best, gap) = (sweeper.best(here, row, column), sweeper.gap(here, column));
        let (op, length) = if !walk.in_gap
            && best == sweeper.best(above, row - 1, column - 1) + self.scoring.pair(letter, other)
        {
            (if letter == other { Op::Match } else { Op::Mismatch }, 1)
        } else if walk.in_gap || best == gap {
            walk.in_gap = gap != sweeper.best(above, row - 1, column) - open - extend;
            (Op::Insertion, 1)
        } else {
            let explains = |&length: &usize| {
                sweeper.best(here, row, column - length) - self.opens[row] - length as i32 * extend
                    == best
            };
            (Op::Deletion, (1..=column).find(explains).expect("some move explains each cell"))
        };
        walk.row -= length * usize::from(op.takes_query());
        walk.column -= length * usize::from(op.takes_target());
        walk.steps.push((op, length));
    }
}
