//! Multiple alignment by probabilistic consistency: the probability of every match between every
//! two sequences, a step that makes those agree, and the alignment with the most matches that are
//! expected to be right. [`rejoin`] does the same with clusters in place of sequences. Work is spread
//! over a [`Team`], and the result is the same for any team and instruction set. Nothing here knows
//! of MPI or of files.

mod central;
mod consistency;
mod distinct;
mod guide;
mod hmm;
mod library;
mod memory;
mod merge;
mod pair;
mod profile;
mod refine;
mod rejoin;
mod sparse;
#[cfg(test)]
mod tests;

use strandline_model::{Alphabet, GuideTree, MultipleAlignment, Team};
use strandline_simd::Isa;

use crate::distinct::Distinct;
use crate::guide::Guide;
use crate::hmm::Hmm;
use crate::library::Library;
pub use crate::memory::{memory, memory_on_ranks, memory_to_rejoin};
use crate::profile::profile;
pub use crate::rejoin::rejoin;

/// The settings of [`align`]. Every rank must have the same, except for `isa`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What the letters are.
    pub alphabet: Alphabet,
    /// The instruction set, which changes only the speed.
    pub isa: Isa,
    /// The rounds of refinement, or `None` for the default.
    pub refinements: Option<usize>,
    /// Decides where refinement cuts the alignment.
    pub seed: u64,
}

impl Options {
    /// The defaults for an alphabet.
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, isa: Isa::best(), refinements: None, seed: 0 }
    }
}

/// A family that is too large. It is refused before any work, and on every rank alike.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum Error {
    #[error(
        "record {record} has {length} letters, and the consistency method takes at most {most}; use --method tree"
    )]
    TooLong { record: usize, length: usize, most: usize },
}

/// Aligns sequences of letters in either case, and returns the tree that guided it. Letters that
/// the alphabet lacks count as `X` or `N`. Collective.
pub fn align(
    team: &impl Team,
    sequences: &[&[u8]],
    options: &Options,
) -> Result<(MultipleAlignment, GuideTree), Error> {
    if sequences.is_empty() {
        return Ok(Default::default());
    }
    memory::check_lengths(sequences)?;
    let distinct = Distinct::new(options.alphabet, sequences);

    let Options { alphabet, isa, .. } = *options;
    let profiles: Vec<_> = distinct.codes.iter().map(|codes| profile(alphabet, codes)).collect();
    let mut library = Library::new(team, isa, &Hmm::new(alphabet), &profiles);
    let guide = Guide::new(team, &mut library, &profiles);
    library = consistency::transform(team, isa, library, &guide.witnesses(consistency::WITNESSES));
    let all = refine::join_and_refine(team, library, &guide, options);
    Ok((distinct.alignment(all), distinct.tree(&guide.tree)))
}
