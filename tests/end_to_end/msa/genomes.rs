//! Close genomes, which go through the pairwise aligner.

use super::{Family, texts};
use crate::support::{DNA, Random};

/// Genomes with an insertion, a deletion, a run of N or missing ends, and their true rows.
fn planted() -> (Family, Vec<String>) {
    let mut random = Random::new(1, DNA);
    // The letters around each gap leave it only one place.
    let [a, b, c] = [2000, 2000, 2000].map(|length| format!("T{}T", random.sequence(length)));
    let (gap, unknown) = (|length| "-".repeat(length), "N".repeat(300));
    let rows = vec![
        format!("{a}------{b}GAGCAG{c}"),
        format!("{a}CACGAC{b}GAGCAG{c}"),
        format!("{a}CACGAC{b}------{c}"),
        format!("{a}------{}{unknown}{}GAGCAG{c}", &b[..500], &b[800..]),
        format!("{}{}------{b}GAGCAG{}{}", gap(40), &a[40..], &c[..1900], gap(102)),
        format!("{}{}{}", gap(2108), &b[100..300], gap(3710)),
        format!("{a}------{b}GAGCAG{c}"),
    ];
    (Family::of(rows.iter().map(|row| row.replace('-', "")).collect()), rows)
}

#[test]
fn planted_differences_come_back_under_any_scores() {
    let (family, rows) = planted();
    for args in ["", "--match 1 --mismatch 2", "--preset edit"] {
        assert!(texts(&family.align(args)["rows"]) == rows, "{args}");
    }
}

#[test]
fn a_distant_member_is_added_and_all_is_alike_anywhere() {
    let mut sequences = planted().0.sequences;
    sequences.push(Random::new(2, DNA).mutate(&sequences[0], 10));
    let family = Family::of(sequences);
    let rows = texts(&family.align("")["rows"]);
    let same = rows[0].bytes().zip(rows[7].bytes()).filter(|(a, b)| a == b && *a != b'-').count();
    assert!(same > 5200, "{same}");
    family.assert_same_anywhere("");
}
