//! The recurrence in lanes, in one pass over each row.
//!
//! Only `E` crosses lanes, and it is a running minimum. Each lane first takes it over its own
//! columns. What the lanes before add is then carried over one by one, and applied when the next
//! row reads this one.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use strandline_simd::{Simd, VectorJob, lanes, lanes_mut};

use super::problem::{Cost, Edge, NEVER, Problem, Step};
use super::row::{Layout, Profiles};

pub(super) struct Sweep<'a, P> {
    pub problem: &'a mut P,
    pub rows: Range<usize>,
    pub layout: Layout,
    pub profiles: &'a mut Profiles,
    pub row: &'a mut [Cost],
}

impl<P: Problem> VectorJob for Sweep<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        match self.problem.free_pair() {
            Some(cost) => self.sweep::<S, true>(simd, cost),
            None => self.sweep::<S, false>(simd, 0),
        }
    }
}

impl<P: Problem> Sweep<'_, P> {
    #[inline(always)]
    fn sweep<S: Simd, const FREE_PAIRS: bool>(self, simd: S, free_pair: Cost) {
        let Self { problem, rows, layout: Layout { columns, run, .. }, profiles, row } = self;
        let (last_lane, last_depth) = ((columns - 1) / run, (columns - 1) % run);
        let never = simd.splat::<Cost>(NEVER.into());
        let free_pair = simd.splat::<Cost>(free_pair.into());
        let open_down = simd.splat::<Cost>(problem.open_down().into());
        let row: &mut [[S::Vector; 2]] = cast_slice_mut::<_, S::Vector>(row).as_chunks_mut().0;
        for index in rows {
            let Step { symbol, open_across, left: mut edge } = problem.step(index);
            let pairs: &[S::Vector] = cast_slice(profiles.get(problem, symbol));
            let open = simd.splat::<Cost>(open_across.into());
            let ([before, carried], cells) = row.split_first_mut().expect("a row has a head");

            // `left` and `across` know only of the lane's own columns.
            let (mut diagonal, carried_above) = (*before, *carried);
            let (mut left, mut across, mut last_across) = (never, never, never);
            for (depth, ([best, down], &pair)) in cells.iter_mut().zip(pairs).enumerate() {
                let above = simd.min::<Cost>(*best, carried_above);
                let (mut from_left, mut from_above) = (left, above);
                if FREE_PAIRS {
                    let free = simd.add::<Cost>(diagonal, free_pair);
                    from_left = simd.min::<Cost>(left, free);
                    from_above = simd.min::<Cost>(above, free);
                }
                across = simd.min::<Cost>(across, simd.add::<Cost>(open, from_left));
                *down = simd.min::<Cost>(*down, simd.add::<Cost>(open_down, from_above));
                // No gap gains by opening again, so `left` may leave `across` out.
                left = simd.min::<Cost>(simd.add::<Cost>(diagonal, pair), *down);
                (*best, diagonal) = (simd.min::<Cost>(left, across), above);
                if depth == last_depth {
                    last_across = across;
                }
            }

            let (bests, gaps) = (lanes::<Cost, _>(&cells[run - 1][0]), lanes::<Cost, _>(&across));
            for lane in 0..bests.len() {
                let entering = edge.across.min(edge.best + open_across);
                (lanes_mut(before)[lane], lanes_mut(carried)[lane]) = (edge.best, entering);
                edge = Edge { best: entering.min(bests[lane]), across: entering.min(gaps[lane]) };
            }
            let entering: Cost = lanes(carried)[last_lane];
            let right = Edge {
                best: entering.min(lanes(&cells[last_depth][0])[last_lane]),
                across: entering.min(lanes(&last_across)[last_lane]),
            };
            problem.finished(index, right, cast_slice(row.as_flattened()));
        }
    }
}
