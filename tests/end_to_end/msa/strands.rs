//! Members from the other strand.

use serde_json::json;

use super::{Family, relatives, texts};
use crate::support::{DNA, Random, reverse_complement};

/// Five relatives and a fragment, and the same with some of them `reversed`.
fn families(reversed: &[usize]) -> [Family; 2] {
    let mut sequences = relatives(&mut Random::new(1, DNA), 5, 500);
    sequences.push(sequences[1][100..200].into());
    let mut mixed = sequences.clone();
    reversed.iter().for_each(|&index| mixed[index] = reverse_complement(&mixed[index]));
    [sequences, mixed].map(Family::of)
}

#[test]
fn the_minority_is_turned_and_marked_whichever_it_is() {
    for reversed in [&[0][..], &[2], &[4, 5], &[1, 2, 3]] {
        let [plain, mixed] = families(reversed);
        let result = mixed.launch("--strand both").alignment();
        assert_eq!(
            (&result["rows"], &result["reversed"]),
            (&plain.align("")["rows"], &json!(reversed))
        );
        for (index, description) in texts(&result["descriptions"]).iter().enumerate() {
            assert_eq!(description == "[reverse complement]", reversed.contains(&index));
        }
    }
}

#[test]
fn without_the_flag_a_warning_names_the_record() {
    let [plain, mixed] = families(&[2]);
    mixed.launch("").run().assert_warning(&["record 3 (s2)", "--strand both"]);
    assert_eq!(plain.launch("").run().success().stderr, "");
    assert_eq!(plain.launch("--strand both").stdout(), plain.launch("").stdout());

    let mut random = Random::new(2, DNA);
    let strangers = Family::of((0..200).map(|_| random.sequence(60)).collect());
    assert_eq!(strangers.launch("").run().success().stderr, "");
}

#[test]
fn relatives_that_share_no_kmers_are_turned_too() {
    // The pieces of the short family fill the lanes, and in the long one the reference does.
    for (length, part) in [(600, 600), (6000, 300)] {
        let mut random = Random::new(3, DNA);
        let ancestor = random.sequence(length);
        // Every fourth base differs from the ancestor's, and from that of each other member.
        let relative = |offset: usize| {
            let base = |(at, base)| match (at % 4 == offset, base) {
                (false, _) => base,
                (true, 'A') => 'C',
                (true, _) => 'A',
            };
            ancestor[..part].char_indices().map(base).collect::<String>()
        };
        let mut sequences =
            Vec::from_iter([ancestor.clone()].into_iter().chain((0..4).map(relative)));
        [2, 3].into_iter().for_each(|at| sequences[at] = reverse_complement(&sequences[at]));
        let family = Family::of(sequences);
        assert_eq!(family.launch("--strand both").alignment()["reversed"], json!([2, 3]));
        family.launch("").run().assert_warning(&["record 3 (s2) and 1 more", "--strand both"]);
        family.assert_same_anywhere("--strand both");
    }
}

#[test]
fn the_result_file_and_the_report_know_what_was_turned() {
    let [_, mixed] = families(&[2]);
    mixed.assert_exported("--strand both");
    assert_eq!(mixed.sandbox.result("run.h5")["/msa/reversed"], json!([2]));
    mixed.sandbox.strandline("report run.h5 -o report.html").stdout();
    let page = String::from_utf8(mixed.sandbox.read("report.html")).unwrap();
    assert!(page.contains("1 record(s) were turned: s2.") && page.contains("Aligned by NUC.4.4"));
}

#[test]
fn proteins_have_no_other_strand() {
    let run = Family::of(vec!["MKWVTFISLLE".into()]).launch("--strand both").run();
    run.assert_error(&[2], &["drop --strand"]);
}
