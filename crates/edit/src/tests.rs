//! Holds the vector kernel to its scalar twin, and both to the affine kernel.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use strandline_kernels::AffineKernel;
use strandline_model::{Alignment, Alphabet, Mode, Path, Scheme, Scoring, Strand, TieBreak};
use strandline_simd::Isa;

use crate::{EditKernel, MAX_LENGTH, MAX_SHORT_LENGTH};

type Pair = [Vec<u8>; 2];

const TIE_BREAKS: [&str; 6] = [
    "diag,up,left",
    "diag,left,up",
    "up,diag,left",
    "up,left,diag",
    "left,diag,up",
    "left,up,diag",
];

fn unit_costs(alphabet: Alphabet, cost: i64, tie_break: &str) -> Scheme {
    let scoring = Scoring::uniform(alphabet, 0, cost, 0, cost).unwrap();
    Scheme { mode: Mode::Global, scoring, tie_break: tie_break.parse().unwrap() }
}

/// Random stretches, homopolymers and short tandem repeats; at times with ambiguity codes.
fn codes(alphabet: Alphabet, length: usize) -> impl Strategy<Value = Vec<u8>> {
    select(vec![2, 4, 4, 5, alphabet.letters().len() as u8]).prop_flat_map(move |letters| {
        let repeat = (prop::collection::vec(0..letters, 1..5), 1..40usize)
            .prop_map(|(unit, copies)| unit.repeat(copies));
        let part = prop_oneof![1 => repeat, 2 => prop::collection::vec(0..letters, 1..150)];
        prop::collection::vec(part, 1..2 + length.min(2000) / 40)
            .prop_map(move |parts| parts.concat().into_iter().cycle().take(length).collect())
    })
}

/// A sequence and a copy with up to `length / spacing` edits, a few of them long; or two unrelated.
fn pair(alphabet: Alphabet, length: usize) -> impl Strategy<Value = Pair> {
    let span = move || prop_oneof![60 => 0..2usize, 1 => 0..length / 3 + 2];
    let edits = select(vec![3, 10, 30, 300]).prop_flat_map(move |spacing| {
        prop::collection::vec(any::<(Index, Index, u8)>(), 0..2 + length / spacing)
    });
    let gaps = prop::collection::vec((any::<Index>(), 0..length / 3 + 2, any::<bool>()), 0..4);
    let gaps = prop_oneof![2 => Just(Vec::new()), 1 => gaps];
    let related = (codes(alphabet, length), edits, gaps, span()).prop_map(
        move |(codes, edits, gaps, cut)| {
            let mut pair = [codes[cut.min(length)..].to_vec(), codes];
            for (place, letter, kind) in edits {
                let codes = &mut pair[usize::from(kind % 2)];
                let (place, letter) = (place.index(codes.len() + 1), letter.index(4) as u8);
                let relost = usize::from(kind % 3 > 0 && place < codes.len());
                codes.splice(place..place + relost, (kind % 3 < 2).then_some(letter));
            }
            for (place, gap, side) in gaps {
                let codes = &mut pair[usize::from(side)];
                let place = place.index(codes.len() + 1);
                codes.drain(place..codes.len().min(place + gap));
            }
            pair
        },
    );
    let other = (0..=length).prop_flat_map(move |length| codes(alphabet, length));
    let unrelated = (codes(alphabet, length), other, any::<bool>())
        .prop_map(|(a, b, is_swapped)| if is_swapped { [b, a] } else { [a, b] });
    prop_oneof![5 => related, 1 => unrelated]
}

fn near_a_power_of_two() -> impl Strategy<Value = usize> + Clone {
    (4..9u32, 0..3usize).prop_map(|(power, near)| 2usize.pow(power) + near - 1)
}

fn batch(
    lengths: impl Strategy<Value = usize> + Clone,
    most_pairs: usize,
) -> impl Strategy<Value = (Scheme, Vec<Pair>)> {
    (select(Alphabet::ALL), 1..4i64, select(&TIE_BREAKS[..])).prop_flat_map(
        move |(alphabet, cost, tie_break)| {
            let pair = lengths.clone().prop_flat_map(move |length| pair(alphabet, length));
            (
                Just(unit_costs(alphabet, cost, tie_break)),
                prop::collection::vec(pair, 1..most_pairs),
            )
        },
    )
}

fn align(kernel: &mut EditKernel, pairs: &[Pair], traced: bool) -> Vec<Option<Alignment>> {
    let pairs: Vec<_> = pairs.iter().map(|[query, target]| [&query[..], &target[..]]).collect();
    kernel.align(&pairs, traced)
}

fn by_affine_kernel(scheme: &Scheme, [query, target]: &Pair) -> Option<Alignment> {
    let kernel = AffineKernel::new(scheme, Isa::best(), query, target);
    let (rows, cols) = (0..query.len(), 0..target.len());
    let score = kernel.global_score(rows.clone(), cols.clone());
    let cigar = kernel.global_cigar(rows.clone(), cols.clone(), score);
    let path = Some(Path { query: rows, target: cols, cigar });
    Some(Alignment { score, strand: Strand::Forward, path })
}

