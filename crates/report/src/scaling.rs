//! Several runs side by side: their times, speed-up and efficiency.

use std::collections::BTreeSet;

use crate::DETAILED_RUNS;
use crate::chart::colour::{GREY, SERIES};
use crate::chart::{Axis, Chart, FULL, HALF, Point};
use crate::numbers::{count, counted, duration, large, percent};
use crate::page::Column::{Number, Words};
use crate::page::Section;
use crate::run::Summary;
use crate::timings::{LANES, phase_bars};

const HEIGHT: f64 = 380.0;

/// Runs that can be compared, on at least two numbers of threads.
struct Series<'a> {
    /// Whether they solve one problem. If not, their cells per second are compared.
    is_strong: bool,
    /// By threads, and then fastest first.
    runs: Vec<&'a Summary>,
}

impl<'a> Series<'a> {
    fn new(is_strong: bool, runs: Vec<&'a Summary>) -> Option<Self> {
        let mut series = Self { is_strong, runs: Vec::new() };
        let mut runs = runs;
        runs.retain(|run| run.cores > 0 && series.rate(run).is_normal());
        runs.sort_by(|a, b| a.cores.cmp(&b.cores).then(series.rate(b).total_cmp(&series.rate(a))));
        series.runs = runs;
        (series.runs.first()?.cores < series.runs.last()?.cores).then_some(series)
    }

    fn rate(&self, run: &Summary) -> f64 {
        if self.is_strong { 1.0 / run.seconds } else { run.cells / run.seconds }
    }

    fn has(&self, run: &Summary) -> bool {
        self.runs.iter().any(|&own| std::ptr::eq(own, run))
    }

    /// Over the fastest run on the fewest threads.
    fn speed_up(&self, run: &Summary) -> f64 {
        self.rate(run) / self.rate(self.runs[0])
    }

    fn ideal_speed_up(&self, run: &Summary) -> f64 {
        run.cores as f64 / self.runs[0].cores as f64
    }

    fn efficiency(&self, run: &Summary) -> f64 {
        self.speed_up(run) / self.ideal_speed_up(run)
    }

    fn kind(&self) -> &'static str {
        if self.is_strong { "strong" } else { "weak" }
    }
}

/// A strong series for each problem, and for each program a weak one of the runs that are left.
fn series(runs: &[Summary]) -> Vec<Series<'_>> {
    let first_of = |same: fn(&Summary, &Summary) -> bool| {
        let is_first =
            move |&(at, run): &(usize, &Summary)| !runs[..at].iter().any(|r| same(r, run));
        runs.iter().enumerate().filter(is_first).map(|(_, run)| run)
    };
    let mut all = Vec::new();
    for first in first_of(|a, b| a.problem == b.problem) {
        all.extend(Series::new(
            true,
            runs.iter().filter(|run| run.problem == first.problem).collect(),
        ));
    }
    for first in first_of(|a, b| a.program == b.program) {
        let own = || runs.iter().filter(|run| run.program == first.program);
        let mut left: Vec<_> =
            own().filter(|run| !all.iter().any(|series| series.has(run))).collect();
        // A sweep of both kinds starts both from one problem, which the strong series has taken.
        let fewest = left.iter().map(|run| run.cores).min().unwrap_or(0);
        left.extend(own().filter(|run| run.cores < fewest).min_by_key(|run| run.cores));
        all.extend(Series::new(false, left));
    }
    all
}

pub fn section(runs: &[Summary]) -> Section {
    let series = series(runs);
    let mut section =
        Section::new("runs", &counted(runs.len(), "run"), "Times leave out the launch.");
    let labels: Vec<String> = (1..)
        .zip(&series)
        .map(|(number, one)| {
            match series.iter().filter(|other| other.kind() == one.kind()).count() {
                1 => one.kind().to_owned(),
                _ => format!("{} {number}", one.kind()),
            }
        })
        .collect();
    if !series.is_empty() {
        let drawn: Vec<_> = series.iter().zip(&labels).take(SERIES.len()).collect();
        show_speed_up(&mut section, &drawn);
        show_efficiency(&mut section, &drawn);
    }

    let columns = [
        Words("Run"),
        Number("Ranks"),
        Number("Threads in all"),
        Number("Time"),
        Number("Cells per second"),
        Words("Scaling"),
        Number("Speed-up"),
        Number("Efficiency"),
    ];
    let row = |run: &Summary| {
        let mut cells = vec![run.name.clone(), count(run.ranks), count(run.cores)];
        cells.extend([duration(run.seconds), large(run.cells / run.seconds.max(1e-9))]);
        if let Some((series, label)) =
            series.iter().zip(&labels).find(|(series, _)| series.has(run))
        {
            let speed_up = format!("{:.2}×", series.speed_up(run));
            cells.extend([label.clone(), speed_up, percent(series.efficiency(run))]);
        }
        cells
    };
    let mut ordered: Vec<&Summary> = runs.iter().collect();
    let place = |run| series.iter().position(|series| series.has(run));
    ordered.sort_by_cached_key(|&run| place(run).map_or((usize::MAX, 0), |at| (at, run.cores)));
    section.table(&columns, ordered.iter().copied().map(row));

    let lanes = ordered.iter().take(LANES).map(|run| (run.name.clone(), &run.phases[..]));
    let mut caption = "The mean over each run's ranks.".to_owned();
    if runs.len() > LANES {
        caption += &format!(" The first {LANES} runs are drawn.");
    }
    section.figure("phases", phase_bars("Time by phase", FULL, lanes.collect()).svg, &caption);
    if runs.len() > DETAILED_RUNS {
        section.note(&format!("The first {DETAILED_RUNS} runs follow in detail."));
    }
    section
}

