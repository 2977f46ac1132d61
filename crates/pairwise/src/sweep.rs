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
//! the bound true, so a hit is chained exactly only to those within [`MEMORY`] seeds and [`REACH`]
//! diagonals. Older hits lead to it for nothing, and further ones for the least toll beyond reach.

use std::ops::{Range, RangeInclusive};

use strandline_model::Score;

use crate::kmers::Kmers;
use crate::loss::Losses;

// Tests have short sequences, which must still meet every kind of link.
const MEMORY: usize = if cfg!(test) { 4 } else { 32 };
const REACH: usize = if cfg!(test) { 8 } else { 64 };
/// The diagonals of one list of recent hits. All those within reach of a hit are in two lists.
const BUCKET: usize = 2 * REACH;
/// Less than any savings, and far from overflow.
const NONE: Score = Score::MIN / 4;

/// A word of the query that has a price.
pub(crate) struct Seed {
    /// The first of its letters, counted in the piece.
    pub row: usize,
    /// Its hits within the strip.
    pub hits: Range<u32>,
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
    /// By the seeds between two hits, and then by the change of diagonal plus [`REACH`].
    near: Vec<[Score; 2 * REACH + 1]>,
    far: Score,
}

impl Tolls {
    pub fn new(losses: &Losses, k: usize) -> Self {
        let (price, extend) = (losses.seed_price(k, 0), losses.scoring().least_gap_extend());
        let tilted = [extend, -extend].map(|tilt| losses.seed_price(k, tilt));
        let shift = |shift: Score| {
            let gap = losses.scoring().gap_cost(shift.unsigned_abs() as usize);
            let tilted = tilted[usize::from(shift > 0)];
            move |seeds: Score| {
                (gap.max(seeds * tilted + shift.abs() * extend) - seeds * price).max(0)
            }
        };
        let (reach, memory) = (REACH as Score, MEMORY as Score);
        let shifts: [_; 2 * REACH + 1] = std::array::from_fn(|index| shift(index as Score - reach));
        let near = (0..memory).map(|seeds| shifts.each_ref().map(|toll| toll(seeds))).collect();
        let beyond = [-reach - 1, reach + 1].map(shift);
        let far = (0..memory).flat_map(|seeds| beyond.each_ref().map(|toll| toll(seeds))).min();
        Self { price, near, far: far.expect("there is a memory") }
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
    /// The last hit of each bucket of diagonals.
    last: Vec<u32>,
    next: u32,
}

impl Recent {
    fn get(&self, number: u32) -> &Hit {
        &self.ring[number as usize & (self.ring.len() - 1)]
    }

    fn push(&mut self, hit: Hit) {
        let before = std::mem::replace(&mut self.last[hit.diagonal / BUCKET], self.next);
        let slot = self.next as usize & (self.ring.len() - 1);
        self.ring[slot] = Hit { before, ..hit };
        self.next += 1;
    }

    /// Forgets the hit `number` if it is the last of its list, and on this `diagonal`.
    fn retract(&mut self, number: u32, diagonal: usize) {
        let hit = *self.get(number);
        if self.last[diagonal / BUCKET] == number && hit.diagonal == diagonal {
            self.last[diagonal / BUCKET] = hit.before;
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
    kmers: &Kmers,
    tolls: &Tolls,
    strip: &RangeInclusive<i64>,
    backwards: bool,
) -> Vec<Least> {
    let (Tolls { price, near, far }, (low, high)) = (tolls, (*strip.start(), *strip.end()));
    let most_hits = seeds.iter().map(|seed| seed.hits.len() + 1).max().unwrap_or(0);
    let mut recent = Recent {
        ring: vec![Hit::default(); ((MEMORY + 1) * most_hits).next_power_of_two()],
        last: vec![0; (high - low) as usize / BUCKET + 3],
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
        let (old, first_recent) = history[step.saturating_sub(MEMORY).max(tolls_since)];
        let (from_afar, first_own) = (larger(old, most, *far), recent.next);
        let diagonal_of = |col: usize| {
            let diagonal = col as i64 - seed.row as i64;
            (if backwards { high - diagonal } else { diagonal - low }) as usize + REACH
        };

        for &col in kmers.offsets(seed.hits.clone()) {
            if seed.anchor.is_some_and(|(own, _)| own == col as usize) {
                continue;
            }
            let (diagonal, mut savings) = (diagonal_of(col as usize), from_afar);
            let bucket = (diagonal - REACH) / BUCKET;
            for mut number in [recent.last[bucket], recent.last[bucket + 1]] {
                while number >= first_recent {
                    let hit = recent.get(number);
                    let shift = (diagonal + REACH).wrapping_sub(hit.diagonal);
                    if number < first_own && shift <= 2 * REACH {
                        let toll = near[step - 1 - hit.step as usize][shift];
                        savings = larger(savings, hit.savings, toll);
                    }
                    number = hit.before;
                }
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
