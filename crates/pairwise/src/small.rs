//! Global alignments of small rectangles of one matrix, on the calling thread.

use std::ops::Range;

use strandline_kernels::AffineKernel;
use strandline_model::{Cigar, Mode, Score};

use crate::{BatchAligner, Options};

/// Rows and columns.
pub(crate) type Rectangle = [Range<usize>; 2];

/// Even without vectors, the path through so many cells takes only some megabytes to trace.
const MOST_CELLS: usize = 1 << 19;
/// The scratch space of each thread.
const MEMORY: u64 = 4 << 20;

pub(crate) fn is_small([rows, cols]: &Rectangle) -> bool {
    rows.len().saturating_mul(cols.len()) <= MOST_CELLS
}

pub(crate) struct SmallAligner {
    batch: BatchAligner,
}

impl SmallAligner {
    pub fn new(options: &Options) -> Self {
        let mut global = Options { both_strands: false, paths: 1, ..options.clone() };
        if global.scheme.mode.frees_target_ends() {
            global.scheme.mode = Mode::Global;
        }
        Self { batch: BatchAligner::new(global) }
    }

    /// The options of a part whose paths run from corner to corner.
    pub fn options(&self) -> &Options {
        self.batch.options()
    }

    /// The score and the first optimal path of each rectangle, all of which are [small](is_small).
    pub fn align(
        &self,
        [query, target]: [&[u8]; 2],
        rectangles: &[Rectangle],
    ) -> Vec<(Score, Cigar)> {
        let letters = |[rows, cols]: &Rectangle| [&query[rows.clone()], &target[cols.clone()]];
        let pairs: Vec<_> = rectangles.iter().map(letters).collect();
        let (Options { scheme, isa, .. }, mut tiles) = (self.options(), None);
        let found = self.batch.align_short(&pairs, MEMORY).into_iter().zip(rectangles);
        let or_by_tile = found.map(|(found, [rows, cols])| {
            found.and_then(|found| Some((found.score, found.path?.cigar))).unwrap_or_else(|| {
                let tiles =
                    tiles.get_or_insert_with(|| AffineKernel::new(scheme, *isa, query, target));
                let score = tiles.global_score(rows.clone(), cols.clone());
                (score, tiles.global_cigar(rows.clone(), cols.clone(), score))
            })
        });
        or_by_tile.collect()
    }
}
