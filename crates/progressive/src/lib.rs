//! Progressive multiple alignment: distances, a guide tree, profile against profile from the
//! leaves to the root, and the same again with distances from that alignment. Work is spread over
//! a [`Team`], and the result is the same for any team and instruction set. A [`Placer`] adds
//! sequences to a finished alignment. Nothing here knows of MPI or of files.

mod guide;
mod memory;
mod pair;
mod path;
mod placer;
mod profile;
mod progress;
mod scores;
#[cfg(test)]
mod tests;
mod workspace;

use std::sync::OnceLock;

use strandline_model::{Alphabet, GuideTree, MultipleAlignment, SchemeOptions, Scoring, Team};
use strandline_simd::Isa;

pub use guide::{cluster, tree_of, weights};
pub use memory::memory;
pub use placer::Placer;
pub use scores::scoring;

use crate::scores::Scores;
use crate::workspace::Pool;

/// The settings of [`align`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The alphabet, substitution scores and gap costs. [`scoring`] makes them from a user's flags.
    pub scoring: Scoring,
    /// The instruction set, which changes only the speed.
    pub isa: Isa,
    /// How often a new tree is made from the alignment, and the family aligned again. `None` is
    /// the default, once.
    pub refinements: Option<usize>,
    /// Decides which distances the trees of a large family are made from.
    pub seed: u64,
}

impl Options {
    /// The defaults for an alphabet.
    pub fn new(alphabet: Alphabet) -> Self {
        static DEFAULTS: [OnceLock<Scoring>; 2] = [OnceLock::new(), OnceLock::new()];
        let default =
            || scoring(alphabet, &SchemeOptions::default()).expect("the defaults are valid");
        let scoring =
            DEFAULTS[usize::from(alphabet == Alphabet::Protein)].get_or_init(default).clone();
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
    if sequences.len() < 2 {
        let columns = sequences.iter().map(|only| (0..only.len() as u32).collect()).collect();
        let width = sequences.first().map_or(0, |only| only.len());
        return (MultipleAlignment { width, columns }, GuideTree::default());
    }
    let scores = Scores::new(&options.scoring);
    let sequences = scores.encode(sequences);
    let (mut tree, workspaces) =
        (guide::from_lcs(team, &sequences, &scores, options), Pool::default());
    let along = |tree: &GuideTree| {
        let (weights, isa) = (weights(tree), options.isa);
        let family = Family {
            sequences: &sequences,
            weights,
            scores: &scores,
            isa,
            workspaces: &workspaces,
        };
        progress::align(team, &family, tree)
    };
    let mut alignment = along(&tree);
    // Two sequences have only one tree.
    let rounds = if sequences.len() > 2 { options.refinements.unwrap_or(1) } else { 0 };
    for _ in 0..rounds {
        tree = guide::from_alignment(team, &sequences, &alignment, &scores, options);
        alignment = along(&tree);
    }
    (alignment, tree)
}

/// What every join needs to know.
struct Family<'a> {
    /// The kind of each letter, as [`Scores::encode`] gives them.
    sequences: &'a [Vec<u8>],
    weights: Vec<f32>,
    scores: &'a Scores,
    isa: Isa,
    workspaces: &'a Pool,
}
