//! The bounds, with seeds so short that chance hits and ties are common.

#[path = "../tests/exact/cases.rs"]
mod cases;
#[path = "../tests/exact/reference.rs"]
mod reference;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use strandline_model::{Alphabet, Ambiguity, Mode, Op, Path, Scheme, Score, Scoring, TieBreak};
use strandline_runtime::{Engine, Settings, Watch, World};
use strandline_simd::Isa;

use self::cases::{Case, case, config, length};
use self::reference::Reference;
use crate::ceiling::{Ceiling, Prices};
use crate::chain::{Chain, Point};
use crate::detours::{Detours, Round};
use crate::hits::Hits;
use crate::loss::Losses;
use crate::piece::Piece;
use crate::route::Route;
use crate::survey::Survey;
use crate::sweep::{Seed, Sweep};
use crate::tolls::Tolls;
use crate::workers::Workers;
use crate::{Options, whole_kernel};

/// The cells of a path, each with the score up to it.
fn cells(case: &Case, path: &Path) -> Vec<(Point, Score)> {
    let scoring = &case.scheme.scoring;
    let mut cells = vec![((path.query.start, path.target.start), 0)];
    for &(op, length) in path.cigar.runs() {
        for done in 0..length {
            let ((row, col), score) = cells[cells.len() - 1];
            let earned = match op {
                Op::Match | Op::Mismatch => scoring.pair(case.query[row], case.target[col]).into(),
                _ => scoring.gap_cost(done) - scoring.gap_cost(done + 1),
            };
            let next = (row + usize::from(op.takes_query()), col + usize::from(op.takes_target()));
            cells.push((next, score + earned));
        }
    }
    cells
}

/// An optimal path crosses each piece between its pinned corners, in its strip and above its floors.
fn assert_within(pieces: &[Piece], losses: &Losses, cells: &[(Point, Score)]) {
    let place = |corner| cells.iter().position(|&(cell, _)| cell == corner).expect("it is forced");
    for piece @ Piece { rows, cols, pinned, .. } in pieces {
        let first = if pinned[0] { place((rows.start, cols.start)) } else { 0 };
        let last = if pinned[1] { place((rows.end, cols.end)) } else { cells.len() - 1 };
        let (strip, floors) = (piece.strip(losses), piece.floors(losses).collect::<Vec<_>>());
        for &((row, col), score) in &cells[first..=last] {
            assert!(strip.contains(&(col as i64 - row as i64)), "{piece:?} at {row}, {col}");
            assert!(score - cells[first].1 >= floors[row - rows.start], "{piece:?} at {row}");
        }
    }
}

/// Runs `check` on cases whose seeds of `k` letters have a price, and counts those that it confirms.
fn count_priced(cases: u32, check: impl Fn(&Engine, &Case, usize, usize) -> bool) -> usize {
    let world = World::local(1).unwrap();
    let mut settings = Settings::default();
    settings.tile = Some((40, 24));
    let engine = Engine::new(&world, settings, Watch::default(), &[]).unwrap();
    let (lengths, confirmed) = (prop_oneof![12 => 1..90usize, 1 => length(400)], Cell::new(0));
    let inputs = (case(lengths), 2..7usize, 2..8usize);
    let outcome = TestRunner::new(config(cases)).run(&inputs, |(case, k, chained)| {
        let losses = Losses::new(&case.scheme, [&case.query, &case.target]);
        if losses.seed_price(2, 0) > 0 && !case.query.is_empty() && !case.target.is_empty() {
            confirmed.set(confirmed.get() + usize::from(check(&engine, &case, k, chained)));
        }
        Ok(())
    });
    outcome.unwrap();
    confirmed.get()
}

