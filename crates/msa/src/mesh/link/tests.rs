use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strandline_kernels::AffineKernel;
use strandline_model::{Alphabet, Mode, Scheme, TieBreak};

use super::*;

fn codes() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(0..3u8, 0..70)
}

fn scoring() -> impl Strategy<Value = Scoring> {
    let uniform = |[matched, mismatch, open, extend]: [i64; 4]| {
        Scoring::uniform(Alphabet::Dna, matched, mismatch, open, extend).unwrap()
    };
    [0..6i64, 0..9, 0..9, 0..3].prop_map(uniform)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn without_gaps_on_offer_the_path_is_optimal(
        scoring in scoring(), anchor in codes(), joiner in codes(),
    ) {
        let path = align(&scoring, Isa::SCALAR, [&anchor, &joiner], &vec![false; anchor.len() + 1], &mut Vec::new());
        let scheme = Scheme { mode: Mode::Global, scoring, tie_break: TieBreak::default() };
        let kernel = AffineKernel::new(&scheme, Isa::SCALAR, &anchor, &joiner);
        let optimum = kernel.global_score(0..anchor.len(), 0..joiner.len());
        prop_assert_eq!(path.score(&scheme.scoring, &anchor, &joiner), optimum);
    }

    #[test]
    fn every_instruction_set_and_block_size_finds_the_scalar_path(
        scoring in scoring(), anchor in codes(), joiner in codes(), gaps: u128, block in 1..20usize,
    ) {
        let opens = (0..=anchor.len()).map(|row| (gaps >> row & 1) as i32 * scoring.gap_open());
        let link = Link { scoring: &scoring, anchor: &anchor, joiner: &joiner, opens: opens.collect() };
        let expected = link.path(Isa::SCALAR, 100, &mut Vec::new());
        for isa in Isa::available() {
            prop_assert_eq!(&link.path(isa, block, &mut Vec::new()), &expected, "{}", isa);
        }
    }
}

#[test]
fn a_gap_on_offer_draws_the_joiners_extra_letters() {
    let scoring = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
    let [anchor, joiner] = [&b"CAAT"[..], b"CAAAT"].map(|row| Alphabet::Dna.encode(row).unwrap());
    let path = |has_gap| {
        align(&scoring, Isa::best(), [&anchor, &joiner], has_gap, &mut Vec::new()).to_string()
    };
    assert_eq!(path(&[false; 5]), "1=1D3=");
    assert_eq!(path(&[false, false, false, true, false]), "3=1D1=");
}

#[test]
fn the_largest_scores_that_fit_do_not_overflow() {
    let scoring = Scoring::uniform(Alphabet::Dna, 4_000_000, 4_000_000, 0, 4_000_000).unwrap();
    let longest = (0..).take_while(|&length| fits(&scoring, length)).last().unwrap();
    assert_eq!(longest, 102);
    for isa in Isa::available() {
        let path = align(&scoring, isa, [&[0; 102], &[1; 102]], &[false; 103], &mut Vec::new());
        assert_eq!(path.to_string(), "102X");
        let path = align(&scoring, isa, [&[0; 102], &[0; 102]], &[false; 103], &mut Vec::new());
        assert_eq!(path.to_string(), "102=");
    }
}
