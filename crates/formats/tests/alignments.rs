//! An alignment as input gives its sequences.

mod common;

use common::{error, read, records};
use strandline_formats::Reader;
use strandline_model::{Alphabet, Sequence};

const CLUSTAL: &str = "CLUSTAL W (1.83) multiple sequence alignment\n\n\nClone_1   ACGT-A 5\n\
    other     ACGTTA 6\n          **** *\n\nClone_1   CCG? 9\nother     C--A 8\n          *\n";
const STOCKHOLM: &str = "# STOCKHOLM 1.0\n#=GF ID x\n\nClone_1 ACGT.A\n#=GR Clone_1 SS <<..>>\n\
    other ACGTTA\n#=GC RF xxxxxx\n\nClone_1 CCG?\nother C--A\n//\n";
const MSF: &str = "!!NA_MULTIPLE_ALIGNMENT 1.0\n\n x.msf MSF: 10 Type: N Check: 1 ..\n\n\
     Name: Clone_1 oo Len: 10 Check: 2 Weight: 1.0\n Name: other Len: 10 Check: 3 Weight: 1.0\n\n//\n\n\
        1    6\nClone_1 ACG T.A\nother ACG TTA\n\nClone_1 CCG?\nother C~~A\n";
const NEXUS: &str = "#NEXUS\n[a note; [nested]]\nbegin data;\ndimensions ntax=2 nchar = 10;\n\
    format datatype=dna interleave gap=- matchchar=.;\nmatrix\n'Clone 1' ACGT-A [6]\nother ....T.\n\n\
    'Clone 1' CCG?\nother .--A\n;\nend;\n";
const PHYLIPS: [&str; 8] = [
    "2 10\nClone_1 ACGT-ACCG?\nother ACGTTAC--A\n",
    " 2 10\nClone 1   ACGT-ACCG?\nother     ACGTTAC--A\n",
    "2 10\nClone 1   ACGT- A\nother     ACGTT A\n\n          CCG?\n          C--A\n",
    "2 10\nClone_1 ACGT-A\nCCG?\nother ACGTTA\nC--A\n",
    "2 10 I\nClone_1 ACGT-A\nother ACGTTA\nCCG?\nC--A\n",
    "2 10\nClone_1 ACGT-A\nother ACGTTA\n\nClone_1 CCG?\nother C--A\n",
    "2 10\n\nClone_1\nACGT-ACCG?\nother\n....T..--A\n",
    "2 10\nClone 1  ACGT-ACCG?\nother  ACGTTAC--A\n",
];

#[test]
fn every_layout_gives_the_same_sequences() {
    let expected = [Sequence::new("Clone_1", "ACGTACCG?"), Sequence::new("other", "ACGTTACA")];
    let sequential = "#nexus\nbegin characters; dimensions nchar=10;\nmatrix\nClone_1\nACGT-A\nCCG?\n\
        other ACGTTAC--A;\nend;";
    let muscle = CLUSTAL.replace("CLUSTAL W", "MUSCLE");
    for text in [CLUSTAL, &muscle, STOCKHOLM, MSF, NEXUS, sequential].into_iter().chain(PHYLIPS) {
        assert_eq!(read(text), expected, "{text}");
        assert_eq!(
            read(format!("\u{feff}\n{text}\n\n").replace('\n', " \r\n")),
            expected,
            "{text}"
        );
    }
    for text in [CLUSTAL, STOCKHOLM].into_iter().chain(PHYLIPS) {
        assert_eq!(read(text.repeat(2)), [expected.clone(), expected.clone()].concat(), "{text}");
    }
}

#[test]
fn names_and_descriptions_are_kept() {
    let strict = read("2 4\nSalmo gairACGT\nH. sapiensAC-T\n");
    assert_eq!(strict, [Sequence::new("Salmo_gair", "ACGT"), Sequence::new("H._sapiens", "ACT")]);
    let twins = read("CLUSTAL\n\na AC\na GG\n#b TT\n\na A\na G\n#b T\n");
    assert_eq!(twins, read(">a\nACA\n>a\nGGG\n>#b\nTTT\n"));
    let described = read("# STOCKHOLM 1.0\n#=GS a/1-2 DE two\n#=GS a/1-2 DE lines\na/1-2 AC\n//\n");
    assert_eq!(described, read(">a/1-2 two lines\nAC\n"));
    assert_eq!(read("2 4\n>a\nACGT\n"), [Sequence::new("a", "ACGT")]);
}

#[test]
fn a_damaged_alignment_is_refused() {
    for (text, cause) in [
        (CLUSTAL.replace("other     C--A 8\n", ""), "row other has 6 columns, not 10"),
        (CLUSTAL.replace("C--A", "C%-A"), "record 2 (other): '%' is not a sequence letter"),
        ("CLUSTAL W\n".into(), "expected the rows"),
        (STOCKHOLM.replace("//\n", ""), "closing //"),
        (format!("{STOCKHOLM}>a\nAC\n"), "another format"),
        (MSF.replace("other C~~A\n", ""), "row other has 6 columns, not 10"),
        (NEXUS.replace("ntax=2", "ntax=3"), "as many rows as ntax"),
        (NEXUS.replace("dna", "standard"), "not DNA or protein"),
        (PHYLIPS[0].replace("2 10", "3 10"), "3 rows of 10 columns"),
        (PHYLIPS[2].replace("2 10", "2 99999999999"), "2 rows of 99999999999 columns"),
        ("2 3\nA A\nC C\nG G\nT T\n".into(), "put I or S"),
    ] {
        assert!(error(&text).contains(cause), "{text}: {}", error(&text));
    }
    let long = format!("CLUSTAL\n{}", "a ACGT\n\n".repeat(1000));
    let mut reader = Reader::new("in", long.as_bytes()).unwrap().with_budget(2000);
    assert!(reader.next().unwrap().unwrap_err().to_string().contains("--memory"));
}

#[test]
fn no_cut_or_lost_byte_gives_a_panic_or_a_foreign_letter() {
    for text in [CLUSTAL, STOCKHOLM, MSF, NEXUS].into_iter().chain(PHYLIPS) {
        for (before, after) in (0..text.len()).map(|at| (&text[..at], &text[at + 1..])) {
            for damaged in
                [before.to_owned(), format!("{before}{after}"), format!("{before}é{after}")]
            {
                for record in records(&damaged).unwrap_or_default() {
                    assert!(Alphabet::Protein.encode(&record.letters).is_ok(), "{damaged}");
                }
            }
        }
    }
}
