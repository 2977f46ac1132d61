//! What a caller chooses.

use strandline_model::{Alphabet, Mode, Scheme, SchemeOptions, Scoring, ScoringError, named};
use strandline_simd::Isa;

/// A way to align many sequences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Profile against profile, along a guide tree.
    #[default]
    Tree,
    /// Maximum expected accuracy, from the posteriors of all pairs.
    Consistency,
    /// Chains of pairwise alignments on the rows of a mesh, joined end to end.
    Taylor,
    /// The same, but each sequence is aligned to its neighbour's gapped row.
    Itm,
    /// The chains of [`Self::Itm`], joined by their centres.
    Ccs,
}

impl Method {
    /// Whether the method shares the sequences among the rows of a mesh.
    pub fn uses_mesh(self) -> bool {
        matches!(self, Self::Taylor | Self::Itm | Self::Ccs)
    }
}

named!(
    Method,
    "method",
    Tree = "tree",
    Consistency = "consistency",
    Taylor = "taylor",
    Itm = "itm",
    Ccs = "ccs"
);

/// How to align a family. Every rank must have the same, except for `isa`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The scores of pairs: in the mesh methods, in [`crate::PairScores`] and in the sum of pairs.
    pub scheme: Scheme,
    /// The scores of [`Method::Tree`], whose defaults are its own.
    pub profile_scoring: Scoring,
    /// This rank's instruction set, which changes only the speed.
    pub isa: Isa,
    /// The least bytes that any rank may use. It decides only whether the job is refused.
    pub memory: u64,
    /// The most threads that any rank has. They count only towards the memory needed.
    pub threads: usize,
    /// The rows of the mesh, instead of one for every 20 sequences.
    pub mesh_rows: Option<usize>,
    /// The groupings that a mesh tries, or else the rounds of refinement, instead of the default.
    pub iterations: Option<usize>,
    /// Decides every random choice.
    pub seed: u64,
}

impl Options {
    /// The defaults of `method`, under the scores that `flags` ask for.
    pub fn new(
        method: Method,
        alphabet: Alphabet,
        flags: &SchemeOptions,
    ) -> Result<Self, ScoringError> {
        let profile_scoring = strandline_progressive::scoring(alphabet, flags)?;
        Ok(Self {
            method,
            scheme: Scheme { mode: Mode::Global, ..flags.resolve(alphabet, Mode::Global)? },
            profile_scoring,
            isa: Isa::best(),
            memory: u64::MAX,
            threads: 1,
            mesh_rows: None,
            iterations: None,
            seed: 0,
        })
    }

    pub(crate) fn posterior(&self) -> strandline_posterior::Options {
        let mut options = strandline_posterior::Options::new(self.scheme.scoring.alphabet());
        options.isa = self.isa;
        (options.refinements, options.seed) = (self.iterations, self.seed);
        options
    }

    pub(crate) fn progressive(&self) -> strandline_progressive::Options {
        let mut options = strandline_progressive::Options::new(self.scheme.scoring.alphabet());
        (options.scoring, options.isa) = (self.profile_scoring.clone(), self.isa);
        (options.refinements, options.seed) = (self.iterations, self.seed);
        options
    }
}
