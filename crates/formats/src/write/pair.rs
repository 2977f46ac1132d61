//! Printing pairwise alignments.

use std::io::{self, Write};
use std::marker::PhantomData;

use strandline_model::{
    Alignment, Alphabet, Identity, Path, Scheme, Sequence, Significance, Tally, named,
};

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

    /// Prints one alignment, or for SAM adds it to the `drafts`.
    pub(super) fn write(
        self,
        out: &mut impl Write,
        drafts: &mut sam::Drafts,
        pair: Pair,
        is_first: bool,
    ) -> io::Result<()> {
        self.check_alphabet(pair.scheme.scoring.alphabet()).map_err(io::Error::other)?;
        let no_path = || io::Error::other(FormatError::NeedsPath(self));
        let path = || pair.alignment.path.as_ref().ok_or_else(no_path);
        match self {
            Self::Text => text::write(out, pair, is_first),
            Self::Json => fields::write_json(out, fields::of_pair(pair)),
            Self::Tsv => fields::write_tsv(out, fields::of_pair(pair), is_first),
            Self::Fasta => {
                fasta::write(out, [pair.query, pair.target], pair.alignment.strand, path()?)
            }
            Self::Paf => paf::write(out, pair, path()?),
            Self::Sam => drafts.add(pair, path()?),
            Self::Blast6 => blast::write(out, pair, path()?),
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
    /// What the identity of text, JSON and TSV divides by.
    pub identity: Identity,
}

impl<'a> Pair<'a> {
    /// A view of `alignment`, whose path must lie within `query` and `target`.
    pub fn new(
        query: &'a Sequence,
        target: &'a Sequence,
        alignment: &'a Alignment,
        scheme: &'a Scheme,
    ) -> Self {
        Self { query, target, alignment, scheme, significance: None, identity: Identity::Columns }
    }

    /// The columns of the alignment's `path`, with the neutral ones counted apart.
    pub(super) fn tally(&self, path: &Path) -> Tally {
        let letters = [self.query, self.target].map(|record| &record.letters[..]);
        path.tally(&self.scheme.scoring, self.alignment.strand, letters)
    }
}

/// Prints alignments one after another. It buffers its output, so call [`Self::finish`].
pub struct PairWriter<'a, W: Write> {
    out: io::BufWriter<W>,
    format: PairFormat,
    sam: sam::Sam,
    drafts: sam::Drafts,
    /// The drafts know the targets by their addresses.
    targets: PhantomData<&'a Sequence>,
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
        let (mut sam, mut drafts) = (sam::Sam::default(), sam::Drafts::default());
        if format == PairFormat::Sam {
            targets.into_iter().for_each(|target| _ = drafts.refer_to(target));
            sam.announce(&drafts);
            sam.write_header(&mut out)?;
        }
        Ok(Self { out, format, sam, drafts, targets: PhantomData, is_first: true })
    }

    /// Prints one alignment. Those of one query go together, best first.
    pub fn write(&mut self, pair: Pair<'_>) -> io::Result<()> {
        let (is_first, known) = (std::mem::take(&mut self.is_first), self.drafts.references.len());
        let written = self.format.write(&mut self.out, &mut self.drafts, pair, is_first);
        let written = written.and_then(|()| self.sam.write(&mut self.out, &self.drafts));
        self.drafts.clear(known, pair.target);
        written
    }

    /// Flushes the output, and hands it back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out.into_inner()?)
    }
}
