//! Cuts a patch into strips, and gives each to the variant of the vector kernel that suits it.

use std::marker::PhantomData;

use strandline_model::Score;
use strandline_simd::{Lane, Simd, VectorJob};

use super::Patch;
use super::front::{AFFINE, LINEAR, LOCAL};
use super::layout::Layout;
use super::lookup::{PROFILE_ROWS, Profile, Shuffle};
use super::plan::{Plan, Recurrence};
use super::strip::Strip;
use super::trail::Trail;
use crate::Isa;

/// Sweeps a patch from `row` on, leaving its corners as they were. Only a sweep of all rows can leave
/// a trail, or in local mode return the highest score. Without vectors it does nothing, and gives `None`.
pub(super) fn sweep(
    isa: Isa,
    plan: &Plan,
    patch: &mut Patch,
    mut row: usize,
    mut trail: Option<&mut Trail>,
) -> Option<Score> {
    let (codec, vector_bytes) = (&plan.codec, isa.vector_bytes()?);
    let tabled = plan
        .table
        .as_ref()
        .is_some_and(|table| table.covers(patch.query) && table.covers(patch.target));
    let lane_rows = if tabled { plan.lane_rows } else { plan.lane_rows.min(PROFILE_ROWS) };
    let (mut corner, mut peak) = (patch.left.corner, 0);
    while row < patch.query.len() {
        let layout =
            Layout::first(patch.query.len() - row, vector_bytes / codec.lane_bytes, lane_rows);
        let rows = row..row + layout.height();
        let rise = codec.rise(&patch.left, rows.clone());
        let strip = Strip {
            plan,
            layout,
            corner,
            query: &patch.query[rows.clone()],
            target: patch.target,
            left: codec.planes_mut(&mut patch.left, rows.clone()),
            top: codec.planes_mut(&mut patch.top, 0..patch.target.len()),
            trail: trail
                .as_deref_mut()
                .map(|trail| trail.begin(plan, row, layout, vector_bytes, patch.target.len())),
        };
        peak = peak.max(match codec.lane_bytes {
            1 if tabled => run::<i8, true>(isa, strip),
            1 => run::<i8, false>(isa, strip),
            2 => run::<i16, false>(isa, strip),
            _ => run::<i32, false>(isa, strip),
        }?);
        (row, corner) = (rows.end, corner + rise);
    }
    Some(peak)
}

fn run<T: Lane, const TABLED: bool>(isa: Isa, strip: Strip) -> Option<Score> {
    match (strip.plan.recurrence, strip.plan.codec.pieces().len()) {
        (Recurrence::Linear, _) => isa.run(Variant::<T, TABLED, LINEAR, 1>(strip, PhantomData)),
        (Recurrence::Affine, 1) => isa.run(Variant::<T, TABLED, AFFINE, 1>(strip, PhantomData)),
        (Recurrence::Affine, _) => isa.run(Variant::<T, TABLED, AFFINE, 2>(strip, PhantomData)),
        (Recurrence::Local, 1) => isa.run(Variant::<T, TABLED, LOCAL, 1>(strip, PhantomData)),
        (Recurrence::Local, _) => isa.run(Variant::<T, TABLED, LOCAL, 2>(strip, PhantomData)),
    }
}

struct Variant<'a, T, const TABLED: bool, const RECURRENCE: u8, const PIECES: usize>(
    Strip<'a>,
    PhantomData<T>,
);

impl<T: Lane, const TABLED: bool, const RECURRENCE: u8, const PIECES: usize> VectorJob
    for Variant<'_, T, TABLED, RECURRENCE, PIECES>
{
    type Output = Score;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Score {
        if TABLED {
            self.0.sweep::<S, T, Shuffle<S>, RECURRENCE, PIECES>(simd)
        } else {
            self.0.sweep::<S, T, Profile<S, T>, RECURRENCE, PIECES>(simd)
        }
    }
}
