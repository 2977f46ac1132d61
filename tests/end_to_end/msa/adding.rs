//! `--add` and `--keep-length`.

use super::{Family, columns, relatives, texts};
use crate::support::{DNA, PROTEIN, Random, reverse_complement};

const GIVEN: &str = ">a\nMKWVTFISLL--FSSAYSRG-VFRRDAHKSE\n>b\nMKWVTFISLLCPFSSAYSRG-VFRRDTHKSE\n";

fn added(sequences: &[&str]) -> Family {
    let family = Family::of(sequences.iter().map(|&own| own.into()).collect());
    family.sandbox.write("given.fa", GIVEN);
    family
}

#[test]
fn new_columns_are_shared_or_with_keep_length_left_out() {
    let inserted = "MKWVTFISLLFSSAYSRGVFRRNNNQDAHKSE";
    let family = added(&[inserted, "ISLLCPFSSAY", inserted, ""]);
    let result = family.launch("--add given.fa").alignment();
    let expected = [
        "MKWVTFISLL--FSSAYSRG-VFRR----DAHKSE",
        "MKWVTFISLLCPFSSAYSRG-VFRR----DTHKSE",
        "MKWVTFISLL--FSSAYSRG-VFRRNNNQDAHKSE",
        "------ISLLCPFSSAY------------------",
        "MKWVTFISLL--FSSAYSRG-VFRRNNNQDAHKSE",
        "-----------------------------------",
    ];
    assert_eq!(
        (texts(&result["rows"]), result["given_rows"].as_u64()),
        (expected.map(String::from).into(), Some(2))
    );

    let kept = || family.launch("--add given.fa --keep-length");
    assert_eq!(
        texts(&kept().alignment()["rows"]),
        expected.map(|row| [&row[..25], &row[29..]].concat())
    );
    kept().run().assert_warning(&["record 1 (s0) and 1 more", "8 inserted letter(s)"]);
    family.assert_exported("--add given.fa --keep-length");
}

#[test]
fn given_rows_keep_their_columns_in_any_format_and_anywhere() {
    for (alphabet, length, format) in
        [(PROTEIN, 80, "clustal"), (DNA, 200, "stockholm"), (DNA, 4500, "fasta")]
    {
        let mut random = Random::new(4, alphabet);
        let old = Family::of(relatives(&mut random, 4, length));
        let new = Family::of(old.sequences.iter().map(|own| random.mutate(own, 2)).collect());
        new.sandbox.write("given", old.launch("--format").arg(format).stdout());
        let (given, rows) =
            (texts(&old.align("")["rows"]), texts(&new.launch("--add given").alignment()["rows"]));

        let mut used: Vec<usize> = rows[..4].iter().flat_map(|row| columns(row)).collect();
        used.sort_unstable();
        used.dedup();
        let squeezed = |row: &String| String::from_iter(used.iter().map(|&at| &row[at..=at]));
        assert!(rows[..4].iter().map(squeezed).eq(given), "{format}");
        for (index, letters) in new.sequences.iter().enumerate() {
            assert_eq!(&rows[4 + index].replace('-', ""), letters);
            let pairs = rows[index].bytes().zip(rows[4 + index].bytes());
            let same = pairs.filter(|(a, b)| a == b && *a != b'-').count();
            assert!(100 * same > 85 * letters.len(), "{format}: {same}");
        }
        new.assert_same_anywhere("--add given");
    }
}

#[test]
fn the_given_rows_decide_the_strand() {
    let row = Random::new(5, DNA).sequence(200);
    let family = Family::of(vec![reverse_complement(&row); 3]);
    family.sandbox.fasta("given.fa", &[("given", &row)]);
    assert_eq!(
        texts(&family.launch("--add given.fa --strand both").alignment()["rows"]),
        [&row[..]; 4]
    );
}

#[test]
fn rows_that_are_no_alignment_are_refused_and_an_input_is_not_overwritten() {
    let family = added(&["MKWV"]);
    family.sandbox.write("ragged.fa", ">a\nMKWV\n>b\nMKV\n");
    family.launch("--add ragged.fa").run().assert_error(&[2], &["ragged.fa", "b", "3", "4"]);
    family.launch("--add given.fa -o given.fa").run().assert_error(&[2], &["given.fa"]);
    assert_eq!(family.sandbox.read("given.fa"), GIVEN.as_bytes());
}
