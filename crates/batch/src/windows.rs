//! Long records cut into windows, so that one record can fill all lanes, and a score has a place.
//!
//! Where the ends of the record are free and gaps are not, an optimal alignment covers at most
//! [`reach`] letters of it. So a window that overlaps the one before by that much holds every such
//! alignment that ends beyond the overlap. In local mode, a lane takes a *run* of windows in one go
//! and reports at the end of each, which computes their overlaps only once.

use std::ops::Range;

use strandline_model::{CODES, Mode, Scheme, Score};

use crate::packing::COLS;

/// Windows start this many times their overlap apart: far enough that little is computed twice,
/// and near enough to tell where a hit lies.
const STEPS: Range<usize> = 2..32;
/// Within a run, windows are at least this far apart, so that reporting costs little.
const LEAST_STEP: usize = 1024;

/// Part of a record.
pub(crate) struct Window {
    pub record: usize,
    pub letters: Range<usize>,
}

/// One or more windows for each record, in order, and the runs that they make.
pub(crate) fn cut(
    mode: Mode,
    records: &[&[u8]],
    reach: Option<usize>,
    lanes: usize,
) -> (Vec<Window>, Vec<Range<usize>>) {
    let letters: usize = records.iter().map(|record| record.len()).sum();
    let overlap = reach.unwrap_or(letters).min(letters);
    let apart = (letters / (2 * lanes)).clamp(STEPS.start * overlap, STEPS.end * overlap).max(COLS);
    // A whole number of windows makes a lane's share, so that all lanes end together.
    let (share, least) = (letters.div_ceil(lanes), LEAST_STEP.max(STEPS.start * overlap));
    let in_a_run = if mode == Mode::Local { (share / least).max(1) } else { 1 };
    let step = if mode == Mode::Local { (share / in_a_run).max(apart.min(least)) } else { apart };

    let (mut windows, mut runs) = (Vec::with_capacity(records.len()), Vec::<Range<usize>>::new());
    let mut cut_off = 0;
    for (record, codes) in records.iter().enumerate() {
        let count = (codes.len() / step).max(1);
        // A lane can report only at the end of a step of the sweep.
        let cut = |window| codes.len() - codes.len() * (count - window) / count / COLS * COLS;
        for window in 0..count {
            let start = if window == 0 { 0 } else { cut(window).saturating_sub(overlap) };
            match runs.last_mut().filter(|_| window > 0 && cut_off % in_a_run != 0) {
                Some(run) => run.end += 1,
                None => runs.push(windows.len()..windows.len() + 1),
            }
            windows.push(Window { record, letters: start..cut(window + 1) });
            cut_off += usize::from(count > 1);
        }
    }
    (windows, runs)
}

/// More letters of a record than any optimal alignment with `rows` letters covers, if that is bounded.
pub fn reach(scheme: &Scheme, rows: usize) -> Option<usize> {
    reach_earning(scheme, rows, Score::from(scheme.scoring.pair_range().1.max(0)) * rows as Score)
}

/// The same for one `query`, whose letters may earn less.
pub(crate) fn reach_of(scheme: &Scheme, query: &[u8]) -> Option<usize> {
    let mut counts = [0; CODES];
    query.iter().for_each(|&code| counts[usize::from(code) % CODES] += 1);
    let present = (0..).zip(counts).filter(|&(_, count)| count > 0);
    let best = |(code, count): (u8, Score)| {
        Score::from(scheme.scoring.best_for_query(code).max(0)) * count
    };
    reach_earning(scheme, query.len(), present.map(best).sum())
}

/// An alignment's deletions cost no more than its pairs have `earned`, above aligning nothing.
fn reach_earning(
    Scheme { mode, scoring, .. }: &Scheme,
    rows: usize,
    earned: Score,
) -> Option<usize> {
    let of_nothing = match mode {
        Mode::Local => 0,
        Mode::Semiglobal => -scoring.gap_cost(rows),
        _ => return None,
    };
    let deleted = (earned - of_nothing).checked_div(scoring.least_gap_extend())?;
    Some(rows + deleted as usize + 1)
}
