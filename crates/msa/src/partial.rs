//! Members that are too long to be taken for fragments, but that an alignment shows to be partial.
//!
//! Where many rows stop short, the few that go on carry little weight, and are aligned badly with
//! each other there. Lengths are counted in *sites*, the columns that most rows which span them have
//! a letter in, so that a long insertion counts for nothing.
//!
//! ```text
//!    |------- extent -------|       from the lower quartile of the starts
//!    ========================       to the upper quartile of the ends
//! ===========================....   whole, with flanks
//!    ===============                partial
//! ```

use std::ops::Range;

use strandline_model::{Alone, MultipleAlignment};
use strandline_primitives::slots::span;

use crate::Options;

/// A whole row spans this percentage of the family's extent.
const WHOLE_PERCENT: usize = 75;
/// Up to this percentage of partial rows do no harm.
const HARMLESS_PERCENT: usize = 10;

/// The least that a whole row spans of an `extent`.
pub(crate) fn least_whole(extent: usize) -> usize {
    (extent * WHOLE_PERCENT).div_ceil(100)
}

/// The partial ones of some `sequences` of letters, sorted, for a method that needs no alignment
/// along a tree otherwise. Neither their order nor their copies matter.
pub(crate) fn among<'a>(mut sequences: Vec<&'a [u8]>, options: &Options) -> Vec<&'a [u8]> {
    sequences.sort_unstable();
    sequences.dedup();
    let mut by_default = options.progressive();
    by_default.refinements = None;
    let (alignment, _) = strandline_progressive::align(&Alone, &sequences, &by_default);
    let Some(whole) = whole_rows(&alignment) else { return Vec::new() };
    let partial = (0..sequences.len()).filter(|row| whole.binary_search(row).is_err());
    partial.map(|row| sequences[row]).collect()
}

/// The ascending rows of an `alignment` that are whole, if there are some, and many others that lack
/// different parts.
pub(crate) fn whole_rows(alignment: &MultipleAlignment) -> Option<Vec<usize>> {
    let count = alignment.columns.len();
    if count < 3 {
        return None;
    }
    let spans = spans_in_sites(alignment);
    let Range { start, end } = Reach::of(&spans).extent;
    let is_whole = |&row: &usize| {
        spans[row].end.min(end).saturating_sub(spans[row].start.max(start))
            >= least_whole(end - start)
    };
    let (whole, partial): (Vec<usize>, Vec<usize>) = (0..count).partition(is_whole);
    if whole.is_empty() || 100 * partial.len() <= HARMLESS_PERCENT * count {
        return None;
    }
    // Rows that share one domain align better with each other than one by one.
    let Reach { extent, core } =
        Reach::of(&Vec::from_iter(partial.iter().map(|&row| spans[row].clone())));
    (core.len() < least_whole(extent.len())).then_some(whole)
}

/// Where the rows of a family lie, but for the quarter of them that is most extreme at each end.
pub(crate) struct Reach {
    /// The sites that some span.
    pub extent: Range<usize>,
    /// The sites that most span. It may be empty.
    pub core: Range<usize>,
}

impl Reach {
    /// That of one or more `spans`.
    pub fn of(spans: &[Range<usize>]) -> Self {
        let (mut starts, mut ends): (Vec<_>, Vec<_>) =
            spans.iter().map(|span| (span.start, span.end)).unzip();
        starts.sort_unstable();
        ends.sort_unstable();
        // Of three or more rows, the flanks of one never count.
        let lower = (spans.len() / 4).max(usize::from(spans.len() > 2));
        let upper = spans.len() - 1 - lower;
        Self { extent: starts[lower]..ends[upper], core: starts[upper]..ends[lower] }
    }
}

/// The sites from the first letter of each row to its last.
pub(crate) fn spans_in_sites(alignment: &MultipleAlignment) -> Vec<Range<usize>> {
    // In each column, twice the rows with a letter, less the rows that span it.
    let mut majority = vec![0i64; alignment.width];
    for row in &alignment.columns {
        row.iter().for_each(|&column| majority[column as usize] += 2);
        majority[span(row)].iter_mut().for_each(|sum| *sum -= 1);
    }
    let sites = Vec::from_iter((0..alignment.width).filter(|&column| majority[column] > 0));
    let before = |column: usize| sites.partition_point(|&site| site < column);
    let in_sites = |row: &Vec<u32>| before(span(row).start)..before(span(row).end);
    alignment.columns.iter().map(in_sites).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(rows: &[&str]) -> Option<Vec<usize>> {
        let letters = |row: &&str| row.match_indices('x').map(|(at, _)| at as u32).collect();
        let columns = rows.iter().map(letters).collect();
        whole_rows(&MultipleAlignment { width: rows[0].len(), columns })
    }

    #[test]
    fn rows_that_lack_a_quarter_of_the_extent_are_partial() {
        let rows = ["xxxxx---", "xxxxxxxx", "---xxxxx", "--xxxxxx", "xxx--xxx"];
        assert_eq!(whole(&rows), Some(vec![1, 3, 4]));
    }

    #[test]
    fn flanks_and_insertions_of_a_few_rows_make_no_other_row_partial() {
        assert_eq!(whole(&["xxxxxxxxxxxx", "----xxxx----", "----xxxx----"]), None);
        assert_eq!(whole(&["xxxxxxxxxx", "xxxx-----x", "xxxx-----x", "xxxx------"]), None);
    }

    #[test]
    fn rows_that_all_span_one_domain_stay() {
        assert_eq!(whole(&[["xxxxxxxx"; 4], ["--xxxx--"; 4]].concat()), None);
    }

    #[test]
    fn a_few_partial_rows_stay_and_so_does_a_family_without_a_whole_one() {
        let with_two_partial =
            |whole_ones| [vec!["xxxx"; whole_ones], vec!["xx--", "--xx"]].concat();
        assert_eq!(whole(&with_two_partial(17)), Some((0..17).collect()));
        assert_eq!(whole(&with_two_partial(18)), None);
        assert_eq!(whole(&["xxx--", "xxx--", "--xxx", "--xxx"]), None);
    }
}
