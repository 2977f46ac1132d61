//! Printing pairwise alignments.

use std::io::{self, Write};

use strandline_model::{Alignment, Alphabet, Scheme, Sequence, Significance, named};

use super::{blast, fasta, fields, paf, sam, text};

/// A way to print pairwise alignments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PairFormat {
    /// A view for people.
    #[default]
    Text,
    /// One object per line.
    Json,
    /// The fields of JSON, under a header line.
    Tsv,
    /// Two gapped records per alignment.
    Fasta,
    /// The pairwise mapping format, with `AS` and `cg` tags.
    Paf,
    /// The sequence alignment/map format, for DNA only.
    Sam,
    /// The twelve columns of BLAST's `-outfmt 6`.
    Blast6,
}

/// A format that cannot show what was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum FormatError {
    #[error("--format {0} shows the alignment itself; drop --score-only, or use text, json or tsv")]
    NeedsPath(PairFormat),
    #[error(
        "SAM holds only nucleotides, and these sequences are protein; use --format paf, tsv or json"
    )]
    ProteinSam,
}

impl PairFormat {
    /// Whether a score alone is too little for this format.
    pub fn needs_path(self) -> bool {
        !matches!(self, Self::Text | Self::Json | Self::Tsv)
    }

    /// Checks that this format can hold sequences of `alphabet`. Call it before computing.
    pub fn check_alphabet(self, alphabet: Alphabet) -> Result<(), FormatError> {
        match (self, alphabet) {
            (Self::Sam, Alphabet::Protein) => Err(FormatError::ProteinSam),
            _ => Ok(()),
        }
    }
}

named!(
    PairFormat,
    "format",
    Text = "text",
    Json = "json",
    Tsv = "tsv",
    Fasta = "fasta",
    Paf = "paf",
    Sam = "sam",
    Blast6 = "blast6"
);

/// One alignment, with all that is needed to print it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pair<'a> {
    /// As it was read, whichever strand was aligned.
    pub query: &'a Sequence,
    /// As it was read.
    pub target: &'a Sequence,
    /// The result.
    pub alignment: &'a Alignment,
    /// How it was scored.
    pub scheme: &'a Scheme,
    /// What it means in a search, where that is known.
    pub significance: Option<Significance>,
}

impl<'a> Pair<'a> {
    /// A view of `alignment`, whose path must lie within `query` and `target`.
    pub fn new(
        query: &'a Sequence,
        target: &'a Sequence,
        alignment: &'a Alignment,
        scheme: &'a Scheme,
    ) -> Self {
        Self { query, target, alignment, scheme, significance: None }
    }
}

/// Prints alignments one after another. It buffers its output, so call [`Self::finish`].
pub struct PairWriter<'a, W: Write> {
    out: io::BufWriter<W>,
    format: PairFormat,
    sam: sam::Sam<'a>,
    is_first: bool,
}

impl<'a, W: Write> PairWriter<'a, W> {
    /// Starts the output. `targets` are all that will be written, which SAM lists in its header.
    pub fn new(
        out: W,
        format: PairFormat,
        targets: impl IntoIterator<Item = &'a Sequence>,
    ) -> io::Result<Self> {
        let mut out = io::BufWriter::with_capacity(64 << 10, out);
        let sam = match format {
            PairFormat::Sam => sam::Sam::begin(&mut out, targets)?,
            _ => sam::Sam::default(),
        };
        Ok(Self { out, format, sam, is_first: true })
    }

    /// Prints one alignment. Those of one query go together, best first.
    pub fn write(&mut self, pair: Pair<'_>) -> io::Result<()> {
        let (out, format) = (&mut self.out, self.format);
        format.check_alphabet(pair.scheme.scoring.alphabet()).map_err(io::Error::other)?;
        let path = || {
            pair.alignment
                .path
                .as_ref()
                .ok_or_else(|| io::Error::other(FormatError::NeedsPath(format)))
        };
        let is_first = std::mem::take(&mut self.is_first);
        match format {
            PairFormat::Text => text::write(out, pair, is_first),
            PairFormat::Json => fields::write_json(out, fields::of_pair(pair)),
            PairFormat::Tsv => fields::write_tsv(out, fields::of_pair(pair), is_first),
            PairFormat::Fasta => {
                fasta::write(out, [pair.query, pair.target], pair.alignment.strand, path()?)
            }
            PairFormat::Paf => paf::write(out, pair, path()?),
            PairFormat::Sam => self.sam.write(out, pair, path()?),
            PairFormat::Blast6 => blast::write(out, pair, path()?),
        }
    }

    /// Flushes the output, and hands it back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out.into_inner()?)
    }
}
