//! GenBank and EMBL records, their coding sequences, and decks.

mod common;

use common::{error, logged, read, seeded};
use proptest::prelude::*;
use strandline_formats::{Coding, Deck, Reader};
use strandline_model::Sequence;

const FEATURES: &str = r#"     gene            1..12
                     /gene="other"
     CDS             join(1..3,
                     7..12)
                     /note="a note that wraps onto
                     /transl_table=5"
                     /gene="abc"
                     /protein_id="P1.1"
                     /product="made-up
                     protein"
     CDS             complement(join(13..15,19..21))
                     /transl_table=2
     CDS             <1..>9
                     /codon_start=2
                     /locus_tag="partial"
     CDS             join(Z1.1:1..3,4..6)
     CDS             1..99
     CDS             1..6
                     /pseudo
"#;

fn genbank() -> String {
    format!(
        "LOCUS       TOY   21 bp  DNA\nDEFINITION  A toy\n            record.\nACCESSION   T1 T2\n\
         VERSION     T1.3\nFEATURES             Location/Qualifiers\n{FEATURES}ORIGIN\n        \
         1 atgcccaaat aattagggca t\n//\n"
    )
}

fn embl() -> String {
    let features: String = FEATURES.lines().map(|line| format!("FT{}\n", &line[2..])).collect();
    format!(
        "ID   T1; SV 3; linear; DNA; 21 BP.\nXX\nAC   T1;\nDE   A toy\nDE   record\n{features}\
         SQ   Sequence 21 BP;\n     atgcccaaat aattagggca t   21\n//\n"
    )
}

fn coding(text: &str) -> Result<Vec<Coding>, String> {
    Reader::new("in.gb", text.as_bytes()).unwrap().read_coding().map_err(|error| error.to_string())
}

#[test]
fn a_flat_file_gives_the_record_that_fasta_does() {
    let fasta = ">T1.3 A toy record\natgcccaaataattagggcat\n";
    for text in [genbank(), embl()] {
        assert_eq!(read(&text), read(fasta));
        assert_eq!(read(text.replace("//\n", "")), read(fasta));
        assert_eq!(read(format!("Release 1\n{text}").repeat(2)), read(fasta.repeat(2)));
    }
    assert_eq!(read(genbank().replace("T1 T2", ".").replace("T1.3", "."))[0].name, "TOY");
}

#[test]
fn a_flat_file_without_all_of_its_sequence_is_refused() {
    let text = genbank();
    let annotation = text.split("ORIGIN").next().unwrap();
    let cases = [
        (format!("{annotation}CONTIG      join(Z1.1:1..21)\n//\n"), "only a CONTIG list"),
        (format!("{annotation}ORIGIN\n//\n"), "no sequence"),
        (annotation.to_owned(), "cut off"),
        (format!("{annotation}{text}"), "cut off"),
        (text.replace(" t\n//\n", ""), "cut off"),
        (text.replace(" t\n", "\n"), "20 letters, but the record declares 21"),
    ];
    for (text, cause) in cases {
        let message = error(text);
        assert!(
            message.starts_with("in.fa: record 1 (T1.3)") && message.contains(cause),
            "{message}"
        );
    }
    assert!(error(format!("{text}>a\nAC\n")).contains("one format per file"));
}

#[test]
fn coding_sequences_are_spliced_and_put_in_frame() {
    for text in [genbank(), embl()] {
        let (found, log) = logged(|| coding(&text).unwrap());
        let summary: Vec<_> = found
            .iter()
            .map(|cds| {
                (
                    &*cds.sequence.name,
                    str::from_utf8(&cds.sequence.letters).unwrap(),
                    cds.genetic_code,
                )
            })
            .collect();
        assert_eq!(
            summary,
            [
                ("P1.1", "atgaaataa", Some(1)),
                ("T1.3_cds2", "atgtaa", Some(2)),
                ("partial", "tgccca", Some(1))
            ]
        );
        assert_eq!(found[0].aliases, ["P1.1", "abc"]);
        assert_eq!(found[0].sequence.description, "made-up protein");
        assert_eq!(log.matches("is skipped").count(), 3, "{log}");
    }
}

#[test]
fn only_a_record_without_cds_features_is_taken_whole() {
    let whole = &coding(">a\nATGTAA\n").unwrap()[0];
    assert_eq!((&whole.sequence, whole.genetic_code), (&Sequence::new("a", "ATGTAA"), None));
    let nested = format!("     CDS  {}1..3\n", "join(".repeat(100_000));
    assert!(coding(&genbank().replace(FEATURES, &nested)).unwrap_err().contains("none of its CDS"));
}

