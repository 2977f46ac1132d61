//! What a caller chooses.

use std::collections::HashSet;
use std::path::PathBuf;

use strandline_model::{
    Alphabet, Mode, Preset, Scheme, SchemeOptions, Scoring, ScoringError, Substitution, Team, named,
};
use strandline_simd::Isa;

use crate::close::GENOME;

/// The most distinct sequences that [`Method::Consistency`] compares, and the most clusters that it
/// makes of more. It tries several numbers of them, this far apart.
const MOST_COMPARED: usize = 256;
const CONSISTENCY_CLUSTERS: usize = 96;
const CLUSTER_STEP: usize = 16;
/// It takes fewer clusters where their posteriors would need more bytes than this.
const POSTERIOR_BYTES: u64 = 5 << 28;
/// The most clusters that [`Method::Tree`] rejoins, the most cells of all their pairs, and the
/// longest protein for which it does so.
pub(crate) const TREE_CLUSTERS: usize = 32;
const TREE_CELLS: usize = 9_000_000;
const TREE_LENGTH: usize = 2048;
/// The default cost of opening a gap in DNA profiles, up to version 3 of checkpoints.
const FORMER_DNA_GAP_OPEN: i32 = 15;

/// The ascending numbers of clusters that are tried, up to the `most`.
pub(crate) fn cuts(most: usize) -> impl Iterator<Item = usize> {
    (most.min(TREE_CLUSTERS)..=most).step_by(CLUSTER_STEP)
}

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

/// How to align a family. Every rank must have the same, except for `isa` and `scratch`.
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
    /// Where this rank spills a pair of close genomes that outgrows it, instead of the default folder.
    pub scratch: Option<PathBuf>,
    /// The most threads that any rank has. They count only towards the memory needed.
    pub threads: usize,
    /// The ranks, if they take tasks in turn, and otherwise 1. They too count only towards the memory.
    pub ranks: usize,
    /// The rows of the mesh, instead of one for every 20 sequences.
    pub mesh_rows: Option<usize>,
    /// The groupings that a mesh tries, or else the rounds of refinement, instead of the default.
    pub iterations: Option<usize>,
    /// Decides every random choice.
    pub seed: u64,
    /// Whether no flag chose the scores.
    has_default_scores: bool,
    /// Whether no flag chose the cost of opening a gap.
    has_default_opening: bool,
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
            has_default_scores: profile_scoring
                == strandline_progressive::Options::new(alphabet).scoring,
            has_default_opening: flags.gap_open.is_none(),
            profile_scoring,
            isa: Isa::best(),
            memory: u64::MAX,
            scratch: None,
            threads: 1,
            ranks: 1,
            mesh_rows: None,
            iterations: None,
            seed: 0,
        })
    }

    /// In words, the scores that place the letters of `sequences`, in a job that `adds` some to an
    /// alignment or not. It is empty if they are those of the scheme that is `reported`.
    pub fn aligned_by(&self, sequences: &[Vec<u8>], adds: bool, reported: &Scheme) -> String {
        let scoring =
            if self.method.uses_mesh() { &self.scheme.scoring } else { &self.profile_scoring };
        if *scoring == reported.scoring && self.method != Method::Consistency {
            return String::new();
        }
        let mut words = match scoring.substitution() {
            Substitution::Matrix(matrix) => matrix.name().to_owned(),
            Substitution::Uniform { matched, mismatch } => {
                format!("match {matched}, mismatch {}", -*mismatch)
            }
        };
        let [open, extend] = scoring.gap_prices()[0];
        words += &format!(", gap open {open}, extend {extend}");
        let lengths: Vec<usize> = sequences.iter().map(Vec::len).collect();
        let is_dna = scoring.alphabet() == Alphabet::Dna;
        if self.method.uses_mesh() {
            return words;
        } else if self.compares_all_pairs(sequences) {
            return format!("a pair HMM, and any fragments by {words}");
        } else if is_dna && self.has_default_scores && lengths.iter().any(|&own| own >= GENOME) {
            words += ", or --preset genome between close genomes";
        }
        if !adds && self.clusters(&lengths) > 1 {
            words += ", and a pair HMM between distant clusters";
        }
        words
    }

    /// What opening a gap in a profile cost under these flags up to version 3 of checkpoints, if
    /// that was another price. Fingerprints keep it, so that those checkpoints still open.
    pub(crate) fn former_gap_open(&self) -> Option<i32> {
        let scoring = &self.profile_scoring;
        let default = || strandline_progressive::Options::new(Alphabet::Dna).scoring;
        let has_changed = self.has_default_opening
            && scoring.alphabet() == Alphabet::Dna
            && scoring.gap_prices()[0][0] == default().gap_prices()[0][0];
        has_changed.then(|| FORMER_DNA_GAP_OPEN * scoring.scale() as i32)
    }

    /// Keeps a `team` that is about to align profiles from reusing work done at the former price.
    pub(crate) fn depart_from_former_gap_open(&self, team: &impl Team) {
        if self.former_gap_open().is_some() {
            team.depart_from_version(3);
        }
    }

    /// Whether every pair of `sequences` gets its posteriors.
    pub(crate) fn compares_all_pairs(&self, sequences: &[Vec<u8>]) -> bool {
        self.method == Method::Consistency
            && sequences.iter().collect::<HashSet<_>>().len() <= MOST_COMPARED
    }

    /// The most clusters that are rejoined after a progressive alignment of sequences of these `lengths`.
    /// The budget has no say, since it must not change the result.
    pub(crate) fn clusters(&self, lengths: &[usize]) -> usize {
        if self.method == Method::Consistency {
            let bytes =
                |count| strandline_posterior::memory_to_rejoin(lengths.into(), count, [1, 0]);
            let fitting =
                cuts(CONSISTENCY_CLUSTERS).filter(|&count| bytes(count) <= POSTERIOR_BYTES);
            return fitting.last().unwrap_or(TREE_CLUSTERS);
        }
        // The pair model does not follow the flags, and is tuned on proteins.
        let applies = self.has_default_scores
            && self.scheme.scoring.alphabet() == Alphabet::Protein
            && self.iterations != Some(0)
            && lengths.len() > 2
            && lengths.iter().all(|&length| length <= TREE_LENGTH);
        let mean = lengths.iter().sum::<usize>() / lengths.len().max(1) + 1;
        if applies { TREE_CLUSTERS.min((2 * TREE_CELLS).isqrt() / mean) } else { 1 }
    }

    /// What aligns a genome to a close relative: free ends, and an `N` that scores 0.
    pub(crate) fn for_close_genomes(&self) -> strandline_pairwise::Options {
        let mut flags = SchemeOptions::default();
        flags.preset = Some(Preset::Genome);
        let mut scheme = flags.resolve(Alphabet::Dna, Mode::Overlap).expect("the preset is valid");
        // Free ends would leave everything unaligned if a match earned nothing.
        if !self.has_default_scores && self.profile_scoring.pair(0, 0) > 0 {
            let neutral = scheme.scoring.ambiguity().expect("the preset has neutral codes");
            let own = self.profile_scoring.clone().with_ambiguity(neutral);
            scheme.scoring = own.unwrap_or_else(|_| self.profile_scoring.clone());
        }
        let mut options = strandline_pairwise::Options::new(scheme);
        options.isa = self.isa;
        options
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
