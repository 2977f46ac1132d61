//! The likely matches of every pair of sequences, which the ranks keep between them.

use std::ops::Range;

use strandline_model::Team;
use strandline_simd::Isa;

use crate::hmm::Hmm;
use crate::pair::{self, BATCH, Corridor, Query};
use crate::profile::Profile;
use crate::sparse::{Match, Posteriors};

/// A task has about this many cells in each lane, if its sequences are short enough.
const TASK_CELLS: usize = 1 << 20;

/// A rank can read only the pairs that it has [fetched](Self::fetch) last.
#[derive(Clone)]
pub(crate) struct Library {
    pub lengths: Vec<usize>,
    /// Each at its [`place`], if this rank has it.
    pairs: Vec<Option<Posteriors>>,
}

/// The number of a pair of different sequences: row by row, in the triangle below the diagonal.
fn place([x, y]: [usize; 2]) -> usize {
    x.max(y) * (x.max(y) - 1) / 2 + x.min(y)
}

/// The pairs of `x` and each sequence before it.
pub(crate) fn row(x: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..x).map(move |y| [x, y])
}

impl Library {
    /// No pairs yet, of sequences of these `lengths`.
    pub fn empty(lengths: Vec<usize>) -> Self {
        Self { pairs: vec![None; (0..lengths.len()).sum()], lengths }
    }

    /// Stores the `pairs` of `x` and the sequences from `first` on.
    pub fn insert(&mut self, x: usize, first: usize, pairs: Vec<Posteriors>) {
        (first..).zip(pairs).for_each(|(y, pair)| self.pairs[place([x, y])] = Some(pair));
    }

    /// Compares all pairs. Lanes are fullest if `profiles` ascend in length.
    pub fn new(team: &impl Team, isa: Isa, hmm: &Hmm, profiles: &[Profile]) -> Self {
        let whole = |query: usize, _| Corridor::whole(profiles[query].len());
        Self::in_corridors((TASK_CELLS, whole), team, isa, hmm, profiles)
    }

    /// The same within the `corridor` of each query and some targets, in tasks of about so many
    /// `cells` in each lane.
    pub fn in_corridors(
        (cells, corridor): (usize, impl Fn(usize, Range<usize>) -> Corridor + Sync),
        team: &impl Team,
        isa: Isa,
        hmm: &Hmm,
        profiles: &[Profile],
    ) -> Self {
        let count = profiles.len();
        let lengths: Vec<usize> = profiles.iter().map(Vec::len).collect();
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let step = (cells / longest.max(1).pow(2)).clamp(1, 2 * BATCH);
        let mut tasks = Vec::new();
        for first in (0..count).step_by(BATCH) {
            for query in (first + 1..count).step_by(step) {
                let end = count.min(query + step);
                tasks.push((query..end, first..(first + BATCH).min(end - 1)));
            }
        }
        let results = team.keep(tasks.len(), |task| {
            let (queries, targets) = tasks[task].clone();
            let query = |x: usize| {
                let earlier = targets.start..targets.end.min(x);
                Query {
                    profile: &profiles[x],
                    targets: earlier.len(),
                    corridor: corridor(x, earlier),
                }
            };
            pair::posteriors(
                isa,
                hmm,
                &Vec::from_iter(queries.map(query)),
                &profiles[targets.clone()],
            )
        });
        let mut library = Self::empty(lengths);
        for ((queries, targets), rows) in tasks.into_iter().zip(results) {
            let rows = queries.zip(rows.unwrap_or_default());
            rows.for_each(|(x, pairs)| library.insert(x, targets.start, pairs));
        }
        library
    }

    /// Brings these `pairs` to this rank, which gives up those that only others ask for. Collective.
    pub fn fetch(&mut self, team: &impl Team, pairs: impl Iterator<Item = [usize; 2]>) {
        team.trade(&mut self.pairs, &Vec::from_iter(pairs.map(place)));
    }

    /// Frees these `pairs`.
    pub fn forget(&mut self, pairs: impl Iterator<Item = [usize; 2]>) {
        pairs.for_each(|pair| self.pairs[place(pair)] = None);
    }

    /// Forgets all but the first `count` sequences.
    pub fn truncate(&mut self, count: usize) {
        self.lengths.truncate(count);
        self.pairs.truncate((0..count).sum());
    }

    /// The number of sequences.
    pub fn count(&self) -> usize {
        self.lengths.len()
    }

    /// The matches of two different sequences, with the letters of the later one as rows.
    #[inline(always)]
    pub fn pair(&self, pair: [usize; 2]) -> &Posteriors {
        self.pairs[place(pair)].as_ref().expect("a pair is fetched before it is read")
    }

    /// Visits the matches of two different sequences, with the letters of `x` as rows.
    #[inline(always)]
    pub fn for_each(&self, x: usize, y: usize, mut visit: impl FnMut(Match)) {
        if y < x {
            self.pair([x, y]).matches().for_each(visit);
        } else {
            let transposed = |m: Match| Match { row: m.column, column: m.row, ..m };
            self.pair([x, y]).matches().for_each(|m| visit(transposed(m)));
        }
    }
}
