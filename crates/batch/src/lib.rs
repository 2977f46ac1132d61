//! Scores of one query against many records, with one record in each vector lane (Rognes, "Faster
//! Smith-Waterman database searches with inter-sequence SIMD parallelisation").
//!
//! Long records are cut into `windows`, `packing` lays all end to end in the lanes, and `sweep` moves
//! the query along them under the recurrence of `local` or `differences`, whose twin is `scalar`.
//! Nothing here traces a path, or knows of files, threads or ranks.

mod differences;
mod local;
mod packing;
mod plan;
mod scalar;
mod sweep;
#[cfg(test)]
mod tests;
mod windows;

use std::ops::Range;

use strandline_kernels::{AffineKernel, Kernel};
use strandline_model::{Scheme, Score};
use strandline_simd::Isa;

use self::packing::Packing;
use self::plan::Plan;
use self::windows::Window;
pub use self::windows::reach;

/// A sweep holds two or three vectors for each letter of the query, so longer ones go to the tile kernel.
const MAX_ROWS: usize = 1 << 15;

/// The optimum of a query against one record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// In scaled units.
    pub score: Score,
    /// Aligning to just these letters of the record finds the same first optimal path.
    pub within: Range<usize>,
}

/// Records that are ready to be scored against any number of queries.
///
/// They run in the narrowest lanes that the scheme allows. Only those whose score saturates run
/// again in wider ones, and the tile kernel takes whatever would leave too many lanes idle.
pub struct Batch<'a> {
    scheme: &'a Scheme,
    isa: Isa,
    /// The windows overlap by this much.
    reach: Option<usize>,
    windows: Vec<Window>,
    /// The codes of each window.
    codes: Vec<&'a [u8]>,
    /// Narrowest first.
    plans: Vec<Plan>,
    /// For the first plan.
    packing: Option<Packing>,
}

impl<'a> Batch<'a> {
    /// Packs `records` of letter codes, for queries of up to `longest_query` letters.
    pub fn new(scheme: &'a Scheme, isa: Isa, records: &[&'a [u8]], longest_query: usize) -> Self {
        Self::within_reach(scheme, isa, records, longest_query, reach(scheme, longest_query))
    }

    /// Packs them for just these `queries`, which is quicker to score if the records are long.
    pub fn for_queries(
        scheme: &'a Scheme,
        isa: Isa,
        records: &[&'a [u8]],
        queries: &[&[u8]],
    ) -> Self {
        let rows = queries.iter().map(|query| query.len()).max().unwrap_or(0);
        let reach = queries.iter().map(|query| windows::reach_of(scheme, query)).max().flatten();
        Self::within_reach(scheme, isa, records, rows, reach)
    }

    fn within_reach(
        scheme: &'a Scheme,
        isa: Isa,
        records: &[&'a [u8]],
        rows: usize,
        reach: Option<usize>,
    ) -> Self {
        let plans = isa.vector_bytes().map_or_else(Vec::new, |bytes| Plan::all(scheme, bytes));
        let lanes = plans.first().map_or(1, |plan| plan.lanes);
        let (windows, runs) = windows::cut(scheme.mode, records, reach, lanes);
        let codes_of = |run: &Range<usize>| {
            let (first, last) = (&windows[run.start], &windows[run.end - 1]);
            &records[first.record][first.letters.start..last.letters.end]
        };
        let in_runs: Vec<&[u8]> = runs.iter().map(codes_of).collect();
        let pack = |plan| Packing::worthwhile(plan, &in_runs, 0..runs.len(), rows);
        let packing = plans.first().map(|plan| pack(plan).by_windows(&windows, &runs));
        let codes = (0..windows.len()).map(|window| codes_of(&(window..window + 1))).collect();
        Self { scheme, isa, reach, windows, codes, plans, packing }
    }

    /// The scores of [`Self::optima`].
    pub fn scores(&self, query: &[u8]) -> Vec<Score> {
        self.optima(query).into_iter().map(|optimum| optimum.score).collect()
    }

    /// The optimum of `query` against each record.
    ///
    /// # Panics
    /// If the query is longer than was announced.
    pub fn optima(&self, query: &[u8]) -> Vec<Optimum> {
        let mut best: Vec<Optimum> = Vec::with_capacity(self.windows.len());
        for (record, here) in self.by_window(query) {
            match best.get_mut(record) {
                None => best.push(here),
                Some(best) if here.score > best.score => *best = here,
                Some(best) if here.score == best.score => best.within.end = here.within.end,
                Some(_) => {}
            }
        }
        best
    }

    /// Each record's place, with each of the overlapping parts that it was scored in, in order. An
    /// alignment that is optimal in any stretch of the record lies within one of these, and scores no
    /// more than that. It panics as [`Self::optima`] does.
    pub fn by_window(&self, query: &[u8]) -> impl Iterator<Item = (usize, Optimum)> {
        let is_cut = self.windows.last().is_some_and(|last| last.record + 1 < self.windows.len());
        assert!(
            !is_cut || windows::reach_of(self.scheme, query) <= self.reach,
            "the windows overlap too little for this query"
        );
        let windows = self.windows.iter().zip(&self.codes);
        windows.zip(self.in_lanes(query)).map(move |((window, codes), score)| {
            let score = score.unwrap_or_else(|| self.score_one(query, codes));
            (window.record, Optimum { score, within: window.letters.clone() })
        })
    }

    /// The score of each window that runs in lanes without saturating.
    fn in_lanes(&self, query: &[u8]) -> Vec<Option<Score>> {
        let mut scores = vec![None; self.codes.len()];
        if let (Some(packing), 1..=MAX_ROWS) = (&self.packing, query.len()) {
            let mut saturated = sweep::run(self.isa, &self.plans[0], packing, query, &mut scores);
            for plan in &self.plans[1..] {
                let packing = Packing::worthwhile(plan, &self.codes, saturated, query.len());
                saturated = sweep::run(self.isa, plan, &packing, query, &mut scores);
            }
        }
        scores
    }

    fn score_one(&self, query: &[u8], record: &[u8]) -> Score {
        if self.isa == Isa::SCALAR || query.is_empty() || record.is_empty() {
            return scalar::score(self.scheme, query, record);
        }
        let kernel = AffineKernel::new(self.scheme, self.isa, query, record);
        let on_edge = kernel.edge_end().map(|end| end.score);
        kernel.fill(&kernel.whole()).best.max(on_edge).expect("some alignment exists")
    }
}
