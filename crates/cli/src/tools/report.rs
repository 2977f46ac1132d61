//! `strandline report`: result files as one HTML page.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use strandline_archive::ResultFile;
use strandline_report::Report;

use super::files;
use crate::failure::{Failure, Result};
use crate::stdout;

const EXAMPLES: &str = "\
Examples:
  strandline report run.h5 -o report.html
  strandline report sweep/*.h5 -o scaling.html --figures figures";

/// Draw result files as one self-contained HTML page
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Files that an aligner's -o wrote; several are also compared
    #[arg(required = true, value_name = "RUN.h5")]
    runs: Vec<PathBuf>,

    /// Where the page goes; - is standard output
    #[arg(short, long, value_name = "FILE.html", default_value = "report.html")]
    output: PathBuf,

    /// Also write each figure there as SVG
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
}

pub fn run(flags: &Flags) -> Result<()> {
    files::refuse_result(&flags.output)?;
    let mut report = Report::default();
    for path in &flags.runs {
        let name = path.to_string_lossy();
        ResultFile::open(path).and_then(|file| report.add(&name, &file)).map_err(Failure::usage)?;
    }
    let page = report.finish();
    match flags.output == *"-" {
        true => stdout::print(|out| out.write_all(page.html.as_bytes()))?,
        false => files::write(&flags.output, page.html.as_bytes())?,
    }
    let figures = page.figures.into_iter().map(|figure| (figure.name + ".svg", figure.svg.into()));
    flags.figures.as_ref().map_or(Ok(()), |dir| files::write_all(dir, figures))
}
