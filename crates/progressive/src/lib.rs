//! Progressive multiple alignment: distances, a guide tree, profile against profile from the
//! leaves to the root, and refinement. Work is spread over a [`Team`], and the result is the same
//! for any team and instruction set. Nothing here knows of MPI or of files.

mod floats;
mod guide;
mod lcs;
mod pair;
mod path;
mod profile;
mod progress;
mod refine;
mod scores;
#[cfg(test)]
mod tests;

use strandline_model::{Alphabet, GuideTree, MultipleAlignment, SchemeOptions, Scoring, Team};
use strandline_simd::Isa;

pub use guide::{cluster, weights};
pub use scores::scoring;

use crate::scores::Scores;

/// The settings of [`align`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The alphabet, substitution scores and gap costs. [`scoring`] makes them from a user's flags.
    pub scoring: Scoring,
    /// The instruction set, which changes only the speed.
    pub isa: Isa,
    /// The rounds of refinement, or `None` to choose by the size of the family.
    pub refinements: Option<usize>,
    /// Decides which sequences are sampled to split a large family.
    pub seed: u64,
}

impl Options {
    /// The defaults for an alphabet.
    pub fn new(alphabet: Alphabet) -> Self {
        let scoring = scoring(alphabet, &SchemeOptions::default()).expect("the defaults are valid");
        Self { scoring, isa: Isa::best(), refinements: None, seed: 0 }
    }
}

/// Aligns sequences of letters in either case, and returns the tree that guided it. Ambiguity
/// codes and foreign letters take a column and score 0. Collective.
pub fn align(
    team: &impl Team,
    sequences: &[&[u8]],
    options: &Options,
) -> (MultipleAlignment, GuideTree) {
    if sequences.is_empty() {
        return Default::default();
    }
    let scores = Scores::new(&options.scoring);
    let sequences = scores.encode(sequences);
    let tree = guide::from_lcs(team, &sequences, scores.residues, options);
    let family = Family {
        sequences: &sequences,
        weights: weights(&tree),
        scores: &scores,
        isa: options.isa,
    };
    let mut alignment = progress::align(team, &family, &tree);
    for _ in 0..options.refinements.unwrap_or(0) {
        refine::round(&family, &tree, &mut alignment);
    }
    (alignment, tree)
}

/// A guide tree from longest common subsequences, without quadratic memory. Collective.
pub fn guide_tree(team: &impl Team, sequences: &[&[u8]], options: &Options) -> GuideTree {
    let scores = Scores::new(&options.scoring);
    guide::from_lcs(team, &scores.encode(sequences), scores.residues, options)
}

/// What every join needs to know.
struct Family<'a> {
    /// The residues of each sequence, as [`Scores::encode`] gives them.
    sequences: &'a [Vec<u8>],
    weights: Vec<f32>,
    scores: &'a Scores,
    isa: Isa,
}
