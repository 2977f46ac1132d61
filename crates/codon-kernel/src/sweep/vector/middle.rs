//! The middle codon `[l s r]` in lanes.
//!
//! It is indexed `[l][t][r]`, where `t` is 0 if `s` is the middle base of the side's own codon `P`,
//! and 1 if it is that of `Q`. So the other side has the same codon at `[l][1 - t][r]`.

use strandline_simd::{Lane, Simd};

use super::lanes::{Base, Key, Lanes, by_base};
use crate::model::Lookups;

/// A value for each `[t][r]`.
type Tails<S, T> = [[Lanes<S, T>; 4]; 2];

/// What a side works out about the middle codon `c = [l s r]`, for itself and for the other side.
#[derive(Clone, Copy)]
pub(super) struct Middle<'a, S: Simd, T> {
    /// `h*(P, c)`.
    pub change: [Tails<S, T>; 4],
    /// `h*(P, [P1 s r])`.
    pub change_tail: Tails<S, T>,
    /// `P1` and `s`, for each `t`.
    pub heads: [Key<S, T>; 2],
    /// `s` and `P3`.
    pub tails: [Key<S, T>; 2],
    lookups: &'a Lookups,
    /// `G[c]`.
    pub ended: [Tails<S, T>; 4],
    /// `W[c]`.
    pub reached: [Tails<S, T>; 4],
}

impl<'a, S: Simd, T: Lane> Middle<'a, S, T> {
    /// Room for the values, which every step sets before it uses them.
    #[inline(always)]
    pub fn new(simd: S, lookups: &'a Lookups) -> Self {
        let zero = Lanes::splat(simd, 0);
        let (all, keys) = ([[[zero; 4]; 2]; 4], [Base::new(zero).and(&Base::new(zero)); 2]);
        Self {
            change: all,
            change_tail: all[0],
            heads: keys,
            tails: keys,
            lookups,
            ended: all,
            reached: all,
        }
    }

    /// `h*([P1 s r], c)`. Looking it up again is quicker than keeping it in the cache.
    #[inline(always)]
    pub fn change_first(&self, l: usize, t: usize, r: usize) -> Lanes<S, T> {
        self.heads[t].look_up(&self.lookups.substitutions[0][l][r])
    }

    /// `h*([l s P3], c)`.
    #[inline(always)]
    pub fn change_third(&self, l: usize, t: usize, r: usize) -> Lanes<S, T> {
        self.tails[t].look_up(&self.lookups.substitutions[2][l][r])
    }
}

/// Fills `reached`, and returns the cost of reaching `Q`.
#[inline(always)]
pub(super) fn change_middle_codon<S: Simd, T: Lane>(
    [_, _, p3]: &[Base<S, T>; 3],
    [q1, _, q3]: &[Base<S, T>; 3],
    change_second: &[[Lanes<S, T>; 4]; 4],
    middle: &mut Middle<S, T>,
    other: &Middle<S, T>,
) -> Lanes<S, T> {
    for (l, change_second) in change_second.iter().enumerate() {
        let ended = &middle.ended[l];
        let tails = by_base!(t => by_base!(r => ended[t][r] + middle.change_tail[t][r]); 0 1);
        let change_third = by_base!(t => by_base!(r => middle.change_third(l, t, r)); 0 1);
        middle.reached[l] = substitute(p3, tails, change_second, &change_third);
    }
    // The first base becomes that of `Q` by a substitution, or by the other side's first gap.
    let mut tails = middle.change_tail;
    let mut change_third = middle.change_tail;
    for t in 0..2 {
        for r in 0..4 {
            let [a, c, g, u] = by_base!(x => {
                let substituted = middle.reached[x][t][r] + other.change_first(x, 1 - t, r);
                substituted.min(middle.change[x][t][r] + other.ended[x][1 - t][r])
            });
            tails[t][r] = a.min(c).min(g.min(u));
            change_third[t][r] = q1.pick(by_base!(l => middle.change_third(l, t, r)));
        }
    }
    let change_second = by_base!(r => q1.pick(by_base!(l => change_second[l][r])));
    let tails = substitute(p3, tails, &change_second, &change_third);
    for (reached, is_q1) in middle.reached.iter_mut().zip(q1.is) {
        *reached = by_base!(t => by_base!(r => is_q1.select(tails[t][r], reached[t][r])); 0 1);
    }
    q3.pick(tails[1])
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
