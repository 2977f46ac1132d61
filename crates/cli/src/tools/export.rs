//! `strandline export`: a result file as the text that its aligner prints.

mod timings;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use strandline_archive::{Error, Parameters, ResultFile};
use strandline_formats::{
    BlockWriter, CodonFormat, CodonFormatError, FamilyFormat, IdentityFormat, Pair, PairFormat,
    TextBlock, write_family,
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
        .chain(IdentityFormat::ALL.iter().map(|format| format.name()))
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

/// Lets `write` print `parts` as they are read. Damage ends them, and is then the error.
fn print_as_read<Part>(
    mut parts: impl Iterator<Item = std::result::Result<Part, Error>>,
    write: impl FnOnce(&mut BufWriter<File>, &mut dyn Iterator<Item = Part>) -> io::Result<()>,
) -> Result<()> {
    // Read before any header is printed, so that a small file is refused with no output.
    let (first, mut damage) = (input(parts.next().transpose())?, Ok(()));
    let rest = parts.map_while(|part| part.map_err(|error| damage = Err(error)).ok());
    let mut all = first.into_iter().chain(rest);
    stdout::print(move |out| write(out, &mut all))?;
    input(damage)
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
            "strandline-pair" | "strandline-scan" => match input(self.file.identity_shape())? {
                Some(shape) => self.print_identities(shape),
                None => self.print_pairs(),
            },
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
            // A scan keeps either hits or identities, so it has only some of its program's formats.
            let run = if program == "strandline-scan" { "this run of " } else { "" };
            self.refusal(format!(
                "{run}{program} has no format {format:?}; use {names} or {TIMINGS}"
            ))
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
        let identity = self.parameters.identity();
        // A scan's SAM lists the targets in the order of the database.
        let needs_targets = format == PairFormat::Sam && self.program == "strandline-scan";
        let targets = if needs_targets { input(self.file.targets())? } else { Vec::new() };
        print_as_read(self.file.batches(), |out, batches| {
            let mut writer = BlockWriter::default();
            writer.write(out, TextBlock::of_targets(format, &targets))?;
            for (index, batch) in batches.enumerate() {
                let pairs = batch.rows.iter().enumerate().map(|(number, row)| {
                    let [query, target] = batch.records(row);
                    let mut pair = Pair::new(query, target, &row.alignment, &scheme);
                    pair.significance = batch.significance.as_ref().map(|all| all[number]);
                    pair.query_rotation = batch.query_rotations.as_ref().map(|all| all[number]);
                    pair.identity = identity;
                    pair.qualities =
                        batch.qualities.get(row.query_index).map_or(&[], Vec::as_slice);
                    pair.query_number = Some(batch.query_numbers[row.query_index]);
                    pair
                });
                writer.write(out, TextBlock::of_pairs(format, index == 0, pairs)?)?;
            }
            writer.finish(out)
        })
    }

    fn print_coding_pairs(&self) -> Result<()> {
        let format = self.format(CodonFormat::ALL)?;
        let model = self.parameters.codon_model().ok_or_else(|| self.damaged("/parameters"))?;
        format.check(self.has_paths()?, model.whole_codon_gaps()).map_err(|error| match error {
            CodonFormatError::NeedsPath(_) => self.without_paths(),
            error => self.refusal(error),
        })?;
        print_as_read(self.file.batches(), |out, batches| {
            let mut writer = BlockWriter::default();
            for (number, batch) in batches.enumerate() {
                let pairs = batch.rows.iter().map(|row| (batch.records(row), &row.alignment));
                writer.write(out, TextBlock::of_genes(format, number == 0, &model, pairs)?)?;
            }
            writer.finish(out)
        })
    }

    fn print_identities(&self, shape @ [_, width]: [usize; 2]) -> Result<()> {
        let format = self.format(IdentityFormat::ALL)?;
        let (queries, records) = (input(self.file.queries())?, input(self.file.database())?);
        if shape != [queries.len(), records.len()] {
            return Err(self.damaged("/identity"));
        }
        let listed = records.iter().map(|record| (&record.name, record.length));
        let is_square = listed.eq(queries.iter().map(|query| (&query.name, query.letters.len())));
        if format == IdentityFormat::Phylip && !is_square {
            return Err(self.refusal(
                "phylip holds the distances within one file, and this run compared two; use matrix",
            ));
        }
        let rows = (0..queries.len()).map(|row| self.file.identity_block(row..row + 1, 0..width));
        print_as_read(rows, |out, rows| {
            format.write_header(out, records.iter().map(|record| &record.name[..]))?;
            rows.enumerate()
                .try_for_each(|(row, own)| format.write_row(out, row, &queries[row].name, &own))
        })
    }

    fn print_family(&self) -> Result<()> {
        let format = self.format(FamilyFormat::ALL)?;
        let family = input(self.file.family())?.ok_or_else(|| self.damaged("/msa"))?;
        stdout::print(|out| write_family(out, format, &family))
    }
}
