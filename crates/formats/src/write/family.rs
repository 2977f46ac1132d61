//! Printing multiple alignments. Rows come in input order, with their letters as given.

mod blocks;
mod fields;
mod newick;
mod stockholm;

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

use strandline_model::AlignedFamily;

pub use self::newick::newick;
use super::phylip::{PhylipNames, write_rows};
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
    /// Relaxed and sequential, with whole names.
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

/// A word that names no [`FamilyFormat`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no format of multiple alignments; use {names}", names = FamilyFormat::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", "))]
pub struct UnknownFamilyFormat(String);

impl FamilyFormat {
    /// Every format, in the order of the manual.
    pub const ALL: &[Self] = &[
        Self::Fasta,
        Self::Clustal,
        Self::Stockholm,
        Self::Phylip,
        Self::Newick,
        Self::Text,
        Self::Json,
        Self::Tsv,
    ];

    /// The value of `--format`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fasta => "fasta",
            Self::Clustal => "clustal",
            Self::Stockholm => "stockholm",
            Self::Phylip => "phylip",
            Self::Newick => "newick",
            Self::Text => "text",
            Self::Json => "json",
            Self::Tsv => "tsv",
        }
    }
}

impl fmt::Display for FamilyFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for FamilyFormat {
    type Err = UnknownFamilyFormat;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let known = Self::ALL.iter().find(|format| format.name().eq_ignore_ascii_case(text));
        known.copied().ok_or_else(|| UnknownFamilyFormat(text.to_owned()))
    }
}

/// Prints `family`, in many small writes: `out` should be buffered.
pub fn write_family(
    out: &mut impl Write,
    format: FamilyFormat,
    family: &AlignedFamily,
) -> io::Result<()> {
    match format {
        FamilyFormat::Fasta => fasta(out, family),
        FamilyFormat::Clustal => blocks::write_clustal(out, family),
        FamilyFormat::Stockholm => stockholm::write(out, family),
        FamilyFormat::Phylip => phylip(out, family),
        FamilyFormat::Newick => writeln!(out, "{}", newick(family)),
        FamilyFormat::Text => blocks::write_text(out, family),
        FamilyFormat::Json => fields::write_json(out, family),
        FamilyFormat::Tsv => fields::write_tsv(out, family),
    }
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

fn phylip(out: &mut impl Write, family: &AlignedFamily) -> io::Result<()> {
    let records = family.records.iter().enumerate();
    let rows = records.map(|(index, record)| (&record.name[..], family.row(index)));
    write_rows(out, rows, family.alignment.width, PhylipNames::Whole)
}

/// The characters of the longest of `names`.
fn widest(names: &[String]) -> usize {
    names.iter().map(|name| name.chars().count()).max().unwrap_or(0)
}

/// `name`, filled with spaces to `width` characters. `format!` takes no width over 65,535.
fn padded(name: &str, width: usize) -> String {
    name.to_owned() + &" ".repeat(width.saturating_sub(name.chars().count()))
}
