//! Scores of one query against many records, with one record in each vector lane (Rognes, "Faster
//! Smith-Waterman database searches with inter-sequence SIMD parallelisation").
//!
//! `packing` lays the records end to end in the lanes, and `sweep` moves the query along them under
//! the recurrence of `local` or `differences`, whose twin is `scalar`. Nothing here traces a path,
//! or knows of files, threads or ranks.

mod differences;
mod local;
mod packing;
mod plan;
mod scalar;
mod sweep;
#[cfg(test)]
mod tests;

use strandline_kernels::{AffineKernel, Kernel};
use strandline_model::{Scheme, Score};
use strandline_simd::Isa;

use self::packing::Packing;
use self::plan::Plan;

/// A sweep holds two vectors for each letter of the query, so longer ones go to the tile kernel.
const MAX_ROWS: usize = 1 << 15;

/// Records that are ready to be scored against any number of queries.
///
/// They run in the narrowest lanes that the scheme allows. Only those whose score saturates run
/// again in wider ones, and the tile kernel takes whatever would leave too many lanes idle.
pub struct Batch<'a> {
    scheme: &'a Scheme,
    isa: Isa,
    records: &'a [&'a [u8]],
    /// Narrowest first.
    plans: Vec<Plan>,
    /// For the first plan.
    packing: Option<Packing>,
}

impl<'a> Batch<'a> {
    /// Packs `records` of letter codes. `typical_query` is a length, and bears only on speed.
    pub fn new(
        scheme: &'a Scheme,
        isa: Isa,
        records: &'a [&'a [u8]],
        typical_query: usize,
    ) -> Self {
        let plans = isa.vector_bytes().map_or_else(Vec::new, |bytes| Plan::all(scheme, bytes));
        let pack = |plan| Packing::worthwhile(plan, records, 0..records.len(), typical_query);
        Self { scheme, isa, records, packing: plans.first().map(pack), plans }
    }

    /// The optimal score of `query` against each record.
    pub fn scores(&self, query: &[u8]) -> Vec<Score> {
        let mut scores = vec![None; self.records.len()];
        if let Some(packing) =
            self.packing.as_ref().filter(|_| (1..=MAX_ROWS).contains(&query.len()))
        {
            let mut saturated = sweep::run(self.isa, &self.plans[0], packing, query, &mut scores);
            for plan in &self.plans[1..] {
                let packing = Packing::worthwhile(plan, self.records, saturated, query.len());
                saturated = sweep::run(self.isa, plan, &packing, query, &mut scores);
            }
        }
        let scores = scores.into_iter().zip(self.records);
        scores
            .map(|(score, record)| score.unwrap_or_else(|| self.score_one(query, record)))
            .collect()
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
