//! The least that a path can have lost after each seed, by chaining the seeds' hits.
//!
//! A path loses `price` for each seed that it does not pair with a hit. Between two hits that it
//! uses, with `g` seeds between them and `d` diagonals apart, it loses at least each of
//!
//! - `g * price`,
//! - the cost of one gap of `d` letters, since several gaps cost no less, and
//! - `g * tilted + d * extend`, where `tilted` is the price of a seed if gaps in that direction
//!   extend for `extend` less, and those in the other direction for as much more.
//!
//! The *toll* is what the largest of these adds to the first. Charging less than the toll keeps
//! the bound true, so a hit is chained exactly only to those within a *memory* of some seeds, and a
//! *reach* of twice as many diagonals. Older hits lead to it for nothing, and further ones for the
//! least toll beyond reach. A longer memory proves a little more, and takes longer.

use std::hint::select_unpredictable;
use std::ops::RangeInclusive;

use strandline_model::Score;

use crate::loss::Losses;

/// Less than any savings, and far from overflow.
const NONE: Score = Score::MIN / 4;

/// A word of the query that has a price.
pub(crate) struct Seed<'a> {
    /// The first of its letters, counted in the piece.
    pub row: usize,
    /// The columns of its hits within the strip.
    pub hits: &'a [u32],
    /// Where the route pairs it at no loss: the column in the piece, and the route's loss there.
    pub anchor: Option<(usize, Score)>,
    /// Whether tolls hold between the seed before and this one. They need all letters of the query
    /// to have a best of 0 or more.
    pub has_tolls: bool,
}

/// A least loss from the start of the sweep, and one that is counted on from an anchor.
pub(crate) type Least = [Score; 2];

pub(crate) struct Tolls {
    pub price: Score,
    /// Both are powers of two.
    memory: usize,
    reach: usize,
    /// By the seeds between two hits, and then by the change of diagonal plus the reach.
    near: Vec<Score>,
    far: Score,
}

impl Tolls {
    /// For seeds of `k` letters, and a `memory` that is a power of two.
    pub fn new(losses: &Losses, k: usize, memory: usize) -> Self {
        let (price, extend) = (losses.seed_price(k, 0), losses.scoring().least_gap_extend());
        let tilted = [extend, -extend].map(|tilt| losses.seed_price(k, tilt));
        let toll = |seeds: Score, shift: Score| {
            let gap = losses.scoring().gap_cost(shift.unsigned_abs() as usize);
            let tilted = tilted[usize::from(shift > 0)];
            (gap.max(seeds * tilted + shift.abs() * extend) - seeds * price).max(0)
        };
        let (all_seeds, reach) = (0..memory as Score, 2 * memory as Score);
        let row = |seeds| (-reach..=reach).map(move |shift| toll(seeds, shift));
        let near = all_seeds.clone().flat_map(row).collect();
        let far = all_seeds.map(|seeds| toll(seeds, -reach - 1).min(toll(seeds, reach + 1))).min();
        Self { price, memory, reach: 2 * memory, near, far: far.expect("there is a memory") }
    }
}

/// A hit, and the most that a path through it has saved on the price of all seeds up to it.
#[derive(Clone, Copy, Default)]
struct Hit {
    savings: [Score; 2],
    diagonal: usize,
    step: u32,
    /// The number of the hit before it in its list.
    before: u32,
}

/// The hits of the last few seeds, numbered from 1 as they come.
struct Recent {
    ring: Vec<Hit>,
    /// The last hit of each bucket of diagonals. All those within reach of a hit are in two buckets.
    last: Vec<u32>,
    bucket_bits: u32,
    next: u32,
}

impl Recent {
    fn get(&self, number: u32) -> &Hit {
        &self.ring[number as usize & (self.ring.len() - 1)]
    }

    fn push(&mut self, hit: Hit) {
        let before = std::mem::replace(&mut self.last[hit.diagonal >> self.bucket_bits], self.next);
        let slot = self.next as usize & (self.ring.len() - 1);
        self.ring[slot] = Hit { before, ..hit };
        self.next += 1;
    }

    /// Forgets the hit `number` if it is the last of its list, and on this `diagonal`.
    fn retract(&mut self, number: u32, diagonal: usize) {
        let hit = *self.get(number);
        if self.last[diagonal >> self.bucket_bits] == number && hit.diagonal == diagonal {
            self.last[diagonal >> self.bucket_bits] = hit.before;
        }
    }
}

