//! The aligner, and its calls for pairs. `search` and `family` add the others.

use std::fmt;
use std::sync::{Arc, OnceLock};

use strandline_model::{Alphabet, Identity};

use crate::given::{InOrder, List, alphabet_of, letters_of};
use crate::job::{IdentityJob, MAX_PATHS, PairJob};
use crate::{Alignment, Cancel, Error, Result, Settings};

/// Aligns DNA or protein under one set of [`Settings`]. Any number of threads may use it at once,
/// and a clone is cheap.
#[derive(Clone)]
pub struct Aligner {
    shared: Arc<Shared>,
    pub(crate) cancel: Cancel,
}

struct Shared {
    settings: Settings,
    /// For DNA and for protein, without and with paths.
    jobs: [[OnceLock<Result<PairJob>>; 2]; 2],
}

impl Aligner {
    /// Checks the `settings`. They must suit the alphabet that they name, or else at least one.
    pub fn new(settings: &Settings) -> Result<Self> {
        settings.resources.check()?;
        let shared = Arc::new(Shared { settings: settings.clone(), jobs: Default::default() });
        let aligner = Self { shared, cancel: Cancel::default() };
        let implied = settings.matrix.as_ref().map(|matrix| matrix.alphabet());
        let implied = implied
            .or((settings.preset == Some(crate::Preset::Blastp)).then_some(Alphabet::Protein));
        aligner.job(settings.alphabet.or(implied).unwrap_or(Alphabet::Dna), true)?;
        Ok(aligner)
    }

    /// The same aligner, whose calls `cancel` can end.
    ///
    /// ```
    /// # use strandline_align::{Aligner, Cancel, ErrorKind, Settings};
    /// let cancel = Cancel::default();
    /// let aligner = Aligner::new(&Settings::default())?.with_cancel(&cancel);
    /// cancel.cancel();
    /// assert_eq!(aligner.align("ACGA", "ACTGA").unwrap_err().kind(), ErrorKind::Cancelled);
    /// # Ok::<(), strandline_align::Error>(())
    /// ```
    #[must_use]
    pub fn with_cancel(&self, cancel: &Cancel) -> Self {
        Self { shared: Arc::clone(&self.shared), cancel: cancel.clone() }
    }

    /// What it was made from.
    pub fn settings(&self) -> &Settings {
        &self.shared.settings
    }

    /// The optimal alignment that comes first in tie-break order.
    pub fn align(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> Result<Alignment> {
        Ok(self.in_order(&[query.as_ref()], &[target.as_ref()], true)?.remove(0))
    }

    /// The optimal score, which takes less time and memory than its alignment.
    pub fn score(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> Result<f64> {
        Ok(self.in_order(&[query.as_ref()], &[target.as_ref()], false)?[0].score)
    }

    /// The first `limit` optimal alignments in tie-break order, for a `limit` from 1 to 100,000.
    pub fn all_optimal(
        &self,
        query: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
        limit: usize,
    ) -> Result<Vec<Alignment>> {
        if !(1..=MAX_PATHS).contains(&limit) {
            return Err(Error::settings(format!("the limit must be from 1 to {MAX_PATHS}")));
        }
        let (query, target) = ([query.as_ref()], [target.as_ref()]);
        let (settings, lists) = (self.settings(), List::pair(&query, &target));
        self.run(&PairJob::new(settings, alphabet_of(settings, &lists)?, limit)?, lists)
    }

    /// An alignment for each query and the target at the same place. A list of one sequence is
    /// paired with each of the other list.
    pub fn align_many(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Alignment>> {
        self.in_order(&letters_of(queries), &letters_of(targets), true)
    }

    /// The score of each query against each target: a row of `targets.len()` for each query.
    pub fn scores(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
    ) -> Result<Vec<f64>> {
        let (queries, targets) = (letters_of(queries), letters_of(targets));
        let lists = List::pair(&queries, &targets);
        self.score_table(self.job(alphabet_of(self.settings(), &lists)?, false)?, lists)
    }

    /// The `identity` of each query with each target, laid out like [`Self::scores`]. If the two
    /// lists are equal, each pair is aligned once, with the earlier sequence as the query.
    pub fn identities(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
        identity: Identity,
    ) -> Result<Vec<f64>> {
        let (queries, targets) = (letters_of(queries), letters_of(targets));
        let lists = List::pair(&queries, &targets);
        let pairs = self.job(alphabet_of(self.settings(), &lists)?, true)?;
        let mut table = table_for(lists)?;
        let cells = lists[0].letters().saturating_mul(lists[1].letters());
        self.settings().resources.with_engine(&self.cancel, cells, |engine| {
            IdentityJob::new(pairs, identity, &queries, &targets).run(engine, |_, row, _| {
                table.extend(row);
                Ok(())
            })
        })?;
        Ok(table)
    }

    pub(crate) fn job(&self, alphabet: Alphabet, traced: bool) -> Result<&PairJob> {
        let slot =
            &self.shared.jobs[usize::from(alphabet == Alphabet::Protein)][usize::from(traced)];
        let job = slot.get_or_init(|| PairJob::new(self.settings(), alphabet, traced.into()));
        job.as_ref().map_err(Error::clone)
    }

    fn in_order(
        &self,
        queries: &[&[u8]],
        targets: &[&[u8]],
        traced: bool,
    ) -> Result<Vec<Alignment>> {
        let lists = List::pair(queries, targets);
        self.run(self.job(alphabet_of(self.settings(), &lists)?, traced)?, lists)
    }

    fn run(&self, job: &PairJob, lists: [List; 2]) -> Result<Vec<Alignment>> {
        let scoring = &job.scheme().expect("it is no job of codons").scoring;
        let pairs = InOrder::new(lists)?;
        let convert = |index, found, rotation| {
            Alignment::of_circle(
                found,
                scoring,
                pairs.get(index).map(|(_, letters)| letters),
                rotation,
            )
        };
        pairs.align(job, &self.settings().resources, &self.cancel, convert)
    }
}

/// Room for a number for each query and target.
pub(crate) fn table_for([queries, targets]: [List; 2]) -> Result<Vec<f64>> {
    let (rows, columns, mut table) = (queries.sequences.len(), targets.sequences.len(), Vec::new());
    table.try_reserve_exact(rows.saturating_mul(columns)).map_err(|_| {
        let message = format!("a table of {rows} by {columns} does not fit in memory; split it");
        Error::new(crate::ErrorKind::Resources, message)
    })?;
    Ok(table)
}

impl fmt::Debug for Aligner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Aligner").field(self.settings()).finish()
    }
}
