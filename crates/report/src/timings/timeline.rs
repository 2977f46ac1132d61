//! When each rank was filling tiles.

use strandline_model::{RankTimings, TileSpan};

use super::height;
use crate::chart::colour::{BLUE, GRID};
use crate::chart::{Axis, Chart, HALF};
use crate::page::Section;

/// The parts into which the time is cut.
const MOMENTS: usize = 200;

/// How many tiles each one on the timeline stands for.
pub fn thinning(rank: &RankTimings) -> f64 {
    (rank.tiles as f64 / rank.timeline.len().max(1) as f64).max(1.0)
}

/// Draws a lane for each numbered rank, unless no rank recorded a tile.
pub fn show(section: &mut Section, ranks: &[(usize, &RankTimings)], remark: &str) {
    let times = || ranks.iter().flat_map(|(_, rank)| &rank.timeline).flat_map(|tile| tile.seconds);
    let Some((first, last)) = times().reduce(f64::min).zip(times().reduce(f64::max)) else {
        return;
    };
    let end = last - first;
    let x = Axis::time("Time since computing began", end);
    let y = Axis::lanes(ranks.iter().map(|(number, _)| format!("rank {number}")));
    let mut chart = Chart::new("Timeline", [HALF, height(ranks.len())], &x, &y);
    let edges: Vec<f64> = (0..=MOMENTS).map(|edge| end * edge as f64 / MOMENTS as f64).collect();
    for (lane, (_, rank)) in ranks.iter().enumerate() {
        let (top, floor) = (lane as f64 + 0.15, lane as f64 + 0.85);
        chart.svg.boxes([[chart.at([0.0, top]), chart.at([end, floor])]], GRID);
        let heights = busy_shares(rank, [first, last]).map(|share| floor + share * (top - floor));
        chart.steps(&edges, &heights, floor, BLUE);
    }
    chart.key(&[BLUE], "computing");
    chart.key(&[GRID], "waiting, or in another phase");

    let is_sample = ranks.iter().any(|(_, rank)| thinning(rank) > 1.0);
    let source = if is_sample { " This is estimated from a sample of the work." } else { "" };
    let caption = format!("A lane is full when all its threads are busy.{source}{remark}");
    section.figure("timeline", chart.svg, &caption);
}

/// The share of the rank's threads that were filling tiles, in each moment from `first` to `last`.
///
/// A sampled tile stands for those that ended since the sample before it, so their time, taken to
/// be like its own, is spread over that interval.
fn busy_shares(rank: &RankTimings, [first, last]: [f64; 2]) -> [f64; MOMENTS] {
    let (thinning, threads) = (thinning(rank), f64::from(rank.threads.max(1)));
    let (mut shares, mut previous_end) = ([0.0; MOMENTS], None);
    for TileSpan { seconds, .. } in &rank.timeline {
        let [start, stop] = seconds.map(|time| (time - first) / (last - first) * MOMENTS as f64);
        let (since, tiles) = match previous_end.replace(stop) {
            Some(previous) if thinning > 1.0 => (start.min(previous), thinning),
            _ => (start, 1.0),
        };
        if stop <= since {
            continue;
        }
        let level = tiles * (stop - start) / (stop - since) / threads;
        let touched = shares.iter_mut().enumerate().take(stop.ceil() as usize).skip(since as usize);
        for (moment, share) in touched {
            *share += level * (stop.min(moment as f64 + 1.0) - since.max(moment as f64));
        }
    }
    shares.map(|share| share.min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thinned_timeline_shows_the_same_load() {
        for step in [1, 8] {
            // One of two threads fills tiles, without a pause, for half of the run.
            let mut rank = RankTimings::default();
            (rank.threads, rank.tiles) = (2, 800);
            let tile = |start: u32| {
                let seconds = [start, start + 1].map(f64::from);
                TileSpan { thread: 0, rows: [0, 1], cols: [0, 1], seconds }
            };
            rank.timeline = (0..800).step_by(step).map(tile).collect();
            let shares = busy_shares(&rank, [0.0, 1600.0]);
            assert!(shares[..99].iter().all(|share| (share - 0.5).abs() < 1e-9), "{shares:?}");
            assert!(shares[100..].iter().all(|&share| share == 0.0), "{shares:?}");
        }
    }
}
