//! One anti-diagonal of cells. The parts have the names and the order of those in `recurrence`.
//!
//! The middle codon `[l s r]` is indexed `[l][t][r]`, where `t` is 0 if `s` is the middle base of
//! the side's own codon `P`, and 1 if it is that of `Q`. So the other side has it at `[l][1 - t][r]`.
//! Costs within a step are tilted like those of the neighbours, one `β` short of the cell.

use strandline_simd::{Lane, Simd};

use super::frame::Frame;
use super::lanes::{Base, Lanes};
use super::planes::{VACANT, Window, profile};
use crate::codons::{Codons, PLAIN, Symbol};
use crate::costs::slot::{BEST, FIRST, SECOND, WHOLE};
use crate::costs::{Costs, codon};

/// The array of `$value` for the four bases. A closure might not be inlined, and so lose the target
/// features.
macro_rules! by_base {
    ($base:ident => $value:expr) => {
        by_base!($base => $value; 0 1 2 3)
    };
    ($base:ident => $value:expr; $($code:literal)+) => {
        [$({
            let $base: usize = $code;
            $value
        }),+]
    };
}

/// A value for each `[t][r]`.
type Tails<S, T> = [[Lanes<S, T>; 4]; 2];

/// What a side works out about the middle codon `c = [l s r]`, for itself and for the other side.
#[derive(Clone, Copy)]
struct Middle<S: Simd, T> {
    /// `h*(P, c)`.
    change: [Tails<S, T>; 4],
    /// `h*(P, [P1 s r])`.
    change_tail: Tails<S, T>,
    /// `h*([P1 s r], c)`.
    change_first: [Tails<S, T>; 4],
    /// `h*([l s P3], c)`.
    change_third: [Tails<S, T>; 4],
    /// `G[c]`.
    ended: [Tails<S, T>; 4],
    /// `W[c]`.
    reached: [Tails<S, T>; 4],
}

pub(super) struct Step<'a, S: Simd, T> {
    simd: S,
    costs: &'a Costs,
    codons: &'a Codons,
    never: Lanes<S, T>,
    middles: [Middle<S, T>; 2],
}

impl<'a, S: Simd, T: Lane> Step<'a, S, T> {
    #[inline(always)]
    pub fn new(simd: S, costs: &'a Costs, codons: &'a Codons, frame: Frame) -> Self {
        let never = Lanes::splat(simd, frame.never);
        let all = [[[never; 4]; 2]; 4];
        let middle = Middle {
            change: all,
            change_tail: all[0],
            change_first: all,
            change_third: all,
            ended: all,
            reached: all,
        };
        Self { simd, costs, codons, never, middles: [middle; 2] }
    }

