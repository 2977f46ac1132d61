//! Each output format, against fixed text, its own reader or samtools.

mod common;

use common::{pipe, read, seeded};
use proptest::prelude::*;
use strandline_formats::{FormatError, Pair, PairFormat, PairWriter};
use strandline_model::{
    Alignment, Alphabet, Cigar, Matrix, Mode, Op, Path, Scheme, Scoring, Sequence, Strand,
    Substitution, TieBreak, reverse_complement,
};

type Case = (Sequence, Sequence, Alignment);

fn scheme(mode: Mode, scoring: Scoring) -> Scheme {
    Scheme { mode, scoring, tie_break: TieBreak::default() }
}

fn dna() -> Scheme {
    scheme(Mode::Local, Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap())
}

fn case(query: &str, target: &str, starts: [usize; 2], cigar: &str, score: i64) -> Case {
    let cigar = Cigar::parse(cigar).unwrap();
    let span = |start: usize, takes: fn(Op) -> bool| {
        start..start + cigar.columns().filter(|&op| takes(op)).count()
    };
    let path = Path {
        query: span(starts[0], Op::takes_query),
        target: span(starts[1], Op::takes_target),
        cigar,
    };
    let alignment = Alignment { score, strand: Strand::Forward, path: Some(path) };
    (Sequence::new("q", query), Sequence::new("t", target), alignment)
}

fn named(query: &str, target: &str, mut case: Case) -> Case {
    (case.0.name, case.1.name) = (query.into(), target.into());
    case
}

