//! How long a wavefront takes. The engine chooses tiles by this model, and plans are made from it.
//!
//! In Alavi-Soltani, Ahrabian and Nowzari-Dalini, "Parallel alignment of coding DNA", section 4,
//! `p` processors with one band of `c` blocks each finish after `c + p - 1` steps, and a step is
//! one block and one message: `T_b = cells / speed + latency + bytes / bandwidth`.
//! Here bands are dealt in turn, so a thread has `k` of them and `k * c + p - 1` steps pass.

use strandline_kernels::Shape;

use super::tiling::{Demand, inner_block, refined};

/// What a cell costs in traceback, which also records a trail, over what it costs in a fill.
const TRAIL_COST: f64 = 1.5;

/// The legs that a scout walks in vain, before its path and the next one have merged.
const LEGS_TO_MERGE: f64 = 1.5;

/// The course of a traceback.
pub(crate) struct Traceback {
    pub seconds: f64,
    /// How many times as long it takes if no scout's path merges with the true one.
    pub speed_up: f64,
}

/// The rows of blocks from one scout to the next, if there are so many `rows`, and `walkers` on each
/// of the `ranks`. Several scouts for each walker even out a round, but each walks some legs in vain.
pub(crate) fn scout_spacing(rows: usize, walkers: usize, ranks: usize) -> usize {
    let all = walkers * ranks;
    if all == 1 {
        return rows.max(1);
    }
    let each = (rows / all / 16).clamp(1, 8);
    // Rows are dealt in turn, so scouts at this distance are spread over all ranks in every round.
    let is_coprime = |own: &usize| !(2..=ranks.min(*own)).any(|by| own % by + ranks % by == 0);
    (rows.div_ceil(each * all).max(1)..).find(is_coprime).expect("there is a larger prime")
}

/// The speeds on which the time of a wavefront depends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Machine {
    /// The cells that one thread computes in a second, the fixed costs of tiles aside.
    pub speed: f64,
    /// The seconds that it takes to start a message.
    pub latency: f64,
    /// The bytes a second from one rank to another.
    pub bandwidth: f64,
}

impl Machine {
    /// Threads of `speed` cells a second, on a network such as InfiniBand.
    pub fn new(speed: f64) -> Self {
        Self { speed, latency: 2e-6, bandwidth: 1e10 }
    }

    /// The machine that tiles are chosen for. It is not measured, so that the choice is the same
    /// in every run and plan; only the ratio of a message to a tile matters, and that little.
    pub(crate) fn typical(shape: &Shape) -> Self {
        const SMALLEST_TILE_SECONDS: f64 = 50e-6;
        Self::new(tile_cost(shape, (shape.min_side, shape.min_side)) / SMALLEST_TILE_SECONDS)
    }

    /// The seconds until the last tile is filled.
    pub(crate) fn fill_seconds(&self, demand: &Demand, tile: (usize, usize)) -> f64 {
        let shape = &demand.shape;
        let (height, width) = (tile.0.min(shape.rows), tile.1.min(shape.cols));
        if height == 0 || width == 0 {
            return 0.0;
        }
        let message = self.latency + (width * shape.cell_bytes) as f64 / self.bandwidth;
        let step = tile_cost(shape, (height, width)) / self.speed
            + if demand.workers > demand.threads { message } else { 0.0 };

        // A pruned strip slants across its band, and is ragged by about half a tile.
        let spanned = shape.cols.min(shape.live_cols.saturating_add(height / 2 + width / 2));
        let (bands, workers) = (shape.rows as f64 / height as f64, demand.workers as f64);
        // The threads of a rank share all its bands.
        let ranks = demand.ranks() as f64;
        let of_rank = (bands / ranks).floor() + (bands % ranks).min(1.0);
        let busiest = (of_rank / demand.threads as f64).max(1.0);
        let pipelined = busiest * spanned as f64 / width as f64 + workers.min(bands.ceil()) - 1.0;
        // However many workers there are, one chain of tiles leads from corner to corner.
        let chain = bands + shape.cols as f64 / width as f64 - 1.0;
        step * pipelined.max(chain)
    }

    /// The seconds from the first tile of a block to its last.
    pub(crate) fn block_seconds(&self, demand: &Demand, tile: (usize, usize), block: usize) -> f64 {
        let steps = (block * block / demand.workers).max(2 * block);
        steps as f64 * tile_cost(&demand.shape, tile) / self.speed
    }

