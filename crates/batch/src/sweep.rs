//! Moving a query along packed records, a few columns at a time.

use std::marker::PhantomData;

use strandline_model::{CODES, Mode, Score};
use strandline_simd::{BLOCK, Isa, Lane, Simd, VectorJob, block_at, gather, lanes_mut};

use crate::differences::Differences;
use crate::local::Local;
use crate::packing::{COLS, Packing};
use crate::plan::Plan;

/// For each query code, what it adds to every lane in each column of a step.
pub(crate) type Profile<V> = [[V; COLS]; CODES];

/// The columns of one step.
pub(crate) struct Step<'a, V> {
    pub query: &'a [u8],
    pub codes: &'a [V; COLS],
    pub profile: &'a Profile<V>,
    /// All ones in the lanes that start afresh, if any do.
    pub fresh: Option<V>,
}

/// A dynamic program that holds one column for each lane. Its methods are `#[inline(always)]`.
pub(crate) trait Recurrence<S: Simd> {
    /// A state for a query of `rows` letters. All its lanes start afresh in the first step.
    fn new(simd: S, plan: &Plan, rows: usize) -> Self;

    /// Moves the column on by one step.
    fn advance(&mut self, step: Step<S::Vector>);

    /// The score of the record that has just ended in `lane`, unless that is saturated.
    fn finish(&mut self, lane: usize) -> Option<Score>;
}

/// Sets the `scores` of the packed records against a query that is not empty, and returns those
/// that need wider lanes.
pub(crate) fn run(
    isa: Isa,
    plan: &Plan,
    packing: &Packing,
    query: &[u8],
    scores: &mut [Option<Score>],
) -> Vec<usize> {
    if packing.ends.is_empty() {
        return Vec::new();
    }
    let sweep = Sweep { plan, packing, query, scores };
    let swept = match plan.lane_bytes {
        1 => sweep.in_lanes::<i8>(isa),
        _ => sweep.in_lanes::<i16>(isa),
    };
    swept.expect("only an instruction set with vectors has a plan");
    // A lane that saturates goes on too low, for less than the length of the next window.
    let spoilt = packing.ends.iter().filter(|end| end.goes_on && scores[end.record].is_none());
    spoilt.collect::<Vec<_>>().into_iter().for_each(|end| scores[end.record + 1] = None);
    let records = packing.ends.iter().map(|end| end.record);
    records.filter(|&record| scores[record].is_none()).collect()
}

struct Sweep<'a> {
    plan: &'a Plan,
    packing: &'a Packing,
    query: &'a [u8],
    scores: &'a mut [Option<Score>],
}

/// A function of its own for each recurrence, so that its loop has all the registers.
struct Job<'a, T, const LOCAL: bool, const AFFINE: bool, const PIECES: usize>(
    Sweep<'a>,
    PhantomData<T>,
);

impl<T: Lane, const LOCAL: bool, const AFFINE: bool, const PIECES: usize> VectorJob
    for Job<'_, T, LOCAL, AFFINE, PIECES>
{
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        if LOCAL {
            self.0.under::<S, T, Local<S, T, PIECES>>(simd);
        } else {
            self.0.under::<S, T, Differences<S, T, AFFINE, PIECES>>(simd);
        }
    }
}

impl Sweep<'_> {
    fn in_lanes<T: Lane>(self, isa: Isa) -> Option<()> {
        match (self.plan.mode, self.plan.scoring.gap_pieces()) {
            (Mode::Local, [_]) => isa.run(Job::<T, true, true, 1>(self, PhantomData)),
            (Mode::Local, _) => isa.run(Job::<T, true, true, 2>(self, PhantomData)),
            (_, [only]) if only.open == 0 => isa.run(Job::<T, false, false, 1>(self, PhantomData)),
            (_, [_]) => isa.run(Job::<T, false, true, 1>(self, PhantomData)),
            _ => isa.run(Job::<T, false, true, 2>(self, PhantomData)),
        }
    }

    #[inline(always)]
    fn under<S: Simd, T: Lane, R: Recurrence<S>>(self, simd: S) {
        let Self { plan, packing, query, scores } = self;
        let mut recurrence = R::new(simd, plan, query.len());
        let present = query.iter().fold(0u32, |present, &code| present | 1 << code);
        let letters: Vec<usize> = (0..CODES).filter(|code| present >> code & 1 == 1).collect();
        let mut profile = [[simd.zero(); COLS]; CODES];
        let mut block = [simd.zero(); BLOCK];
        let (mut column, mut ends) = (0, &packing.ends[..]);
        let mut fresh = Some(simd.splat::<T>(-1));
        while !ends.is_empty() {
            if column % T::PER_BLOCK == 0 {
                gather::<S, T>(
                    simd,
                    #[inline(always)]
                    |lane| packing.block(lane, column * T::BYTES),
                    &mut block,
                );
            }
            let codes = &block.as_chunks().0[column % T::PER_BLOCK / COLS];
            look_up::<S, T>(simd, plan, &letters, codes, &mut profile);
            recurrence.advance(Step { query, codes, profile: &profile, fresh: fresh.take() });
            column += COLS;
            while let Some((end, later)) =
                ends.split_first().filter(|(end, _)| end.column == column)
            {
                scores[end.record] = recurrence.finish(end.lane);
                if !end.goes_on {
                    lanes_mut(fresh.get_or_insert(simd.zero()))[end.lane] = T::wrap(-1);
                }
                ends = later;
            }
        }
    }
}

/// Fills the rows of `profile` for the query's `letters`. A shuffle picks from 16 bytes, so a table
/// of 32 takes two.
#[inline(always)]
fn look_up<S: Simd, T: Lane>(
    simd: S,
    plan: &Plan,
    letters: &[usize],
    codes: &[S::Vector; COLS],
    profile: &mut Profile<S::Vector>,
) {
    let last = simd.splat::<i8>(BLOCK as i64 - 1);
    let (mut indices, mut is_upper) = (*codes, *codes);
    for column in 0..COLS {
        indices[column] = simd.and(codes[column], last);
        is_upper[column] = simd.greater::<i8>(codes[column], last);
    }
    let high_bytes = simd.splat::<i16>(0xff00);
    for &letter in letters {
        let row = &mut profile[letter];
        for (byte, table) in plan.pairs[letter][..T::BYTES].iter().enumerate() {
            let lower = simd.join_blocks(
                #[inline(always)]
                |_| block_at(table),
            );
            let upper = simd.join_blocks(
                #[inline(always)]
                |_| block_at(&table[BLOCK..]),
            );
            for column in 0..COLS {
                let at = indices[column];
                let found =
                    simd.select(is_upper[column], simd.shuffle(upper, at), simd.shuffle(lower, at));
                row[column] =
                    if byte == 0 { found } else { simd.select(high_bytes, found, row[column]) };
            }
        }
    }
}
