//! `strandline generate`: seeded sequences as FASTA.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use strandline_formats::{MAX_LETTERS, MAX_RECORDS, Reader, printable};
use strandline_generate::{Generator, Kind, Mutation};
use strandline_model::Alphabet;

use crate::failure::{Failure, Result};
use crate::flags::{count, letters};
use crate::stdout;

const LINE_LETTERS: usize = 80;
const EXAMPLES: &str = "\
Examples:
  strandline generate dna --length 1M --records 2 --divergence 0.05 > pair.fa
  strandline generate dna --from a.fa --divergence 0.01 > mutant.fa
  strandline generate protein --length 50-800 --records 10000 > database.faa";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum KindFlag {
    /// The four bases, equally often
    Dna,
    /// ATG, sense codons and a stop; mutations keep the frame open
    Coding,
    /// Amino acids in their natural proportions
    Protein,
}

/// Print seeded random or mutated sequences as FASTA
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// What to make
    #[arg(ignore_case = true)]
    kind: KindFlag,

    /// Letters in a record, as in 5000, 30k or 1.5M, or a range to draw from, as in 50-800
    #[arg(short, long, value_name = "N", value_parser = lengths, default_value = "1200")]
    length: RangeInclusive<usize>,

    /// How many records
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = count(MAX_RECORDS as usize))]
    records: usize,

    /// Make every record after the first a copy of it, with this chance of an event at each letter
    /// [default: unrelated records]
    #[arg(short, long, value_name = "FRACTION", value_parser = fraction)]
    divergence: Option<f64>,

    /// The share of events that are insertions or deletions
    #[arg(long, value_name = "FRACTION", value_parser = fraction, default_value_t = 0.1)]
    #[arg(requires = "divergence")]
    indels: f64,

    /// Print a mutated copy of each record of this file instead
    #[arg(long, value_name = "FILE", requires = "divergence")]
    #[arg(conflicts_with_all = ["length", "records"])]
    from: Option<PathBuf>,

    /// The same seed and flags always give the same letters
    #[arg(short, long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Flags {
    fn kind(&self) -> (Kind, Alphabet, &'static str) {
        match self.kind {
            KindFlag::Dna => (Kind::Dna, Alphabet::Dna, "dna"),
            KindFlag::Coding => (Kind::Coding, Alphabet::Dna, "gene"),
            KindFlag::Protein => (Kind::Protein, Alphabet::Protein, "protein"),
        }
    }
}

pub fn run(flags: &Flags) -> Result<()> {
    let (kind, alphabet, prefix) = flags.kind();
    let mutation = flags.divergence.map(|divergence| Mutation { divergence, indels: flags.indels });
    if let Some((file, mutation)) = flags.from.as_deref().zip(mutation) {
        // The file may come from this very seed, whose numbers must not also place the mutations.
        return mutate_file(file, alphabet, Generator::new(kind, !flags.seed), mutation);
    }
    if mutation.is_some() && flags.records == 1 {
        return Err(Failure::usage(
            "--divergence needs something to copy; add --records 2 or --from FILE",
        ));
    }
    if kind == Kind::Coding && *flags.length.start() < 2 * kind.unit() {
        return Err(Failure::usage("a gene has a start and a stop codon; give --length 6 or more"));
    }

    let mut generator = Generator::new(kind, flags.seed);
    let fresh = |generator: &mut Generator| {
        let length = generator.length(&flags.length);
        generator.sequence(length)
    };
    let first = fresh(&mut generator);
    stdout::print(|out| {
        write_record(out, &format!("{prefix}1"), &first)?;
        (2..=flags.records).try_for_each(|number| {
            let letters = match mutation {
                Some(mutation) => generator.mutate(&first, mutation),
                None => fresh(&mut generator),
            };
            write_record(out, &format!("{prefix}{number}"), &letters)
        })
    })
}

fn mutate_file(
    file: &Path,
    alphabet: Alphabet,
    mut generator: Generator,
    mutation: Mutation,
) -> Result<()> {
    let mut reader = Reader::open(file)?;
    let records = reader.read_all()?;
    for (number, record) in (1..).zip(&records) {
        alphabet.encode(&record.letters).map_err(|letter| {
            let (file, name) = (printable(reader.file()), printable(&record.name));
            Failure::usage(format!("{file}: record {number} ({name}): {letter}, which is not {alphabet}; correct it, or generate another kind"))
        })?;
    }
    stdout::print(|out| {
        records.iter().try_for_each(|record| {
            let name = format!("{}_mutated", printable(&record.name));
            write_record(out, &name, &generator.mutate(&record.letters, mutation))
        })
    })
}

fn write_record(out: &mut impl Write, name: &str, letters: &[u8]) -> io::Result<()> {
    writeln!(out, ">{name}")?;
    letters
        .chunks(LINE_LETTERS)
        .try_for_each(|line| out.write_all(line).and_then(|()| writeln!(out)))
}

/// A length, or `SHORTEST-LONGEST`.
fn lengths(text: &str) -> std::result::Result<RangeInclusive<usize>, String> {
    let length = |text| letters(text).filter(|&length| length <= MAX_LETTERS);
    let (shortest, longest) = text.split_once('-').unwrap_or((text, text));
    match length(shortest).zip(length(longest)) {
        Some((shortest, longest)) if shortest <= longest => Ok(shortest..=longest),
        _ => Err(format!("give from 1 to {MAX_LETTERS} letters, as in 5000, 1.5M or 50-800")),
    }
}

fn fraction(text: &str) -> std::result::Result<f64, String> {
    let number = text.parse().ok().filter(|number| (0.0..=1.0).contains(number));
    number.ok_or_else(|| "give a number from 0 to 1, such as 0.05 for 5%".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_take_decimal_units_and_ranges() {
        assert_eq!(lengths("1.1M"), Ok(1_100_000..=1_100_000));
        assert_eq!(lengths("50-2k"), Ok(50..=2000));
        for bad in ["", "0", "1.5", "9-3", "-4", "3G", "1e3", "inf", "4X"] {
            assert!(lengths(bad).is_err(), "{bad}");
        }
    }
}
