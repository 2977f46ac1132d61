use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// A matrix with any costs and any left edge, which notes its rows as they are finished.
#[derive(Clone, Debug)]
struct Noted {
    open_down: Cost,
    free_pair: Option<Cost>,
    columns: Vec<[Cost; 3]>,
    steps: Vec<Step>,
    rows: Vec<(Edge, Vec<Cost>)>,
}

impl Problem for Noted {
    fn open_down(&self) -> Cost {
        self.open_down
    }

    fn free_pair(&self) -> Option<Cost> {
        self.free_pair
    }

    fn pairs(&self, symbol: usize) -> impl Iterator<Item = Cost> {
        self.columns.iter().map(move |costs| costs[symbol])
    }

    fn step(&self, row: usize) -> Step {
        self.steps[row]
    }

    fn finished(&mut self, _: usize, right: Edge, cells: &[Cost]) {
        self.rows.push((right, cells.to_vec()));
    }
}

/// The right edge, `D` and `F` of every row, computed in two sweeps.
fn solve(mut problem: Noted, isa: Isa) -> Vec<(Edge, Vec<Cost>, Vec<Cost>)> {
    let (rows, columns) = (problem.steps.len(), problem.columns.len());
    let mut sweeper = Sweeper::new(isa, columns, 0, 5);
    sweeper.sweep(&mut problem, 0..rows / 2);
    sweeper.sweep(&mut problem, rows / 2..rows);
    let layout = sweeper.layout();
    let read = |(right, row): (Edge, Vec<Cost>)| {
        let bests = (0..=columns).map(|column| layout.best(&row, column)).collect();
        (right, bests, (1..=columns).map(|column| layout.down(&row, column)).collect())
    };
    problem.rows.into_iter().map(read).collect()
}

fn step() -> impl Strategy<Value = Step> {
    (0..3usize, 0..9, -40..9, -40..40).prop_map(|(symbol, open_across, best, across)| Step {
        symbol,
        open_across,
        left: Edge { best, across },
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_instruction_set_finds_the_scalar_cells(
        open_down in 0..9, free_pair in prop::option::of(-6..3),
        columns in vec([-6..9, -6..9, -6..9], 1..70), steps in vec(step(), 1..30),
    ) {
        let problem = Noted { open_down, free_pair, columns, steps, rows: Vec::new() };
        let expected = solve(problem.clone(), Isa::SCALAR);
        prop_assert_eq!(expected.len(), problem.steps.len());
        for isa in Isa::available() {
            prop_assert_eq!(&solve(problem.clone(), isa), &expected, "{}", isa);
        }
    }
}
