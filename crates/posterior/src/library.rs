//! The likely matches of every pair of sequences.

use std::ops::Range;

use strandline_model::Team;
use strandline_simd::Isa;

use crate::hmm::Hmm;
use crate::pair::{self, BATCH, Corridor, Query};
use crate::profile::Profile;
use crate::sparse::{Match, Posteriors};

/// A task has about this many cells in each lane, if its sequences are short enough.
const TASK_CELLS: usize = 1 << 20;

/// `pairs[x][y]`, for `y < x`, has the letters of `x` as rows and those of `y` as columns.
pub(crate) struct Library {
    pub lengths: Vec<usize>,
    pub pairs: Vec<Vec<Posteriors>>,
}

impl Library {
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
        let results = team.share(tasks.len(), |task| {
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
        let mut pairs = vec![Vec::new(); count];
        for ((queries, _), rows) in tasks.into_iter().zip(results) {
            queries.zip(rows).for_each(|(x, row)| pairs[x].extend(row));
        }
        Self { lengths, pairs }
    }

    /// Forgets all but the first `count` sequences.
    pub fn truncate(&mut self, count: usize) {
        self.lengths.truncate(count);
        self.pairs.truncate(count);
    }

    /// The number of sequences.
    pub fn count(&self) -> usize {
        self.lengths.len()
    }

    /// Visits the matches of two different sequences, with the letters of `x` as rows.
    #[inline(always)]
    pub fn for_each(&self, x: usize, y: usize, mut visit: impl FnMut(Match)) {
        if y < x {
            self.pairs[x][y].matches().for_each(visit);
        } else {
            let transposed = |m: Match| Match { row: m.column, column: m.row, ..m };
            self.pairs[y][x].matches().for_each(|m| visit(transposed(m)));
        }
    }
}
