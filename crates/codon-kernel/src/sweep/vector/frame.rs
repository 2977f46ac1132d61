//! Fitting the costs of a patch into lanes, with proof that none can overflow.
//!
//! A cost is *tilted* by taking off `β` for each step from the patch's corner. Along a path, the
//! tilted cost then falls by at most `2β` for each pair of codons, and it rises by at most
//! [`Costs::headroom`]. What is never reached drifts in the same way, so it is placed high enough
//! to stay above every real cost. The whole range of a lane is, from the bottom:
//!
//! ```text
//! headroom | fall | real inputs | headroom | ceiling | fall | never | headroom
//! ```

use strandline_simd::Lane;

use crate::model::{Cost, Costs, NEVER};
use crate::sweep::patch::{Patch, SMALL_SIDE};

/// Beyond this side, the planes of a patch leave the second-level cache.
pub(super) const LARGEST_SIDE: usize = 512;

/// The side of the largest patch that is likely to fit 16 bits. Its inputs span one fall too.
pub(crate) fn patch_side(costs: &Costs) -> usize {
    let spare = (Cost::from(u16::MAX) - 5 * costs.headroom()).max(0);
    let side = (spare / (6 * costs.extend).max(1)) as usize;
    if side < SMALL_SIDE { LARGEST_SIDE } else { 1 << side.min(LARGEST_SIDE).ilog2() }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// The tilted cost that a lane's 0 stands for.
    zero: i64,
    extend: i64,
    /// Lanes from this value up are never reached.
    ceiling: i64,
    /// What such lanes start as.
    pub never: i64,
}

impl Frame {
    /// The frame for `patch`, if lanes of type `T` hold it.
    pub fn new<T: Lane>(patch: &Patch) -> Option<Self> {
        let costs = patch.costs;
        if costs.lookups.bytes() > T::BYTES / 2 {
            return None;
        }
        let (extend, headroom) = (i64::from(costs.extend), i64::from(costs.headroom()));
        let (mut lowest, mut highest) = (i64::from(NEVER), -i64::from(NEVER));
        let edges = [&*patch.top, &*patch.left].map(|edge| (1..).zip(edge.chunks(costs.slots())));
        for (distance, side) in edges.into_iter().flatten().chain([(0, &[patch.corner][..])]) {
            let least = side.iter().fold(NEVER, |least, &cost| least.min(cost));
            if least < NEVER {
                let most = side.iter().fold(0, |most, &cost| most.max(cost % NEVER));
                lowest = lowest.min(i64::from(least) - extend * distance);
                highest = highest.max(i64::from(most) - extend * distance);
            }
        }
        let fall = 2 * extend * (patch.rows.len().min(patch.cols.len()) as i64 + 1);
        let (zero, never) = (lowest - fall - headroom - T::MIN, T::MAX - headroom);
        let ceiling = never - fall;
        let fits = highest.max(lowest) + headroom - zero < ceiling;
        fits.then_some(Self { zero, extend, ceiling, never })
    }

    /// The lane for a cost that lies `distance` rows and columns from the corner.
    #[inline(always)]
    pub fn enter<T: Lane>(&self, cost: Cost, distance: usize) -> T {
        let lane = i64::from(cost) - self.extend * distance as i64 - self.zero;
        T::wrap(if cost < NEVER { lane } else { self.never })
    }

    /// The reverse of [`Self::enter`].
    #[inline(always)]
    pub fn leave<T: Lane>(&self, lane: T, distance: usize) -> Cost {
        let lane: i64 = lane.into();
        let cost = lane + self.extend * distance as i64 + self.zero;
        if lane < self.ceiling { cost as Cost } else { NEVER }
    }
}
