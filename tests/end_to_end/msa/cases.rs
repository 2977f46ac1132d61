//! Degenerate families, plain answers, and bad input.

use super::{Family, METHODS, relatives, texts};
use crate::support::reference::Scoring;
use crate::support::{DNA, PROTEIN, Random};

fn family(sequences: &[&str]) -> Family {
    Family::of(sequences.iter().map(ToString::to_string).collect())
}

#[test]
fn degenerate_families_come_back_in_input_order() {
    let families: [&[&str]; 8] = [
        &["MKVLEE"],
        &["MKVLEE", "", "MKLEE"],
        &["", "ACGT"],
        &["", "", ""],
        &["WWWW", "PPPPPPP", "EE"],
        &["A", "C", "A"],
        &["ACGUnnRY", "acgtNNry", "AC"],
        &["HWLEKNFSKRUKKTRLAG*", "hwlOJBZX", "XXXX"],
    ];
    for family in families.map(family) {
        METHODS.iter().for_each(|method| drop(family.align(&format!("--method {method}"))));
        family.align("--method ccs --mesh 9x9 --iterations 2 -o run.h5");
    }
}

#[test]
fn identical_records_need_no_gap() {
    let family = family(&["MKVLEEWWKPLLA"; 45]);
    for method in METHODS {
        assert_eq!(family.align(&format!("--method {method}"))["alignment_length"], 13, "{method}");
    }
}

#[test]
fn every_method_finds_a_plain_deletion() {
    let rows = ["MKWCHEYFPDGNRQIWCHMST", "MKWCHEYF----RQIWCHMST", "MKWCHEYFPDGNRQVWCHMST"];
    let family = Family::of(rows.map(|row| row.replace('-', "")).into());
    for method in METHODS {
        assert_eq!(texts(&family.align(&format!("--method {method}"))["rows"]), rows, "{method}");
    }
}

#[test]
fn the_score_is_the_sum_over_all_pairs_of_rows() {
    let family = Family::of(relatives(&mut Random::new(1, DNA), 25, 80));
    let Scoring { pair, open, extend } = Scoring::dna(3, 2, 5, 1);
    let pair_score = |upper: &str, lower: &str| {
        let mut columns: Vec<_> = upper.bytes().zip(lower.bytes()).collect();
        columns.retain(|&column| column != (b'-', b'-'));
        let gaps = |&(a, b): &(u8, u8)| (a == b'-', b == b'-');
        let run_score = |run: &[(u8, u8)]| match gaps(&run[0]) {
            (false, false) => run.iter().map(|&(a, b)| pair(a, b)).sum(),
            _ => -open - extend * run.len() as i64,
        };
        columns.chunk_by(|a, b| gaps(a) == gaps(b)).map(run_score).sum::<i64>()
    };
    for method in METHODS {
        let scoring = "--match 3 --mismatch 2 --gap-open 5 --gap-extend 1";
        let result = family.align(&format!("--method {method} {scoring}"));
        let rows = texts(&result["rows"]);
        let pairs = (0..rows.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let expected: i64 = pairs.map(|(a, b)| pair_score(&rows[a], &rows[b])).sum();
        assert_eq!(result["score"], expected, "{method}");
    }
}

#[test]
fn an_alignment_is_taken_as_input_from_a_pipe() {
    let family = Family::of(relatives(&mut Random::new(2, PROTEIN), 12, 90));
    let aligned = family.launch("").stdout();
    assert!(aligned.contains('-'));
    family.sandbox.write("aligned.fa", &aligned);
    assert_eq!(family.sandbox.msa("-").stdin("aligned.fa").stdout(), aligned);
}

#[test]
fn bad_jobs_are_refused_with_a_remedy_and_spoil_nothing() {
    let family = family(&["MKVLEE", "MKLEE"]);
    let input = family.sandbox.read("family.fa");
    for (args, words) in [
        ("--alphabet dna", &["family.fa", "s0"][..]),
        ("--mesh 2x2", &["--method taylor"]),
        ("--speeds 1,2", &["--speeds", "1 rank"]),
        ("-o family.fa", &["overwrite an input"]),
        ("--guide-tree ./family.fa", &["overwrite an input", "--guide-tree"]),
        ("--guide-tree missing/tree", &["missing/tree", "--guide-tree"]),
        ("--guide-tree run.h5 -o ./run.h5", &["-o goes there too"]),
        ("--method itm --gap-open 9999999 --gap-extend 9999999", &["too large", "divide"]),
    ] {
        family.launch(args).run().assert_error(&[2], words);
    }
    assert_eq!(family.sandbox.list("."), ["family.fa"]);
    assert_eq!(family.sandbox.read("family.fa"), input);
}

#[test]
fn a_refusal_names_a_budget_that_is_enough() {
    // What the program and its libraries take besides.
    const ALLOWANCE: u64 = 32 << 20;
    let family = Family::of(relatives(&mut Random::new(3, DNA), 3, 6000));
    for method in ["tree", "consistency", "itm"] {
        let launch =
            |budget: &str| family.launch(&format!("-t 1 --method {method} --memory {budget}"));
        let refused = launch("1").run();
        refused.assert_error(&[2], &["raise --memory"]);
        let advice = refused.stderr.split_once("needs about ").unwrap().1;
        let mebibytes: u64 = advice.split_once(" MiB").unwrap().0.parse().unwrap();
        let (outcome, peak) = launch(&format!("{mebibytes}M")).run_measuring_memory();
        outcome.success();
        assert!(peak < (mebibytes << 20) + ALLOWANCE, "{method}: {peak} bytes under {mebibytes}M");
    }
}
