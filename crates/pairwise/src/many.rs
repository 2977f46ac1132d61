//! Many pairs at a time. Short ones go to kernels that need no grid of tiles, and the rest to the
//! engine, one by one. Which kernel aligns a pair never changes its alignment.

use std::borrow::Cow;

use parking_lot::Mutex;
use strandline_banded::PairKernel;
use strandline_edit::EditKernel;
use strandline_model::{Alignment, Path, Strand};
use strandline_runtime::{Error, Executor};

use crate::{Options, align, on_forward_strand, oriented};

/// Beyond this many bytes of a band, tiles are as fast.
const MOST_SCRATCH: u64 = 32 << 20;

/// Aligns batches of pairs of letter codes, on any number of threads at once.
pub struct BatchAligner {
    options: Options,
    /// Kernels that no thread is using. They are kept for their scratch space.
    idle: Mutex<Vec<Kernels>>,
}

struct Kernels {
    /// For unit costs.
    edit: Option<EditKernel>,
    banded: PairKernel,
}

impl BatchAligner {
    /// An aligner that has yet to allocate anything.
    pub fn new(options: Options) -> Self {
        Self { options, idle: Mutex::default() }
    }

    /// What it computes.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// What [`align`] gives for each pair, in order and with the place of that pair. Collective if
    /// the `executor` is a group.
    pub fn align(
        &self,
        executor: Executor,
        pairs: &[[&[u8]; 2]],
    ) -> Result<Vec<(usize, Alignment)>, Error> {
        let short = match executor {
            Executor::Thread(worker) => self.align_short(pairs, worker.memory()),
            Executor::Group(_) => vec![None; pairs.len()],
        };
        let (mut all, mut bytes) = (Vec::with_capacity(pairs.len()), 0);
        for (place, (found, &[query, target])) in short.into_iter().zip(pairs).enumerate() {
            match found {
                Some(alignment) => all.push((place, alignment)),
                None => {
                    let own =
                        executor.with_engine(|own| align(own, &self.options, query, target))?;
                    let further = own.iter().skip(1).flat_map(|own| &own.path);
                    bytes += further.map(Path::footprint).sum::<u64>();
                    if matches!(executor, Executor::Thread(worker) if bytes > worker.memory()) {
                        return Err(Error::too_many_paths(all.len()));
                    }
                    all.extend(own.into_iter().map(|alignment| (place, alignment)));
                }
            }
        }
        Ok(all)
    }

    /// The alignment of each pair that this thread can align without an engine, in `memory` bytes.
    pub fn align_short(&self, pairs: &[[&[u8]; 2]], memory: u64) -> Vec<Option<Alignment>> {
        let Options { paths, prune, .. } = self.options;
        // These kernels leave cells out, and follow one path.
        if paths > 1 || !prune {
            return vec![None; pairs.len()];
        }
        let idle = self.idle.lock().pop();
        let mut kernels = idle.unwrap_or_else(|| Kernels::new(&self.options, memory));
        let mut best = kernels.align(pairs, paths > 0);
        if self.options.strands().len() > 1 {
            let reversed: Vec<Cow<[u8]>> =
                pairs.iter().map(|[query, _]| oriented(query, Strand::Reverse)).collect();
            let others: Vec<_> =
                reversed.iter().zip(pairs).map(|(query, pair)| [query, pair[1]]).collect();
            let others = kernels.align(&others, paths > 0);
            for ((best, other), [query, _]) in best.iter_mut().zip(others).zip(pairs) {
                *best = best.take().zip(other).map(|both| better_strand(both, query.len()));
            }
        }
        self.idle.lock().push(kernels);
        best
    }
}

/// The forward strand wins a tie.
fn better_strand((forward, reverse): (Alignment, Alignment), query_length: usize) -> Alignment {
    if forward.score >= reverse.score {
        return forward;
    }
    let path = reverse.path.map(|path| on_forward_strand(path, Strand::Reverse, query_length));
    Alignment { score: reverse.score, strand: Strand::Reverse, path }
}

impl Kernels {
    fn new(Options { scheme, isa, .. }: &Options, memory: u64) -> Self {
        let banded =
            PairKernel::new(scheme, *isa).with_memory(MOST_SCRATCH.min(memory / 2) as usize);
        Self { edit: EditKernel::new(scheme, *isa), banded }
    }

    fn align(&mut self, pairs: &[[&[u8]; 2]], traced: bool) -> Vec<Option<Alignment>> {
        let Some(edit) = &mut self.edit else { return self.banded.align(pairs, traced) };
        let mut found = edit.align(pairs, traced);
        for (declined, &pair) in found.iter_mut().zip(pairs).filter(|(own, _)| own.is_none()) {
            *declined = self.banded.align(&[pair], traced).remove(0);
        }
        found
    }
}
