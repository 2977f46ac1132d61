//! VCF, rows in the target's coordinates, and SAM's tags and flags, against their real readers.

mod common;

use common::{logged, pipe, read, seeded};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use strandline_formats::{BlockWriter, Differences, Pair, PairFormat, TextBlock, reference_row};
use strandline_model::{
    Alignment, Alphabet, Mode, Op, Path, Scheme, Scoring, Sequence, Strand, TieBreak,
    reverse_complement,
};

#[derive(Clone, Debug)]
struct Case {
    query: Sequence,
    number: usize,
    target: Sequence,
    alignment: Alignment,
}

/// The alignment with these two rows. In the query's, a space is a place that it does not reach.
fn case([query_name, target_name]: [&str; 2], [query, target]: [&str; 2], strand: Strand) -> Case {
    let columns = query.bytes().zip(target.bytes()).filter(|&(own, _)| own != b' ');
    let cigar = columns.map(|column| match column {
        (b'-', _) => (Op::Deletion, 1),
        (_, b'-') => (Op::Insertion, 1),
        (a, b) if Alphabet::Dna.code(a) == Alphabet::Dna.code(b) => (Op::Match, 1),
        _ => (Op::Mismatch, 1),
    });
    let (cigar, start) = (cigar.collect(), query.len() - query.trim_start().len());
    let mut letters = query.replace([' ', '-'], "").into_bytes();
    if strand == Strand::Reverse {
        letters = reverse_complement(&letters);
    }
    let mut path = Path { query: 0..letters.len(), target: start..start, cigar };
    let tally = path.cigar.tally();
    path.target.end += tally.columns - tally.insertions;
    Case {
        query: Sequence::new(query_name, letters),
        number: 0,
        target: Sequence::new(target_name, target.replace('-', "")),
        alignment: Alignment { score: tally.matches as i64, strand, path: Some(path) },
    }
}

/// Forward alignments, each of a query of its own: two names and two rows, between `|`.
fn cases(all: &[&str]) -> Vec<Case> {
    let one = |(number, text): (usize, &&str)| {
        let parts: Vec<_> = text.split('|').collect();
        Case { number, ..case([parts[0], parts[1]], [parts[2], parts[3]], Strand::Forward) }
    };
    all.iter().enumerate().map(one).collect()
}

/// The output, which must not depend on the size of the blocks.
fn print(format: PairFormat, cases: &[Case]) -> String {
    let scoring = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
    let scheme = Scheme { mode: Mode::Local, scoring, tie_break: TieBreak::default() };
    let [whole, single] = [cases.len(), 1].map(|size| {
        let (mut out, mut writer) = (Vec::new(), BlockWriter::default());
        for block in cases.chunks(size) {
            let pairs = block.iter().map(|own| {
                let mut pair = Pair::new(&own.query, &own.target, &own.alignment, &scheme);
                pair.query_number = Some(own.number);
                pair
            });
            writer.write(&mut out, TextBlock::of_pairs(format, false, pairs).unwrap()).unwrap();
        }
        writer.finish(&mut out).unwrap();
        String::from_utf8(out).unwrap()
    });
    assert_eq!(whole, single);
    whole
}

/// Some `columns` of the lines that do not start with `header`.
fn table(text: &str, header: &str, columns: impl Fn(usize) -> bool) -> Vec<String> {
    let line = |line: &str| {
        let kept = line.split('\t').enumerate().filter(|&(index, _)| columns(index));
        kept.map(|(_, field)| field).collect::<Vec<_>>().join(" ")
    };
    text.lines().filter(|line| !line.starts_with(header)).map(line).collect()
}

#[test]
fn variants_are_normalised_and_uncertain_indels_are_not_called() {
    for (query, target, variants, row) in [
        ("GACA-T", "GAAAAT", "1GA>G 4A>C", "G-ACAT"),
        ("GCACACAT", "GCACA--T", "1G>GCA", "GCACAT"),
        ("-CGT", "ACGT", "1AC>C", "-CGT"),
        ("AA-C", "AAAC", "1AA>A", "-AAC"),
        ("TTACG", "--ACG", "1A>TTA", "ACG"),
        ("-GGT", "ACGT", "1AC>G", "G-GT"),
        ("-C-T", "ACGT", "1ACG>C", "C--T"),
        ("ACG-", "ACGT", "3GT>G", "ACG-"),
        ("ACGTT", "ACG--", "3G>GTT", "ACG"),
        ("AT-T", "ACGT", "2CG>T", "AT-T"),
        ("A-GT", "AC-T", "2C>G", "AGT"),
        ("acgu", "ACUU", "3T>G", "acgu"),
        ("ACRT", "ARGN", "2N>C 4N>T", "ACRT"),
        ("AN-NT", "ACGCT", "", "ANNNT"),
        ("AC-GGNT", "ACGGGCT", "", "ACNGGNT"),
        ("ACNNT", "AC--T", "", "ACT"),
        ("AC-RT", "ACGAT", "2CG>C", "AC-RT"),
        (" C-T ", "ACGTA", "2CG>C", "NC-TN"),
        (" -GTA", "ACGTA", "", "NNGTA"),
        ("----", "ACGT", "", "NNNN"),
    ] {
        for strand in [Strand::Forward, Strand::Reverse] {
            let own = case(["q", "t"], [query, target], strand);
            let (letters, path) =
                ([&own.query.letters[..], &own.target.letters], own.alignment.path.unwrap());
            let found: Vec<_> = (Differences::new(letters, strand, &path).variants.iter())
                .map(|own| format!("{}{}>{}", own.position + 1, own.reference, own.alternative))
                .collect();
            assert_eq!(found.join(" "), variants, "{query} {target} {strand}");
            let found = reference_row(letters, Alphabet::Dna, strand, &path);
            assert_eq!(String::from_utf8(found).unwrap(), row, "{query} {target} {strand}");
        }
    }
}

