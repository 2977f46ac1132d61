//! Telling DNA from protein.

mod common;

use common::logged;
use strandline_formats::{detect_alphabet, encode};
use strandline_model::Alphabet::{self, Dna, Protein};
use strandline_model::Sequence;

fn detect(queries: &[&str], targets: &[&str]) -> Result<Alphabet, String> {
    let records =
        |all: &[&str]| all.iter().map(|&letters| Sequence::new("x", letters)).collect::<Vec<_>>();
    detect_alphabet(&[("q.fa", 1, &records(queries)), ("t.fa", 1, &records(targets))])
        .map_err(|error| error.to_string())
}

#[test]
fn clear_cases_are_silent_and_close_ones_are_logged() {
    let cases = [
        ("ACGT", "acgu", Dna, false),
        ("ATGAYCTAA", "ATGACCTAA", Dna, false),
        ("ACGTXXXXXXNNNN", "ACGTRYSWKMBDHVN", Dna, false),
        ("HWLEKNFSKRUKKTRLAG", "OJBZ*", Protein, false),
        ("", "MKLE", Protein, false),
        ("MKVA", "MKLE", Protein, false),
        ("", "", Dna, false),
        ("ATGAYCTAA", "ATGAYCTAA", Dna, true),
        ("WWWWWWWWWWWW", "WWWWWWWWWWWW", Protein, true),
    ];
    for (query, target, alphabet, is_close) in cases {
        let (found, log) = logged(|| detect(&[query], &[target]));
        assert_eq!(
            (found, log.contains("--alphabet")),
            (Ok(alphabet), is_close),
            "{query} {target}"
        );
    }
}

#[test]
fn dna_against_protein_names_both() {
    let message = detect(&["MKLE"], &["", "ACGT"]).unwrap_err();
    assert!(
        message.starts_with("t.fa: record 2 (x): is DNA, but q.fa: record 1 (x) is protein"),
        "{message}"
    );
    assert!(detect(&["ACGT", "MKLE"], &[]).is_err());
    assert_eq!(detect(&["MKLE"], &["MKLE", "GATTACA", "HWLE"]), Ok(Protein));
}

#[test]
fn a_stray_letter_in_dna_is_pointed_out() {
    let letters = "ACGTACGTACLTACGTACGT";
    assert_eq!(detect(&[letters], &["ACGT"]), Ok(Dna));
    assert_eq!(
        encode(Dna, "db.fa", 12, &Sequence::new("P1", letters)).unwrap_err().to_string(),
        "db.fa: record 12 (P1): letter 11 is 'L', which is not DNA; correct it, or try --alphabet protein"
    );
}
