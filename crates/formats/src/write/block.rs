//! Output that many threads format, block by block, for one [`BlockWriter`](super::BlockWriter).

use std::io;

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, CodonModel, Sequence};

use super::targets::Targets;
use super::{CodonFormat, FormatError, Pair, PairFormat};
use super::{blast, codon, fasta, fields, paf, reference, sam, text, vcf};

/// Consecutive alignments, as text.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TextBlock {
    pub(super) body: Body,
    /// Those that the body refers to.
    pub(super) targets: Targets,
}

/// Finished text, or as much of a format as does not depend on other blocks.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Body {
    Text(#[serde(with = "serde_bytes")] Vec<u8>),
    Sam(sam::Drafts),
    Vcf(Vec<vcf::Calls>),
    Reference(Vec<reference::Row>),
}

impl Default for Body {
    fn default() -> Self {
        Self::Text(Vec::new())
    }
}

impl Body {
    fn new(format: PairFormat) -> Self {
        match format {
            PairFormat::Sam => Self::Sam(sam::Drafts::default()),
            PairFormat::Vcf => Self::Vcf(Vec::new()),
            PairFormat::Reference => Self::Reference(Vec::new()),
            _ => Self::default(),
        }
    }
}

impl TextBlock {
    /// Formats `pairs`. The block that `is_first` has the header line, if the format has one.
    pub fn of_pairs<'a>(
        format: PairFormat,
        is_first: bool,
        pairs: impl IntoIterator<Item = Pair<'a>>,
    ) -> io::Result<Self> {
        let mut block = Self::of_targets(format, []);
        for (index, pair) in pairs.into_iter().enumerate() {
            block.add(format, pair, is_first && index == 0)?;
        }
        Ok(block)
    }

    /// A block without pairs, which gives `targets` their order in the header of SAM or VCF.
    pub fn of_targets<'a>(
        format: PairFormat,
        targets: impl IntoIterator<Item = &'a Sequence>,
    ) -> Self {
        let mut block = Self { body: Body::new(format), targets: Targets::default() };
        if block.depends_on_all() {
            targets.into_iter().for_each(|target| _ = block.targets.place(target));
        }
        block
    }

    /// Formats what [`write_codon_alignments`](super::write_codon_alignments) takes.
    pub fn of_genes<'a>(
        format: CodonFormat,
        is_first: bool,
        model: &CodonModel,
        alignments: impl IntoIterator<Item = ([&'a Sequence; 2], &'a Alignment)>,
    ) -> io::Result<Self> {
        let mut text = Vec::new();
        codon::write(&mut text, format, model, alignments, is_first)?;
        Ok(text.into())
    }

    /// Whether it cannot be printed before all blocks are known.
    pub(super) fn depends_on_all(&self) -> bool {
        matches!(self.body, Body::Sam(_) | Body::Vcf(_))
    }

    /// Adds a `pair` to a block of this `format`.
    pub(super) fn add(&mut self, format: PairFormat, pair: Pair, is_first: bool) -> io::Result<()> {
        format.check_alphabet(pair.scheme.scoring.alphabet()).map_err(io::Error::other)?;
        pair.frames.map_or(Ok(()), |_| format.check_translated()).map_err(io::Error::other)?;
        let no_path = || io::Error::other(FormatError::NeedsPath(format));
        let path = || pair.alignment.path.as_ref().ok_or_else(no_path);
        let mut target = || self.targets.place(pair.target);
        match &mut self.body {
            Body::Sam(drafts) => drafts.add(pair, path()?, target())?,
            Body::Vcf(all) => all.push(vcf::Calls::new(pair, path()?, target())),
            Body::Reference(rows) => rows.push(reference::Row::new(pair, path()?, target())),
            Body::Text(out) => match format {
                PairFormat::Json => fields::write_json(out, fields::of_pair(pair))?,
                PairFormat::Tsv => fields::write_tsv(out, fields::of_pair(pair), is_first)?,
                PairFormat::Fasta => {
                    let (records, path) = ([pair.query, pair.target], path()?);
                    fasta::write_rows(out, records, pair.strands(), path, pair.rows(path))?;
                }
                PairFormat::Paf => paf::write(out, pair, path()?, false)?,
                PairFormat::PafCs => paf::write(out, pair, path()?, true)?,
                PairFormat::Blast6 => blast::write(out, pair, path()?)?,
                _ => text::write(out, pair, is_first)?,
            },
        }
        Ok(())
    }

    /// About the memory that handing it to the writer would free.
    pub(super) fn bytes(&self) -> usize {
        match &self.body {
            Body::Text(text) => text.len(),
            Body::Sam(drafts) => drafts.bytes(),
            Body::Vcf(_) => 0,
            Body::Reference(rows) => rows.len() * rows.last().map_or(0, reference::Row::bytes),
        }
    }

    /// Takes all that it holds, and leaves it the first `lasting` targets.
    pub(super) fn take(&mut self, format: PairFormat, lasting: usize) -> Self {
        let body = std::mem::replace(&mut self.body, Body::new(format));
        Self { body, targets: self.targets.take(lasting) }
    }
}

impl From<Vec<u8>> for TextBlock {
    fn from(text: Vec<u8>) -> Self {
        Self { body: Body::Text(text), targets: Targets::default() }
    }
}
