//! The kernel against the model's definition, and against itself however it is run.

mod brute_force;
mod cases;

use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use strandline_kernels::{Filled, Isa, Kernel, Side, Tile, Walk};
use strandline_model::{Alphabet, Cigar, CodonModel, CodonOptions, Score};

use self::brute_force::BruteForce;
use self::cases::{any_model, default_model, gap_loving_model, genes, relatives};
use crate::corridor::Corridor;
use crate::model::Codons;
use crate::{CodonKernel, Costs};

fn config(cases: u32) -> ProptestConfig {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(5), None);
    ProptestConfig { cases, rng_seed, failure_persistence, ..ProptestConfig::default() }
}

fn codes(gene: &str) -> Vec<u8> {
    Alphabet::Dna.encode(gene.as_bytes()).unwrap()
}

/// The tiles that were filled, with their outputs, by the cell before them.
type Tiles = HashMap<(usize, usize), (Tile, Filled)>;

fn fill(kernel: &CodonKernel, (height, width): (usize, usize)) -> Tiles {
    let (whole, mut tiles) = (kernel.whole(), Tiles::new());
    let cuts = |end, step| (0..end).step_by(step).chain([end]).collect::<Vec<_>>();
    let (rows, cols) = (cuts(whole.rows.end, height), cuts(whole.cols.end, width));
    let mut tops = kernel.split(&whole, Side::Top, &cols);
    for (row, mut left) in rows.windows(2).zip(kernel.split(&whole, Side::Left, &rows)) {
        for (col, top) in cols.windows(2).zip(&mut tops) {
            if top.is_some() || left.is_some() {
                let tile =
                    Tile { rows: row[0]..row[1], cols: col[0]..col[1], top: top.take(), left };
                let filled = kernel.fill(&tile);
                (*top, left) = (filled.bottom.clone(), filled.right.clone());
                tiles.insert((row[0], col[0]), (tile, filled));
            }
        }
    }
    tiles
}

fn solve(kernel: &CodonKernel, size: (usize, usize)) -> (Score, Cigar) {
    let tiles = fill(kernel, size);
    let in_tiles = tiles.values().find_map(|(_, filled)| filled.best);
    let score = in_tiles.or(kernel.edge_end().map(|end| end.score)).unwrap();
    let mut walk = Walk::new(kernel.only_end(score).unwrap(), 0);
    while !kernel.finish(&mut walk) {
        let (row, col) = (walk.cursor().row - 1, walk.cursor().col - 1);
        kernel.trace(&tiles[&(row - row % size.0, col - col % size.1)].0, &mut walk);
    }
    (-score, walk.cigar())
}

fn align(model: &CodonModel, isa: Isa, [a, b]: [&str; 2], size: (usize, usize)) -> (Score, Cigar) {
    solve(&CodonKernel::new(&Costs::new(model), isa, &codes(a), &codes(b)), size)
}

/// Checks the cost and the path of every instruction set, and returns the types on that path.
fn check_by_brute_force(model: &CodonModel, a: &str, b: &str) -> Vec<u8> {
    let (costs, brute_force) = (Costs::new(model), BruteForce::new(model, a, b));
    let solved = |isa, size| solve(&CodonKernel::new(&costs, isa, &codes(a), &codes(b)), size);
    let (cost, cigar) = solved(Isa::SCALAR, (64, 64));
    let (price, types) = brute_force.price(&cigar);
    assert_eq!([cost, price], [brute_force.distance(); 2], "{a} {b} {cigar}");
    for isa in Isa::available() {
        assert_eq!(solved(isa, (2, 3)), (cost, cigar.clone()), "{a} {b} {isa}");
    }
    types
}

#[test]
fn optima_are_those_of_brute_force_and_have_all_eleven_types() {
    let (mut runner, mut seen) = (TestRunner::new(config(1)), BTreeSet::new());
    for model in [default_model(), gap_loving_model()] {
        for _ in 0..400 {
            let [a, b] = genes("ACGT", 5).new_tree(&mut runner).unwrap().current();
            seen.extend(check_by_brute_force(&model, &a, &b));
        }
    }
    assert_eq!(seen, (1..=11).collect());
}

#[test]
fn gaps_split_no_codon_needlessly_and_lie_leftmost() {
    let cigar = |a, b| align(&default_model(), Isa::best(), [a, b], (64, 64)).1.to_string();
    assert_eq!(cigar("ATGGCTGCTGCTTGG", "ATGGCTGCTTGG"), "3=3I9=");
    assert_eq!(cigar("ATGGATTGG", "ATGGATGACTGG"), "6=3D3=");
}

#[test]
fn the_highest_costs_do_not_overflow_at_the_greatest_length() {
    let mut options = CodonOptions::default();
    let gaps = &mut options.gaps;
    (gaps.dna_open, gaps.dna_extend, gaps.protein_open, gaps.protein_extend) =
        (10_000, 10_000, 10_000, 10_000);
    let model = options.resolve().unwrap();
    let extra = Costs::new(&model).max_codons() - 2;
    let long = "ATG".to_owned() + &"CCC".repeat(extra);
    for isa in Isa::available() {
        let (cost, _) = align(&model, isa, ["ATG", &long], (64, 64));
        assert_eq!(cost, 20_000 + 40_000 * extra as Score, "{isa}");
    }
}