    /// Computes the cells where `rows` meet `cols`, and returns the next step's `diagonal`.
    #[inline(always)]
    pub fn advance(
        &mut self,
        diagonal: Lanes<S, T>,
        rows: Window<T>,
        cols: Window<T>,
    ) -> Lanes<S, T> {
        let (simd, never) = (self.simd, self.never);
        let open = Lanes::splat(simd, self.costs.open.into());
        let extend = Lanes::splat(simd, self.costs.extend.into());
        let (p, q) = (rows.profile(simd, profile::SYMBOL), cols.profile(simd, profile::SYMBOL));
        let inside = p.below(VACANT) & q.below(VACANT);
        let plain = if self.costs.splits_codons { PLAIN.into() } else { 0 };
        let splittable = p.below(plain) & q.below(plain);
        // A column carries the query's side, whose own codons are those of the rows.
        let (above, before) = (cols.slot(simd, BEST), inside.select(diagonal, never) - extend);
        let (mut windows, mut best) = ([cols, rows], never);
        if splittable.bits() != 0 {
            best = self.split_codons(splittable, before, &mut windows);
        }
        if splittable.bits() != inside.bits() {
            best.lower(before + self.pairs(inside.select(p, p - p), inside.select(q, q - q)));
        }
        best = best - extend;
        for side in &mut windows {
            let opened = inside.select(side.slot(simd, BEST) + open, never);
            let whole = side.slot(simd, WHOLE).min(opened);
            side.set(WHOLE, whole);
            best.lower(whole);
        }
        for side in &mut windows {
            side.set(BEST, inside.select(best, side.slot(simd, BEST)));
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
        active: Lanes<S, T>,
        diagonal: Lanes<S, T>,
        [cols, rows]: &mut [Window<T>; 2],
    ) -> Lanes<S, T> {
        let (simd, costs, never) = (self.simd, self.costs, self.never);
        let bases = [bases(simd, rows), bases(simd, cols)];
        let key = bases[0][1].and(&bases[1][1]);
        let lookups = &costs.lookups.substitutions[1];
        let change_second = by_base!(l => by_base!(r => key.look_up(&lookups[l][r])));
        let diagonal = active.select(diagonal, never);
        let mut best = never;
        for k in 0..2 {
            let (side, own) = if k == 0 { (&mut *cols, &*rows) } else { (&mut *rows, &*cols) };
            let view = View { simd, costs, never, active, own, p: &bases[k], q: &bases[1 - k] };
            view.look_up_changes(&mut self.middles[k]);
            view.end_first_gap(side, diagonal, &mut self.middles[k]);
            view.grow_first_gap(side, diagonal, &self.middles[k]);
        }
        for k in 0..2 {
            let [first, second] = &mut self.middles;
            let (middle, other) = if k == 0 { (first, &*second) } else { (second, &*first) };
            change_middle_codon(&bases[k], &bases[1 - k], &change_second, middle, other, &mut best);
        }
        for k in 0..2 {
            let (side, own) = if k == 0 { (&mut *cols, &*rows) } else { (&mut *rows, &*cols) };
            let view = View { simd, costs, never, active, own, p: &bases[k], q: &bases[1 - k] };
            best.lower(view.end_second_gap(side, &self.middles[k]));
            view.open_second_gap(side, &self.middles[k], &self.middles[1 - k]);
        }
        active.select(best, never)
    }
}

#[inline(always)]
fn bases<S: Simd, T: Lane>(simd: S, codons: &Window<T>) -> [Base<S, T>; 3] {
    by_base!(position => Base::new(codons.profile(simd, profile::BASES + position)); 0 1 2)
}

/// Fills `reached`, and lowers `best` to the cost of reaching `Q`.
#[inline(always)]
fn change_middle_codon<S: Simd, T: Lane>(
    [_, _, p3]: &[Base<S, T>; 3],
    [q1, _, q3]: &[Base<S, T>; 3],
    change_second: &[[Lanes<S, T>; 4]; 4],
    middle: &mut Middle<S, T>,
    other: &Middle<S, T>,
    best: &mut Lanes<S, T>,
) {
    for l in 0..4 {
        let ended = &middle.ended[l];
        let tails = by_base!(t => by_base!(r => ended[t][r] + middle.change_tail[t][r]); 0 1);
        middle.reached[l] = substitute(p3, tails, &change_second[l], &middle.change_third[l]);
    }
    // The first base becomes that of `Q` by a substitution, or by the other side's first gap.
    let mut tails = middle.change_tail;
    let mut change_third = middle.change_tail;
    for t in 0..2 {
        for r in 0..4 {
            let [a, c, g, u] = by_base!(x => {
                let substituted = middle.reached[x][t][r] + other.change_first[x][1 - t][r];
                substituted.min(middle.change[x][t][r] + other.ended[x][1 - t][r])
            });
            tails[t][r] = a.min(c).min(g.min(u));
            change_third[t][r] = q1.pick(by_base!(l => middle.change_third[l][t][r]));
        }
    }
    let change_second = by_base!(r => q1.pick(by_base!(l => change_second[l][r])));
    let tails = substitute(p3, tails, &change_second, &change_third);
    for (reached, is_q1) in middle.reached.iter_mut().zip(q1.is) {
        *reached = by_base!(t => by_base!(r => is_q1.select(tails[t][r], reached[t][r])); 0 1);
    }
    best.lower(q3.pick(tails[1]));
}

/// Lets the second base and the third be substituted, in either order, if they still are those of `P`.
#[inline(always)]
fn substitute<S: Simd, T: Lane>(
    p3: &Base<S, T>,
    [own, other]: Tails<S, T>,
    change_second: &[Lanes<S, T>; 4],
    change_third: &Tails<S, T>,
) -> Tails<S, T> {
    let unchanged = p3.pick(own);
    let own = by_base!(r => own[r].min(unchanged + change_third[0][r]));
    let other = by_base!(r => other[r].min(own[r] + change_second[r]));
    let unchanged = p3.pick(other);
    [own, by_base!(r => other[r].min(unchanged + change_third[1][r]))]
}

/// The cells as one of their sides sees them.
struct View<'a, S: Simd, T> {
    simd: S,
    costs: &'a Costs,
    never: Lanes<S, T>,
    /// The lanes whose gaps may change.
    active: Lanes<S, T>,
    /// The profile of `P`.
    own: &'a Window<'a, T>,
    p: &'a [Base<S, T>; 3],
    q: &'a [Base<S, T>; 3],
}

