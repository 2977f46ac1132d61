//! The global alignment that links a new sequence, the *joiner*, to an *anchor* that is aligned
//! already. The anchor runs down the rows. With `o` and `e` to open and to extend a gap:
//!
//! - `F[i,j] = max(F[i-1,j], H[i-1,j] - o) - e`
//! - `E[i,j] = max(E[i,j-1], H[i,j-1] - o[i]) - e`
//! - `H[i,j] = max(H[i-1,j-1] + s(i,j), F[i,j], E[i,j])`
//!
//! `o[i]` is 0 where the anchor has a gap after its letter `i` that the joiner may use, and else
//! `o`. This is how the improved Taylor method aligns to a sequence *with* its gaps.
//!
//! The kernel minimises, and extends gaps for free, so its cells hold `-H[i,j] - (i + j) e`.

#[cfg(test)]
mod tests;

use std::ops::Range;

use strandline_model::{Cigar, Op, Scoring};
use strandline_primitives::striped::{Cost, Edge, Layout, NEVER, Problem, Step, Sweeper};
use strandline_primitives::{Blocks, block_height};
use strandline_simd::{Isa, MAX_LANES};

/// Up to this many cells, all rows are kept. Beyond, traceback recomputes them block by block.
const BLOCK_CELLS: usize = 1 << 18;

/// Whether every cell of a link between sequences of up to `longest` letters fits 32 bits. A pair
/// costs no less than -3 `step`, so the cells then lie between -1.5 `NEVER` and `NEVER`.
pub(crate) fn fits(scoring: &Scoring, longest: usize) -> bool {
    let (lowest, highest) = scoring.pair_range();
    let step = (-lowest).max(highest).max(scoring.gap_open() + scoring.gap_extend());
    (2 * longest as i64 + MAX_LANES as i64) * i64::from(step) < i64::from(NEVER)
}

/// The most bytes that such a link takes.
pub(crate) fn memory(longest: usize) -> u64 {
    let rows = 2 * block_height(longest, longest, BLOCK_CELLS) + strandline_model::CODES;
    (rows * longest * 2 * size_of::<i32>()) as u64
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
    link.path(isa, block_height(anchor.len(), joiner.len(), BLOCK_CELLS), room)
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
    fn path(&self, isa: Isa, block_rows: usize, block: &mut Vec<Cost>) -> Cigar {
        let (row, column) = (self.anchor.len(), self.joiner.len());
        let mut walk = Walk { row, column, in_gap: false, steps: Vec::new() };
        if column > 0 {
            self.walk_to_an_edge(isa, Blocks::new(row, block_rows), block, &mut walk);
        }
        walk.steps.extend([(Op::Insertion, walk.row), (Op::Deletion, walk.column)]);
        walk.steps.into_iter().rev().collect()
    }

    /// `blocks` counts the anchor's letters from 0, and letter `i` makes row `i + 1`. So a `block`
    /// holds the rows from `blocks.first_row()` on, of which the first is its saved state.
    fn walk_to_an_edge(
        &self,
        isa: Isa,
        mut blocks: Blocks<Cost>,
        block: &mut Vec<Cost>,
        walk: &mut Walk,
    ) {
        let mut sweeper = Sweeper::new(isa, self.joiner.len(), 0, self.opens[0]);
        let (layout, length) = (sweeper.layout(), sweeper.layout().row_length());
        while let Some(letters) = blocks.advance(sweeper.row()) {
            if letters.end == self.anchor.len() {
                self.fill(&mut sweeper, letters, block);
            } else {
                sweeper.sweep(&mut Pass { link: self, kept: None }, letters);
            }
        }
        while walk.row > 0 && walk.column > 0 {
            if walk.row == blocks.first_row() {
                let letters = blocks.rewind(walk.row - 1, sweeper.row());
                self.fill(&mut sweeper, letters, block);
            }
            let (above, here) =
                block[(walk.row - 1 - blocks.first_row()) * length..].split_at(length);
            self.step(layout, [above, here], walk);
        }
    }

    /// Puts the sweeper's row into `block`, and then the rows of these `letters` of the anchor.
    fn fill(&self, sweeper: &mut Sweeper, letters: Range<usize>, block: &mut Vec<Cost>) {
        block.clear();
        block.reserve_exact((letters.len() + 1) * sweeper.row().len());
        block.extend_from_slice(sweeper.row());
        sweeper.sweep(&mut Pass { link: self, kept: Some(block) }, letters);
    }

    fn pair_cost(&self, letter: u8, other: u8) -> Cost {
        -self.scoring.pair(letter, other) - 2 * self.scoring.gap_extend()
    }

    /// Moves up by one row, or left by one whole gap.
    fn step(&self, layout: Layout, [above, here]: [&[Cost]; 2], walk: &mut Walk) {
        let (row, column) = (walk.row, walk.column);
        let (letter, other) = (self.anchor[row - 1], self.joiner[column - 1]);
        let (best, gap) = (layout.best(here, column), layout.down(here, column));
        let (op, length) = if !walk.in_gap
            && best == layout.best(above, column - 1) + self.pair_cost(letter, other)
        {
            (if letter == other { Op::Match } else { Op::Mismatch }, 1)
        } else if walk.in_gap || best == gap {
            walk.in_gap = gap != layout.best(above, column) + self.scoring.gap_open();
            (Op::Insertion, 1)
        } else {
            let explains =
                |&length: &usize| layout.best(here, column - length) + self.opens[row] == best;
            (Op::Deletion, (1..=column).find(explains).expect("some move explains each cell"))
        };
        walk.row -= length * usize::from(op.takes_query());
        walk.column -= length * usize::from(op.takes_target());
        walk.steps.push((op, length));
    }
}

/// A link as the kernel sees it, with a place for the rows if they are to be kept.
struct Pass<'a> {
    link: &'a Link<'a>,
    kept: Option<&'a mut Vec<Cost>>,
}

impl Problem for Pass<'_> {
    fn open_down(&self) -> Cost {
        self.link.scoring.gap_open()
    }

    fn free_pair(&self) -> Option<Cost> {
        None
    }

    fn pairs(&self, symbol: usize) -> impl Iterator<Item = Cost> {
        self.link.joiner.iter().map(move |&other| self.link.pair_cost(symbol as u8, other))
    }

    #[inline(always)]
    fn step(&self, letter: usize) -> Step {
        Step {
            symbol: self.link.anchor[letter].into(),
            open_across: self.link.opens[letter + 1],
            left: Edge { best: self.open_down(), across: NEVER },
        }
    }

    #[inline(always)]
    fn finished(&mut self, _: usize, _: Edge, cells: &[Cost]) {
        if let Some(kept) = &mut self.kept {
            kept.extend_from_slice(cells);
        }
    }
}
