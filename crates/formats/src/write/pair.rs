//! Printing pairwise alignments.

use std::io::{self, Write};
use std::marker::PhantomData;

use strandline_model::{
    Alignment, Alphabet, Frames, Identity, Path, Scheme, Sequence, Significance, Strand, Tally,
    named,
};

use super::{BlockWriter, TextBlock, rows};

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
    /// PAF with the tags `MD` and `cs` too, for DNA only.
    PafCs,
    /// The variant call format, with a haploid sample for each query, for DNA only.
    Vcf,
    /// FASTA with a row for each query, in the coordinates of its target.
    Reference,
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
    #[error(
        "--format {0} holds only nucleotides, and these sequences are protein; use --format paf, \
         tsv or json"
    )]
    NeedsDna(PairFormat),
    #[error(
        "--format {0} cannot count bases for places and residues for columns, as --translate \
         does; use blast6, tsv or json"
    )]
    Translated(PairFormat),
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
            (Self::PafCs | Self::Vcf, Alphabet::Protein) => Err(FormatError::NeedsDna(self)),
            _ => Ok(()),
        }
    }

    /// Checks that this format can hold translated alignments. Call it before computing.
    pub fn check_translated(self) -> Result<(), FormatError> {
        match self {
            Self::Text | Self::Json | Self::Tsv | Self::Fasta | Self::Blast6 => Ok(()),
            _ => Err(FormatError::Translated(self)),
        }
    }

    /// Whether it shows every alignment, as the hits of a search need, or else one for each query.
    pub fn lists_alignments(self) -> bool {
        !matches!(self, Self::Vcf | Self::Reference)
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
    Blast6 = "blast6",
    PafCs = "paf-cs",
    Vcf = "vcf",
    Reference = "reference"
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
    /// The query's FASTQ qualities, one for each letter, or none.
    pub qualities: &'a [u8],
    /// The query's place in its file. Consecutive pairs that share one are one sample of VCF, and of
    /// those that share the target too, VCF and `reference` show the first.
    pub query_number: Option<usize>,
    /// If `query` was turned from a circle, the letters that were moved from its start to its end.
    pub query_rotation: Option<usize>,
    /// Present if the alignment is translated.
    pub frames: Option<Frames>,
}

impl<'a> Pair<'a> {
    /// A view of `alignment`, whose path must lie within `query` and `target`.
    pub fn new(
        query: &'a Sequence,
        target: &'a Sequence,
        alignment: &'a Alignment,
        scheme: &'a Scheme,
    ) -> Self {
        Self {
            query,
            target,
            alignment,
            scheme,
            significance: None,
            identity: Identity::Columns,
            qualities: &[],
            query_number: None,
            query_rotation: None,
            frames: None,
        }
    }

    /// The columns of the alignment's `path`, with the neutral ones counted apart.
    pub(super) fn tally(&self, path: &Path) -> Tally {
        let letters = [self.query, self.target].map(|record| &record.letters[..]);
        match self.frames {
            Some(frames) => frames.tally(&self.scheme.scoring, letters, path),
            None => path.tally(&self.scheme.scoring, self.alignment.strand, letters),
        }
    }

    /// The two gapped rows of that `path`.
    pub(super) fn rows(&self, path: &Path) -> [Vec<u8>; 2] {
        let records = [self.query, self.target];
        match self.frames {
            Some(frames) => rows::translated(records.map(|own| &own.letters[..]), frames, path),
            None => rows::gapped(records, self.alignment.strand, path),
        }
    }

    /// The strand that the query is read on, and that of the target.
    pub(super) fn strands(&self) -> [Strand; 2] {
        self.frames.map_or([self.alignment.strand, Strand::Forward], Frames::strands)
    }

    /// The lengths of the query and of the target, in the letters that are aligned.
    pub(super) fn lengths(&self) -> [usize; 2] {
        let lengths = [self.query, self.target].map(|record| record.letters.len());
        self.frames.map_or(lengths, |frames| frames.residues(lengths))
    }
}

/// A [`PairWriter`] hands on a block once that has about so many bytes.
const BLOCK_BYTES: usize = 256 << 10;

/// Prints alignments one after another. It buffers its output, so call [`Self::finish`].
///
/// SAM and VCF depend on all alignments, and are printed by that call. Until then, SAM waits in the
/// system's directory for temporary files.
pub struct PairWriter<'a, W: Write> {
    out: io::BufWriter<W>,
    format: PairFormat,
    writer: BlockWriter,
    block: TextBlock,
    /// How many targets of the `block` are known by their addresses, which must stay theirs.
    lasting: (usize, PhantomData<&'a Sequence>),
    is_first: bool,
}

impl<'a, W: Write> PairWriter<'a, W> {
    /// Starts the output. `targets` are all that will be written, which SAM lists in its header.
    pub fn new(
        out: W,
        format: PairFormat,
        targets: impl IntoIterator<Item = &'a Sequence>,
    ) -> io::Result<Self> {
        let out = io::BufWriter::with_capacity(64 << 10, out);
        let (writer, block) = (BlockWriter::default(), TextBlock::of_targets(format, targets));
        let lasting = (block.targets.all.len(), PhantomData);
        Ok(Self { out, format, writer, block, lasting, is_first: true })
    }

    /// Prints one alignment. Those of one query go together.
    pub fn write(&mut self, pair: Pair<'_>) -> io::Result<()> {
        let added = self.block.add(self.format, pair, std::mem::take(&mut self.is_first));
        self.block.targets.forget(pair.target, self.lasting.0);
        added?;
        // Each block repeats the lasting targets, so it should be larger than they are.
        if self.block.bytes() > BLOCK_BYTES + 100 * self.lasting.0 {
            self.writer.write(&mut self.out, self.block.take(self.format, self.lasting.0))?;
        }
        Ok(())
    }

    /// Flushes the output, and hands it back.
    pub fn finish(mut self) -> io::Result<W> {
        self.writer.write(&mut self.out, self.block)?;
        self.writer.finish(&mut self.out)?;
        self.out.flush()?;
        Ok(self.out.into_inner()?)
    }
}
