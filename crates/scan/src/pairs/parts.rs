//! A short query against a very long record, which no wavefront can share.
//!
//! Where an alignment's reach is bounded, overlapping parts of the record are scored independently.

use std::ops::Range;

use strandline_batch::reach;
use strandline_model::Strand;
use strandline_runtime::Weight;

use crate::Search;
use crate::ranking::Candidate;

/// A pair of fewer cells is not worth cutting.
const LEAST_CELLS: u64 = 1 << 26;
/// With more letters of queries than this, threads share a long record by taking other queries.
const FEW_ROWS: usize = 8192;
/// The length of a part in reaches: enough to fill all lanes, and to make the overlaps cheap.
const REACHES: Range<usize> = 128..512;
/// Parts may always be this long.
const PART_LETTERS: usize = 1 << 20;

/// The overlap of the parts, if a query of `rows` letters and a record of `cols` are scored in parts.
pub(super) fn overlap(search: &Search, rows: usize, cols: usize) -> Option<usize> {
    if (rows as u64 * cols as u64) < LEAST_CELLS || Weight::is_long(rows, cols) {
        return None;
    }
    let has_few = || {
        search.queries.iter().try_fold(FEW_ROWS, |left, query| left.checked_sub(query.len().max(1)))
    };
    reach(&search.scheme, rows)
        .filter(|reach| cols / 2 >= REACHES.start * reach && has_few().is_some())
}

/// The parts in which `workers` threads score such a pair: the whole record, unless it is cut.
pub(crate) fn cut(search: &Search, rows: usize, cols: usize, workers: usize) -> Vec<Range<usize>> {
    let Some(overlap) = overlap(search, rows, cols) else {
        return std::iter::once(0..cols).collect();
    };
    let longest = PART_LETTERS.max(REACHES.end * overlap);
    let count = cols / (cols / (4 * workers)).clamp(REACHES.start * overlap, longest);
    let start = |part: usize| cols * part / count;
    (0..count).map(|part| start(part).saturating_sub(overlap)..start(part + 1)).collect()
}

/// The optimum over two parts of one record. Of equal ones, traceback needs both.
pub(crate) fn join(a: Candidate, b: Candidate) -> Candidate {
    let merit = |of: &Candidate| (of.score, of.strand == Strand::Forward);
    if merit(&a) != merit(&b) {
        return std::cmp::max_by_key(a, b, merit);
    }
    Candidate { within: a.within.start.min(b.within.start)..a.within.end.max(b.within.end), ..a }
}