/// Checks every vector instruction set on the whole batch, on its scores, and on one pair alone.
fn check(scheme: &Scheme, pairs: &[Pair], expected: &[Option<Alignment>]) {
    let untraced = |it: &Option<Alignment>| it.clone().map(|it| Alignment { path: None, ..it });
    for isa in Isa::available().into_iter().filter(|&isa| isa != Isa::SCALAR) {
        let mut kernel = EditKernel::new(scheme, isa).unwrap();
        let (paths, scores) = (align(&mut kernel, pairs, true), align(&mut kernel, pairs, false));
        for (index, expected) in expected.iter().enumerate() {
            assert_eq!(&paths[index], expected, "pair {index} on {isa}");
            assert_eq!(scores[index], untraced(expected), "pair {index} on {isa}");
        }
        assert_eq!(align(&mut kernel, &pairs[..1], true), expected[..1], "alone on {isa}");
    }
}

fn config(cases: u32) -> ProptestConfig {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence,
        max_shrink_iters: 200,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn short_pairs_align_as_by_the_twin_and_the_affine_kernel(
        (scheme, pairs) in batch(prop_oneof![0..20usize, 0..300usize, near_a_power_of_two()], 50),
    ) {
        let expected = align(&mut EditKernel::new(&scheme, Isa::SCALAR).unwrap(), &pairs, true);
        for (pair, expected) in pairs.iter().zip(&expected) {
            prop_assert_eq!(&by_affine_kernel(&scheme, pair), expected);
        }
        check(&scheme, &pairs, &expected);
    }
}

proptest! {
    #![proptest_config(config(40))]

    /// These bands are too large to record, so they are narrowed and refilled.
    #[test]
    fn long_pairs_align_as_by_the_affine_kernel(
        (scheme, pairs) in batch(prop_oneof![1 => 0..300usize, 6 => 500..2500usize, 2 => MAX_SHORT_LENGTH - 99..7000], 24),
    ) {
        let expected: Vec<_> = pairs.iter().map(|pair| by_affine_kernel(&scheme, pair)).collect();
        check(&scheme, &pairs, &expected);
    }
}

/// Letters lost at one end and gained at the other take an optimal path to the very edge of the
/// band that its cost allows, and at some length ties with the path that stays on the diagonal.
#[test]
fn paths_along_the_edge_of_a_band_are_found() {
    for tie_break in TIE_BREAKS {
        let scheme = unit_costs(Alphabet::Dna, 1, tie_break);
        for lost in [15, 16, 17, 18, 32, 33, 64, 65, 66] {
            let less = lost - 1;
            for (kept, added) in [(less, less), (less, lost), (lost, lost), (2 * lost, less)] {
                let (lost, kept, added) = (vec![1; lost], vec![2; kept], vec![3; added]);
                let ends = [[&lost[..], &kept].concat(), [kept, added].concat()];
                for pair in [ends.clone(), [ends[1].clone(), ends[0].clone()]] {
                    let expected = by_affine_kernel(&scheme, &pair);
                    check(&scheme, &vec![pair; 9], &vec![expected; 9]);
                }
            }
        }
    }
}

#[test]
fn the_longest_pairs_are_aligned_and_longer_ones_declined() {
    let scheme = unit_costs(Alphabet::Dna, 1, TIE_BREAKS[0]);
    let codes =
        |length: usize, step: usize| (0..length).map(|at| (at * at / step % 4) as u8).collect();
    let pairs: [Pair; 4] = [
        [codes(MAX_LENGTH, 7), codes(300, 5)],
        [codes(300, 7), codes(MAX_LENGTH, 5)],
        [codes(MAX_LENGTH + 1, 7), codes(300, 5)],
        [codes(0, 7), codes(MAX_LENGTH + 1, 5)],
    ];
    let expected =
        [by_affine_kernel(&scheme, &pairs[0]), by_affine_kernel(&scheme, &pairs[1]), None, None];
    check(&scheme, &pairs, &expected);
}

#[test]
fn only_global_unit_costs_are_served() {
    let is_served = |mode, [matched, mismatch, open, extend]: [i64; 4]| {
        let scoring = Scoring::uniform(Alphabet::Dna, matched, mismatch, open, extend).unwrap();
        let scheme = Scheme { mode, scoring, tie_break: TieBreak::default() };
        EditKernel::new(&scheme, Isa::best()).is_some()
    };
    assert!(is_served(Mode::Global, [0, 5, 0, 5]));
    assert!(!is_served(Mode::Semiglobal, [0, 1, 0, 1]));
    for scores in [[1, 1, 0, 1], [0, 2, 0, 1], [0, 1, 1, 1], [0, 0, 0, 0]] {
        assert!(!is_served(Mode::Global, scores), "{scores:?}");
    }
}