#[test]
fn the_pieces_hold_every_optimal_path_and_join_to_the_first() {
    let cut = count_priced(30_000, |engine, case, k, chained| {
        let (options, workers) = (Options::new(case.scheme.clone()), Workers::All(engine));
        let both = [&case.query[..], &case.target[..]];
        let mut survey = Survey::new(&options, both);
        let chain = Chain::of_length(chained, workers, Alphabet::Dna, both).unwrap();
        let route = Route::along(workers, &survey.small, &survey.losses, &chain, true).unwrap();
        let Some(route) = route else { return false };
        survey.route = route;
        let Survey { losses, route, .. } = &survey;
        let reference = Reference::new(&case.scheme, &case.query, &case.target);
        let paths = reference.paths(6);

        let mut pieces = vec![Piece::whole(losses, route)];
        for k in [k + 1, k] {
            let round = Round { k, bucket: 1 << (chained % 4), wants_cuts: true };
            let parts = |piece| {
                Detours::new((workers, options.isa), losses, route, piece, round).unwrap().parts()
            };
            pieces = pieces.into_iter().flat_map(|piece| parts(piece).unwrap()).collect();
            paths.iter().for_each(|path| assert_within(&pieces, losses, &cells(case, path)));
        }
        let parts = engine.in_parts(&whole_kernel(&options, None, both), true).unwrap();
        let joined = survey.stitch((engine, &parts), &pieces).unwrap();
        assert_eq!((joined.score, Some(&joined.into_path())), (reference.score(), paths.first()));
        pieces.len() > 1
    });
    assert!(cut > 1000, "only {cut} were cut");
}

#[test]
fn a_strand_is_beaten_only_by_a_higher_score() {
    let tight = count_priced(20_000, |engine, case, k, _| {
        let losses = Losses::new(&case.scheme, [&case.query, &case.target]);
        let reference = Reference::new(&case.scheme, &case.query, &case.target);
        let against = |score: Score| {
            let route = Route { runs: Vec::new(), loss: losses.best(0..case.query.len()) - score };
            let whole = Piece::whole(&losses, &route);
            let round = Round { k, bucket: 1, wants_cuts: false };
            Detours::new((Workers::All(engine), Isa::best()), &losses, &route, whole, round)
                .unwrap()
                .parts()
        };
        let pieces = against(reference.score()).expect("a tie is not beaten");
        reference
            .paths(3)
            .iter()
            .for_each(|path| assert_within(&pieces, &losses, &cells(case, path)));
        reference.score() < losses.best(0..case.query.len())
            && against(reference.score() + 1).is_none()
    });
    assert!(tight > 50, "the bound was the optimum only {tight} times");
}

/// For each seed, the least loss up to it of any chain of hits, with exact tolls.
fn least_of_every_chain(losses: &Losses, k: usize, seeds: &[Seed]) -> Vec<Score> {
    let (price, extend) = (losses.seed_price(k, 0), losses.scoring().least_gap_extend());
    let tilted = losses.seed_price(k, extend).min(losses.seed_price(k, -extend));
    let mut chains: Vec<(Score, i64, Score)> = Vec::new();
    let pass = |(step, seed): (Score, &Seed)| {
        let earlier = chains.clone();
        for diagonal in seed.hits.iter().map(|&col| i64::from(col) - seed.row as i64) {
            let after = |&(last, from, lost): &(Score, i64, Score)| {
                let (missed, shift) = (step - last - 1, (diagonal - from).abs());
                lost + (missed * price).max(missed * tilted + shift * extend)
            };
            chains.push((step, diagonal, earlier.iter().map(after).fold(step * price, Score::min)));
        }
        let ends = chains.iter().map(|&(last, _, lost)| lost + (step - last) * price);
        ends.fold((step + 1) * price, Score::min)
    };
    (0..).zip(seeds).map(pass).collect()
}

