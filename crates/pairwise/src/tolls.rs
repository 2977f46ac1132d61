//! What a path pays for changing diagonal between two hits of seeds.
//!
//! A path loses `price` for each seed that it does not pair with a hit. Between two hits that it
//! uses, with `g` seeds between them and `d` diagonals apart, it loses at least each of
//!
//! - `g * price`, and
//! - `g * tilted + d * extend`, where `tilted` is the price of a seed if gaps in that direction
//!   extend for `extend` less, and those in the other direction for as much more.
//!
//! The *toll* is what the second adds to the first. So the diagonals that a hit leads to for
//! nothing are a cone, which widens with each seed, and each diagonal outside it costs `extend`.
//!
//! Charging less keeps the bound true. Diagonals are grouped in *buckets*, and seeds in *slabs* over
//! which a cone widens by a bucket at most. A hit's *tent* is its least toll to each bucket around
//! it, up to the end of its slab. The same tolls hold one bucket further out for each later slab.

use strandline_model::Score;

use crate::loss::Losses;

/// The buckets of a tent, and the place among them of its hit's own.
pub(crate) const TENT: usize = 8;
pub(crate) const APEX: usize = TENT / 2;
/// No toll, and no sum of prices within a sweep, is higher. Sums of three still fit 32 bits.
pub(crate) const MOST: Score = 1 << 29;
/// Hits share a tent if they lie in the same part of their bucket, and of their slab.
const PARTS: usize = 4;

/// Each toll stands twice, for the two counts of a sweep.
pub(crate) type Tent = [[i32; 2]; TENT];

pub(crate) struct Tolls {
    pub price: Score,
    /// A bucket has `1 << bucket_bits` diagonals.
    pub bucket_bits: u32,
    pub slab: usize,
    /// By the part of the slab, and then by that of the bucket.
    tents: [[Tent; PARTS]; PARTS],
    /// The least toll to a bucket beyond the tent.
    pub far: i32,
}

impl Tolls {
    /// For seeds of `k` letters, and buckets of at least so many `diagonals`.
    pub fn new(losses: &Losses, k: usize, diagonals: usize) -> Self {
        let (price, extend) = (losses.seed_price(k, 0), losses.scoring().least_gap_extend());
        let tilted = losses.seed_price(k, extend).min(losses.seed_price(k, -extend));
        // What each seed takes off a toll.
        let relief = (price - tilted).max(1);
        let per_seed = (relief as usize).div_ceil(extend.max(1) as usize);
        let bucket = diagonals.max(per_seed).next_power_of_two();
        let slab = (bucket as Score * extend / relief).max(1) as usize;

        // The least toll from some part of a bucket and of a slab to the bucket `away` from it.
        let toll = |across: usize, down: usize, away: Score| {
            let first = (across * bucket / PARTS) as Score;
            let last = (((across + 1) * bucket).div_ceil(PARTS) - 1) as Score;
            let start = away * bucket as Score;
            let distance = (start - last).max(first - (start + bucket as Score - 1));
            let between = slab.saturating_sub(down * slab / PARTS + 2) as Score;
            (distance * extend - between * relief).clamp(0, MOST) as i32
        };
        let away = |place: usize| place as Score - APEX as Score;
        let tent = |across, down| std::array::from_fn(|place| [toll(across, down, away(place)); 2]);
        Self {
            price,
            bucket_bits: bucket.ilog2(),
            slab,
            tents: std::array::from_fn(|down| std::array::from_fn(|across| tent(across, down))),
            far: toll(PARTS - 1, 0, away(TENT)).min(toll(0, 0, away(0) - 1)),
        }
    }

    /// The tent of a hit on each diagonal, for a seed that has so many `before` it in its slab.
    #[inline(always)]
    pub fn tents<'a>(&'a self, before: usize) -> impl Fn(usize) -> &'a Tent {
        let tents = &self.tents[before * PARTS / self.slab];
        move |diagonal| &tents[((diagonal * PARTS) >> self.bucket_bits) % PARTS]
    }
}
