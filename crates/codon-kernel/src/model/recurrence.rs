//! The step from cell to cell, which every other module either calls or is tested against.
//!
//! An alignment falls into *codon alignments*: a gap between codons, or three paired columns with
//! perhaps a *first gap* after column 1 and a *second gap* after column 2. Each costs the least
//! over all orders of its events. A gap inside a codon also turns the codons that it touches into
//! one *remaining codon*, and pays for that change with the cheapest of them, its *witness*.
//!
//! The two gaps interact only through the *middle codon*, the one with column 2, which events turn
//! from a side's own codon `P` into the other side's `Q`. On the way it is some `[l s r]`, where `s`
//! is the middle base of `P` or `Q`. `side::slot` names what a side remembers.

use std::ops::Add;

use super::codons::{Codons, PLAIN, Symbol};
use super::costs::Costs;
use super::side::slot::{BEST, FIRST, SECOND, WHOLE};
use super::side::{Cost, NEVER, bases, codon};

/// A cost, perhaps with a note of where it came from.
pub(crate) trait Total: Copy + Ord + Add<Cost, Output = Self> {
    const NEVER: Self;
}

impl Total for Cost {
    const NEVER: Self = NEVER;
}

/// A value for each state of the middle codon.
type ByCodon<V> = [V; 64];

fn lower<V: Ord + Copy>(value: &mut V, offer: V) {
    *value = offer.min(*value);
}

/// Turns the query's side of the cell above, and the target's side of the cell to the left, into
/// those of the cell of `symbols`. `diagonal` is the cost of the cell above and to the left.
pub(crate) fn step<V: Total>(
    costs: &Costs,
    codons: &Codons,
    symbols: [Symbol; 2],
    diagonal: V,
    mut sides: [&mut [V]; 2],
) {
    let mut best = diagonal + codons.pair(symbols[0], symbols[1]);
    if costs.splits_codons && symbols.iter().all(|&symbol| symbol < PLAIN) {
        let [p, q] = symbols.map(usize::from);
        let views = [View { costs, p, q }, View { costs, p: q, q: p }];
        let ended = [0, 1].map(|k| views[k].end_first_gap(sides[k], diagonal));
        let middle = [0, 1].map(|k| views[k].change_middle_codon(&ended[k], &ended[1 - k]));
        lower(&mut best, middle[0][q]);
        for (k, (view, side)) in views.iter().zip(&mut sides).enumerate() {
            lower(&mut best, view.end_second_gap(side));
            view.grow_first_gap(side, diagonal);
            view.grow_second_gap(side, &middle[k], &middle[1 - k]);
        }
    }
    for side in &mut sides {
        side[WHOLE] = side[WHOLE].min(side[BEST] + costs.open);
        side[WHOLE..].iter_mut().for_each(|gap| *gap = (*gap + costs.extend).min(V::NEVER));
        lower(&mut best, side[WHOLE]);
    }
    sides.into_iter().for_each(|side| side[BEST] = best);
}

/// A cell as one of its sides sees it.
struct View<'a> {
    costs: &'a Costs,
    p: usize,
    q: usize,
}

