//! The driver for pairs of coding sequences: it hands the codon kernel to the engine, and turns its
//! codons back into bases. Every rank calls it with the same arguments.

use strandline_codon_kernel::{CodonKernel, Costs};
use strandline_kernels::Isa;
use strandline_model::{Alignment, CodonModel, Path, Phase, Score, Strand};
use strandline_runtime::{Engine, Error, MatrixLayout, Pack, Store};
use xxhash_rust::xxh3::Xxh3;

/// Aligns pairs under one model. They are letter codes of DNA: whole codons, and together at most
/// [`Self::max_codons`].
pub struct Aligner {
    model: CodonModel,
    costs: Costs,
    /// This rank's instruction set. Ranks may differ.
    pub isa: Isa,
    /// Whether the alignment is wanted as well as its cost.
    pub traced: bool,
    /// Whether to skip cells that no optimal path can cross. The result is the same.
    pub prune: bool,
}

impl Aligner {
    /// Finds alignments as fast as this CPU allows.
    pub fn new(model: CodonModel) -> Self {
        Self { costs: Costs::new(&model), model, isa: Isa::best(), traced: true, prune: true }
    }

    /// The costs in effect.
    pub fn model(&self) -> &CodonModel {
        &self.model
    }

    /// The most codons of a pair whose costs cannot overflow.
    pub fn max_codons(&self) -> usize {
        self.costs.max_codons()
    }

    /// The optimal global alignment, whose `score` is its cost. Collective.
    ///
    /// # Panics
    /// If a codon is incomplete, or there are too many.
    pub fn align(&self, engine: &Engine, query: &[u8], target: &[u8]) -> Result<Alignment, Error> {
        let world = engine.world();
        let kernel = world.timed(Phase::Compute, || {
            let kernel = CodonKernel::new(&self.costs, self.isa, query, target);
            if self.prune { kernel.pruned(world.workers()) } else { kernel }
        });
        let solution = engine.fill(&kernel, self.traced)?;
        let score = solution.score().expect("pruning spares every optimal path");
        let in_bases = |path| Path { query: 0..query.len(), target: 0..target.len(), ..path };
        let path = solution.paths(self.traced.into())?.pop().map(in_bases);
        Ok(Alignment { score: -score, strand: Strand::Forward, path })
    }

    /// Streams the matrix of costs, a row and a column for each codon, to rank 0; see
    /// [`Engine::sample`]. Collective.
    pub fn sample_matrix(
        &self,
        engine: &Engine,
        [query, target]: [&[u8]; 2],
        layout: &MatrixLayout,
        pack: &Pack,
        store: &mut Store,
    ) -> Result<(), Error> {
        let pack = |scores: &[Score]| pack(&scores.iter().map(|score| -score).collect::<Vec<_>>());
        engine.sample(&CodonKernel::new(&self.costs, self.isa, query, target), layout, &pack, store)
    }

    /// Identifies the matrices that aligning `pairs` fills, for [`Engine::new`]. Checkpoints depend
    /// on these bytes, so they must not change between releases.
    pub fn fingerprint<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a [u8], &'a [u8])>,
    ) -> Vec<u8> {
        let (model, gaps, mut hash) = (&self.model, self.model.gaps(), Xxh3::new());
        hash.update(format!("codon {} {}\n", model.whole_codon_gaps(), self.prune).as_bytes());
        hash.update(model.code().amino_acids());
        let gaps = [gaps.dna_open, gaps.dna_extend, gaps.protein_open, gaps.protein_extend];
        let costs =
            [&gaps, model.base_costs().as_flattened(), model.amino_acid_costs().as_flattened()];
        costs.into_iter().flatten().for_each(|cost| hash.update(&cost.to_le_bytes()));
        for codes in pairs.into_iter().flat_map(|(query, target)| [query, target]) {
            hash.update(&(codes.len() as u64).to_le_bytes());
            hash.update(codes);
        }
        hash.digest128().to_le_bytes().to_vec()
    }
}
