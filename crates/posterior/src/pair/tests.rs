use proptest::prelude::*;
use strandline_model::Alphabet::{self, Dna, Protein};

use super::*;
use crate::profile::{Site, profile};
use crate::sparse::{CERTAIN, CUTOFF};
use crate::tests::{AMINO_ACIDS, Dice, config};

fn profile_of(alphabet: Alphabet, letters: &[u8]) -> Profile {
    profile(alphabet, &alphabet.encode(letters).unwrap())
}

/// Holds every instruction set to the scalar twin, in one slab and in several.
fn agreed(hmm: &Hmm, query: Profile, targets: &[Profile]) -> Vec<Posteriors> {
    agreed_within(hmm, (&query, Corridor::whole(query.len())), targets)
}

fn agreed_within(hmm: &Hmm, query: (&Profile, Corridor), targets: &[Profile]) -> Vec<Posteriors> {
    let with = |targets| Query { profile: query.0, targets, corridor: query.1.clone() };
    // The second leaves lanes idle, or a whole batch.
    let queries = &[with(targets.len()), with(targets.len() / 2)];
    let mut expected = posteriors(Isa::SCALAR, hmm, queries, targets);
    for isa in Isa::available() {
        for slab_cells in [0, usize::MAX] {
            if let Some(found) = isa.run(vector::Job { hmm, queries, targets, slab_cells }) {
                assert!(found == expected, "{isa}, slabs of {slab_cells} cells");
            }
        }
    }
    expected.remove(0)
}

/// Lists every alignment that continues `path`, and adds its odds to each match and to `total`.
fn enumerate(
    hmm: &Hmm,
    pair: [&[Site]; 2],
    path: &mut Vec<[usize; 2]>,
    odds: f64,
    sums: &mut [[f64; 8]; 8],
    total: &mut f64,
) {
    let ends = |at: [usize; 2], end: usize| {
        f64::from(hmm.ends(at[0], pair[0].len())[end] * hmm.ends(at[1], pair[1].len())[end])
    };
    let gap = |length: usize| match length {
        0 => 1.0,
        _ => hmm
            .gaps
            .iter()
            .map(|gap| f64::from(gap.open * gap.extend.powi(length as i32 - 1)))
            .sum(),
    };
    let last = path.last().copied();
    let [top, left] = last.map_or([0, 0], |last| last.map(|index| index + 1));
    for (i, j) in (top..pair[0].len()).flat_map(|i| (left..pair[1].len()).map(move |j| (i, j))) {
        let step = match last {
            None => ends([i, j], 0),
            Some(_) if i > top && j > left => continue,
            Some(_) => gap(i - top + j - left),
        };
        let odds = odds * step * f64::from(hmm.match_odds(&pair[0][i], &pair[1][j]));
        path.push([i, j]);
        *total += odds * ends([i, j], 1);
        path.iter().for_each(|&[row, column]| sums[row][column] += odds * ends([i, j], 1));
        enumerate(hmm, pair, path, odds, sums, total);
        path.pop();
    }
}

#[test]
fn extreme_odds_neither_overflow_nor_underflow() {
    let hmm = Hmm::new(Protein);
    let runs = |runs: &[(u8, usize)]| {
        let letters: Vec<u8> =
            runs.iter().flat_map(|&(letter, count)| vec![letter; count]).collect();
        profile_of(Protein, &letters)
    };
    let targets = [
        runs(&[(b'W', 400)]),
        runs(&[(b'D', 400)]),
        runs(&[(b'W', 100), (b'D', 700), (b'C', 50)]),
        runs(&[(b'W', 1)]),
    ];
    agreed(&hmm, runs(&[(b'W', 150), (b'C', 50), (b'F', 200)]), &targets);
}

/// While the first copy is being swept, the decoy outweighs it by far more than an `f32` can span.
#[test]
fn a_better_start_elsewhere_does_not_hide_the_best_alignment() {
    let (hmm, mut dice) = (Hmm::new(Protein), Dice(2));
    let [head, tail, spacer] = [300, 500, 50].map(|length| dice.letters(AMINO_ACIDS, length));
    let worn: Vec<u8> = head
        .iter()
        .enumerate()
        .map(|(i, &letter)| if i % 2 == 0 { letter } else { b'X' })
        .collect();
    let query = profile_of(Protein, &[&head[..], &tail].concat());
    let found = agreed(&hmm, query, &[profile_of(Protein, &[worn, tail, spacer, head].concat())]);
    let sure = found[0].matches().filter(|m| m.row == m.column && m.level > CERTAIN / 10 * 9);
    assert!(sure.count() > 780);
}

