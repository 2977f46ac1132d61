//! Seeded schemes, and pairs of the kinds that strain kernels and pruning.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use strandline_model::{
    Alphabet, Ambiguity, MAX_SCORE, Matrix, Mode, Scheme, Scoring, Substitution,
};

pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_time: 20_000,
        ..Default::default()
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub scheme: Scheme,
    pub query: Vec<u8>,
    pub target: Vec<u8>,
}

fn plain_scoring() -> impl Strategy<Value = Scoring> {
    let cost = || prop_oneof![6 => 0..5i64, 3 => 0..40i64, 1 => 0..3000i64, 1 => Just(i64::from(MAX_SCORE))];
    let uniform = (select(Alphabet::ALL), cost(), cost(), cost(), cost());
    let built_in = select(Matrix::built_in_names().collect::<Vec<_>>())
        .prop_map(|name| Matrix::built_in(name).unwrap());
    let lopsided = prop::collection::vec(-9..9, 16).prop_map(|scores| {
        let row = |(letter, row): (char, &[i32])| {
            format!("{letter} {} {} {} {}\n", row[0], row[1], row[2], row[3])
        };
        Matrix::parse(
            "lopsided",
            &format!(
                "A C G T\n{}",
                "ACGT".chars().zip(scores.chunks(4)).map(row).collect::<String>()
            ),
        )
        .unwrap()
    });
    prop_oneof![
        Just(Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap()),
        uniform.prop_map(|(alphabet, m, x, open, extend)| Scoring::uniform(
            alphabet, m, x, open, extend
        )
        .unwrap()),
        (prop_oneof![built_in, lopsided], cost(), cost()).prop_map(|(matrix, open, extend)| {
            Scoring::new(
                matrix.alphabet(),
                Substitution::Matrix(matrix),
                open.into(),
                extend.into(),
            )
            .unwrap()
        }),
    ]
}

/// Half have a second gap piece, which is dearer to open and seldom as dear to extend.
fn scoring() -> impl Strategy<Value = Scoring> {
    let second_piece = prop::option::of((prop_oneof![1..6i64, 1..60i64, Just(18)], 0..4i64));
    let penalty = (0..3i64).prop_map(|penalty| Ambiguity::Penalty(penalty.into()));
    let ambiguity = prop::option::of(prop_oneof![penalty, Just(Ambiguity::Iupac)]);
    (plain_scoring(), second_piece, ambiguity).prop_map(|(mut scoring, second_piece, ambiguity)| {
        if let Some((dearer, quarters)) = second_piece {
            let open = (scoring.gap_cost(1) + dearer).min(MAX_SCORE.into());
            let extend = scoring.least_gap_extend() * quarters / 4;
            scoring = scoring.with_second_gap_piece(open.into(), extend.into()).unwrap();
        }
        ambiguity.into_iter().try_fold(scoring, Scoring::with_ambiguity).unwrap()
    })
}

fn scheme() -> impl Strategy<Value = Scheme> {
    let order = Just(vec!["diag", "up", "left"]).prop_shuffle();
    (select(Mode::ALL), scoring(), order).prop_map(|(mode, scoring, order)| {
        let scoring = if mode == Mode::Lcs { Scoring::lcs(scoring.alphabet()) } else { scoring };
        Scheme { mode, scoring, tie_break: order.join(",").parse().unwrap() }
    })
}

/// A length up to `longest`, often beside a multiple of a lane or tile size.
pub fn length(longest: usize) -> impl Strategy<Value = usize> {
    let beside_a_power =
        (0..=longest.ilog2(), 0..3usize).prop_map(|(power, near)| (1 << power) + near - 1);
    prop_oneof![0..=longest, beside_a_power]
}

/// What happens to a stretch of the query on its way to being the target.
#[derive(Clone, Copy, Debug)]
enum Event {
    Delete,
    Repeat,
    Move,
    Reverse,
    Scramble,
    /// It becomes a run of an ambiguity code.
    Mask,
    /// A copy of it is put in anywhere.
    Scatter,
}

/// Related pairs, with repeats, long gaps and rearrangements, and some unrelated ones.
pub fn case(lengths: impl Strategy<Value = usize>) -> impl Strategy<Value = Case> {
    let events = select(vec![
        Event::Delete,
        Event::Repeat,
        Event::Move,
        Event::Reverse,
        Event::Scramble,
        Event::Mask,
        Event::Scatter,
    ]);
    let events = prop::collection::vec((events, any::<Index>(), any::<Index>(), 0..6u32), 0..6);
    (scheme(), lengths, any::<u64>(), 0..8u64, events).prop_map(
        |(scheme, length, seed, kind, events)| {
            let mut state = seed | 1;
            let mut random = move |below: usize| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                (state >> 33) as usize % below
            };
            let all_letters = scheme.scoring.alphabet().letters().len();
            let letters = [1, 2, 4, 4, 4, all_letters][random(6)];
            let period = if kind == 0 { 1 + random(40) } else { length.max(1) };
            let unit: Vec<u8> = (0..period).map(|_| random(letters) as u8).collect();
            let query: Vec<u8> = unit.into_iter().cycle().take(length).collect();

            let one_change_in = if kind == 1 { 1 } else { [5, 30, 1000][random(3)] };
            let mut target = Vec::new();
            for &code in &query {
                match random(one_change_in) {
                    0 => target
                        .extend((0..[0, 1, 1, 1, 2][random(5)]).map(|_| random(letters) as u8)),
                    _ => target.push(code),
                }
            }
            for (event, start, length, halvings) in events {
                let start = start.index(target.len() + 1);
                let stretch = start..start + (length.index(target.len() - start + 1) >> halvings);
                match event {
                    Event::Delete => drop(target.drain(stretch)),
                    Event::Repeat => drop(target.splice(start..start, target[stretch].to_vec())),
                    Event::Move => target[..stretch.end].rotate_right(stretch.len()),
                    Event::Reverse => target[stretch].reverse(),
                    Event::Mask => target[stretch].fill(all_letters as u8 - 1),
                    Event::Scatter => {
                        let place = random(target.len() + 1);
                        drop(target.splice(place..place, target[stretch].to_vec()));
                    }
                    Event::Scramble => target[stretch].fill_with(|| random(letters) as u8),
                }
            }
            if random(2) == 0 {
                Case { scheme, query, target }
            } else {
                Case { scheme, query: target, target: query }
            }
        },
    )
}
