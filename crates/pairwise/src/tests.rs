//! Cutting at forced anchors, with seeds so short that chance matches and ties are common.

#[path = "../tests/exact/cases.rs"]
mod cases;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use strandline_model::{Alphabet, Mode, Scoring};
use strandline_runtime::{Engine, MpiUse, Settings, Watch, World};

use self::cases::{Case, case, config, length};
use crate::anchors::Seeds;
use crate::forced::{self, Prices};
use crate::{Options, align, kernel_of, stitch};

#[test]
fn the_pieces_join_to_the_alignment_of_the_whole() {
    let world = World::start(MpiUse::Never, Some(1)).unwrap();
    let engine = Engine::new(&world, Settings::default(), Watch::default(), &[]).unwrap();
    let (cut, skipped) = (Cell::new(0), Cell::new(0));
    let lengths = prop_oneof![8 => 0..80usize, 1 => length(900)];
    let outcome =
        TestRunner::new(config(60_000)).run(&(case(lengths), 1..9usize), |(case, length)| {
            let Case { mut scheme, query, target } = case;
            let Some(prices) = Prices::new(&scheme.scoring, length) else { return Ok(()) };
            scheme.mode = Mode::Global;
            let (options, both) = (Options::new(scheme), [&query[..], &target[..]]);
            let kernel = kernel_of(&options, None, &query, &target);
            let seeds = Seeds::of_length(length, Alphabet::Dna, &query, &target);
            let pieces = forced::pieces(&kernel, &seeds, &prices, both);

            let in_pieces: usize = pieces.iter().map(|piece| piece.rows.len()).sum();
            let forced = (query.len() - in_pieces) / length;
            cut.set(cut.get() + usize::from(forced > 0));
            skipped.set(skipped.get() + usize::from(forced < seeds.anchors.len()));
            let whole = align(&engine, &options, &query, &target).unwrap().remove(0);
            let joined = stitch::align(&engine, &options, &kernel, &pieces, both).unwrap();
            prop_assert_eq!(joined, (whole.score, whole.path));
            Ok(())
        });
    outcome.unwrap();
    assert!(cut.get() > 2000 && skipped.get() > 2000, "{cut:?} cut, {skipped:?} not everywhere");
}

#[test]
fn a_seed_costs_the_cheapest_way_to_break_it() {
    let price = |(matched, mismatch, open, extend)| {
        let scoring = Scoring::uniform(Alphabet::Dna, matched, mismatch, open, extend).unwrap();
        Prices::new(&scoring, 3).map(|prices| prices.seed)
    };
    // A mismatch, a deletion, a short insertion across two seeds, a long one, and free gaps.
    let schemes = [(2, 1, 9, 2), (9, 9, 1, 1), (1, 30, 9, 2), (1, 30, 90, 1), (1, 1, 0, 0)];
    assert_eq!(schemes.map(price), [Some(3), Some(2), Some(7), Some(6), None]);
}