fn print(format: PairFormat, scheme: &Scheme, cases: &[Case]) -> String {
    let mut writer = PairWriter::new(Vec::new(), format, cases.iter().map(|case| &case.1)).unwrap();
    for (query, target, alignment) in cases {
        writer.write(Pair::new(query, target, alignment, scheme)).unwrap();
    }
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

/// The records that samtools gives back after a trip through BAM.
fn through_samtools(cases: &[Case]) -> Vec<String> {
    let bam =
        pipe(&["samtools", "view", "-b", "-"], print(PairFormat::Sam, &dna(), cases).as_bytes());
    let sam = String::from_utf8(pipe(&["samtools", "view", "-"], &bam)).unwrap();
    sam.lines().map(|line| line.replace('\t', " ")).collect()
}

fn reverse_case() -> Case {
    let mut case = case("GGGgcaTTC", "CAAGCTA", [3, 1], "2=1I2=1D", -4);
    case.2.strand = Strand::Reverse;
    case
}

#[test]
fn text_shows_settings_figures_and_rows() {
    let expected = "\
Query:     q (length 9)
Target:    t (length 7)
Mode:      local, dna
Scoring:   match 2, mismatch -4, gap open 4, extend 2 (a gap of length k costs open + k·extend)
Score:     -4
Strand:    - (the reverse complement of the query)
Aligned:   query 4-8, target 2-6
Identity:  4/6 (66.7%)
Gaps:      2/6 (33.3%), 2 opened

Query  8 AAtgc- 4
         || || 
Target 2 AA-GCT 6
";
    assert_eq!(print(PairFormat::Text, &dna(), &[reverse_case()]), expected);
}

#[test]
fn text_numbers_every_block_and_marks_similar_residues() {
    let blosum = Substitution::Matrix(Matrix::built_in("BLOSUM62").unwrap());
    let protein =
        scheme(Mode::Global, Scoring::new(Alphabet::Protein, blosum, 11.into(), 1.into()).unwrap());
    let target = format!("ULA{}", "G".repeat(60));
    let text = print(PairFormat::Text, &protein, &[case("UIW", &target, [0, 0], "1=2X60D", 0)]);
    assert!(text.contains("Query   1 UIW---") && text.contains("\n          |:.  "), "{text}");
    assert!(text.ends_with("Query   3 --- 3\n             \nTarget 61 GGG 63\n"), "{text}");
}

#[test]
fn text_gives_the_common_subsequence() {
    let lcs = scheme(Mode::Lcs, Scoring::lcs(Alphabet::Dna));
    let text = print(PairFormat::Text, &lcs, &[case("AcGT", "CTT", [0, 0], "1I1=1I1D1=", 2)]);
    assert!(text.contains("\nLCS:       cT\n"), "{text}");
}

#[test]
fn paf_and_fasta_show_the_reverse_strand() {
    let cases = [reverse_case()];
    let paf = "q 9 3 8 - t 7 1 6 4 6 255 NM:i:2 AS:i:-4 cg:Z:2=1I2=1D\n";
    assert_eq!(print(PairFormat::Paf, &dna(), &cases), paf.replace(' ', "\t"));
    assert_eq!(print(PairFormat::Fasta, &dna(), &cases), ">q 4-8(-)\nAAtgc-\n>t 2-6(+)\nAA-GCT\n");
}

#[test]
fn decimal_scores_stay_exact_and_a_score_alone_has_no_path_fields() {
    let substitution =
        Substitution::Uniform { matched: "1.5".parse().unwrap(), mismatch: 1.into() };
    let halves = scheme(
        Mode::Global,
        Scoring::new(Alphabet::Dna, substitution, 1.into(), 1.into()).unwrap(),
    );
    let mut cases = [case("A", "A", [0, 0], "1=", 3)];
    assert!(print(PairFormat::Paf, &halves, &cases).contains("AS:i:2\tsc:Z:1.5"));
    cases[0].2.path = None;
    let json =
        r#"{"query":"q","target":"t","query_length":1,"target_length":1,"score":1.5,"strand":"+"}"#;
    assert_eq!(print(PairFormat::Json, &halves, &cases).trim_end(), json);
    for &format in PairFormat::ALL {
        let (query, target, alignment) = &cases[0];
        let mut writer = PairWriter::new(Vec::new(), format, [target]).unwrap();
        assert_eq!(
            writer.write(Pair::new(query, target, alignment, &halves)).is_err(),
            format.needs_path()
        );
    }
}

#[test]
fn names_stay_text_in_tsv() {
    let one = || case("A", "A", [0, 0], "1=", 2);
    let tsv = print(
        PairFormat::Tsv,
        &dna(),
        &[named("=1+1", "<b>x</b>", one()), named("\"=2\"", "a\t\x1b", one())],
    );
    let names: Vec<Vec<_>> = tsv.lines().map(|line| line.split('\t').take(2).collect()).collect();
    assert_eq!(names, [["query", "target"], ["'=1+1", "<b>x</b>"], ["'\"=2\"", "a\\t\\u{1b}"]]);
}

#[test]
fn samtools_accepts_clips_strands_and_secondary_and_empty_alignments() {
    let cases = [
        case("TTTTTGATTACAGGCTT", "GATTACAGGC", [5, 0], "10=", 20),
        named("r", "u", reverse_case()),
        named("s", "v", case("acgu", "ACGTACGT", [0, 0], "4=", 8)),
        named("s", "v", case("acgu", "ACGTACGT", [0, 4], "4=", 8)),
        named("s", "w", case("acgu", "N", [0, 0], "", 0)),
        named("x", "empty", case("ACG", "", [0, 0], "3I", -10)),
        named("y", "z", case("", "ACG", [0, 0], "3D", -10)),
    ];
    let expected = [
        "q 0 t 1 60 5S10=2S * 0 0 TTTTTGATTACAGGCTT * NM:i:0 AS:i:20 MD:Z:10 cs:Z::10",
        "r 16 u 2 60 1S2=1I2=1D3S * 0 0 GAATGCCCC * NM:i:2 AS:i:-4 MD:Z:4^T0 cs:Z::2+t:2-t",
        "s 0 v 1 0 4= * 0 0 ACGT * NM:i:0 AS:i:8 MD:Z:4 cs:Z::4",
        "s 256 v 5 0 4= * 0 0 ACGT * NM:i:0 AS:i:8 MD:Z:4 cs:Z::4",
        "x 4 * 0 0 * * 0 0 ACG * AS:i:-10",
        "y 4 * 0 0 * * 0 0 * * AS:i:-10",
    ];
    assert_eq!(through_samtools(&cases), expected);
    assert_eq!(PairFormat::Sam.check_alphabet(Alphabet::Protein), Err(FormatError::ProteinSam));
}

#[test]
fn samtools_accepts_awkward_names() {
    let long = "n".repeat(300);
    let names = [
        ("@é", "=1+1"),
        ("*", "<b>"),
        ("a", "d"),
        ("b", "d"),
        ("c", "d#2"),
        ("e", "d"),
        (&long, &long),
    ];
    let cases: Vec<_> = (1..)
        .zip(names)
        .map(|(length, (query, target))| {
            named(query, target, case("A", &"A".repeat(length), [0, 0], "1=", 2))
        })
        .collect();
    let lines = through_samtools(&cases);
    let found: Vec<_> = lines
        .iter()
        .map(|line| line.split(' ').collect::<Vec<_>>())
        .map(|fields| (fields[0], fields[2]))
        .collect();
    let expected = [
        ("%40%C3%A9", "%3D1+1"),
        ("%2A", "%3Cb%3E"),
        ("a", "d"),
        ("b", "d#3"),
        ("c", "d#2"),
        ("e", "d#4"),
        (&long[..254], &long),
    ];
    assert_eq!(found, expected);
    assert!(lines[6].contains(&format!(" qn:Z:{long} ")));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_format_gives_the_alignment_back(
        runs in prop::collection::vec((prop::sample::select(vec![Op::Match, Op::Mismatch, Op::Insertion, Op::Deletion]), 1..40usize), 1..9),
        [query, target] in ["[ACGTacgtN]{400}", "[ACGTacgtN]{400}"],
        starts in [0..50usize, 0..50usize],
        (name, score, is_reverse) in (".{0,9}", -999..999i64, any::<bool>()),
    ) {
        let cigar = runs.into_iter().collect::<Cigar>().to_string();
        let mut cases = [named(&format!("q{name}"), "t", case(&query, &target, starts, &cigar, score))];
        let path = cases[0].2.path.clone().unwrap();
        let mut parts = [query[path.query.clone()].as_bytes().to_vec(), target[path.target.clone()].into()];
        if is_reverse {
            (cases[0].2.strand, parts[0]) = (Strand::Reverse, reverse_complement(&parts[0]));
        }
        let output = |format| print(format, &dna(), &cases);

        let json: serde_json::Value = serde_json::from_str(&output(PairFormat::Json)).unwrap();
        prop_assert_eq!((&json["query"], &json["cigar"]), (&format!("q{name}").into(), &cigar.clone().into()));
        prop_assert_eq!((json["score"].as_i64(), &json["query_end"]), (Some(score), &path.query.end.into()));
        let tsv = output(PairFormat::Tsv);
        let (keys, cells) = tsv.trim_end().split_once('\n').unwrap();
        for (key, cell) in keys.split('\t').zip(cells.split('\t')).skip(1) {
            prop_assert_eq!(&json[key], &serde_json::from_str(cell).unwrap_or(serde_json::Value::from(cell)));
        }
        let paf = output(PairFormat::Paf);
        prop_assert_eq!(paf.trim_end().split('\t').nth(14).and_then(|tag| tag.strip_prefix("cg:Z:")), Some(&*cigar));
        if !path.query.is_empty() && !path.target.is_empty() {
            let (blast6, sam) = (output(PairFormat::Blast6), output(PairFormat::Sam));
            let ends: Vec<usize> = blast6.split('\t').skip(6).take(4).map(|end| end.parse().unwrap()).collect();
            prop_assert_eq!(ends[2] > ends[3], is_reverse && path.target.len() > 1);
            let spans = [ends[0] - 1..ends[1], ends[2].min(ends[3]) - 1..ends[2].max(ends[3])];
            prop_assert_eq!(spans, [path.query.clone(), path.target.clone()]);
            let record: Vec<_> = sam.lines().last().unwrap().split('\t').collect();
            let unclipped: String = record[5].split_inclusive(['=', 'X', 'I', 'D', 'S']).filter(|run| !run.ends_with('S')).collect();
            prop_assert_eq!((record[1] == "16", record[3].parse(), &unclipped), (is_reverse, Ok(path.target.start + 1), &cigar));
        }

        let rows: Vec<_> = read(output(PairFormat::Fasta)).into_iter().map(|row| row.letters).collect();
        prop_assert_eq!(&rows, &parts);
        let text = output(PairFormat::Text);
        for (label, part) in ["Query ", "Target "].iter().zip(parts) {
            let row = text.lines().filter_map(|line| line.strip_prefix(label)).flat_map(str::bytes);
            prop_assert_eq!(row.filter(u8::is_ascii_alphabetic).collect::<Vec<_>>(), part);
        }
    }
}
