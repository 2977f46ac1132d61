//! Aligns as many pairs as a vector has lanes.
//!
//! A small band records its moves as it is filled. A large one only keeps a column now and then,
//! and the traceback refills the stretch after each of these, last first. By then each walk knows
//! the cell that the stretch must lead to, and its edits, which narrows the band to a few words.

use strandline_model::{Alignment, Alphabet};
use strandline_simd::{Simd, VectorJob};

use crate::band::{Band, Goal};
use crate::column::{Advance, Column};
use crate::letters::{Ambiguous, Padded, Planes};
use crate::trace::{Choices, Stretch, Walk};
use crate::{Round, Rules, Task};
use strandline_primitives::Word;

/// The columns from one kept column to the next.
const STRETCH_COLS: usize = 256;
/// Moves of up to this size stay in the cache, and are cheaper to record than to refill.
const MAX_RECORD_BYTES: usize = 1 << 20;

/// What one group leaves to the next: tables, and memory.
pub(crate) struct Scratch {
    ambiguous: Ambiguous,
    choices: Choices,
    /// The queries and the targets.
    letters: [Padded; 2],
    moves: Vec<u8>,
    walks: Vec<Walk>,
}

impl Scratch {
    pub fn new(rules: Rules) -> Self {
        Self {
            ambiguous: Ambiguous::of(rules.alphabet),
            choices: Choices::new(rules.tie_break),
            letters: Default::default(),
            moves: Vec::new(),
            walks: Vec::new(),
        }
    }
}

/// Puts each of `tasks` among the `results`, or else with an attained goal among the `unproven`.
pub(crate) struct Group<'a, 'p> {
    pub rules: Rules,
    pub tasks: &'a [Task<'p>],
    pub round: Round,
    pub traced: bool,
    pub has_narrow_lanes: bool,
    pub scratch: &'a mut Scratch,
    pub results: &'a mut [Option<Alignment>],
    pub unproven: &'a mut Vec<Task<'p>>,
}

impl VectorJob for Group<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        match (self.has_narrow_lanes, self.rules.alphabet) {
            (true, Alphabet::Dna) => self.align::<S, i16, 2>(simd),
            (false, Alphabet::Dna) => self.align::<S, i64, 2>(simd),
            (true, Alphabet::Protein) => self.align::<S, i16, 5>(simd),
            (false, Alphabet::Protein) => self.align::<S, i64, 5>(simd),
        }
    }
}

impl Group<'_, '_> {
    #[inline(always)]
    fn align<S: Simd, T: Word, const CODE_BITS: usize>(self, simd: S) {
        let Self { rules, tasks, round, traced, scratch, results, unproven, .. } = self;
        let mut matrix = Matrix::<S, CODE_BITS>::new::<T>(simd, tasks, scratch);
        let (blocks, stretch) = (matrix.blocks, STRETCH_COLS / T::BITS);
        let band = Band::holding(tasks.iter().map(|task| task.goal), T::BITS, matrix.height);
        let mut goals: Vec<_> = tasks.iter().map(|task| Some(task.goal)).collect();

        let (mut column, mut kept) = (Column::<S, T>::new(simd, band), Vec::new());
        let is_recorded = traced && record_bytes::<S, T>(band, blocks) <= MAX_RECORD_BYTES;
        if is_recorded {
            matrix.advance(&mut column, blocks, true);
        }
        while column.block < blocks {
            if round == Round::Attained {
                column.narrow(&goals);
            }
            if traced {
                kept.push(column.clone());
            }
            let end = blocks.min(column.block + stretch);
            matrix.advance(&mut column, end, false);
        }

        let mut proven = Vec::with_capacity(tasks.len());
        let distances = column.cells_on(tasks.iter().map(|task| task.goal.diagonal));
        for (lane, (task, edits)) in tasks.iter().zip(distances).enumerate() {
            let goal = Goal { edits, ..task.goal };
            if band.holds(goal) {
                if traced {
                    matrix.scratch.walks[lane].start(task.pair, edits);
                }
                proven.push((lane, edits));
            } else {
                unproven.push(Task { goal, ..*task });
            }
        }

        if is_recorded {
            matrix.walk::<T>(band, 0);
        }
        for mut column in kept.into_iter().rev() {
            let first_block = column.block;
            for (goal, walk) in goals.iter_mut().zip(&matrix.scratch.walks) {
                *goal = walk.goal_beyond(first_block * T::BITS);
            }
            if goals.iter().any(Option::is_some) {
                column.narrow(&goals);
                matrix.advance(&mut column, blocks.min(first_block + stretch), true);
                matrix.walk::<T>(column.band, first_block);
            }
        }
        for (lane, edits) in proven {
            let cigar = traced.then(|| matrix.scratch.walks[lane].cigar());
            results[tasks[lane].index] = Some(rules.alignment(tasks[lane].pair, edits, cigar));
        }
    }
}