impl<S: Simd, T: Lane> View<'_, S, T> {
    #[inline(always)]
    fn profile(&self, plane: usize) -> Lanes<S, T> {
        self.own.profile(self.simd, plane)
    }

    /// `h(P, A)` for the amino acid of `slot`.
    #[inline(always)]
    fn witness_for(&self, slot: usize) -> Lanes<S, T> {
        self.profile(profile::PROTEIN + self.costs.slot_amino_acid[slot])
    }

    /// `cost` with `αp` for a witness inside the gap.
    #[inline(always)]
    fn reopened(&self, cost: Lanes<S, T>) -> Lanes<S, T> {
        self.active.select(cost + Lanes::splat(self.simd, self.costs.reopen.into()), self.never)
    }

    #[inline(always)]
    fn look_up_changes(&self, middle: &mut Middle<S, T>) {
        let ([p1, p2, p3], q2) = (self.p, &self.q[1]);
        let (heads, tails) = ([p1.and(p2), p1.and(q2)], [p2.and(p3), q2.and(p3)]);
        let [first, _, third] = &self.costs.lookups.substitutions;
        for l in 0..4 {
            for r in 0..4 {
                let change = by_base!(s => self.profile(profile::CHANGE + codon(l, s, r)));
                for (t, s) in [p2, q2].into_iter().enumerate() {
                    middle.change[l][t][r] = s.pick(change);
                    middle.change_first[l][t][r] = heads[t].look_up(&first[l][r]);
                    middle.change_third[l][t][r] = tails[t].look_up(&third[l][r]);
                }
            }
        }
        middle.change_tail =
            by_base!(t => by_base!(r => p1.pick(by_base!(l => middle.change[l][t][r]))); 0 1);
    }

    #[inline(always)]
    fn end_first_gap(&self, side: &Window<T>, diagonal: Lanes<S, T>, middle: &mut Middle<S, T>) {
        let (simd, slot_of, [p1, p2, _]) = (self.simd, &self.costs.first.slot_of, self.p);
        for l in 0..4 {
            // The witness `[P1 s r]` costs a substitution less its DNA part, and nothing if `l` is `P1`.
            let unwitnessed = side.slot(simd, FIRST + l).min(p1.is[l].select(diagonal, self.never));
            let unwitnessed = unwitnessed - self.profile(profile::FIRST_BASE + l);
            for r in 0..4 {
                let witnessed = by_base!(s => side.slot(simd, slot_of[codon(l, s, r)]));
                for (t, s) in [p2, &self.q[1]].into_iter().enumerate() {
                    let witnessed_here = unwitnessed + middle.change_first[l][t][r];
                    middle.ended[l][t][r] = s.pick(witnessed).min(witnessed_here);
                }
            }
        }
    }

    #[inline(always)]
    fn grow_first_gap(&self, side: &mut Window<T>, diagonal: Lanes<S, T>, middle: &Middle<S, T>) {
        let (simd, costs, [p1, p2, p3]) = (self.simd, self.costs, self.p);
        let (before, tail) = (diagonal + Lanes::splat(simd, costs.open.into()), p2.and(p3));
        for x in 0..4 {
            let may_open = p1.is[x] | self.q[0].is[x];
            let opened = may_open.select(before + p3.pick(middle.change[x][0]), self.never);
            let unwitnessed = side.slot(simd, FIRST + x);
            let passing = self.reopened(unwitnessed);
            for slot in costs.first.by_base[x].clone() {
                let at_start = opened + tail.look_up(&costs.lookups.witnesses[slot]);
                let inside = passing + self.witness_for(slot);
                side.set(slot, side.slot(simd, slot).min(at_start).min(inside));
            }
            side.set(FIRST + x, unwitnessed.min(opened));
        }
    }

    /// Returns `C`. The same pass over the slots lets a second gap take `P` as its witness.
    #[inline(always)]
    fn end_second_gap(&self, side: &mut Window<T>, middle: &Middle<S, T>) -> Lanes<S, T> {
        let (simd, costs, [p1, p2, p3]) = (self.simd, self.costs, self.p);
        let (head, mut ended) = (p1.and(p2), middle.change_tail[0]);
        for (z, ended) in ended.iter_mut().enumerate() {
            let witnessed = side.slot(simd, SECOND + z);
            let (mut at_end, mut inside) = (witnessed, self.never);
            for slot in costs.second.by_base[z].clone() {
                let unwitnessed = side.slot(simd, slot);
                at_end.lower(unwitnessed + head.look_up(&costs.lookups.witnesses[slot]));
                inside.lower(unwitnessed + self.witness_for(slot));
            }
            side.set(SECOND + z, witnessed.min(self.reopened(inside)));
            *ended = *ended + at_end;
        }
        p3.pick(ended).min(self.q[2].pick(ended))
    }

    #[inline(always)]
    fn open_second_gap(&self, side: &mut Window<T>, middle: &Middle<S, T>, other: &Middle<S, T>) {
        let (simd, costs, [_, p2, p3]) = (self.simd, self.costs, self.p);
        let is_p2 = by_base!(s => p2.is[s] & self.active);
        let is_q2 = by_base!(s => self.q[1].is[s] & self.active);
        let (open, mut at_start) = (Lanes::splat(simd, costs.open.into()), [self.never; 4]);
        for l in 0..4 {
            let reached = by_base!(t => p3.pick(middle.reached[l][t]) + open; 0 1);
            let changed = by_base!(t => p3.pick(middle.change[l][t]) + open; 0 1);
            for (z, at_start) in at_start.iter_mut().enumerate() {
                let opened = by_base!(t => {
                    let after = reached[t] + other.change[l][1 - t][z];
                    let opened = after.min(changed[t] + other.reached[l][1 - t][z]);
                    at_start.lower(opened + middle.change_third[l][t][z]);
                    opened
                }; 0 1);
                for s in 0..4 {
                    let slot = costs.second.slot_of[codon(l, s, z)];
                    let opened = is_p2[s].select(opened[0], is_q2[s].select(opened[1], self.never));
                    side.set(slot, side.slot(simd, slot).min(opened));
                }
            }
        }
        for (z, at_start) in at_start.into_iter().enumerate() {
            // The witness `[l s P3]` costs a substitution less its DNA part.
            let witnessed = at_start - self.profile(profile::THIRD_BASE + z);
            let witnessed = self.active.select(witnessed, self.never);
            side.set(SECOND + z, side.slot(simd, SECOND + z).min(witnessed));
        }
    }
}
