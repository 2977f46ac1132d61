//! One anti-diagonal of cells. Within a step, costs are tilted like those of the cells above and to
//! the left, which is one `β` short of the cells themselves.

use strandline_simd::{Lane, Simd};

use super::frame::Frame;
use super::lanes::{Base, Lanes, by_base};
use super::middle::{Middle, change_middle_codon};
use super::planes::{Planes, VACANT, Window, profile};
use super::view::View;
use crate::model::slot::{BEST, WHOLE};
use crate::model::{Codons, Costs, PLAIN, Symbol};

pub(super) struct Step<'a, S: Simd, T> {
    simd: S,
    costs: &'a Costs,
    codons: &'a Codons,
    never: Lanes<S, T>,
    middles: [Middle<'a, S, T>; 2],
}

impl<'a, S: Simd, T: Lane> Step<'a, S, T> {
    #[inline(always)]
    pub fn new(simd: S, costs: &'a Costs, codons: &'a Codons, frame: Frame) -> Self {
        let never = Lanes::splat(simd, frame.never);
        Self { simd, costs, codons, never, middles: [Middle::new(simd, &costs.lookups); 2] }
    }

    /// Computes the cells at the windows of the two `sides`, and returns the next `diagonal`.
    /// A column carries the query's side, so each side finds its own codons at the other's window.
    #[inline(always)]
    pub fn advance(
        &mut self,
        planes: &mut Planes<T>,
        sides @ [cols, rows]: [Window<S>; 2],
        diagonal: Lanes<S, T>,
    ) -> Lanes<S, T> {
        let (simd, never) = (self.simd, self.never);
        let open = Lanes::splat(simd, self.costs.open.into());
        let extend = Lanes::splat(simd, self.costs.extend.into());
        let (p, q) = (planes.profile(rows, profile::SYMBOL), planes.profile(cols, profile::SYMBOL));
        let inside = p.below(VACANT) & q.below(VACANT);
        let plain = if self.costs.splits_codons { PLAIN.into() } else { 0 };
        let splittable = p.below(plain) & q.below(plain);
        let (above, before) = (planes.slot(cols, BEST), inside.select(diagonal, never) - extend);
        let mut best = never;
        if splittable.bits() != 0 {
            best = self.split_codons(planes, sides, splittable, before);
        }
        if splittable.bits() != inside.bits() {
            best.lower(before + self.pairs(p & inside, q & inside));
        }
        best = best - extend;
        for side in sides {
            planes.lower(side, WHOLE, inside.select(planes.slot(side, BEST) + open, never));
            best.lower(planes.slot(side, WHOLE));
        }
        for side in sides {
            planes.set(side, BEST, inside.select(best, planes.slot(side, BEST)));
        }
        inside.select(above, diagonal)
    }

    /// The cost of pairing any two symbols, lane by lane.
    #[inline(always)]
    fn pairs(&self, mut p: Lanes<S, T>, q: Lanes<S, T>) -> Lanes<S, T> {
        for (p, &q) in p.values_mut().iter_mut().zip(q.values()) {
            let (a, b): (i64, i64) = ((*p).into(), q.into());
            *p = T::wrap(self.codons.pair(a as Symbol, b as Symbol).into());
        }
        p
    }

    /// Advances the gaps inside codons in the lanes of `active`, and returns the least cost of the
    /// codon alignments with paired columns that end there.
    #[inline(always)]
    fn split_codons(
        &mut self,
        planes: &mut Planes<T>,
        [cols, rows]: [Window<S>; 2],
        active: Lanes<S, T>,
        diagonal: Lanes<S, T>,
    ) -> Lanes<S, T> {
        let (costs, never, [down, across]) = (self.costs, self.never, &mut self.middles);
        let (p, q) = (&bases(planes, rows), &bases(planes, cols));
        let query = View { costs, never, active, side: cols, own: rows, p, q };
        let target = View { side: rows, own: cols, p: q, q: p, ..query };
        let diagonal = active.select(diagonal, never);
        for (view, middle) in [(&query, &mut *down), (&target, &mut *across)] {
            view.look_up_changes(planes, middle);
            view.end_first_gap(planes, diagonal, middle);
            view.grow_first_gap(planes, diagonal, middle);
        }
        let (key, lookups) = (p[1].and(&q[1]), &costs.lookups.substitutions[1]);
        let change_second = by_base!(l => by_base!(r => key.look_up(&lookups[l][r])));
        let mut best = change_middle_codon(p, q, &change_second, down, across);
        change_middle_codon(q, p, &change_second, across, down);
        for (view, middle, other) in [(&query, &*down, &*across), (&target, &*across, &*down)] {
            best.lower(view.end_second_gap(planes, middle));
            view.open_second_gap(planes, middle, other);
        }
        active.select(best, never)
    }
}

#[inline(always)]
fn bases<S: Simd, T: Lane>(planes: &Planes<T>, codons: Window<S>) -> [Base<S, T>; 3] {
    by_base!(position => Base::new(planes.profile(codons, profile::BASES + position)); 0 1 2)
}