fn with_cds(topology: &str, feature: &str, letters: &str) -> String {
    let length = letters.replace(' ', "").len();
    let feature = feature.replace('\n', "\n                     ");
    format!(
        "LOCUS       p {length} bp DNA {topology}\nFEATURES\n     CDS             {feature}\n\
         ORIGIN\n        1 {letters}\n//\n"
    )
}

#[test]
fn a_feature_may_pass_the_origin_of_a_circle() {
    for (location, letters) in [("13..6", "atggctggttaa"), ("complement(13..6)", "ttaaccagccat")] {
        let found = coding(&with_cds("circular", location, "ggttaacccc ccatggct")).unwrap();
        assert_eq!(found[0].sequence.letters, letters.as_bytes());
    }
    assert!(coding(&with_cds("linear", "13..6", "ggttaacccc ccatggct")).is_err());
}

#[test]
fn a_recoded_stop_is_placed_in_the_spliced_gene() {
    for (feature, letters, description) in [
        ("3..14\n/transl_except=(pos:6..8,aa:Sec)", "ccatgtgaaaataa", "(pos:4..6,aa:Sec)"),
        (
            "complement(join(1..4,7..14))\n/transl_except=(pos:complement(join(4,7..8)),\naa:Pyl)",
            "ttacggtatttcat",
            "(pos:7..9,aa:Pyl)",
        ),
        ("1..7\n/transl_except=(pos:7,aa:TERM)\n/transl_except=(pos:1..3,aa:Met)", "ctgaaat", ""),
    ] {
        let found = coding(&with_cds("linear", feature, letters)).unwrap().remove(0).sequence;
        let tag = format!("[transl_except={description}]");
        assert_eq!(found.description, if description.is_empty() { "" } else { &tag });
    }
}

#[test]
fn a_locus_that_runs_into_the_length_is_parted_from_it() {
    for name in ["NODE_1_length_180_cov_12.345678", "contig180", "12345678901234567"] {
        let text =
            format!("LOCUS       {name}180 bp   DNA linear\nORIGIN\n{}\n//\n", "a".repeat(180));
        assert_eq!(read(text)[0].name, name);
    }
}

fn deck(text: &str) -> Result<Deck, String> {
    Deck::read("deck", text.as_bytes(), 1 << 20).map_err(|error| error.to_string())
}

#[test]
fn a_pair_deck_gives_two_sequences() {
    let deck = deck("2\r\nGACG GA\r\n TTAG\r\n\r\n1 ! lines\r\nGATCGGAATAG").unwrap();
    assert_eq!(deck.query, Sequence::new("s", "GACGGATTAG"));
    assert_eq!(deck.targets, [Sequence::new("t", "GATCGGAATAG")]);
}

#[test]
fn a_bad_deck_is_refused_with_its_line() {
    let cases = [
        (">a\nACGT\n", "line 1: expected the first line count"),
        ("2\nAC\n1\nAC\n", "line 3: expected another line of sequence"),
        ("1\nAC\nGT\n1\nAC\n", "line 3: expected the second line count"),
        ("1\nAC\n1\nAC\nGT\n", "line 5: expected the end"),
        ("1\nAC\n4\n1\nAC\n", "line 6: expected the second repeat count"),
        ("1\nAC\n9999999999\n1\nAC\n1\n", "line 3: the sequence is longer than the limit"),
        ("1\nAC\n1\n1\nAC\n1000\n1000\n", "line 7: the input expands past the memory budget"),
        ("1\nAC\n1\n1\nAC\n1\n9999999999\n", "line 7: more copies than the limit"),
    ];
    for (text, cause) in cases {
        let message = deck(text).unwrap_err();
        assert!(message.starts_with(&format!("deck: {cause}")), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_database_deck_repeats_and_copies(
        first in prop::collection::vec("[ACGT]{1,80}", 1..4),
        second in prop::collection::vec("[ACGT]{1,80}", 1..4),
        [a, b, copies] in [1..5usize, 1..5usize, 1..5usize],
        processors in "(60 1\n|60\n1\n)?",
    ) {
        let card = |lines: &[String], times| format!("{}\n{}\n{times}\n", lines.len(), lines.join("\n"));
        let deck = deck(&format!("{}{}{copies}\n{processors}", card(&first, a), card(&second, b))).unwrap();
        let copy = |number| Sequence::new(format!("s{number}"), second.concat().repeat(b));
        prop_assert_eq!(deck.query, Sequence::new("t", first.concat().repeat(a)));
        prop_assert_eq!(deck.targets, (1..=copies).map(copy).collect::<Vec<_>>());
    }
}