#[test]
fn every_instruction_set_sweeps_alike_and_proves_no_more_than_exact_tolls() {
    let tight = count_priced(3000, |_, case, k, bits| {
        let both @ [query, target] = [&case.query[..], &case.target[..]];
        let (losses, k) = (Losses::new(&case.scheme, both), k.max(query.len() / 100));
        let hits = Hits::new(k, both, 0..target.len(), 0);
        let strip = -(query.len() as i64)..=target.len() as i64;
        let seed = |number: usize| {
            let hits = hits.of(number, strip.clone()).filter(|hits| hits.len() < 12)?;
            Some(Seed { row: number * k, hits, anchor: None, has_tolls: true })
        };
        let seeds: Vec<Seed> = (0..query.len() / k).filter_map(seed).take(20).collect();
        let tolls = Tolls::new(&losses, k, 1 << (bits - 2));
        let sweep = Sweep { seeds: &seeds, tolls: &tolls, strip: &strip, backwards: false };
        let least = sweep.least(Isa::SCALAR);
        Isa::available().into_iter().for_each(|isa| assert_eq!(sweep.least(isa), least));

        let exact = least_of_every_chain(&losses, k, &seeds);
        let least: Vec<Score> = (0..seeds.len()).map(|seed| least.after(seed, 0)).collect();
        assert!(least.iter().zip(&exact).all(|(least, exact)| least <= exact));
        let missed = seeds.iter().filter(|seed| seed.hits.is_empty()).count() as Score;
        least.last().is_some_and(|&least| least > missed * tolls.price)
    });
    assert!(tight > 50, "tolls proved something only {tight} times");
}

#[test]
fn no_optimal_path_rises_above_the_ceiling_and_none_is_pruned_by_it() {
    let tight = count_priced(10_000, |engine, case, _, slack| {
        let scheme = Scheme { mode: Mode::Global, ..case.scheme.clone() };
        let Some(prices) = Prices::new(&scheme.scoring) else { return false };
        let (options, both) = (Options::new(scheme), [&case.query[..], &case.target[..]]);
        let losses = Losses::new(&options.scheme, both);
        let reference = Reference::new(&options.scheme, &case.query, &case.target);
        let (score, paths) = (reference.score(), reference.paths(6));
        let loss = losses.best(0..case.query.len()) - score + (slack / 6) as Score;
        let route = Route { runs: Vec::new(), loss };
        let whole = Piece::whole(&losses, &route);
        let kernel = whole.kernel(&options, &losses, &route);
        let parts = engine.in_parts(&kernel, true).unwrap();
        let ceiling = Ceiling::new(&parts, options.isa, prices, &losses, &whole).unwrap();

        let room = |(cell, so_far)| ceiling.after([cell; 2]) - (score - so_far);
        let least_room = paths.iter().flat_map(|path| cells(case, path)).map(room).min().unwrap();
        assert!(least_room >= 0);
        let after = |cells| ceiling.after(cells);
        let kernel = kernel.under_ceiling(&after, case.target.len());
        assert_eq!(parts.fill(&kernel, (0, 0)).unwrap().paths(6).unwrap(), paths);
        room(((0, 0), 0)) == 0
    });
    assert!(tight > 50, "the ceiling was the optimum only {tight} times");
}

#[test]
fn a_seed_costs_the_cheapest_way_to_break_it() {
    let price = |mode, scoring, target: &[u8]| {
        let scheme = Scheme { mode, scoring, tie_break: TieBreak::default() };
        Losses::new(&scheme, [&[0], target]).seed_price(3, 0)
    };
    let uniform = |(matched, mismatch, open, extend)| {
        Scoring::uniform(Alphabet::Dna, matched, mismatch, open, extend).unwrap()
    };
    // A mismatch, a deletion, a short insertion across two seeds, a long one, and free gaps.
    let schemes = [(2, 1, 9, 2), (9, 9, 1, 1), (1, 30, 9, 2), (1, 30, 90, 1), (1, 1, 0, 0)];
    assert_eq!(schemes.map(|scores| price(Mode::Global, uniform(scores), &[0])), [3, 2, 7, 6, 0]);
    // Leaving it out, and pairing it with three ambiguity codes.
    assert_eq!(price(Mode::Overlap, uniform((1, 30, 9, 2)), &[0]), 3);
    let neutral = uniform((1, 30, 9, 2)).with_ambiguity(Ambiguity::Penalty(0.into())).unwrap();
    assert_eq!([0, 4].map(|code| price(Mode::Global, neutral.clone(), &[code])), [7, 3]);
}
