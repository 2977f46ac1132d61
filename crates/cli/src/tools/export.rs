//! `strandline export`: a result file as the text that its aligner prints.

mod timings;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use strandline_archive::{Batch, Error, Parameters, ResultFile};
use strandline_formats::{
    BlockWriter, CodonFormat, CodonFormatError, FamilyFormat, Pair, PairFormat, TextBlock,
    write_family,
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

    fn has_paths(&self) -> Result<bool> {
        Ok(input(self.file.alignment_numbers("query_start", 0..0))?.is_some())
    }

    /// Prints the `head`, and then what `format` makes of each batch and of whether that is the
    /// first. Damage ends the output, and is then the error.
    fn print_batches(
        &self,
        head: TextBlock,
        format: impl Fn(&Batch, bool) -> io::Result<TextBlock>,
    ) -> Result<()> {
        let (mut writer, mut damage) = (BlockWriter::default(), Ok(()));
        stdout::print(|out| {
            writer.write(out, head)?;
            for (number, batch) in self.file.batches().enumerate() {
                match batch {
                    Ok(batch) => writer.write(out, format(&batch, number == 0)?)?,
                    Err(error) => damage = Err(error),
                }
            }
            if damage.is_ok() { writer.finish(out) } else { Ok(()) }
        })?;
        input(damage)
    }

    fn print_pairs(&self) -> Result<()> {
        let is_offered =
            |format: &PairFormat| format.lists_alignments() || self.program == "strandline-pair";
        let format =
            self.format(&PairFormat::ALL.iter().copied().filter(is_offered).collect::<Vec<_>>())?;
        let scheme = self.parameters.scheme().ok_or_else(|| self.damaged("/parameters"))?;
        format.check_alphabet(scheme.scoring.alphabet()).map_err(|error| self.refusal(error))?;
        if format.needs_path() && !self.has_paths()? {
            return Err(self.without_paths());
        }
        // A scan's SAM lists the targets in the order of the database.
        let needs_targets = format == PairFormat::Sam && self.program == "strandline-scan";
        let targets = if needs_targets { input(self.file.targets())? } else { Vec::new() };
        self.print_batches(TextBlock::of_targets(format, &targets), |batch, is_first| {
            let pairs = batch.rows.iter().enumerate().map(|(number, row)| {
                let [query, target] = batch.records(row);
                let mut pair = Pair::new(query, target, &row.alignment, &scheme);
                pair.significance = batch.significance.as_ref().map(|all| all[number]);
                pair.qualities = batch.qualities.get(row.query_index).map_or(&[], Vec::as_slice);
                pair.query_number = Some(batch.query_numbers[row.query_index]);
                pair
            });
            TextBlock::of_pairs(format, is_first, pairs)
        })
    }

    fn print_coding_pairs(&self) -> Result<()> {
        let format = self.format(CodonFormat::ALL)?;
        let model = self.parameters.codon_model().ok_or_else(|| self.damaged("/parameters"))?;
        format.check(self.has_paths()?, model.whole_codon_gaps()).map_err(|error| match error {
            CodonFormatError::NeedsPath(_) => self.without_paths(),
            error => self.refusal(error),
        })?;
        self.print_batches(TextBlock::default(), |batch, is_first| {
            let pairs = batch.rows.iter().map(|row| (batch.records(row), &row.alignment));
            TextBlock::of_genes(format, is_first, &model, pairs)
        })
    }

    fn print_family(&self) -> Result<()> {
        let format = self.format(FamilyFormat::ALL)?;
        let family = input(self.file.family())?.ok_or_else(|| self.damaged("/msa"))?;
        stdout::print(|out| write_family(out, format, &family))
    }
}