#[test]
fn samples_share_lines_and_have_no_call_without_a_base() {
    let all = cases(&[
        "a|t|GATCCAGT|GATCCAGT",
        "a|t|GA---AGT|GATCCAGT",
        "b|t|GATGCAGT|GATCCAGT",
        "c|t|GATTCAGAT|GATCCAG-T",
        "d|t|GATNCA  |GATCCAGT",
        "e|u|AG|AC",
        "f|empty|A|-",
    ]);
    let expected = [
        "#CHROM POS REF ALT INFO a a#2 b c d e f",
        "t 2 ATCC A AC=1;AN=4 0 1 0 0 . . .",
        "t 4 C G,T AC=1,1;AN=3 0 . 1 2 . . .",
        "t 7 G GA AC=1;AN=4 0 0 0 1 . . .",
        "u 2 C G AC=1;AN=1 . . . . . 1 .",
    ];
    let vcf = print(PairFormat::Vcf, &all);
    assert_eq!(table(&vcf, "##", |column| ![2, 5, 6, 8].contains(&column)), expected);
    let rows = print(PairFormat::Reference, &all[..6]).replace('\n', " ");
    let expected = ">a GATCCAGT >a#2 GA---AGT >b GATGCAGT >c GATTCAGT >d GATNCANN >e target=u AG ";
    assert_eq!(rows, expected);
}

#[test]
fn one_query_is_one_sample_and_its_first_alignment_with_a_target_counts() {
    let mut all = cases(&["q|t|AG|AC", "q|t|A-G|AC-", "q|u|AG|TG"]);
    all.iter_mut().for_each(|own| own.number = 7);
    let found = table(&print(PairFormat::Vcf, &all), "##", |column| !(2..=8).contains(&column));
    assert_eq!(found, ["#CHROM POS q", "t 2 1", "u 1 1"]);
    assert_eq!(print(PairFormat::Reference, &all), ">q\nAG\n>q#2 target=u\nAG\n");
}

#[test]
fn the_primary_line_of_a_name_is_its_best_wherever_that_stands() {
    let all = cases(&[
        "r|t|ACGT|----",
        "r|u|ACGT|ACGA",
        "twice|u|ACGG|ACGA",
        "r|v|ACGT|ACGT",
        "tie|w|AC  |ACAC",
        "tie|w|  AC|ACAC",
        "shifted|x|A-A|AAA",
        "shifted|x|AA-|AAA",
        "twice|u|ACGA|ACGA",
        "twice|t|TT|--",
        "none|t|C|-",
        "none|t|C|-",
    ]);
    let (sam, log) = logged(|| print(PairFormat::Sam, &all));
    let expected = [
        "r 256 u 0",
        "twice 256 u 0",
        "r 0 v 60",
        "tie 0 w 0",
        "tie 256 w 0",
        "shifted 0 x 60",
        "shifted 256 x 0",
        "twice 0 u 60",
        "twice 260 * 0",
        "none 4 * 0",
    ];
    assert_eq!(table(&sam, "@", |column| column < 3 || column == 4), expected);
    assert!(log.contains("several queries are named \"twice\""), "{log}");
}

#[test]
fn tags_spell_out_the_differences_and_n_agrees_with_nothing() {
    let all = cases(&["q|t|ACtT--GGNRCA|ACGTac-GNRCA"]);
    let tags = "NM:i:5 AS:i:8 cg:Z:2=1X1=2D1I5=";
    assert_eq!(table(&print(PairFormat::Paf, &all), "@", |column| column > 11), [tags]);
    let tags = format!("{tags} MD:Z:2G1^AC1N3 cs:Z::2*gt:1-ac+g:1*nn:3");
    assert_eq!(table(&print(PairFormat::PafCs, &all), "@", |column| column > 11), [tags]);
}

