//! The gaps inside codons, in lanes. The parts are those of the view in `recurrence`.

use strandline_simd::{Lane, Simd};

use super::lanes::{Base, Lanes, by_base};
use super::middle::Middle;
use super::planes::{Planes, Window, profile};
use crate::model::slot::{FIRST, SECOND};
use crate::model::{Costs, codon};

/// The cells as one of their sides sees them.
pub(super) struct View<'a, S: Simd, T> {
    pub costs: &'a Costs,
    pub never: Lanes<S, T>,
    /// The lanes whose gaps may change.
    pub active: Lanes<S, T>,
    pub side: Window<S>,
    /// Where the profile of `P` is.
    pub own: Window<S>,
    pub p: &'a [Base<S, T>; 3],
    pub q: &'a [Base<S, T>; 3],
}

impl<S: Simd, T: Lane> View<'_, S, T> {
    /// `cost` with `αp` for a witness inside the gap.
    #[inline(always)]
    fn reopened(&self, cost: Lanes<S, T>) -> Lanes<S, T> {
        self.active.select(cost + Lanes::splat(self.own.simd, self.costs.reopen.into()), self.never)
    }

    #[inline(always)]
    pub fn look_up_changes(&self, planes: &Planes<T>, middle: &mut Middle<S, T>) {
        let ([p1, p2, p3], q2) = (self.p, &self.q[1]);
        (middle.heads, middle.tails) = ([p1.and(p2), p1.and(q2)], [p2.and(p3), q2.and(p3)]);
        for l in 0..4 {
            for r in 0..4 {
                let change =
                    by_base!(s => planes.profile(self.own, profile::CHANGE + codon(l, s, r)));
                middle.change[l][0][r] = p2.pick(change);
                middle.change[l][1][r] = q2.pick(change);
            }
        }
        middle.change_tail =
            by_base!(t => by_base!(r => p1.pick(by_base!(l => middle.change[l][t][r]))); 0 1);
    }

    #[inline(always)]
    pub fn end_first_gap(
        &self,
        planes: &Planes<T>,
        diagonal: Lanes<S, T>,
        middle: &mut Middle<S, T>,
    ) {
        let (side, slot_of, [p1, p2, _]) = (self.side, &self.costs.first.slot_of, self.p);
        for l in 0..4 {
            // The witness `[P1 s r]` costs a substitution less its DNA part, and nothing if `l` is `P1`.
            let no_gap = p1.is[l].select(diagonal, self.never);
            let unwitnessed = planes.slot(side, FIRST + l).min(no_gap);
            let unwitnessed = unwitnessed - planes.profile(self.own, profile::FIRST_BASE + l);
            for r in 0..4 {
                let witnessed = by_base!(s => planes.slot(side, slot_of[codon(l, s, r)]));
                for (t, s) in [p2, &self.q[1]].into_iter().enumerate() {
                    let witnessed_here = unwitnessed + middle.change_first(l, t, r);
                    middle.ended[l][t][r] = s.pick(witnessed).min(witnessed_here);
                }
            }
        }
    }

    #[inline(always)]
    pub fn grow_first_gap(
        &self,
        planes: &mut Planes<T>,
        diagonal: Lanes<S, T>,
        middle: &Middle<S, T>,
    ) {
        let (side, costs, [p1, p2, p3]) = (self.side, self.costs, self.p);
        let (before, tail) = (diagonal + Lanes::splat(side.simd, costs.open.into()), p2.and(p3));
        for (x, slots) in costs.lookups.first.iter().enumerate() {
            let may_open = p1.is[x] | self.q[0].is[x];
            let opened = may_open.select(before + p3.pick(middle.change[x][0]), self.never);
            let passing = self.reopened(planes.slot(side, FIRST + x));
            for slot in slots {
                let inside = passing + planes.profile(self.own, profile::PROTEIN + slot.amino_acid);
                planes.lower(side, slot.index, inside.min(opened + tail.look_up(&slot.witness)));
            }
            planes.lower(side, FIRST + x, opened);
        }
    }

    /// Returns `C`. The same pass over the slots lets a second gap take `P` as its witness.
    #[inline(always)]
    pub fn end_second_gap(&self, planes: &mut Planes<T>, middle: &Middle<S, T>) -> Lanes<S, T> {
        let (side, [p1, p2, p3]) = (self.side, self.p);
        let (head, mut ended) = (p1.and(p2), middle.change_tail[0]);
        for (z, slots) in self.costs.lookups.second.iter().enumerate() {
            let (mut at_end, mut inside) = (planes.slot(side, SECOND + z), self.never);
            for slot in slots {
                let unwitnessed = planes.slot(side, slot.index);
                let witness = planes.profile(self.own, profile::PROTEIN + slot.amino_acid);
                at_end.lower(unwitnessed + head.look_up(&slot.witness));
                inside.lower(unwitnessed + witness);
            }
            planes.lower(side, SECOND + z, self.reopened(inside));
            ended[z] = ended[z] + at_end;
        }
        p3.pick(ended).min(self.q[2].pick(ended))
    }

    #[inline(always)]
    pub fn open_second_gap(
        &self,
        planes: &mut Planes<T>,
        middle: &Middle<S, T>,
        other: &Middle<S, T>,
    ) {
        let (side, costs, [_, p2, p3]) = (self.side, self.costs, self.p);
        let is_p2 = by_base!(s => p2.is[s] & self.active);
        let is_q2 = by_base!(s => self.q[1].is[s] & self.active);
        let (open, mut at_start) = (Lanes::splat(side.simd, costs.open.into()), [self.never; 4]);
        for l in 0..4 {
            let reached = by_base!(t => p3.pick(middle.reached[l][t]) + open; 0 1);
            let changed = by_base!(t => p3.pick(middle.change[l][t]) + open; 0 1);
            for (z, at_start) in at_start.iter_mut().enumerate() {
                let opened = by_base!(t => {
                    let after = reached[t] + other.change[l][1 - t][z];
                    let opened = after.min(changed[t] + other.reached[l][1 - t][z]);
                    at_start.lower(opened + middle.change_third(l, t, z));
                    opened
                }; 0 1);
                for s in 0..4 {
                    let opened = is_p2[s].select(opened[0], is_q2[s].select(opened[1], self.never));
                    planes.lower(side, costs.second.slot_of[codon(l, s, z)], opened);
                }
            }
        }
        for (z, at_start) in at_start.into_iter().enumerate() {
            // The witness `[l s P3]` costs a substitution less its DNA part.
            let witnessed = at_start - planes.profile(self.own, profile::THIRD_BASE + z);
            planes.lower(side, SECOND + z, self.active.select(witnessed, self.never));
        }
    }
}
