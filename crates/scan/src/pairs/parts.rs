//! A short query against a very long record, which no wavefront can share.
//!
//! Where an alignment's reach is bounded, overlapping parts of the record are scored independently.

use std::ops::Range;

use strandline_batch::reach;
use strandline_runtime::Weight;

use crate::Search;

/// A pair of fewer cells is not worth cutting.
const LEAST_CELLS: u64 = 1 << 26;
/// With more letters of queries than this, threads share a long record by taking other queries.
const FEW_ROWS: usize = 8192;
/// The length of a part in reaches: enough to fill all lanes, and to make the overlaps cheap.
const REACHES: Range<usize> = 128..512;
/// The same for a long query, whose parts take seconds each.
const REACHES_OF_LONG: Range<usize> = 8..128;
/// Parts may always be this long.
const PART_LETTERS: usize = 1 << 20;

/// The overlap of the parts, if a query of `rows` letters and a record of `cols` are scored in parts.
pub(crate) fn overlap(search: &Search, rows: usize, cols: usize) -> Option<usize> {
    let has_few = || {
        search.queries.iter().try_fold(FEW_ROWS, |left, query| left.checked_sub(query.len().max(1)))
    };
    let is_due = match Weight::is_long(rows, cols) {
        // A wavefront would tell only of the best alignment.
        true => search.hits_per_record > 1 || search.translate.is_some(),
        false => rows as u64 * cols as u64 >= LEAST_CELLS && has_few().is_some(),
    };
    let reach = is_due.then(|| reach(&search.scheme, rows))?;
    reach.filter(|reach| cols / 2 >= reaches(rows, cols).start * reach)
}

fn reaches(rows: usize, cols: usize) -> Range<usize> {
    if Weight::is_long(rows, cols) { REACHES_OF_LONG } else { REACHES }
}

/// The parts in which `workers` threads score such a pair, unless it is scored whole.
pub(crate) fn cut(
    search: &Search,
    rows: usize,
    cols: usize,
    workers: usize,
) -> Option<Vec<Range<usize>>> {
    let (overlap, reaches) = (overlap(search, rows, cols)?, reaches(rows, cols));
    let longest = PART_LETTERS.max(reaches.end * overlap);
    let wanted = if workers == 1 { cols } else { cols / (4 * workers) };
    let count = cols / wanted.clamp(reaches.start * overlap, longest);
    let start = |part: usize| cols * part / count;
    Some((0..count).map(|part| start(part).saturating_sub(overlap)..start(part + 1)).collect())
}
