//! `strandline export`: a result file as the text that its aligner prints.

mod timings;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use strandline_archive::{Error, Parameters, ResultFile};
use strandline_formats::{
    CodonFormat, CodonFormatError, FamilyFormat, Pair, PairFormat, PairWriter,
    write_codon_alignments, write_family,
};

use crate::failure::{Failure, Result};
use crate::stdout;

const TIMINGS: &str = "timings";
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

/// The formats of all aligners.
fn formats() -> PossibleValuesParser {
    let all = (PairFormat::ALL.iter().map(|format| format.name()))
        .chain(CodonFormat::ALL.iter().map(|format| format.name()))
        .chain(FamilyFormat::ALL.iter().map(|format| format.name()));
    PossibleValuesParser::new(all.chain([TIMINGS]).collect::<BTreeSet<_>>())
}

pub fn run(flags: &Flags) -> Result<()> {
    let format = flags.format.as_deref().map(str::to_ascii_lowercase);
    match &flags.runs[..] {
        runs if format.as_deref() == Some(TIMINGS) => timings::print(runs),
        [path] => Stored::open(path, format)?.print(),
        _ => Err(Failure::usage("only --format timings takes several files; export one at a time")),
    }
}

/// A result file is input here, so the user is at fault for a bad one.
fn input<T>(read: std::result::Result<T, Error>) -> Result<T> {
    read.map_err(Failure::usage)
}

/// A run, and the name of the format to print it in.
struct Stored<'a> {
    path: &'a Path,
    file: ResultFile,
    program: String,
    parameters: Parameters,
    format: String,
}

impl<'a> Stored<'a> {
    fn open(path: &'a Path, format: Option<String>) -> Result<Self> {
        let file = input(ResultFile::open(path))?;
        let (program, parameters) = (input(file.provenance())?.program, input(file.parameters())?);
        let printed = || parameters.get("format").map(ToString::to_string);
        let format = format.or_else(printed).unwrap_or_else(|| "text".to_owned());
        Ok(Self { path, file, program, parameters, format })
    }

    fn print(&self) -> Result<()> {
        match self.program.as_str() {
            "strandline-pair" | "strandline-scan" => self.print_pairs(),
            "strandline-codon" => self.print_coding_pairs(),
            "strandline-msa" => self.print_family(),
            other => Err(self.refusal(format!("{other:?} wrote it; upgrade Strandline"))),
        }
    }

    fn refusal(&self, reason: impl Display) -> Failure {
        Failure::usage(format!("{}: {reason}", self.path.display()))
    }

    /// The format asked for, among the `known` ones of this run's program.
    fn format<F: Copy + Display>(&self, known: &[F]) -> Result<F> {
        let names: Vec<String> = known.iter().map(F::to_string).collect();
        let found = names.iter().position(|name| *name == self.format).ok_or_else(|| {
            let (program, format, names) = (&self.program, &self.format, names.join(", "));
            self.refusal(format!("{program} has no format {format:?}; use {names} or {TIMINGS}"))
        });
        Ok(known[found?])
    }

    fn damaged(&self, group: &str) -> Failure {
        self.refusal(format!("{group} is damaged; run the aligner again"))
    }

    fn without_paths(&self) -> Failure {
        let format = &self.format;
        self.refusal(format!(
            "--score-only left no alignment to show as {format}; use text, json or tsv"
        ))
    }

    fn print_pairs(&self) -> Result<()> {
        let format = self.format(PairFormat::ALL)?;
        let scheme = self.parameters.scheme().ok_or_else(|| self.damaged("/parameters"))?;
        format.check_alphabet(scheme.scoring.alphabet()).map_err(|error| self.refusal(error))?;
        let rows = input(self.file.alignments())?;
        if format.needs_path() && rows.iter().any(|row| row.alignment.path.is_none()) {
            return Err(self.without_paths());
        }
        let (queries, targets) = (input(self.file.queries())?, input(self.file.targets())?);
        let significance = input(self.file.significance())?.unwrap_or_default();
        let rotations = input(self.file.query_rotations())?.unwrap_or_default();
        stdout::print(|out| {
            let mut writer = PairWriter::new(out, format, &targets)?;
            for (number, row) in rows.iter().enumerate() {
                let (query, target) = (&queries[row.query_index], &targets[row.target_index]);
                let mut pair = Pair::new(query, target, &row.alignment, &scheme);
                pair.significance = significance.get(number).copied();
                pair.query_rotation = rotations.get(number).copied();
                writer.write(pair)?;
            }
            writer.finish().map(drop)
        })
    }

    fn print_coding_pairs(&self) -> Result<()> {
        let format = self.format(CodonFormat::ALL)?;
        let model = self.parameters.codon_model().ok_or_else(|| self.damaged("/parameters"))?;
        let rows = input(self.file.alignments())?;
        let has_paths = rows.iter().all(|row| row.alignment.path.is_some());
        format.check(has_paths, model.whole_codon_gaps()).map_err(|error| match error {
            CodonFormatError::NeedsPath(_) => self.without_paths(),
            error => self.refusal(error),
        })?;
        let (queries, targets) = (input(self.file.queries())?, input(self.file.targets())?);
        let alignments = rows
            .iter()
            .map(|row| ([&queries[row.query_index], &targets[row.target_index]], &row.alignment));
        stdout::print(|out| write_codon_alignments(out, format, &model, alignments))
    }

    fn print_family(&self) -> Result<()> {
        let format = self.format(FamilyFormat::ALL)?;
        let family = input(self.file.family())?.ok_or_else(|| self.damaged("/msa"))?;
        stdout::print(|out| write_family(out, format, &family))
    }
}
