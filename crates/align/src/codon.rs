//! Coding DNA, where every change costs both as DNA and as protein.

use std::fmt;
use std::sync::Arc;

use strandline_model::{CodonModel, CodonOptions, CodonTally};

use crate::given::{InOrder, List, letters_of};
use crate::job::{PairJob, genes};
use crate::{Cancel, CodonAlignment, Resources, Result};

/// The flags of `strandline-codon`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodonSettings {
    /// The genetic code, and the cost of each change.
    pub costs: CodonOptions,
    /// The base at which the first codon starts, in the query and in the target: 1, 2 or 3.
    pub frame: [usize; 2],
    /// Whether NCBI's `[frame=N]` in the header of a file's record overrides that.
    pub frame_from_headers: bool,
    /// Whether to leave out one or two bases that follow the last whole codon.
    pub trim: bool,
    /// How the machine is used.
    pub resources: Resources,
}

impl Default for CodonSettings {
    fn default() -> Self {
        let (costs, resources) = Default::default();
        Self { costs, frame: [1, 1], frame_from_headers: false, trim: false, resources }
    }
}

/// Aligns coding sequences from end to end. Any number of threads may use it at once, and a clone
/// is cheap.
#[derive(Clone)]
pub struct CodonAligner {
    shared: Arc<(CodonSettings, PairJob)>,
    cancel: Cancel,
}

impl CodonAligner {
    /// Checks the `settings`.
    pub fn new(settings: &CodonSettings) -> Result<Self> {
        settings.resources.check()?;
        let job = PairJob::of_genes(settings, genes::model(&settings.costs)?, true)?;
        Ok(Self { shared: Arc::new((settings.clone(), job)), cancel: Cancel::default() })
    }

    /// The same aligner, whose calls `cancel` can end.
    #[must_use]
    pub fn with_cancel(&self, cancel: &Cancel) -> Self {
        Self { shared: Arc::clone(&self.shared), cancel: cancel.clone() }
    }

    /// The costs in effect.
    pub fn model(&self) -> &CodonModel {
        self.shared.1.model().expect("it is a job of codons")
    }

    /// The alignment of least cost. An internal stop codon gets a warning.
    pub fn align(
        &self,
        query: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
    ) -> Result<CodonAlignment> {
        Ok(self.align_many(&[query], &[target])?.remove(0))
    }

    /// An alignment for each query and the target at the same place. A list of one sequence is
    /// paired with each of the other list.
    pub fn align_many(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
    ) -> Result<Vec<CodonAlignment>> {
        let ((settings, job), code) = (&*self.shared, self.model().code());
        let (queries, targets) = (letters_of(queries), letters_of(targets));
        let pairs = InOrder::new(List::pair(&queries, &targets))?;
        let all = pairs.align(job, &settings.resources, &self.cancel, |index, found, _| {
            let ([(_, query), (_, target)], path) =
                (pairs.get(index), found.path.unwrap_or_default());
            let codons = CodonTally::new(&code, &path, query, target);
            let strandline_model::Path { query, target, cigar } = path;
            CodonAlignment { cost: found.score, query, target, cigar, codons }
        })?;
        let genes = pairs.lists.into_iter().enumerate().flat_map(|(side, list)| {
            (0..list.sequences.len()).map(move |index| (side, list.given(index)))
        });
        genes::Framing::new(settings, code)?.warn_of_stops(genes);
        Ok(all)
    }
}

impl fmt::Debug for CodonAligner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CodonAligner").field(&self.shared.0).finish()
    }
}
