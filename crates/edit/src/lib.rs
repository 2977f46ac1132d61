//! Edit distance with traceback, for many pairs of up to 32 kb.
//!
//! Each vector lane holds a pair of its own, and fills a band of its matrix with Myers' bit vectors
//! (`column`). A first, narrow band finds the cost of some alignment. Either that cost proves the
//! band wide enough, or it gives the band of a second round that surely is (`band`). Every optimal
//! path is then within the band, so the traceback (`trace`) breaks ties as the full matrix would.

mod band;
mod column;
mod group;
mod letters;
mod scalar;
#[cfg(test)]
mod tests;
mod trace;

use strandline_model::{Alignment, Alphabet, Cigar, Mode, Path, Scheme, Score};
use strandline_model::{Strand, Substitution, TieBreak};
use strandline_simd::Isa;

use self::band::Goal;
use self::group::{Group, Scratch};

/// Longer sequences are declined, which bounds the scratch space.
const MAX_LENGTH: usize = 1 << 15;
/// Longer sequences take lanes of 64 bits. Up to here, lanes of 16 bits hold every distance.
const MAX_SHORT_LENGTH: usize = 1 << 12;

/// Aligns pairs globally under unit costs, reusing its memory from call to call.
///
/// ```
/// use strandline_edit::EditKernel;
/// use strandline_model::{Alphabet, Mode, Scheme, Scoring, TieBreak};
///
/// let scoring = Scoring::uniform(Alphabet::Dna, 0, 1, 0, 1)?;
/// let scheme = Scheme { mode: Mode::Global, scoring, tie_break: TieBreak::default() };
/// let mut kernel = EditKernel::new(&scheme, strandline_simd::Isa::best()).unwrap();
/// let (query, target) = (Alphabet::Dna.encode(b"GATTACA")?, Alphabet::Dna.encode(b"GATCCA")?);
/// let alignment = kernel.align(&[[&query, &target]], true).remove(0).unwrap();
/// assert_eq!(alignment.score, -2);
/// assert_eq!(alignment.path.unwrap().cigar.to_string(), "2=1I1=1X2=");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct EditKernel {
    isa: Isa,
    rules: Rules,
    scratch: Scratch,
}

/// All that a scheme of unit costs can vary.
#[derive(Clone, Copy)]
struct Rules {
    alphabet: Alphabet,
    tie_break: TieBreak,
    /// What a mismatch costs, and so does each letter of a gap.
    edit_cost: Score,
}

impl Rules {
    fn of(scheme: &Scheme) -> Option<Self> {
        let (scoring, cost) = (&scheme.scoring, scheme.scoring.gap_extend());
        let has_unit_costs = matches!(scoring.substitution(), Substitution::Uniform { .. })
            && scoring.ambiguity().is_none()
            && scoring.gap_pieces().len() == 1
            && [scoring.pair(0, 0), scoring.pair(0, 1), scoring.gap_open()] == [0, -cost, 0];
        (scheme.mode == Mode::Global && has_unit_costs && cost > 0).then_some(Self {
            alphabet: scoring.alphabet(),
            tie_break: scheme.tie_break,
            edit_cost: cost.into(),
        })
    }

    #[inline]
    fn alignment(self, [query, target]: [&[u8]; 2], edits: i32, cigar: Option<Cigar>) -> Alignment {
        let path =
            cigar.map(|cigar| Path { query: 0..query.len(), target: 0..target.len(), cigar });
        Alignment { score: -self.edit_cost * Score::from(edits), strand: Strand::Forward, path }
    }
}

/// A pair that waits for a lane.
#[derive(Clone, Copy)]
struct Task<'a> {
    /// Its place among the results.
    index: usize,
    pair: [&'a [u8]; 2],
    goal: Goal,
}

impl Task<'_> {
    fn is_short(&self) -> bool {
        self.pair.iter().all(|codes| codes.len() <= MAX_SHORT_LENGTH)
    }

    /// A group takes as long as its widest band and longest target, so like goes with like.
    fn likeness(&self) -> (bool, u32, usize) {
        (self.is_short(), (self.goal.edits / 32 + 1).ilog2(), self.pair[1].len())
    }
}

/// What the goals of a round's tasks are worth.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    /// The distance may be greater.
    Guessed,
    /// Some alignment has that many edits.
    Attained,
}

impl EditKernel {
    /// `None` unless the mode is global, a match scores 0, opening a gap is free, and a mismatch
    /// costs the same positive amount as a letter of a gap.
    pub fn new(scheme: &Scheme, isa: Isa) -> Option<Self> {
        Rules::of(scheme).map(|rules| Self { isa, rules, scratch: Scratch::new(rules) })
    }

    /// The first optimal alignment of each query and target, given as letter codes; with its path
    /// if `traced`. A pair is declined with `None` if a sequence has over 32,768 letters, or
    /// without vectors if its matrix has over four million cells.
    ///
    /// A vector has a lane of 16 bits for each pair of up to 4,096 letters, or one of 64 bits for a
    /// longer pair. Calls with fewer pairs than lanes leave the rest idle.
    pub fn align(&mut self, pairs: &[[&[u8]; 2]], traced: bool) -> Vec<Option<Alignment>> {
        let Some(vector_bytes) = self.isa.vector_bytes() else {
            return pairs.iter().map(|&pair| scalar::align(self.rules, pair, traced)).collect();
        };
        let mut results = vec![None; pairs.len()];
        let mut tasks = Vec::with_capacity(pairs.len());
        for (index, &pair @ [query, target]) in pairs.iter().enumerate() {
            if query.len().max(target.len()) <= MAX_LENGTH {
                tasks.push(Task { index, pair, goal: Goal::guess(query.len(), target.len()) });
            }
        }
        for round in [Round::Guessed, Round::Attained] {
            tasks.sort_unstable_by_key(Task::likeness);
            let (mut waiting, mut unproven) = (&tasks[..], Vec::new());
            while let Some(first) = waiting.first() {
                let wide_lanes = vector_bytes / size_of::<i64>();
                let has_narrow_lanes = first.is_short() && waiting.len() > wide_lanes;
                let lanes = if has_narrow_lanes { 4 * wide_lanes } else { wide_lanes };
                let tasks;
                (tasks, waiting) = waiting.split_at(lanes.min(waiting.len()));
                self.isa.run(Group {
                    rules: self.rules,
                    tasks,
                    round,
                    traced,
                    has_narrow_lanes,
                    scratch: &mut self.scratch,
                    results: &mut results,
                    unproven: &mut unproven,
                });
            }
            tasks = unproven;
        }
        results
    }
}
