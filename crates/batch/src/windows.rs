//! Long records cut into windows, so that one record can fill all lanes.
//!
//! Where the ends of the record are free and gaps are not, an optimal alignment covers at most
//! [`reach`] letters of it. Windows that overlap by that much hold every such alignment whole.

use std::ops::Range;

use strandline_model::{Mode, Scheme, Score};

/// Windows start this many times their overlap apart: far enough that little is computed twice,
/// and near enough to tell where a hit lies.
const STEPS: Range<usize> = 2..32;

/// Part of a record.
pub(crate) struct Window {
    pub record: usize,
    pub letters: Range<usize>,
}

/// One or more windows for each record, in order, for queries of up to `rows` letters.
pub(crate) fn cut(scheme: &Scheme, records: &[&[u8]], rows: usize, lanes: usize) -> Vec<Window> {
    let letters: usize = records.iter().map(|record| record.len()).sum();
    let overlap = reach(scheme, rows).unwrap_or(letters).min(letters);
    let step = (letters / (2 * lanes)).clamp(STEPS.start * overlap, STEPS.end * overlap).max(1);
    let mut windows = Vec::with_capacity(records.len());
    for (record, codes) in records.iter().enumerate() {
        let count = (codes.len() / step).max(1);
        let cut = |window: usize| codes.len() * window / count;
        let letters = |window| cut(window).saturating_sub(overlap)..cut(window + 1);
        windows.extend((0..count).map(|window| Window { record, letters: letters(window) }));
    }
    windows
}

/// More letters of a record than any optimal alignment with `rows` letters covers, if that is bounded.
///
/// Its deletions cost no more than its pairs can earn, above the score of aligning nothing.
pub fn reach(Scheme { mode, scoring, .. }: &Scheme, rows: usize) -> Option<usize> {
    let of_nothing = match mode {
        Mode::Local => 0,
        Mode::Semiglobal => -scoring.gap_cost(rows),
        _ => return None,
    };
    let earned = Score::from(scoring.pair_range().1.max(0)) * rows as Score;
    let deleted = (earned - of_nothing).checked_div(scoring.least_gap_extend())?;
    Some(rows + deleted as usize + 1)
}
