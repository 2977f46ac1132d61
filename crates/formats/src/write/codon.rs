//! Printing alignments of coding DNA.

mod text;

use std::io::{self, Write};

use strandline_model::{Alignment, CodonModel, CodonTally, Path, Sequence, Strand, named};

use super::fasta;
use super::fields::{self, Field, Fields};
use super::phylip::{PhylipNames, mask_for_paml, write_phylip};
use super::rows;

/// A way to print alignments of coding DNA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodonFormat {
    /// A view for people, with the amino acids.
    #[default]
    Text,
    /// One object per line.
    Json,
    /// The fields of JSON, under a header line.
    Tsv,
    /// Two gapped records per alignment.
    Fasta,
    /// A data set per alignment, as PAML reads it.
    Phylip,
}

/// A format that cannot show what was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum CodonFormatError {
    #[error("--format {0} shows the alignment itself; drop --score-only, or use text, json or tsv")]
    NeedsPath(CodonFormat),
    #[error("programs that read PHYLIP cannot take split codons; align with --whole-codon-gaps")]
    SplitCodons,
}

impl CodonFormat {
    /// Checks that this format can show the results of such a run. Call it before computing.
    pub fn check(self, has_paths: bool, whole_codon_gaps: bool) -> Result<(), CodonFormatError> {
        match self {
            Self::Fasta | Self::Phylip if !has_paths => Err(CodonFormatError::NeedsPath(self)),
            Self::Phylip if !whole_codon_gaps => Err(CodonFormatError::SplitCodons),
            _ => Ok(()),
        }
    }
}

named!(
    CodonFormat,
    "format for coding DNA",
    Text = "text",
    Json = "json",
    Tsv = "tsv",
    Fasta = "fasta",
    Phylip = "phylip"
);

/// Prints each query, its target and their alignment, whose `score` is its cost under `model`.
/// A path must lie within the two records. `out` should be buffered.
pub fn write_codon_alignments<'a>(
    out: &mut impl Write,
    format: CodonFormat,
    model: &CodonModel,
    alignments: impl IntoIterator<Item = ([&'a Sequence; 2], &'a Alignment)>,
) -> io::Result<()> {
    write(out, format, model, alignments, true)
}

/// The same, with a header line only if these alignments `are_first`.
pub(super) fn write<'a>(
    out: &mut impl Write,
    format: CodonFormat,
    model: &CodonModel,
    alignments: impl IntoIterator<Item = ([&'a Sequence; 2], &'a Alignment)>,
    are_first: bool,
) -> io::Result<()> {
    for (index, (genes, alignment)) in alignments.into_iter().enumerate() {
        let is_first = are_first && index == 0;
        format
            .check(alignment.path.is_some(), model.whole_codon_gaps())
            .map_err(io::Error::other)?;
        let path = || alignment.path.as_ref().expect("the format was checked");
        match format {
            CodonFormat::Text => text::write(out, model, genes, alignment, is_first)?,
            CodonFormat::Json => fields::write_json(out, all_fields(model, genes, alignment))?,
            CodonFormat::Tsv => {
                fields::write_tsv(out, all_fields(model, genes, alignment), is_first)?;
            }
            CodonFormat::Fasta => fasta::write(out, genes, Strand::Forward, path())?,
            CodonFormat::Phylip => write_for_paml(out, model, genes, path())?,
        }
    }
    Ok(())
}

fn tally(model: &CodonModel, [query, target]: [&Sequence; 2], path: &Path) -> CodonTally {
    CodonTally::new(&model.code(), path, &query.letters, &target.letters)
}

fn all_fields<'a>(
    model: &CodonModel,
    genes: [&'a Sequence; 2],
    alignment: &'a Alignment,
) -> Fields<'a> {
    let mut fields = fields::common(genes, ("cost", alignment.score.into()), alignment, |path| {
        (path.cigar.tally(), path.cigar.tally().identity())
    });
    let counts = alignment.path.iter().flat_map(|path| tally(model, genes, path).fields());
    fields.extend(counts.map(|(name, count)| (name, Field::Count(count))));
    fields
}

fn write_for_paml(
    out: &mut impl Write,
    model: &CodonModel,
    genes: [&Sequence; 2],
    path: &Path,
) -> io::Result<()> {
    let mut rows = rows::gapped(genes, Strand::Forward, path);
    rows.iter_mut().for_each(|row| mask_for_paml(row, &model.code()));
    let named = [0, 1].map(|side| (&genes[side].name[..], &rows[side][..]));
    write_phylip(out, &named, PhylipNames::Paml)
}
