//! A plan as text or as JSON.

use std::io::{self, Write};

use serde_json::json;
use strandline_pairwise::{Phases, Prediction};

use super::{PROGRAM_BYTES, Plan};

pub fn text(out: &mut impl Write, plan: &Plan, sbatch: &[u8]) -> io::Result<()> {
    let Plan { cluster, chosen, .. } = plan;
    let (job, workload) = (&plan.job.description, &plan.job.workload);
    let (cells, live) = workload.cells();
    let (pruning, bound) = match live < cells {
        true => (
            format!(", of which pruning leaves at most {:.1}%", 100.0 * live / cells),
            "at most about ",
        ),
        false => (String::new(), ""),
    };
    let source = match cluster.speed {
        Some(_) => "as given".to_owned(),
        None => format!("measured here with {}", workload.options.isa),
    };
    let Phases { start, read, fill, traceback, write, .. } = chosen.phases;
    let [start, read, fill, traceback, write] = [start, read, fill, traceback, write].map(duration);
    let tiles = match chosen.tile {
        (0, 0) => "no tiles".to_owned(),
        (rows, cols) => format!("tiles of {rows}x{cols}"),
    };
    writeln!(out, "Job         {job}; {cells:.2e} cells{pruning}")?;
    writeln!(out, "Kernel      {:.1} GCUPS a core, {source}", plan.machine.speed / 1e9)?;
    writeln!(out, "Network     {} µs and {} GB/s, assumed", cluster.latency, cluster.bandwidth)?;
    writeln!(
        out,
        "Layout      {} node(s), {} rank(s) of {} thread(s), {tiles}",
        cluster.nodes, chosen.ranks, chosen.threads
    )?;
    writeln!(out, "\nPredicted")?;
    writeln!(out, "Time        {bound}{}", duration(chosen.seconds()))?;
    writeln!(
        out,
        "            start {start}, read {read}, fill {fill}, traceback {traceback}, write {write}"
    )?;
    if chosen.serial_traceback > 1.5 * chosen.phases.traceback {
        let serial = duration(chosen.serial_traceback);
        writeln!(
            out,
            "            if the sequences are unrelated, traceback takes up to {serial}"
        )?;
    }
    if live == cells && workload.task_cells == 0.0 {
        let core_seconds = chosen.seconds() * (chosen.ranks * chosen.threads) as f64;
        let share = 100.0 * live / plan.machine.speed / core_seconds;
        writeln!(out, "Speed       {share:.0}% of the cores'")?;
    }
    writeln!(out, "Memory      {} for each rank", size(chosen.memory + PROGRAM_BYTES))?;
    writeln!(out, "Scratch     {} for each rank", size(chosen.scratch))?;
    let rate = size((chosen.checkpoint as f64 / chosen.seconds()) as u64);
    writeln!(out, "Checkpoint  {} in all, written at {rate}/s\n", size(chosen.checkpoint))?;
    table(out, &plan.series)?;
    writeln!(
        out,
        "More ranks stop paying at {}: twice as many save less than a quarter of the time.\n",
        plan.useful_ranks
    )?;
    out.write_all(sbatch)?;
    writeln!(out)
}

/// Efficiency is relative to the first row.
fn table(out: &mut impl Write, series: &[Prediction]) -> io::Result<()> {
    let mut line =
        |cells: [&str; 7]| writeln!(out, "{}", cells.map(|cell| format!(" {cell:>10}")).concat());
    line(["ranks", "cores", "time", "efficiency", "memory", "scratch", "checkpoint"])?;
    let cost = |prediction: &Prediction| prediction.seconds() * prediction.ranks as f64;
    series.iter().try_for_each(|row| {
        line([
            &row.ranks.to_string(),
            &(row.ranks * row.threads).to_string(),
            &duration(row.seconds()),
            &format!("{:.0}%", 100.0 * cost(&series[0]) / cost(row)),
            &size(row.memory + PROGRAM_BYTES),
            &size(row.scratch),
            &size(row.checkpoint),
        ])
    })
}

pub fn json(out: &mut impl Write, plan: &Plan, sbatch: &[u8]) -> io::Result<()> {
    let fields = |prediction: &Prediction| {
        json!({
            "ranks": prediction.ranks,
            "threads": prediction.threads,
            "tile": prediction.tile,
            "seconds": prediction.seconds(),
            "phases": prediction.phases,
            "serial_traceback": prediction.serial_traceback,
            "memory": prediction.memory + PROGRAM_BYTES,
            "scratch": prediction.scratch,
            "checkpoint": prediction.checkpoint,
        })
    };
    let (cells, live) = plan.job.workload.cells();
    let mut object = fields(&plan.chosen);
    object["cells"] = cells.into();
    object["live_cells"] = live.into();
    object["gcups"] = (plan.machine.speed / 1e9).into();
    object["series"] = plan.series.iter().map(fields).collect();
    object["useful_ranks"] = plan.useful_ranks.into();
    object["sbatch"] = String::from_utf8_lossy(sbatch).into();
    writeln!(out, "{object}")
}

/// `amount` in the last of the ascending `units` that it has `least` of.
fn in_unit<'a>(amount: f64, least: f64, units: &[(f64, &'a str)]) -> (String, &'a str) {
    let (unit, name) = units.iter().rfind(|(unit, _)| amount >= least * unit).unwrap_or(&units[0]);
    let number = amount / unit;
    (format!("{number:.*}", usize::from(0.0 < number && number < 9.95)), name)
}

fn duration(seconds: f64) -> String {
    let units = [(1e-3, "ms"), (1.0, "s"), (60.0, "min"), (3600.0, "h"), (86_400.0, "days")];
    let (number, unit) = in_unit(seconds, 2.0, &units);
    format!("{number} {unit}")
}

/// In the binary units that `--memory` and Slurm take.
fn size(bytes: u64) -> String {
    let units = [(10, "K"), (20, "M"), (30, "G"), (40, "T")];
    let (number, unit) =
        in_unit(bytes as f64, 1.0, &units.map(|(shift, name)| ((1u64 << shift) as f64, name)));
    number + unit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_have_two_digits_or_more() {
        let times = [0.0, 0.25, 9.96, 119.0, 5400.0, 1e6].map(duration);
        assert_eq!(times, ["0 ms", "250 ms", "10 s", "119 s", "90 min", "12 days"]);
        assert_eq!([0, 512, 3 << 29, 700 << 40].map(size), ["0K", "0.5K", "1.5G", "700T"]);
    }
}
