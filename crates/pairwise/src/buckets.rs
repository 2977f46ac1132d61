//! The most that a path can have saved in each bucket of diagonals, during a [sweep](crate::sweep).

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, cast_slice_mut};
use strandline_simd::Simd;

use crate::tolls::{APEX, MOST, TENT, Tent};

/// Those of any path, and those of a path from an anchor.
pub(crate) type Savings = [i32; 2];

/// Less than any savings.
pub(crate) const NONE: i32 = -2 * MOST as i32;
/// The buckets in the widest vector.
const MOST_AT_ONCE: usize = 8;

#[inline(always)]
pub(crate) fn larger(a: Savings, b: Savings) -> Savings {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// The steps that vectors speed up.
pub(crate) trait Lanes: Copy {
    /// `own[b] = max(own[b], savings - tolls[b])`
    fn raise(self, own: &mut Tent, savings: Savings, tolls: &Tent);
    /// `all[b] = max(all[b], all[b + 1], all[b + 2])` for all but the last two, which leaves a
    /// multiple of [`MOST_AT_ONCE`].
    fn widen(self, all: &mut [Savings]);
}

#[derive(Clone, Copy)]
pub(crate) struct Scalar;

impl Lanes for Scalar {
    fn raise(self, own: &mut Tent, savings: Savings, tolls: &Tent) {
        for (own, toll) in own.iter_mut().zip(tolls) {
            *own = larger(*own, [savings[0] - toll[0], savings[1] - toll[1]]);
        }
    }

    fn widen(self, all: &mut [Savings]) {
        for bucket in 0..all.len() - 2 {
            all[bucket] = larger(all[bucket], larger(all[bucket + 1], all[bucket + 2]));
        }
    }
}

impl<S: Simd> Lanes for S {
    #[inline(always)]
    fn raise(self, own: &mut Tent, savings: Savings, tolls: &Tent) {
        let savings = self.splat::<i64>(bytemuck::cast(savings));
        let (own, tolls): (&mut [u8], &[u8]) = (cast_slice_mut(own), cast_slice(tolls));
        for at in (0..size_of::<Tent>()).step_by(S::BYTES) {
            let tent = self.sub::<i32>(savings, self.load(&tolls[at..]));
            let raised = self.max::<i32>(self.load(&own[at..]), tent);
            own[at..][..S::BYTES].copy_from_slice(bytes_of(&raised));
        }
    }

    #[inline(always)]
    fn widen(self, all: &mut [Savings]) {
        const BUCKET: usize = size_of::<Savings>();
        let mut rest: &mut [u8] = cast_slice_mut(all);
        while rest.len() >= S::BYTES + 2 * BUCKET {
            let next = self.max::<i32>(self.load(&rest[BUCKET..]), self.load(&rest[2 * BUCKET..]));
            let widened = self.max::<i32>(self.load(rest), next);
            rest[..S::BYTES].copy_from_slice(bytes_of(&widened));
            rest = &mut rest[S::BYTES..];
        }
    }
}

/// Widening is a third faster if its vectors do not straddle cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([Savings; MOST_AT_ONCE]);

pub(crate) struct Buckets<L> {
    lanes: L,
    lines: Vec<Line>,
    count: usize,
    /// Where the tent of bucket 0 starts.
    origin: usize,
}

impl<L: Lanes> Buckets<L> {
    /// So many buckets, which can be widened so many `times`.
    pub fn new(lanes: L, count: usize, times: usize) -> Self {
        let lines = (times + count + TENT) / MOST_AT_ONCE + 2;
        Self { lanes, lines: vec![Line([[NONE; 2]; MOST_AT_ONCE]); lines], count, origin: times }
    }

    #[inline(always)]
    pub fn get(&self, bucket: usize) -> Savings {
        cast_slice(&self.lines)[self.origin + APEX + bucket]
    }

    /// Lets a path with these `savings` go from a `bucket` to those around it, for the `tolls`.
    #[inline(always)]
    pub fn raise(&mut self, bucket: usize, savings: Savings, tolls: &Tent) {
        let own = cast_slice_mut(&mut self.lines)[self.origin + bucket..].first_chunk_mut();
        self.lanes.raise(own.expect("there is a margin"), savings, tolls);
    }

    /// Gives each bucket the savings of its neighbours. To do that in place, all move down by one.
    #[inline(always)]
    pub fn widen(&mut self) {
        self.origin -= 1;
        let first = self.origin + APEX;
        let end = (first + self.count).next_multiple_of(MOST_AT_ONCE);
        self.lanes
            .widen(&mut cast_slice_mut(&mut self.lines)[first - first % MOST_AT_ONCE..end + 2]);
    }
}
