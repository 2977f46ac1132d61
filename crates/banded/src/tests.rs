//! The vector kernels against their scalar twin, and that against the tile kernel.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use strandline_kernels::{AffineKernel, Kernel, Walk};
use strandline_model::{Alphabet, Ambiguity, Matrix, Mode, Path, Scoring, Strand, Substitution};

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
    let rules = [Ambiguity::Iupac, Ambiguity::Penalty(0.into()), Ambiguity::Penalty(1.into())];
    let scorings = (scorings, prop::option::weighted(0.3, select(rules.to_vec()))).prop_map(
        |(scoring, rule)| rule.into_iter().try_fold(scoring, Scoring::with_ambiguity).unwrap(),
    );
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
    kernel.align(&pairs.iter().map(borrowed).collect::<Vec<_>>(), traced)
}

fn borrowed([query, target]: &OwnedPair) -> Pair<'_> {
    [query, target]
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

fn vector_isas() -> impl Iterator<Item = Isa> {
    Isa::available().into_iter().filter(|&isa| isa != Isa::SCALAR)
}

/// A kernel that leaves no pair to tiles for being faster.
fn willing(scheme: &Scheme, isa: Isa) -> PairKernel {
    PairKernel { unpruned_cells: [usize::MAX; 2], ..PairKernel::new(scheme, isa) }
}

/// Holds every instruction set to `expected`, with and without paths.
fn check(scheme: &Scheme, pairs: &[OwnedPair], expected: &[Option<Alignment>]) {
    for isa in vector_isas() {
        let mut kernel = willing(scheme, isa);
        let (traced, untraced) =
            (align(&mut kernel, pairs, true), align(&mut kernel, pairs, false));
        for (index, expected) in expected.iter().enumerate() {
            assert_eq!(&traced[index], expected, "{isa}, pair {index}");
            let score = expected.clone().map(|alignment| Alignment { path: None, ..alignment });
            assert_eq!(untraced[index], score, "{isa}, pair {index}");
            // Hoping for the optimum itself gives the narrowest band that is still exact.
            let (pair, optimum) = (borrowed(&pairs[index]), score.map(|alignment| alignment.score));
            assert_eq!(&kernel.align_one(pair, optimum, true), expected, "{isa}, pair {index}");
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
    #![proptest_config(config(250))]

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
    fn pairs_of_a_few_strips_agree_with_the_twin((scheme, pairs) in batches(6, 500)) {
        check(&scheme, &pairs, &twin(&scheme, &pairs));
    }

    /// With one pair in a group, the band is as narrow as its allowance.
    #[test]
    fn a_lane_is_optimal_only_if_its_band_suffices((scheme, pairs) in batches(30, 40)) {
        let costs = Costs::new(&scheme);
        let Some(mut lanes) = Lanes::new(&costs, Isa::best()) else { return Ok(()) };
        let (expected, pairs) = (twin(&scheme, &pairs), pairs.iter().map(borrowed).collect::<Vec<_>>());
        for index in Lanes::sort(&costs, &pairs) {
            let (pair, expected) = (pairs[index], expected[index].as_ref().unwrap());
            let loss = costs.most_ahead(pair[0].len(), pair[1].len()) - expected.score;
            for allowance in [0, loss / 2, loss - 1, loss] {
                if !lanes.fill(&costs, |_| allowance, &[pair], usize::MAX) {
                    continue;
                }
                match lanes.outcome(&costs, 0, pair, Some(&mut Walker::default())) {
                    Outcome::Optimal(found) => prop_assert_eq!(&found, expected),
                    Outcome::Attained(score) => {
                        prop_assert!(score <= expected.score && (allowance < loss || costs.best == 0));
                    }
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn batches_that_fill_the_lanes_agree_with_the_twin((scheme, pairs) in batches(140, 100)) {
        check(&scheme, &pairs, &twin(&scheme, &pairs));
    }

    #[test]
    fn long_pairs_agree_with_the_tile_kernel((scheme, pairs) in batches(2, 3500)) {
        let expected: Vec<_> = pairs.iter().map(|pair| Some(by_tile(&scheme, pair))).collect();
        check(&scheme, &pairs, &expected);
    }

    /// The cache then has so few blocks that the walk refills nearly all that it reads.
    #[test]
    fn little_memory_declines_only_large_pairs((scheme, pairs) in batches(12, 700)) {
        let expected = twin(&scheme, &pairs);
        for isa in Isa::available() {
            let found = align(&mut PairKernel::new(&scheme, isa).with_memory(80_000), &pairs, true);
            for ((pair, found), expected) in pairs.iter().zip(found).zip(&expected) {
                let is_large = pair.iter().any(|codes| codes.len() > 90);
                prop_assert!(&found == expected || found.is_none() && is_large, "{isa}");
            }
        }
    }
}

/// Bases without long repeats.
fn bases(length: usize, seed: u64) -> Vec<u8> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), next).take(length).map(|state| (state >> 62) as u8).collect()
}

/// The path drifts 300 diagonals to the right and back. A first pass that lost it would leave a
/// band too wide for the memory.
#[test]
fn the_first_pass_follows_a_drifting_path() {
    let original = bases(24_000, 1);
    let thinned = |part: std::ops::Range<usize>| {
        let is_kept = |at: &usize| !part.contains(at) || !at.is_multiple_of(40);
        (0..original.len()).filter(is_kept).map(|at| original[at]).collect()
    };
    let (scheme, pairs) =
        (default_dna(Mode::Global), [[thinned(0..12_000), thinned(12_000..24_000)]]);
    for isa in vector_isas() {
        let mut kernel = PairKernel::new(&scheme, isa).with_memory(12 << 20);
        let found = kernel.align_one(borrowed(&pairs[0]), Some(2 * 23_700), false);
        assert_eq!(found.map(|alignment| alignment.score), Some(2 * 23_400 - 6 * 600), "{isa}");
    }
}

#[test]
fn pairs_beyond_the_limits_are_declined() {
    let costly = Scheme {
        scoring: Scoring::uniform(Alphabet::Dna, 20_000, 1, 9_000, 1).unwrap(),
        ..default_dna(Mode::Global)
    };
    let local = default_dna(Mode::Local);
    for isa in vector_isas() {
        let is_declined = |kernel: PairKernel, pair: OwnedPair| {
            align(&mut { kernel }, &[pair], true)[0].is_none()
        };
        let (kernel, twice) =
            (|scheme| PairKernel::new(scheme, isa), |length| [bases(length, 1), bases(length, 1)]);
        assert!(is_declined(kernel(&costly), twice(10)));
        assert!(is_declined(kernel(&local).with_memory(0), twice(10)));
        assert!(is_declined(kernel(&local), [bases(7000, 1), bases(7000, 2)]));
        // Local scores are counted in 16 bits.
        assert!(!is_declined(kernel(&local), twice(32_767)));
        assert!(is_declined(kernel(&local), twice(32_768)));
    }
}

#[test]
fn two_gap_pieces_are_declined() {
    let mut scheme = default_dna(Mode::Global);
    scheme.scoring = scheme.scoring.with_second_gap_piece(24.into(), 1.into()).unwrap();
    let pairs: [Pair; 2] = [[&[0; 30], &[]], [&[0; 30], &[0; 2]]];
    assert_eq!(PairKernel::new(&scheme, Isa::best()).align(&pairs, true), [None, None]);
}