/// Columns for the sites of a `profile`, with a few long gaps.
fn columns_of(profile: &Profile, dice: &mut Dice) -> Vec<u32> {
    let step = |column: &mut u32, _| {
        *column += 1 + if dice.below(60) == 0 { dice.below(90) as u32 } else { 0 };
        Some(*column)
    };
    profile.iter().scan(0, step).collect()
}

#[test]
fn a_corridor_keeps_the_matches_near_the_earlier_alignment_and_no_others() {
    let (hmm, mut dice) = (Hmm::new(Protein), Dice(3));
    let domain = dice.letters(AMINO_ACIDS, 120);
    let (query, twice) = (profile_of(Protein, &domain), [profile_of(Protein, &domain.repeat(2))]);
    let sure_diagonals = |corridor| {
        let found = agreed_within(&hmm, (&query, corridor), &twice);
        let sure = found[0].matches().filter(|m| m.level > CERTAIN / 10 * 9);
        sure.map(|m| m.column - m.row).collect::<Vec<_>>()
    };
    let around =
        |first| Corridor::around(&Vec::from_iter(first..first + 120), &[(0..240).collect()], 32);
    assert_eq!(sure_diagonals(Corridor::whole(120)), []);
    assert_eq!(sure_diagonals(around(25)), [0; 120]);
    assert_eq!(sure_diagonals(around(95)), [120; 120]);
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn vectors_give_those_bits_in_a_corridor_too(
        seed: u64, length in 0..300usize, count in 1..6usize, percent in 0..60usize, few_letters: bool,
    ) {
        let (hmm, mut dice) = (Hmm::for_clusters(Protein), Dice(seed));
        let letters = if few_letters { b"WWWWC" } else { AMINO_ACIDS };
        let query = dice.letters(letters, length);
        let target = |_| profile_of(Protein, &dice.descendant(letters, &query, percent).0);
        let (targets, query): (Vec<_>, _) = ((0..count).map(target).collect(), profile_of(Protein, &query));
        let columns: Vec<_> = targets.iter().map(|target| columns_of(target, &mut dice)).collect();
        let corridor = Corridor::around(&columns_of(&query, &mut dice), &columns, 16);
        agreed_within(&hmm, (&query, corridor), &targets);
    }

    #[test]
    fn posteriors_are_those_of_listing_every_alignment(query in "[ACDFWY]{1,7}", target in "[ACDFWY]{1,7}") {
        let hmm = Hmm::new(Protein);
        let [query, target] = [query, target].map(|letters| profile_of(Protein, letters.as_bytes()));
        let (mut sums, mut total) = ([[0.0; 8]; 8], 0.0);
        enumerate(&hmm, [&query, &target], &mut Vec::new(), 1.0, &mut sums, &mut total);
        let mut levels = [[None; 8]; 8];
        agreed(&hmm, query, &[target])[0].matches().for_each(|m| levels[m.row][m.column] = Some(m.level));
        for (sum, level) in sums.as_flattened().iter().zip(levels.as_flattened()) {
            let exact = sum / total * f64::from(CERTAIN);
            match *level {
                Some(level) => prop_assert!((exact - f64::from(level)).abs() < 0.51, "{} {}", exact, level),
                None => prop_assert!(exact < f64::from(CUTOFF), "{}", exact),
            }
        }
    }

    #[test]
    fn vectors_give_the_bits_of_the_scalar_twin(
        seed: u64, length in 0..130usize, count in 1..20usize, percent in 0..100usize, dna: bool,
    ) {
        let alphabet = if dna { Dna } else { Protein };
        let (hmm, letters, mut dice) = (Hmm::new(alphabet), alphabet.letters(), Dice(seed));
        let query = dice.letters(letters, length);
        let target = |_| {
            let [start, flank] = [dice.below(length / 2 + 1), dice.below(40)];
            profile_of(alphabet, &[dice.descendant(letters, &query[start..], percent).0, dice.letters(letters, flank)].concat())
        };
        let targets: Vec<_> = (0..count).map(target).collect();
        agreed(&hmm, profile_of(alphabet, &query), &targets);
    }
}
