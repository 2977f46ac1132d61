//! Output that many threads format, block by block, and that one of them then writes in order.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, CodonModel, Sequence};

use super::sam::{Drafts, Sam};
use super::{CodonFormat, Pair, PairFormat, codon};

/// Consecutive alignments, as text.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TextBlock {
    #[serde(with = "serde_bytes")]
    text: Vec<u8>,
    /// A line of SAM depends on those before it and on the header, so it cannot be finished yet.
    sam: Option<Drafts>,
}

impl TextBlock {
    /// Formats `pairs`. The block that `is_first` has the header line, if the format has one.
    pub fn of_pairs<'a>(
        format: PairFormat,
        is_first: bool,
        pairs: impl IntoIterator<Item = Pair<'a>>,
    ) -> io::Result<Self> {
        let (mut text, mut drafts) = (Vec::new(), Drafts::default());
        for (index, pair) in pairs.into_iter().enumerate() {
            format.write(&mut text, &mut drafts, pair, is_first && index == 0)?;
        }
        Ok(Self { text, sam: (format == PairFormat::Sam).then_some(drafts) })
    }

    /// The same for what [`write_codon_alignments`](super::write_codon_alignments) takes.
    pub fn of_genes<'a>(
        format: CodonFormat,
        is_first: bool,
        model: &CodonModel,
        alignments: impl IntoIterator<Item = ([&'a Sequence; 2], &'a Alignment)>,
    ) -> io::Result<Self> {
        let mut text = Vec::new();
        codon::write(&mut text, format, model, alignments, is_first)?;
        Ok(Self { text, sam: None })
    }
}

/// Writes blocks in order. SAM's header lists all targets, so each block that brings a new one must
/// be [announced](Self::announce) before the first is written.
#[derive(Default)]
pub struct BlockWriter {
    sam: Sam,
    has_begun: bool,
}

impl BlockWriter {
    /// Notes the targets of `block`, and returns about how many bytes all that were noted take.
    pub fn announce(&mut self, block: &TextBlock) -> usize {
        block.sam.iter().for_each(|drafts| self.sam.announce(drafts));
        self.sam.bytes()
    }

    /// Writes the next block. `out` should be buffered.
    pub fn write(&mut self, out: &mut impl Write, block: &TextBlock) -> io::Result<()> {
        let Some(drafts) = &block.sam else { return out.write_all(&block.text) };
        if !std::mem::replace(&mut self.has_begun, true) {
            self.sam.announce(drafts);
            self.sam.write_header(out)?;
        }
        self.sam.write(out, drafts)
    }
}

impl From<Vec<u8>> for TextBlock {
    fn from(text: Vec<u8>) -> Self {
        Self { text, sam: None }
    }
}
