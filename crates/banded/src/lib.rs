//! Optimal alignments, with their paths, of pairs from a few letters to some tens of thousands.
//!
//! The kernels fill only a band that provably holds every optimal path, and keep nothing but the
//! scores of its cells. One walk over those scores then breaks the ties, so every kernel reports
//! the alignment that the full matrix gives.
//!
//! ```
//! use strandline_banded::PairKernel;
//! use strandline_model::{Alphabet, Mode, SchemeOptions};
//! use strandline_simd::Isa;
//!
//! let scheme = SchemeOptions::default().resolve(Alphabet::Dna, Mode::Global)?;
//! let (query, target) = (Alphabet::Dna.encode(b"GATTACA")?, Alphabet::Dna.encode(b"GATACA")?);
//! let found = PairKernel::new(&scheme, Isa::best()).align(&[[&query, &target]], true);
//! let path = found[0].as_ref().and_then(|alignment| alignment.path.as_ref());
//! assert_eq!(path.map(|path| path.cigar.to_string()).as_deref(), Some("2=1I4="));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod buffer;
mod costs;
mod ends;
mod forecast;
mod lanes;
mod scalar;
mod strips;
#[cfg(test)]
mod tests;
mod walk;

use strandline_model::{Alignment, Scheme, Score};
use strandline_simd::Isa;

use self::costs::Costs;
use self::forecast::Forecast;
use self::lanes::{Lanes, Outcome};
use self::strips::{Limits, Strips};
use self::walk::Walker;

/// The letter codes of a query and a target.
type Pair<'a> = [&'a [u8]; 2];

const DEFAULT_MEMORY: usize = 32 << 20;
/// The kernel with a pair in each lane gets one of this many parts of the memory.
const LANES_SHARE: usize = 4;

/// Tiles fill a cell faster than strips, but take longer to set out and to trace. They win if no band
/// saves much of a matrix that is larger than this, without a path and with one.
const UNPRUNED_CELLS: [usize; 2] = [2 << 20, 32 << 20];

/// Aligns pairs under one scheme, and keeps its scratch space from one call to the next.
pub struct PairKernel {
    costs: Costs,
    /// The kernels know one gap piece only.
    declines_all: bool,
    memory: usize,
    unpruned_cells: [usize; 2],
    forecast: Forecast,
    lanes: Option<Lanes>,
    engine: Engine,
    walker: Walker,
}

/// What aligns one pair at a time.
enum Engine {
    Bytes(Strips<i8>),
    Words(Strips<i16>),
    Scalar,
    /// The scores are too large for 16-bit lanes.
    Unfit,
}

impl PairKernel {
    /// A kernel that has no scratch space yet, and will take at most about 32 MB.
    pub fn new(scheme: &Scheme, isa: Isa) -> Self {
        let costs = Costs::new(scheme);
        let engine = (Strips::new(&costs, isa).map(Engine::Bytes))
            .or_else(|| Strips::new(&costs, isa).map(Engine::Words))
            .unwrap_or(if isa == Isa::SCALAR { Engine::Scalar } else { Engine::Unfit });
        let (forecast, lanes) = (Forecast::new(&costs), Lanes::new(&costs, isa));
        Self {
            costs,
            declines_all: scheme.scoring.gap_pieces().len() > 1,
            memory: DEFAULT_MEMORY,
            unpruned_cells: UNPRUNED_CELLS,
            forecast,
            lanes,
            engine,
            walker: Walker::default(),
        }
    }

    /// Declines the pairs that need more than about `bytes` of scratch space.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The first optimal alignment of each `[query, target]`, given as letter codes, on the forward
    /// strand. It has a path if `traced`.
    ///
    /// `None` declines a pair that needs too much memory, whose scores are too large or have two
    /// gap pieces, or that tiles align faster.
    ///
    /// Which pairs those are depends on the instruction set and on the other pairs;
    /// an alignment depends on neither.
    pub fn align(&mut self, pairs: &[[&[u8]; 2]], traced: bool) -> Vec<Option<Alignment>> {
        let mut alignments = vec![None; pairs.len()];
        if self.declines_all {
            return alignments;
        }
        let mut is_done = vec![false; pairs.len()];
        if let Some(mut lanes) = self.lanes.take_if(|_| pairs.len() >= lanes::MIN_PAIRS) {
            let mut group = Vec::with_capacity(lanes.count);
            let sorted = Lanes::sort(&self.costs, pairs);
            let mut pending: Vec<&[usize]> = sorted.chunks(lanes.count).rev().collect();
            while let Some(indices) = pending.pop() {
                group.clear();
                group.extend(indices.iter().map(|&index| pairs[index]));
                let allowance = |length| self.forecast.loss(&self.costs, length).allowance();
                if lanes.fill(&self.costs, allowance, &group, self.memory / LANES_SHARE) {
                    for (lane, &index) in indices.iter().enumerate() {
                        alignments[index] = self.finish_lane(&lanes, lane, pairs[index], traced);
                        is_done[index] = true;
                    }
                } else if indices.len() > lanes::NARROW {
                    pending.extend(indices.chunks(lanes::NARROW).rev());
                }
            }
            self.lanes = Some(lanes);
        }
        for index in (0..pairs.len()).filter(|&index| !is_done[index]) {
            alignments[index] = self.align_one(pairs[index], None, traced);
        }
        alignments
    }

    fn finish_lane(
        &mut self,
        lanes: &Lanes,
        lane: usize,
        pair: Pair,
        traced: bool,
    ) -> Option<Alignment> {
        match lanes.outcome(&self.costs, lane, pair, traced.then_some(&mut self.walker)) {
            Outcome::Optimal(alignment) => {
                self.forecast.note(&self.costs, pair, alignment.score);
                Some(alignment)
            }
            Outcome::Attained(score) => self.align_one(pair, Some(score), traced),
        }
    }

    /// Aligns a pair by itself. Some path of it may be known to have `attained` a score.
    fn align_one(
        &mut self,
        pair: Pair,
        attained: Option<Score>,
        traced: bool,
    ) -> Option<Alignment> {
        let (costs, walker) = (&self.costs, traced.then_some(&mut self.walker));
        if pair.iter().any(|codes| codes.is_empty()) {
            return scalar::align(costs, pair, 0, walker);
        }
        let hope = attained.unwrap_or_else(|| strips::hope(costs, &self.forecast, pair));
        let limits = Limits {
            memory: self.memory - self.memory / LANES_SHARE,
            unpruned_cells: self.unpruned_cells[usize::from(traced)],
        };
        let alignment = match &mut self.engine {
            Engine::Bytes(strips) => strips.align(costs, pair, hope, limits, walker),
            Engine::Words(strips) => strips.align(costs, pair, hope, limits, walker),
            Engine::Scalar => scalar::align(costs, pair, self.memory, walker),
            Engine::Unfit => None,
        }?;
        self.forecast.note(costs, pair, alignment.score);
        Some(alignment)
    }
}
