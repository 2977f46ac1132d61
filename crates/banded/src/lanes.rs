//! One pair of DNA in each byte lane, in a band of diagonals that all the lanes share.
//!
//! Diagonal `k` has the cells with `col - row = k`. A path that touches it scores at most
//! [`most_through`] it, which falls with its distance from the diagonals of the two corners. If the
//! score found in the band is higher than that on both sides, no optimal path leaves the band.

mod rows;

use strandline_model::{Alignment, Alphabet, Score};
use strandline_simd::Isa;

use self::rows::{Band, Scratch};
use crate::Pair;
use crate::costs::Costs;
use crate::ends;

use crate::walk::{self, Cell, Walker};

/// Beyond this many bytes of cells, a walk waits for memory longer than strips take.
const MAX_BYTES: usize = 8 << 20;
/// Fewer pairs than this never pay for the empty lanes.
pub(crate) const MIN_PAIRS: usize = 4;
/// A band that is too large for wider vectors may still fit so many lanes, and beat strips there.
pub(crate) const NARROW: usize = 32;

/// What the band yields for one pair.
pub(crate) enum Outcome {
    Optimal(Alignment),
    /// The score of some path. A better one, or one as good, may leave the band.
    Attained(Score),
}

/// The kernel, and the group of pairs that it filled last.
pub(crate) struct Lanes {
    /// The widest instruction set, and the one for [`NARROW`] pairs or fewer.
    isas: [Isa; 2],
    pub count: usize,
    /// The lanes of the last fill.
    filled: usize,
    band: Band,
    scratch: Scratch,
}

impl Lanes {
    /// `None` if the scheme does not suit it, or `isa` has no vectors.
    pub fn new(costs: &Costs, isa: Isa) -> Option<Self> {
        let suits = costs.alphabet == Alphabet::Dna && !costs.is_local() && costs.leap::<i8>() > 0;
        let count = isa.vector_bytes().filter(|_| suits)?;
        let is_narrow = |other: &Isa| other.vector_bytes() == Some(NARROW);
        let narrow =
            if count > NARROW { Isa::available().into_iter().find(is_narrow) } else { None };
        Some(Self {
            isas: [isa, narrow.unwrap_or(isa)],
            count,
            filled: count,
            band: Band::default(),
            scratch: Scratch::default(),
        })
    }

    /// The indices of the pairs that it can take. Neighbours have about the same length, and end on
    /// about the same diagonal.
    pub fn sort(costs: &Costs, pairs: &[Pair]) -> Vec<usize> {
        // Bits 57 and up have the class of length, bits 40 and up the last diagonal, the rest the index.
        let key = |(index, &pair): (usize, &Pair)| {
            let [rows, cols] =
                pair.map(|codes| u16::try_from(codes.len()).ok().filter(|&length| length > 0));
            let (rows, cols) = (u64::from(rows?), u64::from(cols?));
            // The exponent and the first two bits of the mantissa.
            let class = u64::from((rows as f32).to_bits() >> 21) & 0x7F;
            let key = class << 57 | (cols + u64::from(u16::MAX) - rows) << 40 | index as u64;
            costs.is_uniform_on(pair).then_some(key)
        };
        let mut keys = Vec::with_capacity(pairs.len());
        keys.extend(pairs.iter().enumerate().filter_map(key));
        keys.sort_unstable();
        keys.into_iter().map(|key| (key % (1 << 40)) as usize).collect()
    }

    /// Fills a band for at most [`Self::count`] pairs, or says that strips would be faster or that
    /// `memory` does not suffice. The band holds the paths that lose up to the `allowance` for their length.
    pub fn fill(
        &mut self,
        costs: &Costs,
        allowance: impl Fn(usize) -> Score,
        pairs: &[Pair],
        memory: usize,
    ) -> bool {
        let (mut band, mut length, mut steps_in_strips) = (Band::default(), 0, 0);
        for [query, target] in pairs {
            let diagonal = target.len() as isize - query.len() as isize;
            (band.rows, band.cols) = (band.rows.max(query.len()), band.cols.max(target.len()));
            (band.lowest, band.highest) = (band.lowest.min(diagonal), band.highest.max(diagonal));
            length = length.max(query.len().min(target.len()));
        }

        let reach = reach(costs, allowance(length)).min(band.rows + band.cols);
        band.lowest = (band.lowest - reach as isize).max(-(band.rows as isize));
        band.highest = (band.highest + reach as isize).min(band.cols as isize);
        for [query, target] in pairs {
            let width = (query.len().abs_diff(target.len()) + reach).min(target.len());
            steps_in_strips += crate::strips::steps(self.count, query.len(), width);
        }
        let cells = (band.rows + 1) * band.width();
        let isa = self.isas[usize::from(pairs.len() <= NARROW)];
        let lanes = isa.vector_bytes().expect("lanes have vectors");
        // A step of a strip takes as long as five vectors of cells here.
        let pays =
            cells < 5 * steps_in_strips && Scratch::vectors(&band) * lanes <= memory.min(MAX_BYTES);
        if pays {
            (self.band, self.filled) = (band, lanes);
            self.scratch.fill(isa, costs, &band, pairs);
        }
        pays
    }

    /// The outcome for the `pair` in one `lane` of the last fill.
    pub fn outcome(
        &self,
        costs: &Costs,
        lane: usize,
        pair: Pair,
        walker: Option<&mut Walker>,
    ) -> Outcome {
        let [rows, cols] = pair.map(<[u8]>::len);
        let mut matrix = self.scratch.matrix(costs, self.band, self.filled, lane);
        let corner = matrix.last_cell(rows, cols);
        let end = ends::first_end(costs, &mut matrix, corner);
        let diagonals = -(rows as isize)..=cols as isize;
        let mut outside = [self.band.lowest - 1, self.band.highest + 1]
            .into_iter()
            .filter(|k| diagonals.contains(k));
        if outside.any(|diagonal| most_through(costs, corner, diagonal) >= end.score) {
            return Outcome::Attained(end.score);
        }
        Outcome::Optimal(walk::alignment(walker, costs, pair, &mut matrix, end))
    }
}

/// The most that a path scores if it touches a `diagonal` beyond those of the origin and of the
/// last `corner`. Unless an end is free, it needs one gap to get there and another to get back.
fn most_through(costs: &Costs, corner: Cell, diagonal: isize) -> Score {
    let (row, col) = (diagonal.min(0).unsigned_abs(), diagonal.max(0).unsigned_abs());
    let returns_free =
        if diagonal > 0 { costs.mode.frees_query_ends() } else { costs.mode.frees_target_ends() };
    let opening = if returns_free { 0 } else { costs.open };
    costs.edge(row, col) + costs.most_ahead(corner.row - row, corner.col - col) - opening
}

/// How far beyond the diagonals of the corners a path can get that has this `loss`.
fn reach(costs: &Costs, loss: Score) -> usize {
    let ends = [costs.mode.frees_query_ends(), costs.mode.frees_target_ends()];
    let gaps = ends.iter().filter(|&&is_free| !is_free).count() as Score;
    ((loss - gaps * costs.open).max(0) / (costs.best + gaps * costs.extend).max(1)) as usize
}