type Labelled<'a> = (&'a Series<'a>, &'a String);

/// An axis whose values are the base-2 logarithms of its ticks, which are some of `numbers`.
fn doubling_axis(label: &str, numbers: &BTreeSet<usize>, span: [f64; 2]) -> Axis {
    let mut ticks: Vec<(f64, String)> = Vec::new();
    for &number in numbers {
        let at = (number as f64).log2();
        if at <= span[1] && ticks.last().is_none_or(|last| at - last.0 > (span[1] - span[0]) / 14.0)
        {
            ticks.push((at, count(number)));
        }
    }
    Axis::with_ticks(label, span, ticks)
}

fn threads_axis(series: &[Labelled]) -> Axis {
    let runs = series.iter().flat_map(|(series, _)| &series.runs);
    let cores: BTreeSet<usize> = runs.map(|run| run.cores).collect();
    let span = [cores.first(), cores.last()].map(|end| end.map_or(0.0, |&end| (end as f64).log2()));
    doubling_axis("Threads in all", &cores, span)
}

fn show_speed_up(section: &mut Section, series: &[Labelled]) {
    let values = || {
        series.iter().flat_map(|(series, _)| {
            series.runs.iter().flat_map(|run| [series.speed_up(run), series.ideal_speed_up(run)])
        })
    };
    let span = [values().fold(1.0, f64::min), values().fold(1.0, f64::max)].map(f64::log2);
    let (low, high) = (span[0].floor().max(-20.0), span[1].ceil());
    let ticks =
        (low as i32..=high as i32).map(|power| (power.into(), format!("{}×", 2f64.powi(power))));
    let y = Axis::with_ticks("Speed-up", [low, high], ticks.collect());
    let mut chart = Chart::new("Speed-up", [HALF, HEIGHT], &threads_axis(series), &y);
    for (series, _) in series {
        chart.line(
            series.runs.iter().map(|run| point(run, series.ideal_speed_up(run).log2())),
            GREY,
            1.5,
        );
    }
    draw(&mut chart, series, |series, run| series.speed_up(run).log2());
    let caption = "Over the fastest run on the fewest threads. Strong scaling compares the times of \
        one problem, and weak scaling the cells per second of different ones.";
    section.figure("speed-up", chart.svg, caption);
}

fn show_efficiency(section: &mut Section, series: &[Labelled]) {
    let values =
        series.iter().flat_map(|(series, _)| series.runs.iter().map(|run| series.efficiency(run)));
    let y = Axis::shares("Efficiency", [0.0, 1.05 * values.fold(1.0, f64::max)]);
    let x = threads_axis(series);
    let mut chart = Chart::new("Efficiency", [HALF, HEIGHT], &x, &y);
    chart.line(x.span.map(|end| [end, 1.0]), GREY, 1.5);
    draw(&mut chart, series, |series, run| series.efficiency(run));
    let caption =
        "Speed-up as a share of the ideal. Where runs repeat, the line joins the fastest.";
    section.figure("efficiency", chart.svg, caption);
}

fn point(run: &Summary, value: f64) -> Point {
    [(run.cores as f64).log2(), value]
}

fn draw(chart: &mut Chart, series: &[Labelled], value: fn(&Series, &Summary) -> f64) {
    for ((series, label), colour) in series.iter().zip(SERIES) {
        let fastest = series.runs.chunk_by(|a, b| a.cores == b.cores).map(|repeats| repeats[0]);
        chart.line(fastest.map(|run| point(run, value(series, run))), colour, 2.0);
        for run in &series.runs {
            let centre = chart.at(point(run, value(series, run)));
            let tip = format!("{}: {}", run.name, duration(run.seconds));
            chart.svg.with_tip(&tip, |svg| svg.dot(centre, 4.5, colour));
        }
        chart.key(&[colour], label);
    }
    chart.key(&[GREY], "ideal");
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each series of runs, which are a problem, threads, seconds and cells, with its efficiencies.
    fn efficiencies(runs: &[(u64, usize, f64, f64)]) -> Vec<(&'static str, Vec<f64>)> {
        let run = |&(problem, cores, seconds, cells)| Summary {
            problem,
            cores,
            seconds,
            cells,
            ..Summary::default()
        };
        let runs: Vec<_> = runs.iter().map(run).collect();
        let of =
            |one: &Series| (one.kind(), one.runs.iter().map(|run| one.efficiency(run)).collect());
        series(&runs).iter().map(of).collect()
    }

    #[test]
    fn one_problem_scales_by_time_from_its_fastest_smallest_run() {
        let runs = [(1, 8, 4.0, 9.0), (1, 2, 16.0, 1.0), (1, 2, 8.0, 1.0)];
        assert_eq!(efficiencies(&runs), [("strong", vec![1.0, 0.5, 0.5])]);
    }

    #[test]
    fn a_sweep_of_both_kinds_shares_its_first_run() {
        let runs = [(1, 1, 8.0, 1.0), (1, 2, 4.0, 1.0), (2, 2, 16.0, 2.0), (3, 4, 32.0, 4.0)];
        let expected = [("strong", vec![1.0, 1.0]), ("weak", vec![1.0, 0.5, 0.25])];
        assert_eq!(efficiencies(&runs), expected);
    }

    #[test]
    fn runs_on_equally_many_threads_have_no_scaling() {
        assert_eq!(efficiencies(&[(1, 2, 8.0, 1.0), (1, 2, 4.0, 1.0), (2, 2, 1.0, 5.0)]), []);
    }
}