/// The size of the moves of so many `blocks`.
#[inline(always)]
fn record_bytes<S: Simd, T: Word>(band: Band, blocks: usize) -> usize {
    blocks * T::BITS * band.width() * size_of::<[S::Vector; 2]>()
}

/// The matrices of all lanes, padded to one size.
struct Matrix<'a, S: Simd, const CODE_BITS: usize> {
    simd: S,
    blocks: usize,
    /// In words.
    height: usize,
    queries: Vec<Planes<S, CODE_BITS>>,
    targets: Vec<Planes<S, CODE_BITS>>,
    scratch: &'a mut Scratch,
}

impl<'a, S: Simd, const CODE_BITS: usize> Matrix<'a, S, CODE_BITS> {
    #[inline(always)]
    fn new<T: Word>(simd: S, tasks: &[Task], scratch: &'a mut Scratch) -> Self {
        let longest_target = tasks.iter().map(|task| task.pair[1].len()).fold(1, usize::max);
        let cols = longest_target.next_multiple_of(T::BITS);
        let padded_rows = |task: &Task| task.pair[0].len() + cols - task.pair[1].len();
        let rows = tasks.iter().map(padded_rows).fold(1, usize::max);
        if scratch.walks.len() < tasks.len() {
            scratch.walks.resize_with(tasks.len(), Walk::default);
        }
        let [queries, targets] = &mut scratch.letters;
        queries.set(tasks.iter().map(|task| task.pair[0]), rows);
        targets.set(tasks.iter().map(|task| task.pair[1]), cols);
        Self {
            simd,
            blocks: cols / T::BITS,
            height: rows.div_ceil(T::BITS),
            queries: queries.planes::<S, T, CODE_BITS>(simd, scratch.ambiguous),
            targets: targets.planes::<S, T, CODE_BITS>(simd, scratch.ambiguous),
            scratch,
        }
    }

    /// Takes `column` to the start of block `end`. If `records`, its moves replace the last ones.
    #[inline(always)]
    fn advance<T: Word>(&mut self, column: &mut Column<S, T>, end: usize, records: bool) {
        let Scratch { moves, choices, .. } = self.scratch;
        let record = records.then(|| {
            // One vector more leaves room to align them.
            let bytes = record_bytes::<S, T>(column.band, end - column.block) + S::BYTES;
            if moves.len() < bytes {
                *moves = vec![0; bytes];
            }
            (choices.last(), bytemuck::pod_align_to_mut(moves).1)
        });
        let (simd, queries, targets) = (self.simd, &self.queries[..], &self.targets[..]);
        simd.run(Advance { simd, column, end, queries, targets, record });
    }

    /// Takes the walks through the moves that were recorded last.
    #[inline(always)]
    fn walk<T: Word>(&mut self, band: Band, first_block: usize) {
        let Scratch { ambiguous, ref choices, ref letters, ref moves, ref mut walks } =
            *self.scratch;
        let moves = bytemuck::pod_align_to(moves).1;
        let first_col = first_block * T::BITS;
        Stretch { band, first_col, moves, letters, ambiguous, choices }
            .cross::<T>(self.simd, walks);
    }
}
