//! Holds every vector routine to the scalar twin, border for border.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strandline_model::{
    Alphabet, Ambiguity, MAX_SCORE, Matrix, Mode, Scheme, Scoring, Substitution, TieBreak,
};

use super::AffineKernel;
use super::plan::Plan;
use crate::{Cursor, Filled, Isa, Kernel, Side, Tile, Walk};

fn scoring() -> impl Strategy<Value = Scoring> {
    let cost = || prop_oneof![4 => 0..6i64, 2 => 0..40i64, 1 => 0..3000i64, 1 => Just(i64::from(MAX_SCORE))];
    let alphabet = prop_oneof![3 => Just(Alphabet::Dna), 1 => Just(Alphabet::Protein)];
    let matrix = prop::sample::select(Matrix::built_in_names().collect::<Vec<_>>());
    let one_piece = prop_oneof![
        2 => (alphabet, cost(), cost(), cost(), cost()).prop_map(|(a, m, x, o, e)| Scoring::uniform(a, m, x, o, e).unwrap()),
        1 => (matrix, cost(), cost()).prop_map(|(name, open, extend)| {
            let matrix = Matrix::built_in(name).unwrap();
            Scoring::new(matrix.alphabet(), Substitution::Matrix(matrix), open.into(), extend.into()).unwrap()
        }),
    ];
    let ambiguity = prop_oneof![
        Just(Ambiguity::Iupac),
        (0..3i64).prop_map(|cost| Ambiguity::Penalty(cost.into()))
    ];
    let second_piece = prop::option::weighted(0.6, (cost(), 0..4i64));
    (one_piece, second_piece, prop::option::of(ambiguity)).prop_map(
        |(mut scoring, second, ambiguity)| {
            if let Some((dearer, quarters)) = second {
                // Dearer to open and cheaper to extend, so that both pieces are usually kept.
                let first = scoring.gap_pieces()[0];
                let open = (first.cost(1) + dearer).min(MAX_SCORE.into());
                let extend = first.extend * quarters / 4;
                scoring = scoring.with_second_gap_piece(open.into(), extend.into()).unwrap();
            }
            ambiguity.into_iter().try_fold(scoring, Scoring::with_ambiguity).unwrap()
        },
    )
}

fn scheme() -> impl Strategy<Value = Scheme> {
    (prop::sample::select(Mode::ALL), scoring()).prop_map(|(mode, scoring)| {
        let scoring = if mode == Mode::Lcs { Scoring::lcs(scoring.alphabet()) } else { scoring };
        Scheme { mode, scoring, tie_break: TieBreak::default() }
    })
}

/// Runs of one letter, which drive scores to the ends of their range, between random stretches.
fn codes(alphabet: Alphabet, longest: usize) -> impl Strategy<Value = Vec<u8>> {
    let best = alphabet.code(if alphabet == Alphabet::Dna { b'A' } else { b'W' }).unwrap();
    let around_a_power_of_two =
        (0..=longest.ilog2(), 0..3usize).prop_map(|(power, near)| ((1 << power) + near).max(3) - 1);
    let length = prop_oneof![2..longest, 2..100usize, around_a_power_of_two];
    (length, prop_oneof![Just(4), Just(alphabet.letters().len() as u8)]).prop_flat_map(
        move |(length, letters)| {
            let run = (prop_oneof![Just(best), 0..letters], 1..90usize)
                .prop_map(|(code, length)| vec![code; length]);
            let part = prop_oneof![run, prop::collection::vec(0..letters, 1..90)];
            prop::collection::vec(part, 1..12)
                .prop_map(move |parts| parts.concat().into_iter().cycle().take(length).collect())
        },
    )
}

fn problem(rows: usize, cols: usize) -> impl Strategy<Value = (Scheme, Vec<u8>, Vec<u8>)> {
    scheme().prop_flat_map(move |scheme| {
        let alphabet = scheme.scoring.alphabet();
        (Just(scheme), codes(alphabet, rows), codes(alphabet, cols))
    })
}

/// The outputs of the four quarters of the matrix, and the last quarter itself.
fn fill_quarters(kernel: &AffineKernel) -> (Vec<Filled>, Tile) {
    let whole = kernel.whole();
    let (rows, cols) = (
        [0, whole.rows.end.div_ceil(5), whole.rows.end],
        [0, whole.cols.end.div_ceil(5), whole.cols.end],
    );
    let (mut tops, mut lefts) =
        (kernel.split(&whole, Side::Top, &cols), kernel.split(&whole, Side::Left, &rows));
    let (mut outputs, mut tile) = (Vec::new(), whole);
    for (band, col) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let (top, left) = (tops[col].take(), lefts[band].take());
        tile = Tile { rows: rows[band]..rows[band + 1], cols: cols[col]..cols[col + 1], top, left };
        let filled = kernel.fill(&tile);
        (tops[col], lefts[band]) = (filled.bottom.clone(), filled.right.clone());
        outputs.push(filled);
    }
    (outputs, tile)
}

