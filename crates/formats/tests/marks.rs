//! Marks for an unknown letter, a gap, a stop or the end of an entry, as their makers mean them.

mod common;

use common::{error, logged, read};
use strandline_formats::{Slices, detect_alphabet, read_matrix};
use strandline_model::{Alphabet, Sequence};

/// Each record as `name:letters`, and the log.
fn shown(text: &str) -> (String, String) {
    let show = |record: &Sequence| format!("{}:{}", record.name, record.letters.escape_ascii());
    logged(|| read(text).iter().map(show).collect::<Vec<_>>().join(" "))
}

#[test]
fn a_question_mark_is_an_unknown_letter_of_either_alphabet() {
    for (letters, alphabet, unknown) in
        [("ACGTTGCA??GTCAGGCTAACGT", Alphabet::Dna, b'N'), ("MKL??????EF", Alphabet::Protein, b'X')]
    {
        let records = read(format!(">a\n{letters}\n"));
        assert_eq!(records, [Sequence::new("a", letters)]);
        assert_eq!(detect_alphabet(&[("in", 1, &records)]).unwrap(), alphabet);
        assert_eq!(alphabet.code(b'?'), alphabet.code(unknown));
    }
}

#[test]
fn each_mark_is_read_with_one_warning() {
    for (text, expected, warning) in [
        (">a\n~~AC_GT::A!!C\n", "a:ACGTAC", "gaps removed"),
        (">a\n!!ATG---AAA\n!CCC\n! a note\n!note\n", "a:ATGAAACCC", "gaps removed"),
        (">a\nMKL#EF+PQ$\n", "a:MKL*EF*PQ*", "read as stops"),
        (">a\nACGTT*GCAGT*\n>b\nMKLEF*\n", "a:ACGTTGCAGT b:MKLEF*", "'*' in DNA"),
        (">a\nMKL\n#MKTAYIAKQRE\nEF\n", "a:MKLEF", "line 3 is skipped as a comment"),
        (">a\nMKTAYIAKQR.ISFVKSHFSRQ\n", "a:MKTAYIAKQR*ISFVKSHFSRQ", "read as a stop"),
        ("MKTAYIAKQR.ISF.\n", "in:MKTAYIAKQR*ISF*", "read as a stop"),
        (">a\nMKL.EF.\n>b\nMKL..\n", "a:MKL*EF* b:MKL**", "read as a stop"),
        (">a\nMKL.EF\n>b\nMKLAEF\n", "a:MKLEF b:MKLAEF", "write '*' for a stop and '-' for a gap"),
        (">a\nMKL.E-F\n>b\nMK...LE\n>c\nE\n", "a:MKLEF b:MKLE c:E", "gaps removed"),
        (">a\nACG.TTGCA\n", "a:ACGTTGCA", "gaps removed"),
    ] {
        let (found, log) = shown(text);
        assert_eq!(found, expected);
        assert!(log.lines().count() == 1 && log.contains(warning), "{text:?}: {log}");
    }
}

#[test]
fn the_end_of_an_entry_is_no_letter() {
    for (text, expected) in [
        (">a\nACGT\n//\n\n>b\nGG\n//\n", "a:ACGT b:GG"),
        (
            ">P1;a\nA protein\nMKL*E\n F*\nC;Species: none\n\n>P1;b\n\nM(K,L)/E*\n",
            "a:MKL*EF b:MKLE",
        ),
        (">DL;a\nsome DNA\nACGT*\n", "a:ACGT"),
        (">XX;a\nunknown\nACGT*\n", "a:ACGT"),
        (">N1;size=5\nACGT\nAC\n", "N1;size=5:ACGTAC"),
        ("; first\n;\nONE\nACGT\nAC1\n; second\nTWO\nGGCC2\n", "ONE:ACGTAC TWO:GGCC"),
        (";; MASE\n;\nseq_a\nACGTACGTACGT\n;\nseq_b\nACGT\n", "seq_a:ACGTACGTACGT seq_b:ACGT"),
        (";; MASE\n;\nMAN\nMKLEF\n;\nFLY\nMKL\n", "MAN:MKLEF FLY:MKL"),
        ("; no name\nMKVLA\nHWLEK\n", "in:MKVLAHWLEK"),
        (
            "!!NA_SEQUENCE 1.0\nA title\n\na  Length: 6  Type: N  Check: 1 ..\n\n 1 ACGT AC\n\n\
             !!NA_SEQUENCE 1.0\n\nb  Length: 2  Type: N  Check: 2 ..\n 1 GG\n",
            "a:ACGTAC b:GG",
        ),
    ] {
        assert_eq!(shown(text), (expected.to_owned(), String::new()), "{text:?}");
    }
    assert_eq!(read(">P1;a\nA protein\nMKL*\n")[0].description, "A protein");
}

#[test]
fn a_mark_out_of_place_is_an_error() {
    for (text, cause) in [
        (">read\nACGTACGT\n+\nIIIIFFFF\n", "line 3: '+' is not a sequence letter"),
        (">a\nA$CGTTGCAGTCA\n", "'$' is not a sequence letter"),
        (">a\nMKLEF # a remark\n", "'#' is not a sequence letter"),
        ("gene_a\nMKLEF\ngene_b\nMKLEF\n", "start it with >"),
        (">a\nACGT\n//\nACGT\n", "line 4: looks like a sequence with no header"),
        (">P1;a\nA protein\nMKL\n", "expected a * at the end"),
        (">P1;a\n\nMKL*\n>b\nMKL\n", "another format"),
        ("a  Length: 6  Check: 1 ..\n 1 ACGT\n", "4 letters, but the record declares 6"),
        ("#mega\n!Title x;\n#a\nACGT\n#b\nACGA\n", "a MEGA file"),
    ] {
        assert!(error(text).contains(cause), "{text:?}: {}", error(text));
    }
}

#[test]
fn a_dot_means_the_same_wherever_the_slices_are_cut() {
    for (second, last) in [("MKLE", "MK*LF"), ("MKLEF", "MKLF")] {
        let text =
            format!(">a.1\nMKLEF\n>b.1\n{second}\n{}>z\nMK.LF\n", ">c.1\nMKLEF\n".repeat(20_000));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &text).unwrap();
        let slices = Slices::open(&file, usize::MAX).unwrap();
        let sliced: Vec<_> =
            slices.flat_map(|slice| slice.unwrap().parse("in").unwrap().records).collect();
        assert!(sliced == read(text));
        assert_eq!(sliced.last(), Some(&Sequence::new("z", last)));
    }
}

#[test]
fn a_nul_in_a_matrix_is_told_of_the_matrix() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for padding in [0, 1000] {
        std::fs::write(&file, format!("#{}\n  A C\nA 1 \0-1\nC -1 1\n", " ".repeat(padding)))
            .unwrap();
        let message = read_matrix(&file).unwrap_err().to_string();
        assert!(message.contains("NUL") && message.contains("substitution matrix"), "{message}");
        assert!(!message.contains("FASTA"), "{message}");
    }
}
