//! A result file as the text that its aligner prints.

mod timings;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use strandline_archive::{Error, Parameters, ResultFile};
use strandline_formats::{
    BlockWriter, CodonFormat, CodonFormatError, FamilyFormat, IdentityFormat, Pair, PairFormat,
    TextBlock, write_family_with_notes,
};

pub use self::timings::write_timings;

/// The name under which a front offers [`write_timings`] beside the [`formats`].
pub const TIMINGS: &str = "timings";

/// Why a file was not printed to its end.
#[derive(Debug)]
pub enum Failure {
    /// The file is damaged or lacks what was asked for. The message names it, and the remedy.
    Input(String),
    /// The text could not be written.
    Output(io::Error),
}

type Result<T> = std::result::Result<T, Failure>;

/// The formats of all aligners.
pub fn formats() -> BTreeSet<&'static str> {
    let all = (PairFormat::ALL.iter().map(|format| format.name()))
        .chain(CodonFormat::ALL.iter().map(|format| format.name()))
        .chain(IdentityFormat::ALL.iter().map(|format| format.name()))
        .chain(FamilyFormat::ALL.iter().map(|format| format.name()));
    all.collect()
}

/// Prints the run at `path` in a `format` of its aligner, or else in the one that it printed.
/// `out` should be buffered.
pub fn write_run(out: &mut impl Write, path: &Path, format: Option<String>) -> Result<()> {
    Stored::open(path, format)?.print(out)
}

fn input<T>(read: std::result::Result<T, Error>) -> Result<T> {
    read.map_err(|error| Failure::Input(error.to_string()))
}

/// Lets `write` print `parts` as they are read. Damage ends them, and is then the error.
fn print_as_read<Part>(
    mut parts: impl Iterator<Item = std::result::Result<Part, Error>>,
    write: impl FnOnce(&mut dyn Iterator<Item = Part>) -> io::Result<()>,
) -> Result<()> {
    // Read before any header is printed, so that a small file is refused with no output.
    let (first, mut damage) = (input(parts.next().transpose())?, Ok(()));
    let rest = parts.map_while(|part| part.map_err(|error| damage = Err(error)).ok());
    write(&mut first.into_iter().chain(rest)).map_err(Failure::Output)?;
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

    fn print(&self, out: &mut impl Write) -> Result<()> {
        match self.program.as_str() {
            "strandline-pair" | "strandline-scan" => match input(self.file.identity_shape())? {
                Some(shape) => self.print_identities(out, shape),
                None => self.print_pairs(out),
            },
            "strandline-codon" => self.print_coding_pairs(out),
            "strandline-msa" => self.print_family(out),
            other => Err(self.refusal(format!("{other:?} wrote it; upgrade Strandline"))),
        }
    }

    fn refusal(&self, reason: impl Display) -> Failure {
        Failure::Input(format!("{}: {reason}", self.path.display()))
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

    fn print_pairs(&self, out: &mut impl Write) -> Result<()> {
        let is_offered =
            |format: &PairFormat| format.lists_alignments() || self.program == "strandline-pair";
        let format =
            self.format(&PairFormat::ALL.iter().copied().filter(is_offered).collect::<Vec<_>>())?;
        let scheme = self.parameters.scheme().ok_or_else(|| self.damaged("/parameters"))?;
        format.check_alphabet(scheme.scoring.alphabet()).map_err(|error| self.refusal(error))?;
        if self.parameters.get("translate").is_some() {
            format.check_translated().map_err(|error| self.refusal(error))?;
        }
        if format.needs_path() && !self.has_paths()? {
            return Err(self.without_paths());
        }
        let identity = self.parameters.identity();
        // A scan's SAM lists the targets in the order of the database.
        let needs_targets = format == PairFormat::Sam && self.program == "strandline-scan";
        let targets = if needs_targets { input(self.file.targets())? } else { Vec::new() };
        print_as_read(self.file.batches(), |batches| {
            let mut writer = BlockWriter::default();
            writer.write(out, TextBlock::of_targets(format, &targets))?;
            for (index, batch) in batches.enumerate() {
                let pairs = batch.rows.iter().enumerate().map(|(number, row)| {
                    let [query, target] = batch.records(row);
                    let mut pair = Pair::new(query, target, &row.alignment, &scheme);
                    pair.significance = batch.significance.as_ref().map(|all| all[number]);
                    pair.query_rotation = batch.query_rotations.as_ref().map(|all| all[number]);
                    pair.frames = batch.frames.as_ref().map(|all| all[number]);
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

    fn print_coding_pairs(&self, out: &mut impl Write) -> Result<()> {
        let format = self.format(CodonFormat::ALL)?;
        let model = self.parameters.codon_model().ok_or_else(|| self.damaged("/parameters"))?;
        format.check(self.has_paths()?, model.whole_codon_gaps()).map_err(|error| match error {
            CodonFormatError::NeedsPath(_) => self.without_paths(),
            error => self.refusal(error),
        })?;
        print_as_read(self.file.batches(), |batches| {
            let mut writer = BlockWriter::default();
            for (number, batch) in batches.enumerate() {
                let pairs = batch.rows.iter().map(|row| (batch.records(row), &row.alignment));
                writer.write(out, TextBlock::of_genes(format, number == 0, &model, pairs)?)?;
            }
            writer.finish(out)
        })
    }

    fn print_identities(&self, out: &mut impl Write, shape @ [_, width]: [usize; 2]) -> Result<()> {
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
        let names = format.row_names(queries.iter().map(|query| &query.name[..]));
        print_as_read(rows, |rows| {
            format.write_header(out, records.iter().map(|record| &record.name[..]))?;
            rows.enumerate()
                .try_for_each(|(row, own)| format.write_row(out, row, &names[row], &own))
        })
    }

    fn print_family(&self, out: &mut impl Write) -> Result<()> {
        let format = self.format(FamilyFormat::ALL)?;
        let family = input(self.file.family())?.ok_or_else(|| self.damaged("/msa"))?;
        let notes = input(self.file.family_notes())?;
        write_family_with_notes(out, format, &family, &notes).map_err(Failure::Output)
    }
}
