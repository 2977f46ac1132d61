//! The timings of runs as CSV, with a row for each rank.

use std::io::Write;
use std::path::PathBuf;

use strandline_archive::ResultFile;
use strandline_formats::spreadsheet_text;
use strandline_model::Phase;

use super::{Failure, Result, input};

/// Prints the timings of `runs` as CSV, with a row for each rank.
pub fn write_timings(out: &mut impl Write, runs: &[PathBuf]) -> Result<()> {
    let phases: String = Phase::ALL.iter().map(|phase| format!(",{phase}_seconds")).collect();
    let mut lines = vec![format!(
        "file,program,ranks,rank,host,threads,isa,cells,bytes_sent,bytes_spilled,peak_memory{phases}"
    )];
    for path in runs {
        let file = input(ResultFile::open(path))?;
        let (program, ranks) = (input(file.provenance())?.program, input(file.timings())?);
        for (number, rank) in ranks.iter().enumerate() {
            let mut cells = vec![cell(&path.to_string_lossy()), cell(&program)];
            cells.extend([ranks.len(), number].map(|count| count.to_string()));
            cells.extend([cell(&rank.host), rank.threads.to_string(), cell(&rank.isa)]);
            let counters = [rank.cells, rank.bytes_sent, rank.bytes_spilled, rank.peak_memory];
            cells.extend(counters.map(|count| count.to_string()));
            cells.extend(rank.seconds.iter().map(f64::to_string));
            lines.push(cells.join(","));
        }
    }
    lines.iter().try_for_each(|line| writeln!(out, "{line}")).map_err(Failure::Output)
}

fn cell(text: &str) -> String {
    match spreadsheet_text(text) {
        text if text.contains([',', ';', '"']) => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text.into_owned(),
    }
}
