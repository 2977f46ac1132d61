//! Each kernel alone, on every instruction set of this CPU. An element is one cell of a matrix.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use strandline_batch::Batch;
use strandline_codon_kernel::{CodonKernel, Costs};
use strandline_generate::{Generator, Kind, Mutation};
use strandline_kernels::{AffineKernel, Isa, Kernel};
use strandline_model::{Alone, Alphabet, CodonOptions, Mode, Scheme, SchemeOptions, Scoring};
use strandline_simd::{Simd, VectorJob};

/// `count` letter strings, of which the others are mutants of the first.
fn relatives(kind: Kind, length: usize, count: usize) -> Vec<Vec<u8>> {
    let mut generator = Generator::new(kind, 1);
    let mut family = vec![generator.sequence(length)];
    while family.len() < count {
        family.push(generator.mutate(&family[0], Mutation { divergence: 0.3, indels: 0.1 }));
    }
    family
}

fn encoded(alphabet: Alphabet, family: &[Vec<u8>]) -> Vec<Vec<u8>> {
    family.iter().map(|letters| alphabet.encode(letters).unwrap()).collect()
}

fn default_scheme(alphabet: Alphabet, mode: Mode) -> Scheme {
    SchemeOptions::default().resolve(alphabet, mode).unwrap()
}

/// Measures the work that `prepare` returns for each instruction set.
fn on_each_isa<Work: FnMut() -> T, T>(
    criterion: &mut Criterion,
    name: &str,
    cells: usize,
    prepare: impl Fn(Isa) -> Work,
) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(cells as u64));
    for isa in Isa::available() {
        let mut work = prepare(isa);
        group.bench_function(isa.name(), |bencher| bencher.iter(&mut work));
    }
}

/// Sums and maxima in registers, in enough chains to occupy every unit of the CPU.
struct Operations;

impl Operations {
    const CHAINS: usize = 12;
    const ROUNDS: usize = 10_000;
}

impl VectorJob for Operations {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let [step, floor] = black_box([simd.zero(); 2]);
        let mut chains = [simd.zero(); Self::CHAINS].map(black_box);
        for _ in 0..Self::ROUNDS {
            for chain in &mut chains {
                *chain = simd.max::<i8>(simd.add::<i8>(*chain, step), floor);
            }
        }
        for chain in chains {
            black_box(chain);
        }
    }
}

/// The limit that the kernels are held against. Here an element is one vector operation.
fn operations(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("vector operations");
    group.throughput(Throughput::Elements((2 * Operations::CHAINS * Operations::ROUNDS) as u64));
    for isa in Isa::available().into_iter().filter(|isa| isa.vector_bytes().is_some()) {
        group.bench_function(isa.name(), |bencher| bencher.iter(|| isa.run(Operations)));
    }
}

fn fill(kernel: impl Kernel) -> impl FnMut() -> Option<i64> {
    let tile = kernel.whole();
    move || kernel.fill(&tile).best
}

fn tiles(criterion: &mut Criterion) {
    let dna = |mode| (Kind::Dna, default_scheme(Alphabet::Dna, mode));
    let protein = |mode| (Kind::Protein, default_scheme(Alphabet::Protein, mode));
    let scoring = Scoring::uniform(Alphabet::Dna, 1, 1, 0, 2).unwrap();
    for (name, (kind, scheme)) in [
        ("global affine DNA", dna(Mode::Global)),
        ("global linear DNA", (Kind::Dna, Scheme { scoring, ..dna(Mode::Global).1 })),
        ("local DNA", dna(Mode::Local)),
        ("global protein", protein(Mode::Global)),
        ("local protein", protein(Mode::Local)),
        ("LCS DNA", dna(Mode::Lcs)),
    ] {
        let pair = encoded(scheme.scoring.alphabet(), &relatives(kind, 9000, 2));
        let (query, target) = (&pair[0][..8192], &pair[1][..8192]);
        on_each_isa(criterion, name, query.len() * target.len(), |isa| {
            fill(AffineKernel::new(&scheme, isa, query, target))
        });
    }
}

fn batch(criterion: &mut Criterion) {
    let (scheme, mut generator) =
        (default_scheme(Alphabet::Protein, Mode::Local), Generator::new(Kind::Protein, 1));
    let proteins: Vec<_> = (0..=512).map(|_| generator.sequence(400)).collect();
    let proteins = encoded(Alphabet::Protein, &proteins);
    let (query, records) = (&proteins[0], proteins[1..].iter().map(Vec::as_slice));
    let records: Vec<&[u8]> = records.collect();
    on_each_isa(criterion, "batch local protein", query.len() * records.concat().len(), |isa| {
        let batch = Batch::new(&scheme, isa, &records, query.len());
        move || batch.scores(query)
    });
}

/// A cell is a pair of codons.
fn codon(criterion: &mut Criterion) {
    let costs = Costs::new(&CodonOptions::default().resolve().unwrap());
    let pair = encoded(Alphabet::Dna, &relatives(Kind::Coding, 1536, 2));
    on_each_isa(criterion, "codon", pair[0].len() / 3 * (pair[1].len() / 3), |isa| {
        fill(CodonKernel::new(&costs, isa, &pair[0], &pair[1]))
    });
}

/// These kernels are private, so whole methods stand in for them, by the cells of all pairs.
fn families(criterion: &mut Criterion) {
    let family = relatives(Kind::Protein, 200, 33);
    let family: Vec<&[u8]> = family.iter().map(Vec::as_slice).collect();
    let (family, cells) = (&family[..], family.concat().len().pow(2) / 2);
    on_each_isa(criterion, "tree", cells, |isa| {
        let mut options = strandline_progressive::Options::new(Alphabet::Protein);
        options.isa = isa;
        move || strandline_progressive::align(&Alone, family, &options)
    });
    on_each_isa(criterion, "consistency", cells, |isa| {
        let mut options = strandline_posterior::Options::new(Alphabet::Protein);
        options.isa = isa;
        move || strandline_posterior::align(&Alone, family, &options).unwrap()
    });
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for bench in [operations, tiles, batch, codon, families] {
        bench(&mut criterion);
    }
    criterion.final_summary();
}
