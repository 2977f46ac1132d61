//! The scalar twin of `vector`. Its rows have one lane, into which nothing is carried.

use std::ops::Range;

use super::problem::{Cost, Edge, NEVER, Problem, Step};
use super::row::Profiles;

pub(super) fn sweep(
    problem: &mut impl Problem,
    rows: Range<usize>,
    profiles: &mut Profiles,
    row: &mut [Cost],
) {
    let (open_down, free_pair) = (problem.open_down(), problem.free_pair());
    for index in rows {
        let Step { symbol, open_across, left: Edge { best: mut left, mut across } } =
            problem.step(index);
        let mut diagonal = std::mem::replace(&mut row[0], left);
        let cells = row[2..].as_chunks_mut().0;
        for ([best, down], pair) in cells.iter_mut().zip(profiles.get(problem, symbol)) {
            let free = free_pair.map_or(NEVER, |cost| diagonal + cost);
            across = across.min(open_across + left.min(free));
            *down = (*down).min(open_down + free.min(*best));
            left = (diagonal + pair).min(across).min(*down);
            diagonal = std::mem::replace(best, left);
        }
        problem.finished(index, Edge { best: left, across }, row);
    }
}