#[test]
fn samples_of_a_tile_are_the_costs_of_prefixes() {
    let mut runner = TestRunner::new(config(1));
    let [a, b] = relatives("ACGT", 700..701).new_tree(&mut runner).unwrap().current();
    let (costs, a, b) = (Costs::new(&gap_loving_model()), codes(&a), codes(&b));
    let kernel = CodonKernel::new(&costs, Isa::best(), &a, &b);
    let (samples, filled) = kernel.fill_sampled(&kernel.whole(), 97).unwrap();
    assert!(filled == kernel.fill(&kernel.whole()));
    let prefixes = |row: usize, col: usize| {
        let kernel = CodonKernel::new(&costs, Isa::best(), &a[..3 * row], &b[..3 * col]);
        -solve(&kernel.pruned(1), (64, 64)).0
    };
    let line = |row| (0..=b.len() / 3).step_by(97).map(|col| prefixes(row, col)).collect();
    assert_eq!(samples, (0..=a.len() / 3).step_by(97).map(line).collect::<Vec<Vec<_>>>());
}

/// Between unrelated genes, the optimum strays far from the best path that splits no codon.
#[test]
fn the_corridor_holds_every_cell_of_an_optimal_path() {
    let mut runner = TestRunner::new(config(1));
    let cases = (prop_oneof![Just(gap_loving_model()), any_model()], genes("ACGT", 500));
    for _ in 0..40 {
        let (model, [a, b]) = cases.new_tree(&mut runner).unwrap().current();
        let (costs, mut bases) = (Costs::new(&model), [0usize; 2]);
        let codons = Codons::new(&costs, &codes(&a), &codes(&b));
        let corridor = Corridor::find(&costs, &codons, Isa::best(), 1, &|| false).unwrap();
        for op in align(&model, Isa::best(), [&a, &b], (64, 64)).1.columns() {
            bases[0] += usize::from(op.takes_query());
            bases[1] += usize::from(op.takes_target());
            let [row, col] = bases.map(|bases| bases.div_ceil(3));
            assert!(corridor.meets(row..=row, col..=col), "({row}, {col}) of {a} {b}");
        }
    }
}

#[test]
fn similar_genes_leave_a_narrow_corridor() {
    let mut runner = TestRunner::new(config(1));
    let [a, b] = relatives("ACGT", 1500..1501).new_tree(&mut runner).unwrap().current();
    let (costs, a, b) = (Costs::new(&default_model()), codes(&a), codes(&b));
    let kernel = CodonKernel::new(&costs, Isa::best(), &a, &b).pruned(1);
    assert!(kernel.shape().live_cols < 300, "{:?}", kernel.shape());
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_costs_and_ambiguous_bases_agree_with_brute_force(
        model in any_model(),
        [a, b] in genes("ACGTACGTACGTACGTACGTACGTNRY", 5),
    ) {
        check_by_brute_force(&model, &a, &b);
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn borders_are_the_same_bytes_on_every_instruction_set(
        model in any_model(),
        [a, b] in relatives("ACGT", 1..200),
        size in (1usize..150, 20usize..150),
    ) {
        let (costs, a, b) = (Costs::new(&model), codes(&a), codes(&b));
        let tiles = |isa| fill(&CodonKernel::new(&costs, isa, &a, &b).pruned(1), size);
        let expected = tiles(Isa::SCALAR);
        for isa in Isa::available().into_iter().filter(|&isa| isa != Isa::SCALAR) {
            prop_assert!(tiles(isa) == expected, "{isa}");
        }
    }

    #[test]
    fn corridors_are_the_same_on_every_instruction_set(
        model in any_model(),
        [a, b] in relatives("ACGT", 100..900),
    ) {
        let costs = Costs::new(&model);
        let codons = Codons::new(&costs, &codes(&a), &codes(&b));
        let corridor = |isa| Corridor::find(&costs, &codons, isa, 1, &|| false).unwrap();
        let expected = corridor(Isa::SCALAR);
        for isa in Isa::available() {
            prop_assert!(corridor(isa) == expected, "{isa}");
        }
    }

    #[test]
    fn pruning_and_tiles_change_nothing(
        model in any_model(),
        [a, b] in prop_oneof![relatives("ACGT", 70..700), relatives("AC", 70..300)],
        size in (4usize..64, 8usize..64),
        workers in prop_oneof![3 => Just(1), 1 => Just(1000)],
    ) {
        let (costs, query, target) = (Costs::new(&model), codes(&a), codes(&b));
        let kernel = CodonKernel::new(&costs, Isa::best(), &query, &target);
        let (cost, cigar) = solve(&kernel, (64, 64));
        prop_assert_eq!(BruteForce::new(&model, &a, &b).price(&cigar).0, cost);
        let as_one_tile = fill(&kernel, (1000, 1000));
        prop_assert!(as_one_tile.values().all(|(_, filled)| filled.best == Some(-cost)));
        prop_assert_eq!(solve(&kernel.pruned(workers), size), (cost, cigar));
    }
}
