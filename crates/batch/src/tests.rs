//! The lanes against their scalar twin, on every instruction set.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strandline_model::{Alphabet, Matrix, Mode, Scoring, Substitution, TieBreak};

use super::*;

fn scheme(mode: Mode, scoring: Scoring) -> Scheme {
    let scoring = if mode == Mode::Lcs { Scoring::lcs(scoring.alphabet()) } else { scoring };
    Scheme { mode, scoring, tie_break: TieBreak::default() }
}

fn blosum62(open: i64, extend: i64) -> Scoring {
    let matrix = Substitution::Matrix(Matrix::built_in("BLOSUM62").unwrap());
    Scoring::new(Alphabet::Protein, matrix, open.into(), extend.into()).unwrap()
}

fn scores(scheme: &Scheme, isa: Isa, records: &[&[u8]], query: &[u8]) -> Vec<Score> {
    Batch::new(scheme, isa, records, query.len()).scores(query)
}

/// Small scores, and scores around the limits of each width of lane.
fn scorings() -> impl Strategy<Value = Scoring> {
    let uniform = |unit: i64, most: i64| {
        (0..most, 0..most, 0..most / 2, 0..most / 2).prop_map(move |(a, b, open, extend)| {
            Scoring::uniform(Alphabet::Dna, a * unit, b * unit, open * unit, extend * unit).unwrap()
        })
    };
    let protein = (0..14i64, 0..4i64).prop_map(|(open, extend)| blosum62(open, extend));
    let one_piece = prop_oneof![uniform(1, 6), uniform(1, 90), uniform(256, 90), protein];
    (one_piece, prop::option::of((1..30i64, 0..4i64))).prop_map(|(scoring, second)| {
        let Some((dearer, quarters)) = second else { return scoring };
        let first = scoring.gap_pieces()[0];
        let (open, extend) = (first.cost(1) + dearer, first.extend * quarters / 4);
        scoring.with_second_gap_piece(open.into(), extend.into()).unwrap()
    })
}

/// A query, and records that share pieces of it, so that some score high and have long gaps.
fn sequences(alphabet: Alphabet) -> impl Strategy<Value = (Vec<u8>, Vec<Vec<u8>>)> {
    let letters = alphabet.letters().len() as u8;
    let codes = move |lengths| prop::collection::vec(prop_oneof![0..4u8, 0..letters], lengths);
    let piece = (codes(0..9), 0..70usize, 0..70usize);
    let records = prop::collection::vec(prop::collection::vec(piece, 0..4), 1..150);
    (codes(1..70), records).prop_map(|(query, records)| {
        let piece = |(noise, start, length): (Vec<u8>, usize, usize)| {
            noise.into_iter().chain(query.iter().copied().skip(start / 2).take(length))
        };
        let records =
            records.into_iter().map(|pieces| pieces.into_iter().flat_map(piece).collect());
        (query.clone(), records.collect())
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_width_of_lane_agrees_with_the_scalar_twin(
        mode in prop::sample::select(Mode::ALL),
        (scoring, (query, records)) in scorings().prop_flat_map(|s| (Just(s.clone()), sequences(s.alphabet()))),
    ) {
        let scheme = scheme(mode, scoring);
        let records: Vec<&[u8]> = records.iter().map(Vec::as_slice).collect();
        let expected: Vec<_> = records.iter().map(|record| scalar::score(&scheme, &query, record)).collect();
        let packed: Vec<_> = (0..records.len()).filter(|&record| !records[record].is_empty()).collect();
        for isa in Isa::available() {
            prop_assert_eq!(&scores(&scheme, isa, &records, &query), &expected);
            for plan in isa.vector_bytes().map_or_else(Vec::new, |bytes| Plan::all(&scheme, bytes)) {
                let mut scores = vec![None; records.len()];
                sweep::run(isa, &plan, &Packing::new(&plan, &records, &packed), &query, &mut scores);
                let fits = |&score: &Score| mode != Mode::Local || score < (1 << (8 * plan.lane_bytes)) - 1;
                for &record in &packed {
                    prop_assert_eq!(scores[record], Some(expected[record]).filter(fits), "{} {}", isa, record);
                }
            }
        }
    }
}

#[test]
fn scores_beyond_8_and_16_bits_are_exact_among_short_records() {
    let tryptophans = Alphabet::Protein.encode(&[b'W'; 6000]).unwrap();
    let lengths = [12, 23, 24, 2979, 6000].into_iter().chain((0..400).map(|k| k % 40));
    let records: Vec<&[u8]> = lengths.map(|length| &tryptophans[..length]).collect();
    let expected: Vec<_> = records.iter().map(|record| 11 * record.len() as Score).collect();
    let scheme = scheme(Mode::Local, blosum62(11, 1));
    for isa in Isa::available() {
        assert_eq!(scores(&scheme, isa, &records, &tryptophans), expected, "{isa}");
    }
}

#[test]
fn an_alignment_of_the_greatest_reach_is_found_across_every_cut() {
    // Bridging 29 letters gains 1 over stopping short of them.
    let query = [[0; 10], [1; 10]].concat();
    let planted = [&query[..10], &[2; 29], &query[10..]].concat();
    for mode in [Mode::Local, Mode::Semiglobal] {
        let scheme = scheme(mode, Scoring::uniform(Alphabet::Dna, 3, 9, 0, 1).unwrap());
        for start in 0..600 {
            let mut record = vec![3; 2000];
            record[start..][..planted.len()].copy_from_slice(&planted);
            let batch = Batch::new(&scheme, Isa::best(), &[&record], query.len());
            let [Optimum { score: 31, within }] = &batch.optima(&query)[..] else {
                panic!("{mode} at {start}")
            };
            assert!(within.start <= start && start + planted.len() <= within.end);
            assert!(within.len() < record.len() || Isa::best() == Isa::SCALAR);
        }
    }
}

#[test]
fn a_run_of_windows_reports_each_even_after_saturating() {
    let scheme = scheme(Mode::Local, Scoring::uniform(Alphabet::Dna, 5, 9, 2, 3).unwrap());
    let query: Vec<u8> = (0..60).map(|k| (k * k / 7 % 3) as u8).collect();
    for start in (29_900..31_100).step_by(7) {
        let mut record = vec![3; 200_001];
        record[start..][..60].copy_from_slice(&query);
        record[90_000..][..40].copy_from_slice(&query[..40]);
        let batch = Batch::for_queries(&scheme, Isa::best(), &[&record], &[&query]);
        let windows: Vec<_> = batch.by_window(&query).map(|(_, window)| window).collect();
        for (span, score) in [(start..start + 60, 300), (90_000..90_040, 200)] {
            let holds =
                |own: &&Optimum| own.within.start <= span.start && span.end <= own.within.end;
            assert_eq!(windows.iter().filter(holds).map(|own| own.score).max(), Some(score));
        }
        assert!(windows.iter().filter(|own| own.score > 0).count() <= 4);
    }
}

#[test]
fn lanes_are_refilled_and_a_record_that_would_idle_them_is_left_out() {
    let (codes, scheme) = ([0; 50_000], scheme(Mode::Local, blosum62(11, 1)));
    let lengths = [codes.len()].into_iter().chain((1..=1000).map(|k| 4 * (k % 100 + 1)));
    let records: Vec<&[u8]> = lengths.map(|length| &codes[..length]).collect();
    let packing = Packing::worthwhile(&Plan::all(&scheme, 32)[0], &records, 0..1001, 300);
    assert_eq!(packing.ends.len(), 1000);
    assert!(packing.ends.iter().all(|end| end.record > 0 && end.column <= 202_000 / 32 + 8));
}
