//! Printing multiple alignments. Rows come in input order, with their letters as given.

mod blocks;
mod fields;
mod newick;
mod stockholm;

use std::io::{self, Write};

use strandline_model::{AlignedFamily, FamilyNotes, GeneticCode, named};

pub use self::newick::newick;
use super::names::{distinct, warn_of_repeats, word};
use super::phylip::{PhylipNames, mask_for_paml, write_rows};
use super::printable;
use super::rows::WIDTH;

/// A way to print a multiple alignment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FamilyFormat {
    /// A gapped record for each sequence.
    #[default]
    Fasta,
    /// Blocks of 60 columns, each with a line that marks conserved ones.
    Clustal,
    /// One block, and the descriptions.
    Stockholm,
    /// Relaxed and sequential, with whole names unless it is of codons.
    Phylip,
    /// The guide tree alone.
    Newick,
    /// A view for people.
    Text,
    /// One object.
    Json,
    /// A line for each sequence, under a header line.
    Tsv,
}

named!(
    FamilyFormat,
    "format of multiple alignments",
    Fasta = "fasta",
    Clustal = "clustal",
    Stockholm = "stockholm",
    Phylip = "phylip",
    Newick = "newick",
    Text = "text",
    Json = "json",
    Tsv = "tsv"
);

/// Prints `family`, in many small writes: `out` should be buffered. Repeated names get a warning.
pub fn write_family(
    out: &mut impl Write,
    format: FamilyFormat,
    family: &AlignedFamily,
) -> io::Result<()> {
    write_family_with_notes(out, format, family, &FamilyNotes::default())
}

/// Like [`write_family`]. Text and JSON show the `notes`, and PHYLIP of codons is as PAML reads it.
pub fn write_family_with_notes(
    out: &mut impl Write,
    format: FamilyFormat,
    family: &AlignedFamily,
    notes: &FamilyNotes,
) -> io::Result<()> {
    warn_of_repeats(family.records.iter().map(|record| &record.name[..]));
    match format {
        FamilyFormat::Fasta => fasta(out, family),
        FamilyFormat::Clustal => blocks::write_clustal(out, family),
        FamilyFormat::Stockholm => stockholm::write(out, family),
        FamilyFormat::Phylip => phylip(out, family, notes.genetic_code),
        FamilyFormat::Newick => writeln!(out, "{}", newick(family)),
        FamilyFormat::Text => blocks::write_text(out, family, notes),
        FamilyFormat::Json => fields::write_json(out, family, notes),
        FamilyFormat::Tsv => fields::write_tsv(out, family),
    }
}

/// A word for each row, for formats that show no more of a header than the name.
fn labels(family: &AlignedFamily) -> Vec<String> {
    distinct(family.records.iter().map(|record| word(&record.name)))
}

fn fasta(out: &mut impl Write, family: &AlignedFamily) -> io::Result<()> {
    for (index, record) in family.records.iter().enumerate() {
        match record.description.as_str() {
            "" => writeln!(out, ">{}", printable(&record.name))?,
            text => writeln!(out, ">{} {}", printable(&record.name), printable(text))?,
        }
        for line in family.row(index).chunks(WIDTH) {
            out.write_all(line)?;
            out.write_all(b"\n")?;
        }
    }
    Ok(())
}

fn phylip(
    out: &mut impl Write,
    family: &AlignedFamily,
    code: Option<GeneticCode>,
) -> io::Result<()> {
    let names = labels(family);
    let rows = names.iter().enumerate().map(|(index, name)| {
        let mut row = family.row(index);
        code.iter().for_each(|code| mask_for_paml(&mut row, code));
        (&name[..], row)
    });
    let long_names = if code.is_some() { PhylipNames::Paml } else { PhylipNames::Whole };
    write_rows(out, rows, family.alignment.width, long_names)
}

/// The characters of the longest of `names`.
fn widest(names: &[String]) -> usize {
    names.iter().map(|name| name.chars().count()).max().unwrap_or(0)
}

/// `name`, filled with spaces to `width` characters. `format!` takes no width over 65,535.
fn padded(name: &str, width: usize) -> String {
    name.to_owned() + &" ".repeat(width.saturating_sub(name.chars().count()))
}
