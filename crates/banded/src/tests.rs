//! The vector kernels against their scalar twin, and that against the tile kernel.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use strandline_kernels::{AffineKernel, Kernel, Walk};
use strandline_model::{Alphabet, Matrix, Mode, Path, Scoring, Strand, Substitution};

use super::*;

const TIE_BREAKS: [&str; 6] = [
    "diag,up,left",
    "diag,left,up",
    "up,diag,left",
    "up,left,diag",
    "left,diag,up",
    "left,up,diag",
];

type OwnedPair = [Vec<u8>; 2];

fn with_matrix(name: &str, open: i64, extend: i64) -> Scoring {
    let matrix = Matrix::built_in(name).unwrap();
    Scoring::new(matrix.alphabet(), Substitution::Matrix(matrix), open.into(), extend.into())
        .unwrap()
}

fn default_dna(mode: Mode) -> Scheme {
    let scoring = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
    Scheme { mode, scoring, tie_break: Default::default() }
}

/// Small scores with zeros among them, and scores around the limits of bytes.
fn schemes() -> impl Strategy<Value = Scheme> {
    let uniform = |alphabet, most: i64| {
        (0..most, 0..2 * most, 0..2 * most, 0..most).prop_map(move |(a, b, open, extend)| {
            Scoring::uniform(alphabet, a, b, open, extend).unwrap()
        })
    };
    let matrix = (select(&["BLOSUM62", "PAM30", "NUC.4.4"]), 0..22i64, 0..4i64)
        .prop_map(|(name, open, extend)| with_matrix(name, open, extend));
    let scorings = prop_oneof![
        2 => Just(default_dna(Mode::Global).scoring),
        3 => uniform(Alphabet::Dna, 3),
        2 => uniform(Alphabet::Dna, 14),
        1 => uniform(Alphabet::Protein, 5),
        3 => matrix,
    ];
    (select(Mode::ALL), scorings, select(&TIE_BREAKS)).prop_map(|(mode, scoring, order)| {
        let scoring = if mode == Mode::Lcs { Scoring::lcs(scoring.alphabet()) } else { scoring };
        Scheme { mode, scoring, tie_break: order.parse().unwrap() }
    })
}

/// A sequence of up to `longest` letters with short repeats, and a copy that has from no errors to
/// nothing in common, long gaps and overhangs.
fn pair(rng: &mut impl Rng, alphabet: Alphabet, longest: usize) -> OwnedPair {
    let letters = [1, 2, 4, 4, 4, alphabet.letters().len() as u8][rng.random_range(0..6)];
    let length = match rng.random_range(0..4) {
        0 => (rng.random_range(0..=longest).next_multiple_of(32) + rng.random_range(0..3))
            .saturating_sub(1),
        _ => rng.random_range(0..=longest),
    };
    let mut original: Vec<u8> = Vec::new();
    while original.len() < length {
        let period = rng.random_range(1..5);
        let repeats = rng.random_bool(0.02) && period <= original.len();
        for _ in 0..if repeats { rng.random_range(0..40) } else { 0 } {
            original.push(original[original.len() - period]);
        }
        original.push(rng.random_range(0..letters));
    }
    original.truncate(length);
    let errors = [0.0, 0.01, 0.03, 0.03, 0.1, 0.3, 1.0][rng.random_range(0..7)];
    let long_gaps = rng.random_bool(0.4);
    let (mut copy, mut at) = (Vec::new(), 0);
    while at <= length {
        let is_long = long_gaps
            && rng.random_ratio(1, if at % length.max(1) == 0 { 3 } else { length as u32 });
        let size = 1 + rng.random_range(0..if is_long { length / 3 + 1 } else { 2 });
        if is_long || rng.random_bool(errors) {
            let (skipped, added) = [(size, 0), (0, size), (size, size)][rng.random_range(0..3)];
            copy.extend((0..added).map(|_| rng.random_range(0..letters)));
            at += skipped;
        } else {
            copy.extend(original.get(at));
            at += 1;
        }
    }
    if rng.random() { [original, copy] } else { [copy, original] }
}