/// Four queries against each of many short, repetitive targets, aligned anyhow and end to end.
fn random_cases(query_letters: &'static str, target_letters: &'static str) -> Vec<Case> {
    let letter = |all: &'static str| prop::sample::select(all.chars().collect::<Vec<_>>());
    let column = (0..14, letter(query_letters));
    let queries = [(); 4].map(|()| (prop::collection::vec(column.clone(), 15), any::<bool>()));
    let all =
        prop::collection::vec((prop::collection::vec(letter(target_letters), 1..15), queries), 300);
    let all = all.new_tree(&mut TestRunner::new(seeded())).unwrap().current();
    let mut cases = Vec::new();
    for number in 0..4 {
        for (index, (target, queries)) in all.iter().enumerate() {
            let ((columns, is_reverse), mut rest) =
                (&queries[number], target.iter().copied().peekable());
            let mut rows = [String::new(), String::new()];
            for &(kind, letter) in columns.iter().cycle().take(60) {
                let column = match (kind, rest.peek()) {
                    (0 | 1, _) => [letter, '-'],
                    (_, None) => break,
                    (2 | 3, Some(&own)) if !rows[0].is_empty() || kind == 2 => ['-', own],
                    (4, Some(&own)) => [letter, own],
                    (_, Some(&own)) => [own, own],
                };
                rest.next_if(|_| column[1] != '-');
                rows.iter_mut().zip(column).for_each(|(row, letter)| row.push(letter));
            }
            let strand = if *is_reverse { Strand::Reverse } else { Strand::Forward };
            let names = [&format!("q{number}")[..], &format!("t{index}")];
            cases.push(Case { number, ..case(names, [&rows[0], &rows[1]], strand) });
        }
    }
    cases
}

/// Runs a line of shell in a folder with `targets.fa` and the `output`.
fn run_with(cases: &[Case], output: &str, line: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let record = |own: &Case| {
        format!(">{}\n{}\n", own.target.name, str::from_utf8(&own.target.letters).unwrap())
    };
    let targets: String = cases.iter().filter(|own| own.number == 0).map(record).collect();
    std::fs::write(folder.path().join("targets.fa"), targets).unwrap();
    let (line, folder) = (format!("cd \"$0\" && {line}"), folder.path().to_str().unwrap());
    String::from_utf8(pipe(&["sh", "-c", &line, folder], output.as_bytes())).unwrap()
}

#[test]
fn bcftools_norm_changes_nothing_and_noodles_reads_every_line() {
    for [query_letters, target_letters] in [["AACt", "AAaCT"], ["AACTNR", "AAACTNY"]] {
        let all = random_cases(query_letters, target_letters);
        let vcf = print(PairFormat::Vcf, &all);
        let normal = run_with(&all, &vcf, "bcftools norm -f targets.fa 2>log");
        let (ours, theirs) = (table(&vcf, "#", |_| true), table(&normal, "#", |_| true));
        ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
        assert!(ours.len() == theirs.len() && ours.len() > 1000);

        let mut reader = noodles_vcf::io::Reader::new(vcf.as_bytes());
        let header = reader.read_header().unwrap();
        assert_eq!(reader.record_bufs(&header).map(Result::unwrap).count(), ours.len());
    }
}

#[test]
fn bcftools_consensus_gives_back_every_query() {
    let all = random_cases("AACt", "AAaCT");
    let line = "bcftools view -Ob -o all.bcf && bcftools index all.bcf && for n in 0 1 2 3; do \
                bcftools consensus -f targets.fa -s q$n all.bcf 2>log; done";
    let found = read(run_with(&all, &print(PairFormat::Vcf, &all), line));
    assert_eq!(found.len(), all.len());
    for (own, found) in all.iter().zip(found).filter(|(own, _)| !own.query.letters.is_empty()) {
        let query = match own.alignment.strand {
            Strand::Forward => own.query.letters.clone(),
            Strand::Reverse => reverse_complement(&own.query.letters),
        };
        assert!(found.letters.eq_ignore_ascii_case(&query), "{own:?} {found:?}");
    }
}

#[test]
fn samtools_calmd_finds_the_same_tags_and_noodles_reads_every_line() {
    for [query_letters, target_letters] in [["ACGt", "AcGT"], ["ACGNRX", "ACgTNRX"]] {
        let all = random_cases(query_letters, target_letters);
        let sam = print(PairFormat::Sam, &all);
        // It complains of each tag that it would change.
        let checked = run_with(&all, &sam, "samtools calmd - targets.fa");
        assert!(checked.matches("\tMD:Z:").count() > 1000);
        assert_eq!(checked.matches("\tMD:Z:").count(), sam.matches("\tMD:Z:").count());

        let mut reader = noodles_sam::io::Reader::new(sam.as_bytes());
        let header = reader.read_header().unwrap();
        let lines = table(&sam, "@", |_| true).len();
        assert_eq!(reader.record_bufs(&header).map(Result::unwrap).count(), lines);
    }
}