impl View<'_> {
    /// Every `[l, s, r]`, each after those that [`Self::change_middle_codon`] derives it from.
    fn middle_codons(&self, mut visit: impl FnMut(usize, usize, usize)) {
        let ([_, p2, p3], [q1, q2, _]) = (bases(self.p), bases(self.q));
        for l in (1..=4).map(|turn| (q1 + turn) % 4) {
            for &s in &[p2, q2][usize::from(p2 == q2)..] {
                (0..4).for_each(|turn| visit(l, s, (p3 + turn) % 4));
            }
        }
    }

    /// `G[c]`: all cost up to a first gap that ends here and leaves `c`, or up to no first gap.
    fn end_first_gap<V: Total>(&self, side: &[V], diagonal: V) -> ByCodon<V> {
        let (costs, [p1, ..], mut ended) = (self.costs, bases(self.p), [V::NEVER; 64]);
        self.middle_codons(|l, s, r| {
            let c = codon(l, s, r);
            let witnessed_here = side[FIRST + l] + costs.witness(codon(p1, s, r), c);
            ended[c] = side[costs.first.slot_of[c]].min(witnessed_here);
            if l == p1 {
                lower(&mut ended[c], diagonal);
            }
        });
        ended
    }

    /// `W[c]`: all cost up to the middle codon being `c`, with the first gap having happened.
    fn change_middle_codon<V: Total>(&self, own: &ByCodon<V>, other: &ByCodon<V>) -> ByCodon<V> {
        let (change, [p1, p2, p3], [q1, ..]) = (&self.costs.change, bases(self.p), bases(self.q));
        let mut middle = [V::NEVER; 64];
        self.middle_codons(|l, s, r| {
            let c = codon(l, s, r);
            let from = |earlier: usize| middle[earlier] + change[earlier][c];
            let mut best = own[c] + change[self.p][codon(p1, s, r)];
            best = best.min(from(codon(l, p2, r))).min(from(codon(l, s, p3)));
            if l == q1 {
                for earlier in (0..4).map(|x| codon(x, s, r)) {
                    best = best.min(from(earlier)).min(other[earlier] + change[self.p][earlier]);
                }
            }
            middle[c] = best;
        });
        middle
    }

    /// Lets a first gap open in `P`, or take `P` as its witness. No site changes twice, so the base
    /// before the gap is that of `P` or of `Q`.
    fn grow_first_gap<V: Total>(&self, side: &mut [V], diagonal: V) {
        let (costs, [p1, p2, p3], [q1, ..]) = (self.costs, bases(self.p), bases(self.q));
        for x in 0..4 {
            let (start, passing) = (codon(x, p2, p3), side[FIRST + x] + costs.reopen);
            let before = if x == p1 || x == q1 { diagonal } else { V::NEVER };
            let opened = before + costs.open + costs.change[self.p][start];
            for slot in costs.first.by_base[x].clone() {
                lower(&mut side[slot], opened + costs.witness_for(start, slot));
                lower(&mut side[slot], passing + costs.witness_for(self.p, slot));
            }
            lower(&mut side[FIRST + x], opened);
        }
    }

    /// Lets a second gap take `P` as its witness, or open in `P`: after the first gap, or before it.
    /// Costs are symmetric, so the other side's `W[c]`, read backwards, leads from `c` to `Q`.
    fn grow_second_gap<V: Total>(&self, side: &mut [V], own: &ByCodon<V>, other: &ByCodon<V>) {
        let (costs, [.., p3]) = (self.costs, bases(self.p));
        for z in 0..4 {
            for slot in costs.second.by_base[z].clone() {
                let witnessed = side[slot] + costs.reopen + costs.witness_for(self.p, slot);
                lower(&mut side[SECOND + z], witnessed);
            }
        }
        self.middle_codons(|l, s, z| {
            let (start, c) = (codon(l, s, p3), codon(l, s, z));
            let after = own[start] + costs.change[c][self.q];
            let opened = after.min(other[c] + costs.change[self.p][start]) + costs.open;
            lower(&mut side[costs.second.slot_of[c]], opened);
            lower(&mut side[SECOND + z], opened + costs.witness(start, c));
        });
    }

    /// `C`: the cell's cost if a second gap ends here, before the last base of `P` or of `Q`.
    fn end_second_gap<V: Total>(&self, side: &[V]) -> V {
        let (costs, [p1, p2, p3], [.., q3]) = (self.costs, bases(self.p), bases(self.q));
        let before = |z: usize| {
            let end = codon(p1, p2, z);
            let slots = costs.second.by_base[z].clone();
            let witnessed_here = slots.map(|slot| side[slot] + costs.witness_for(end, slot));
            witnessed_here.fold(side[SECOND + z], V::min) + costs.change[self.p][end]
        };
        before(p3).min(before(q3))
    }
}
