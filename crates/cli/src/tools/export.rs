//! `strandline export`: a result file as the text that its aligner prints.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use strandline_report::export::{self, TIMINGS};

use crate::failure::{Failure, Result};
use crate::stdout;

const EXAMPLES: &str = "\
Examples:
  strandline export run.h5 --format paf > run.paf
  strandline export sweep/*.h5 --format timings > timings.csv";

/// Print a result file in any format of its aligner, or its timings as CSV
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A file that an aligner's -o wrote; for timings, any number of them
    #[arg(required = true, value_name = "RUN.h5")]
    runs: Vec<PathBuf>,

    /// Format of standard output [default: the one that the run printed]
    #[arg(long, value_parser = formats(), ignore_case = true)]
    format: Option<String>,
}

fn formats() -> PossibleValuesParser {
    let mut all = export::formats();
    all.insert(TIMINGS);
    PossibleValuesParser::new(all)
}

pub fn run(flags: &Flags) -> Result<()> {
    let (format, mut read) = (flags.format.as_deref().map(str::to_ascii_lowercase), Ok(()));
    stdout::print(|out| {
        let written = match &flags.runs[..] {
            runs if format.as_deref() == Some(TIMINGS) => export::write_timings(out, runs),
            [path] => export::write_run(out, path, format),
            _ => Err(export::Failure::Input(
                "only --format timings takes several files; export one at a time".into(),
            )),
        };
        match written {
            Err(export::Failure::Output(error)) => return Err(error),
            Err(export::Failure::Input(message)) => read = Err(Failure::usage(message)),
            Ok(()) => {}
        }
        Ok(())
    })?;
    read
}
