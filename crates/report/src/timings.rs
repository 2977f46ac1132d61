//! What the ranks of one run did.

mod timeline;

use strandline_model::{Phase, RankTimings};

pub use self::timeline::thinning;
use crate::chart::colour::{BLUE, GREEN, GREY, ORANGE, PURPLE, RED};
use crate::chart::{Axis, Chart, HALF};
use crate::numbers::{bytes, count, duration, large};
use crate::page::Column::{Number, Words};
use crate::page::Section;

/// The most ranks, or runs, in a figure.
pub const LANES: usize = 32;

pub fn cores(ranks: &[RankTimings]) -> usize {
    ranks.iter().map(|rank| rank.threads as usize).sum()
}

pub fn cells(ranks: &[RankTimings]) -> f64 {
    ranks.iter().map(|rank| rank.cells as f64).sum()
}

/// The seconds that the busiest rank accounts for, which leave out the launch.
pub fn wall_time(ranks: &[RankTimings]) -> f64 {
    ranks.iter().map(|rank| rank.seconds.iter().sum()).fold(0.0, f64::max)
}

pub fn mean_phases(ranks: &[RankTimings]) -> Vec<f64> {
    let total = |phase: usize| ranks.iter().map(|rank| rank.seconds[phase]).sum::<f64>();
    (0..Phase::ALL.len()).map(|phase| total(phase) / ranks.len().max(1) as f64).collect()
}

pub fn show(section: &mut Section, ranks: &[RankTimings]) {
    let (seconds, cells) = (wall_time(ranks), cells(ranks));
    let peak = ranks.iter().map(|rank| rank.peak_memory).max().unwrap_or(0);
    section.heading("Time and work");
    let mut cards = vec![
        ("Time", duration(seconds)),
        ("Ranks", count(ranks.len())),
        ("Threads in all", count(cores(ranks))),
        ("Memory per rank", bytes(peak)),
    ];
    if cells > 0.0 && seconds > 0.0 {
        cards.extend([
            ("Cells computed", large(cells)),
            ("Cells per second", large(cells / seconds)),
        ]);
    }
    section.cards(&cards);

    let step = ranks.len().div_ceil(LANES).max(1);
    let shown: Vec<(usize, &RankTimings)> = ranks.iter().enumerate().step_by(step).collect();
    let sample = if step > 1 { format!(" One rank in {step} is drawn.") } else { String::new() };
    timeline::show(section, &shown, &sample);
    let lanes = shown.iter().map(|(number, rank)| (format!("rank {number}"), &rank.seconds[..]));
    let caption = format!("The whole run, as each rank's main thread spent it.{sample}");
    section.figure("phases", phase_bars("Time by phase", HALF, lanes.collect()).svg, &caption);

    let columns = [
        Number("Rank"),
        Words("Host"),
        Number("Threads"),
        Words("Instructions"),
        Number("Cells"),
        Number("Sent"),
        Number("Spilled"),
        Number("Peak memory"),
    ];
    let row = |(number, rank): (usize, &RankTimings)| {
        let mut cells = vec![number.to_string(), rank.host.clone(), rank.threads.to_string()];
        cells.extend([rank.isa.clone(), large(rank.cells as f64)]);
        cells.extend([rank.bytes_sent, rank.bytes_spilled, rank.peak_memory].map(bytes));
        cells
    };
    section
        .folded("Each rank", |section| section.table(&columns, ranks.iter().enumerate().map(row)));
}

/// The height of a chart with this many lanes.
fn height(lanes: usize) -> f64 {
    Chart::MARGINS + (36.0 * lanes as f64).min(180.0).max(16.0 * lanes as f64)
}

/// A bar for each of `lanes`, which are a name and the seconds in each phase.
pub fn phase_bars(title: &str, width: f64, lanes: Vec<(String, &[f64])>) -> Chart {
    const COLOURS: [&str; 6] = [GREEN, BLUE, ORANGE, RED, PURPLE, GREY];
    let colours = || Phase::ALL.iter().zip(COLOURS.iter().cycle());
    let longest = lanes.iter().map(|(_, seconds)| seconds.iter().sum()).fold(0.0, f64::max);
    let y = Axis::lanes(lanes.iter().map(|(name, _)| name));
    let mut chart =
        Chart::new(title, [width, height(lanes.len())], &Axis::time("Time", longest), &y);
    for (lane, (name, seconds)) in lanes.iter().enumerate() {
        let (lane, mut start) = (lane as f64, 0.0);
        for ((phase, colour), &seconds) in colours().zip(*seconds).filter(|(_, time)| **time > 0.0)
        {
            let bar = [chart.at([start, lane + 0.15]), chart.at([start + seconds, lane + 0.85])];
            let tip = format!("{name}: {phase} {}", duration(seconds));
            chart.svg.with_tip(&tip, |svg| svg.boxes([bar], colour));
            start += seconds;
        }
    }
    colours().for_each(|(phase, colour)| chart.key(&[colour], phase.name()));
    chart
}