fn larger(a: [Score; 2], b: [Score; 2], toll: Score) -> [Score; 2] {
    [a[0].max(b[0] - toll), a[1].max(b[1] - toll)]
}

/// For each of the `seeds`, the least loss of a path that has passed it without using its anchor.
/// At an anchor the count starts again from the route's loss.
///
/// A sweep that goes `backwards` counts losses from the end, so there the route's loss is negated.
/// The `strip` holds `col - row` of all hits and anchors.
pub(crate) fn sweep(
    seeds: &[Seed],
    tolls: &Tolls,
    strip: &RangeInclusive<i64>,
    backwards: bool,
) -> Vec<Least> {
    let &Tolls { price, memory, reach, ref near, far } = tolls;
    let (low, high, bucket_bits) = (*strip.start(), *strip.end(), (2 * reach).ilog2());
    let most_hits = seeds.iter().map(|seed| seed.hits.len() + 1).max().unwrap_or(0);
    let mut recent = Recent {
        ring: vec![Hit::default(); ((memory + 1) * most_hits).next_power_of_two()],
        last: vec![0; ((high - low) as usize >> bucket_bits) + 3],
        bucket_bits,
        next: 1,
    };
    // Before each step: the most savings of any path, and the number of the next hit.
    let mut history: Vec<([Score; 2], u32)> = Vec::with_capacity(seeds.len());
    let (mut most, mut least) = ([0, NONE], Vec::with_capacity(seeds.len()));
    let (mut tolls_since, mut last_anchor) = (0, None);
    for step in 0..seeds.len() {
        let index = if backwards { seeds.len() - 1 - step } else { step };
        let seed = &seeds[index];
        if seeds.get(index + usize::from(backwards)).is_some_and(|later| !later.has_tolls) {
            tolls_since = step;
        }
        history.push((most, recent.next));
        let (old, first_recent) = history[step.saturating_sub(memory).max(tolls_since)];
        let (from_afar, first_own) = (larger(old, most, far), recent.next);
        let diagonal_of = |col: usize| {
            let diagonal = col as i64 - seed.row as i64;
            (if backwards { high - diagonal } else { diagonal - low }) as usize + reach
        };

        for &col in seed.hits {
            if seed.anchor.is_some_and(|(own, _)| own == col as usize) {
                continue;
            }
            let (diagonal, mut savings) = (diagonal_of(col as usize), from_afar);
            let bucket = (diagonal - reach) >> bucket_bits;
            // Both lists are walked as one, from the latest hit back.
            let mut heads = [recent.last[bucket], recent.last[bucket + 1]];
            while let number = heads[0].max(heads[1])
                && number >= first_recent
            {
                let hit = recent.get(number);
                let shift = (diagonal + reach).wrapping_sub(hit.diagonal);
                let seeds_between = (step - hit.step as usize).wrapping_sub(1) & (memory - 1);
                let toll = near[seeds_between * (2 * reach + 1) + shift.min(2 * reach)];
                let is_near = (number < first_own) & (shift <= 2 * reach);
                savings = larger(savings, hit.savings, select_unpredictable(is_near, toll, -NONE));
                heads = [hit.before, heads[0].min(heads[1])];
            }
            let savings = savings.map(|savings| savings + price);
            most = larger(most, savings, 0);
            recent.push(Hit { savings, diagonal, step: step as u32, before: 0 });
        }
        let all_prices = (step + 1) as Score * price;
        least.push(most.map(|savings| all_prices - savings));

        let previous = last_anchor.take();
        if let Some((col, loss)) = seed.anchor {
            let savings = [NONE, all_prices - if backwards { -loss } else { loss }];
            let diagonal = diagonal_of(col);
            // The anchor before it in the same run has saved `price` less, and its tolls are lower
            // by no more than that.
            if let Some((number, _)) = previous.filter(|&(_, before)| before == loss) {
                recent.retract(number, diagonal);
            }
            (most, last_anchor) = (larger(most, savings, 0), Some((recent.next, loss)));
            recent.push(Hit { savings, diagonal, step: step as u32, before: 0 });
        }
    }
    if backwards {
        least.reverse();
    }
    least
}