fn batches(count: usize, longest: usize) -> impl Strategy<Value = (Scheme, Vec<OwnedPair>)> {
    schemes().prop_perturb(move |scheme, mut rng| {
        let pairs =
            (0..count).map(|_| pair(&mut rng, scheme.scoring.alphabet(), longest)).collect();
        (scheme, pairs)
    })
}

fn align(kernel: &mut PairKernel, pairs: &[OwnedPair], traced: bool) -> Vec<Option<Alignment>> {
    let pairs: Vec<Pair> = pairs.iter().map(|[query, target]| [&query[..], target]).collect();
    kernel.align(&pairs, traced)
}

fn twin(scheme: &Scheme, pairs: &[OwnedPair]) -> Vec<Option<Alignment>> {
    align(&mut PairKernel::new(scheme, Isa::SCALAR).with_memory(usize::MAX), pairs, true)
}

/// The first alignment as the tile kernel gives it, from a single tile.
fn by_tile(scheme: &Scheme, [query, target]: &OwnedPair) -> Alignment {
    let kernel = AffineKernel::new(scheme, Isa::best(), query, target);
    let (tile, on_edge) = (kernel.whole(), kernel.edge_end());
    let inside = (tile.area() > 0).then(|| kernel.fill(&tile).best).flatten();
    let score = inside.max(on_edge.map(|end| end.score)).unwrap();
    let end = kernel.only_end(score).or(on_edge.filter(|end| end.score == score));
    let end = end.unwrap_or_else(|| kernel.ends(&tile, score, 1)[0]);
    let mut walk = Walk::new(end, 0);
    while !kernel.finish(&mut walk) {
        kernel.trace(&tile, &mut walk);
    }
    let start = walk.cursor();
    let path = Path { query: start.row..end.row, target: start.col..end.col, cigar: walk.cigar() };
    Alignment { score, strand: Strand::Forward, path: Some(path) }
}

/// Holds every instruction set to `expected`, with and without paths.
fn check(scheme: &Scheme, pairs: &[OwnedPair], expected: &[Option<Alignment>]) {
    for isa in Isa::available().into_iter().filter(|&isa| isa != Isa::SCALAR) {
        let mut kernel = PairKernel::new(scheme, isa);
        let (traced, untraced) =
            (align(&mut kernel, pairs, true), align(&mut kernel, pairs, false));
        for (index, expected) in expected.iter().enumerate() {
            assert_eq!(&traced[index], expected, "{isa}, pair {index}");
            let score = expected.clone().map(|alignment| Alignment { path: None, ..alignment });
            assert_eq!(untraced[index], score, "{isa}, pair {index}");
        }
    }
}

fn config(cases: u32) -> ProptestConfig {
    let seed = RngSeed::Fixed(14);
    ProptestConfig {
        cases,
        rng_seed: seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn the_twin_agrees_with_the_tile_kernel((scheme, pairs) in batches(8, 90)) {
        for (pair, found) in pairs.iter().zip(twin(&scheme, &pairs)) {
            prop_assert_eq!(found, Some(by_tile(&scheme, pair)));
        }
    }

    #[test]
    fn tiny_pairs_agree_with_the_twin((scheme, pairs) in batches(40, 12)) {
        check(&scheme, &pairs, &twin(&scheme, &pairs));
    }

    #[test]
fn batches_that_fill_the_lanes_agree_with_the_twin((scheme, pairs) in batches(70, 100)) {
        check(&scheme, &pairs, &twin(&scheme, &pairs));
    }

    #[test]
    fn pairs_of_a_few_strips_agree_with_the_twin((scheme, pairs) in batches(6, 600)) {
        check(&scheme, &pairs, &twin(&scheme, &pairs));
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn long_pairs_agree_with_the_tile_kernel((scheme, pairs) in batches(2, 3500)) {
        let expected: Vec<_> = pairs.iter().map(|pair| Some(by_tile(&scheme, pair))).collect();
        check(&scheme, &pairs, &expected);
    }
}
