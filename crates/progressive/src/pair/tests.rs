//! The grid, against a search that tries every gap.

use proptest::collection::vec;
use proptest::prelude::*;
use strandline_model::Alphabet;
use strandline_simd::Isa;

use super::*;
use crate::Options;
use crate::scores::Scores;
use crate::tests::{random, seeded};
use crate::workspace::{Pool, Workspace};

/// The profile of rows in which `-` is a gap, less its empty columns.
fn profile(scores: &Scores, rows: &[Vec<u8>]) -> Profile {
    let width = rows.iter().map(Vec::len).max().unwrap();
    let has = |row: &[u8], at: usize| row.get(at).is_some_and(|&letter| letter != b'-');
    let used: Vec<usize> = (0..width).filter(|&at| rows.iter().any(|row| has(row, at))).collect();
    let letters: Vec<Vec<u8>> =
        rows.iter().map(|row| row.iter().copied().filter(|&l| l != b'-').collect()).collect();
    let sequences = &scores.encode(&letters.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let weights = (1..=rows.len()).map(|row| 1.0 / row as f32).collect();
    let family =
        Family { sequences, weights, scores, isa: Isa::SCALAR, workspaces: &Pool::default() };
    let mut profile = Profile::blank(used.len());
    for (index, row) in rows.iter().enumerate() {
        profile.add(&family, index, (0..used.len()).filter(|&place| has(row, used[place])));
    }
    profile
}

fn whole(profile: &Profile) -> Side<'_> {
    Side { columns: profile.columns.iter().collect(), weight: profile.weight }
}

/// The score of pairing `[i, j]` next after `before`, if the recurrence allows that.
fn step(problem: &Problem, before: Option<[usize; 2]>, [i, j]: [usize; 2]) -> f32 {
    let Problem { rows, cols, scores, .. } = problem;
    let gap = match before {
        None if i == 0 || j == 0 => rows[i].lead + cols[j].lead,
        Some([k, l]) if [k + 1, l + 1] == [i, j] => 0.0,
        Some([k, l]) if k + 1 == i => -rows[k].split * (cols[l].open + cols[j - 1].close),
        Some([k, l]) if l + 1 == j => -cols[l].split * (rows[k].open + rows[i - 1].close),
        _ => f32::NEG_INFINITY,
    };
    let col = cols[j].column;
    let gain = |(kind, weight): (usize, f32)| {
        let odds: f32 = col.present().map(|(other, share)| share * scores.odds[kind][other]).sum();
        weight * problem.gain(odds / col.filled, col.filled)
    };
    gap + rows[i].column.present().map(gain).sum::<f32>()
}

fn ending(problem: &Problem, [i, j]: [usize; 2]) -> f32 {
    let on_edge = i + 1 == problem.rows.len() || j + 1 == problem.cols.len();
    if on_edge { problem.rows[i].trail + problem.cols[j].trail } else { f32::NEG_INFINITY }
}

fn optimum(problem: &Problem) -> f32 {
    let mut found: Vec<([usize; 2], f32)> = Vec::new();
    for pair in (0..problem.rows.len()).flat_map(|i| (0..problem.cols.len()).map(move |j| [i, j])) {
        let earlier = found.iter().filter(|([k, l], _)| *k < pair[0] && *l < pair[1]);
        let scores = earlier.map(|&(before, score)| score + step(problem, Some(before), pair));
        found.push((pair, scores.fold(step(problem, None, pair), f32::max)));
    }
    found.iter().map(|&(pair, score)| score + ending(problem, pair)).fold(f32::MIN, f32::max)
}

fn gapped_rows() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let row = vec(proptest::sample::select(&b"WWCCGGYX--"[..]), 0..50);
    vec(row.prop_map(|row| [b"M", &row[..]].concat()), 1..4)
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn the_pairs_are_optimal_for_any_instruction_set_and_memory(a in gapped_rows(), b in gapped_rows()) {
        let scores = &Scores::new(&Options::new(Alphabet::Protein).scoring);
        let (a, b) = (profile(scores, &a), profile(scores, &b));
        let [rows, cols] = &[&a, &b].map(|profile| costs::places(scores, &whole(profile), Ends::CHEAP));
        let problem = Problem { rows, cols, scores, scale: 1.0 / (a.weight * b.weight) };
        let memory = &mut Workspace::default();
        let pairs = grid::best_pairs(&problem, Isa::SCALAR, KEPT_CELLS, memory);

        let steps = pairs.windows(2).map(|two| step(&problem, Some(two[0]), two[1]));
        let ends = step(&problem, None, pairs[0]) + ending(&problem, pairs[pairs.len() - 1]);
        prop_assert!((ends + steps.sum::<f32>() - optimum(&problem)).abs() < 0.01);
        for isa in Isa::available() {
            for kept in [0, KEPT_CELLS] {
                prop_assert_eq!(&grid::best_pairs(&problem, isa, kept, memory), &pairs, "{}", isa);
            }
        }
    }
}

#[test]
fn rare_insertions_open_no_gaps_but_align_with_each_other() {
    let scores = &Scores::new(&Options::new(Alphabet::Protein).scoring);
    let mut rows = vec![b"M-K-W-V-T-F-I-S-L-H----D-P-E-Y-Q".to_vec(); 40];
    rows.push(b"MGKGWGVGTGFGIGSGLGHGCWCDGPGEGYGQ".to_vec());
    let crowd = profile(scores, &rows);
    let workspaces = &Pool::default();
    let family =
        Family { sequences: &[], weights: Vec::new(), scores, isa: Isa::best(), workspaces };
    // Its `W` and `K` have changed places, and free gaps would pair the `W`s.
    let newcomer = profile(scores, &[b"MWKVTFISLHCWDPEYQ".to_vec()]);
    let path = align(&family, [&crowd, &newcomer]);
    assert_eq!(path.width(), 32);
    let places = path.select(1, &Vec::from_iter(0..32));
    assert_eq!(places, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 21, 23, 25, 27, 29, 31]);
}

#[test]
fn the_logarithm_is_close_to_the_true_one() {
    for value in (1..5000).map(|step| step as f32 / 300.0) {
        assert!((costs::log2(value) - value.log2()).abs() < 0.003, "{value}");
    }
}

#[test]
fn anchors_follow_the_main_diagonals_and_ignore_a_moved_block() {
    let scores = &Scores::new(&Options::new(Alphabet::Dna).scoring);
    let [a, b, moved] =
        [(1500, 1), (1500, 2), (300, 3)].map(|(length, seed)| random(b"ACGT", length, seed));
    let rows = profile(scores, &[[&a[..], &moved, &b].concat()]);
    let cols = profile(scores, &[[&moved[..], &a, &b].concat()]);
    let found = anchors::find(scores, [&whole(&rows), &whole(&cols)]);
    assert!(found.len() >= 18, "{found:?}");
    assert!(found.iter().all(|&[i, j]| if i < 1500 { j == i + 300 } else { i >= 1800 && j == i }));
}
