//! The matrices of the job, and how fast this machine fills their kind.

use std::time::Instant;

use strandline_generate::{Generator, Kind};
use strandline_kernels::{AffineKernel, Kernel, Shape};
use strandline_model::Alphabet;
use strandline_runtime::{Machine, Tasks};

use crate::{Options, Outline, outlines};

/// Longer than any tile that is timed.
const SAMPLE_LETTERS: usize = 1 << 15;

/// The pairs of a job, as far as its cost depends on them.
#[non_exhaustive]
pub struct Workload {
    /// What is computed for each.
    pub options: Options,
    /// For each pair that is too long to try out, the matrix of each strand.
    pub pairs: Vec<Vec<Outline>>,
    /// The letters of those pairs.
    pub letters: u64,
    /// What one thread spends on finding the scores to prune against.
    pub estimate_seconds: f64,
    /// All other work.
    pub tasks: Tasks,
    /// The cells of that.
    pub task_cells: f64,
}

impl Workload {
    /// A job that has no pairs yet.
    pub fn new(options: Options) -> Self {
        let (pairs, tasks) = Default::default();
        Self { options, pairs, letters: 0, estimate_seconds: 0.0, tasks, task_cells: 0.0 }
    }

    /// Adds a pair of letter codes. It takes as long as the search that pruning starts from.
    pub fn add(&mut self, [query, target]: [&[u8]; 2]) {
        let began = Instant::now();
        self.pairs.push(outlines(&self.options, query, target));
        self.estimate_seconds +=
            if self.options.prune { began.elapsed().as_secs_f64() } else { 0.0 };
        self.letters += (query.len() + target.len()) as u64;
    }

    /// Adds a pair of unrelated sequences of these lengths.
    pub fn add_unrelated(&mut self, rows: usize, cols: usize) {
        let mut strands = outlines(&self.options, &[], &[]);
        for Outline { whole, .. } in &mut strands {
            *whole = Shape { rows, cols, live_cols: cols, ..*whole };
        }
        self.pairs.push(strands);
        self.letters += (rows + cols) as u64;
    }

    /// About how many columns the alignments have, if they are traced.
    pub(crate) fn path_columns(&self) -> f64 {
        let columns: usize =
            self.pairs.iter().map(|pair| pair[0].whole.rows.min(pair[0].whole.cols)).sum();
        if self.is_traced() { columns as f64 } else { 0.0 }
    }

    pub(crate) fn is_traced(&self) -> bool {
        self.options.paths > 0
    }

    /// The cells of all matrices, and the most of them that are left to compute after pruning.
    pub fn cells(&self) -> (f64, f64) {
        let (mut all, mut live) = (self.task_cells, self.task_cells);
        for outline in self.pairs.iter().flatten() {
            all += outline.whole.rows as f64 * outline.whole.cols as f64;
            for shape in outline.fills() {
                live += shape.rows as f64 * shape.live_cols as f64;
            }
        }
        (all, live)
    }

    /// Times the job's kernel on random letters, since real ones may start with a run of N, while
    /// up to `cores` cores are busy.
    pub fn measure(&self, cores: usize) -> Machine {
        let Options { scheme, isa, .. } = &self.options;
        let alphabet = scheme.scoring.alphabet();
        let kind = if alphabet == Alphabet::Dna { Kind::Dna } else { Kind::Protein };
        let mut generator = Generator::new(kind, 1);
        let [query, target] = [(); 2].map(|()| {
            alphabet.encode(&generator.sequence(SAMPLE_LETTERS)).expect("they are its own letters")
        });
        let kernel: &dyn Kernel = &AffineKernel::new(scheme, *isa, &query, &target);
        let here = std::thread::available_parallelism().map_or(1, usize::from);
        Machine::measure(kernel, cores.min(here))
    }
}