fn vector_isas() -> impl Iterator<Item = Isa> {
    Isa::available().into_iter().filter(|&isa| isa != Isa::SCALAR)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn borders_equal_the_scalar_twins((scheme, query, target) in prop_oneof![9 => problem(2800, 400), 1 => problem(12000, 100)]) {
        let outputs = |isa| fill_quarters(&AffineKernel::new(&scheme, isa, &query, &target)).0;
        let expected = outputs(Isa::SCALAR);
        for isa in vector_isas() {
            prop_assert!(outputs(isa) == expected, "{isa}");
        }
    }

    #[test]
    fn ends_and_walks_equal_the_scalar_twins((scheme, query, target) in problem(700, 400)) {
        let (outputs, tile) = fill_quarters(&AffineKernel::new(&scheme, Isa::SCALAR, &query, &target));
        let Some(best) = outputs[3].best else { return Ok(()) };
        let walks = |isa| -> Vec<(Cursor, Cursor, String)> {
            let kernel = AffineKernel::new(&scheme, isa, &query, &target);
            let walk = |end| {
                let mut walk = Walk::new(end, 0);
                kernel.trace(&tile, &mut walk);
                (end, walk.cursor(), walk.cigar().to_string())
            };
            kernel.ends(&tile, best, 3).into_iter().map(walk).collect()
        };
        let expected = walks(Isa::SCALAR);
        prop_assert!(!expected.is_empty());
        for isa in vector_isas() {
            prop_assert_eq!(&walks(isa), &expected, "{}", isa);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// The tallest fill several strips of the widest vectors.
    #[test]
    fn lcs_carries_cross_words_lanes_and_strips(
        (alphabet, query, target) in prop::sample::select(&[Alphabet::Dna, Alphabet::Protein][..])
            .prop_flat_map(|alphabet| (Just(alphabet), codes(alphabet, 50_000), codes(alphabet, 200))),
        gap in 0..45_000usize,
    ) {
        // Carries from the first rows must travel through a stretch that matches nothing.
        let mut query: Vec<u8> = query;
        query.splice(2..2, std::iter::repeat_n(alphabet.code(b'X').unwrap(), gap));
        let scheme = Scheme { mode: Mode::Lcs, scoring: Scoring::lcs(alphabet), tie_break: TieBreak::default() };
        let outputs = |isa| fill_quarters(&AffineKernel::new(&scheme, isa, &query, &target)).0;
        let expected = outputs(Isa::SCALAR);
        for isa in vector_isas() {
            prop_assert!(outputs(isa) == expected, "{isa}");
        }
    }

    #[test]
    fn edits_cross_words_lanes_and_strips(
        (alphabet, query, target) in prop::sample::select(&[Alphabet::Dna, Alphabet::Protein][..])
            .prop_flat_map(|alphabet| (Just(alphabet), codes(alphabet, 200), codes(alphabet, 900))),
        rows in prop_oneof![300..3000usize, 3000..45_000usize],
        mode in prop::sample::select(&[Mode::Global, Mode::Semiglobal, Mode::Overlap][..]),
    ) {
        let query: Vec<u8> = query.iter().chain(&target).copied().cycle().take(rows).collect();
        let scoring = Scoring::uniform(alphabet, 0, 1, 0, 1).unwrap();
        let scheme = Scheme { mode, scoring, tie_break: TieBreak::default() };
        prop_assert!(super::myers::suits(&scheme));
        let outputs = |isa| fill_quarters(&AffineKernel::new(&scheme, isa, &query, &target)).0;
        let expected = outputs(Isa::SCALAR);
        for isa in vector_isas() {
            prop_assert!(outputs(isa) == expected, "{isa}");
        }
    }
}

#[test]
fn usual_schemes_run_in_bytes_and_large_ones_widen() {
    let lane_bytes = |mode, scoring| {
        Plan::new(&Scheme { mode, scoring, tie_break: TieBreak::default() }).codec.lane_bytes
    };
    let dna = |matched| Scoring::uniform(Alphabet::Dna, matched, 4, 4, 2).unwrap();
    let blosum = Substitution::Matrix(Matrix::built_in("BLOSUM62").unwrap());
    let protein = Scoring::new(Alphabet::Protein, blosum, 11.into(), 1.into()).unwrap();
    let genome = dna(2).with_second_gap_piece(24.into(), 1.into()).unwrap();
    for mode in [Mode::Global, Mode::Local] {
        assert_eq!(lane_bytes(mode, genome.clone()), 1);
        assert_eq!(
            [dna(2), protein.clone(), dna(100), dna(100_000)]
                .map(|scoring| lane_bytes(mode, scoring)),
            [1, 1, 2, 4]
        );
    }
}