    /// What traceback spends on recomputing blocks.
    pub(crate) fn traceback(
        &self,
        demand: &Demand,
        tile: (usize, usize),
        block: usize,
    ) -> Traceback {
        let rows = demand.shape.rows.div_ceil(tile.0).div_ceil(block);
        if !demand.traced || rows == 0 {
            return Traceback { seconds: 0.0, speed_up: 1.0 };
        }
        let (walkers, ranks) = (demand.most_walkers(block), demand.ranks());
        let spacing = scout_spacing(rows, walkers, ranks);
        let serial = self.serial_seconds(demand, tile, block, demand.threads);
        if spacing >= rows {
            return Traceback { seconds: serial, speed_up: 1.0 };
        }
        let in_a_round = rows.div_ceil(spacing).div_ceil(ranks).div_ceil(walkers);
        let share = (spacing as f64 + LEGS_TO_MERGE) * in_a_round as f64 / rows as f64;
        let all_legs = self.serial_seconds(demand, tile, block, demand.threads / walkers);
        Traceback { seconds: all_legs * share, speed_up: 1.0 / share }
    }

    /// The seconds of all legs, one after the other, each on so many `threads`.
    ///
    /// In each row of blocks a diagonal path needs parts of two, which together make one.
    fn serial_seconds(
        &self,
        Demand { shape, .. }: &Demand,
        tile: (usize, usize),
        mut block: usize,
        threads: usize,
    ) -> f64 {
        // A wavefront over n by n tiles takes n * n / threads + threads - 1 steps, or else 2 * n - 1.
        let speed_up = |side: usize| {
            let (side, threads) = (side.max(1) as f64, threads.min(side.max(1)) as f64);
            side * side / (side * side / threads + threads - 1.0)
        };
        let (mut tile, mut columns) = ((tile.0.min(shape.rows), tile.1.min(shape.cols)), 0.0);
        while block > 1 {
            // Tiles are refilled whole, which adds one to the row.
            let tiles = (block + 1).min(shape.live_cols.div_ceil(tile.1.max(1)) + 2);
            columns += tiles as f64 * tile_cost(shape, (1, tile.1)) / speed_up(block);
            block = inner_block(block);
        }
        while let Some(part) = refined(shape, tile.0, tile.1) {
            columns += tile.1 as f64 / speed_up(tile.0.min(tile.1) / part.1);
            tile = (tile.0.min(part.0), tile.1.min(part.1));
        }
        shape.rows as f64 * (columns + TRAIL_COST * tile.1 as f64) / self.speed
    }
}

/// The work of a tile, in cells. Its fixed costs are those of about `min_side / 3` more columns.
pub(crate) fn tile_cost(shape: &Shape, (height, width): (usize, usize)) -> f64 {
    height as f64 * (width + shape.min_side / 3) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Square, with no fixed costs, for ranks of one thread.
    fn demand(side: usize, ranks: usize) -> Demand {
        let shape = Shape {
            rows: side,
            cols: side,
            live_cols: side,
            cell_bytes: 4,
            row_quantum: 1,
            min_side: 1,
            trace_side: 100,
        };
        Demand {
            shape,
            workers: ranks,
            threads: 1,
            share: 1.0 / ranks as f64,
            traced: true,
            is_saved: false,
            other_letters: 0,
        }
    }

    #[test]
    fn one_band_for_each_rank_gives_the_published_formula() {
        let machine = Machine { speed: 1000.0, latency: 3.0, bandwidth: 40.0 };
        let (n, p, c) = (1200.0, 8.0, 15.0);
        let expected = (c + p - 1.0) * (n * n / (p * c) / 1000.0 + 3.0 + 4.0 * (n / c) / 40.0);
        assert_eq!(machine.fill_seconds(&demand(1200, 8), (150, 80)), expected);
    }

    #[test]
    fn the_steps_are_those_of_a_simulated_wavefront_or_slightly_more() {
        let machine = Machine { speed: 1.0, latency: 0.0, bandwidth: f64::INFINITY };
        for side in 1..40 {
            for ranks in 1..50 {
                let (mut above, mut free) = (vec![0; side], vec![0; ranks]);
                for band in 0..side {
                    for done in &mut above {
                        *done = free[band % ranks].max(*done) + 1;
                        free[band % ranks] = *done;
                    }
                }
                let predicted = machine.fill_seconds(&demand(side, ranks), (1, 1)) as usize;
                let (simulated, last_round_is_full) = (above[side - 1], side % ranks == 0);
                let slack = if last_round_is_full || ranks > side { 0 } else { ranks };
                assert!((simulated..=simulated + slack).contains(&predicted), "{side} {ranks}");
            }
        }
    }

    #[test]
    fn traceback_pays_for_each_level_of_refinement() {
        let seconds =
            |side| Machine::new(1e4).traceback(&demand(10_000, 1), (side, side), 1).seconds;
        let trail = 100.0 * TRAIL_COST;
        assert_eq!([100, 1600, 3200].map(seconds), [trail, 1600.0 + trail, 3400.0 + trail]);
    }
}
