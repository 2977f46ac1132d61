//! Several hits in a record, masks and translation, as the program offers them. `crates/scan/tests`
//! holds the hits themselves to their definition.

use rustix::process::Signal;
use serde_json::json;

use super::{column, database, search};
use crate::support::{DNA, PROTEIN, Random, Sandbox, instruction_sets, reverse_complement};

const PEPTIDE: &str = "MKWVTFISLHEDCYRPNGAQ";
const GENE: &str = "ATGAAATGGGTTACTTTTATTTCTCTTCATGAAGATTGTTATCGTCCTAATGGTGCTCAA";

#[test]
fn every_site_of_a_degenerate_primer_is_found_on_both_strands() {
    let (spacer, other) = ("C".repeat(30), reverse_complement("GATTGCATAG"));
    let sandbox = search(&["GATYRCATNG".into()], &[format!("GATCACATTG{spacer}{other}GATTACATCG")]);
    let args = "q.fa db.fa --mode semiglobal --strand both --ambiguous iupac --min-score 20";
    let hits = |most: &str| sandbox.scan(args).arg("--hits-per-record").arg(most).alignments();
    assert_eq!(column(&hits("all"), "target_start"), json!([0, 50, 40]));
    assert_eq!(column(&hits("all"), "strand"), json!(["+", "+", "-"]));
    assert_eq!(hits("2"), hits("all")[..2]);
    assert_eq!(hits("1"), sandbox.scan(args).alignments());
}

#[test]
fn masked_letters_earn_nothing_and_are_printed_as_given() {
    let simple = format!("{PEPTIDE}{}{PEPTIDE}", "Q".repeat(30));
    let sandbox =
        search(std::slice::from_ref(&simple), &[simple.clone(), "Q".repeat(60), "QQQS".repeat(20)]);
    let plain = sandbox.scan("q.fa db.fa").run().success();
    assert!(plain.stderr.contains("query 1 has hits that are mostly of low complexity"), "{plain}");
    let masked = || sandbox.scan("q.fa db.fa --mask low-complexity --max-evalue 0.01");
    let hit = masked().alignment();
    assert_eq!(hit["cigar"], "70=");
    // The peptide scores 116 with itself, and each masked column costs 1.
    assert!((150..=2 * 116 - 30).contains(&hit["score"].as_i64().unwrap()), "{hit}");
    let run = masked().run().success();
    assert!(run.stdout.contains(&"Q".repeat(30)) && run.stderr.is_empty(), "{run}");

    let sandbox =
        search(&["GATTACAggCATTAG".into(), "gattaca".into()], &["GATTACAGtCATTag".into()]);
    let run =
        sandbox.scan("q.fa db.fa --mask lowercase --min-score 1 --format tsv").run().success();
    assert!(run.stdout.contains("\t22\t+\t0\t13\t0\t13\t8=1X4=\t"), "{run}");
    assert!(run.stderr.contains("query 2 is masked throughout"), "{run}");
}

#[test]
fn translated_hits_count_bases_in_every_format_and_in_the_result_file() {
    let genome = format!("CC{GENE}CCCCCCC{}C", reverse_complement(GENE));
    let sandbox = search(&[PEPTIDE.into()], &[genome]);
    let args = "--hits-per-record all --min-score 60";
    let tblastn = || sandbox.scan("q.fa db.fa --translate database").args(args);
    let hits = tblastn().args("-o run.h5").alignments();
    for (field, expected) in [
        ("target_frame", json!([3, -2])),
        ("query_frame", json!([0, 0])),
        ("target_start", json!([2, 69])),
        ("target_end", json!([62, 129])),
        ("cigar", json!(["20=", "20="])),
        ("strand", json!(["+", "-"])),
    ] {
        assert_eq!(column(&hits, field), expected);
        assert_eq!(sandbox.result("run.h5")[&format!("/alignments/{field}")], expected);
    }
    assert!(tblastn().args("--format blast6").stdout().contains("\t20\t0\t0\t1\t20\t129\t70\t"));
    assert!(tblastn().stdout().contains(&format!("Target 129 {PEPTIDE} 70\n")));
    for format in ["text", "json", "tsv", "fasta", "blast6"] {
        let exported = sandbox.strandline("export run.h5 --format").arg(format).stdout();
        assert_eq!(exported, tblastn().arg("--format").arg(format).stdout());
    }
    sandbox.strandline("report run.h5 -o run.html").stdout();
    assert!(String::from_utf8(sandbox.read("run.html")).unwrap().contains(">-2<"));

    let blastx = sandbox.scan("db.fa q.fa --translate query --format blast6").args(args).stdout();
    assert!(
        blastx.contains("\t3\t62\t1\t20\t") && blastx.contains("\t129\t70\t1\t20\t"),
        "{blastx}"
    );
    let frames = column(&tblastn().arg("--score-only").alignments(), "target_frame");
    assert_eq!(frames, json!([3, -2]));
}

#[test]
fn flags_that_do_not_fit_are_refused_with_the_remedy() {
    let sandbox = search(&[PEPTIDE.into()], &[GENE.into()]);
    for (args, remedy) in [
        ("q.fa db.fa", "--translate"),
        ("q.fa db.fa --translate query", "they look like protein"),
        ("q.fa db.fa --translate database --format paf", "use blast6"),
        ("q.fa db.fa --translate database --genetic-code 7", "NCBI"),
        ("q.fa q.fa --genetic-code 4", "goes with --translate"),
        ("q.fa q.fa --mode global --hits-per-record 2", "local and semiglobal"),
        ("q.fa q.fa --format matrix --mask lowercase", "--mask"),
        ("db.fa db.fa --preset blastp", "use blastn"),
        ("q.fa q.fa --preset blastn", "use blastp"),
    ] {
        sandbox.scan(args).run().assert_error(&[2], &[remedy]);
    }
}

/// Short records, and one that is cut into parts. One query is long enough for a wavefront.
fn with_copies() -> Sandbox {
    let mut random = Random::new(1, DNA);
    let queries = [90, 400, 2100].map(|length| random.sequence(length));
    let mut records = database(&mut random, &queries[..2], 900, 1500);
    let copy = |place: usize| {
        let own = random.mutate(&queries[place % 3], 8) + &"AT".repeat(20);
        random.sequence(9000)
            + &if place.is_multiple_of(2) { own } else { reverse_complement(&own) }
    };
    records.insert(500, (0..20).map(copy).collect());
    search(&queries, &records)
}

#[test]
fn ranks_threads_and_instruction_sets_change_nothing() {
    let sandbox = with_copies();
    sandbox.fasta(
        "p.fa",
        &[("random", &Random::new(2, PROTEIN).sequence(80)), ("simple", &"IY".repeat(20))],
    );
    for args in
        ["q.fa db.fa --preset blastn", "p.fa db.fa --translate database --hits-per-record 3"]
    {
        let launch = |flags: &str| sandbox.scan(args).args("--format json").args(flags);
        let expected = launch("-t 1").stdout();
        assert!(expected.lines().count() > 40, "{expected}");
        assert!(launch("-t 3").stdout() == expected, "{args}");
        assert!(launch("-t 2 --groups 2").ranks(3).stdout() == expected, "{args}");
        for isa in instruction_sets() {
            assert!(launch("--isa").arg(isa).stdout() == expected, "{args} on {isa}");
        }
    }
}

#[test]
fn a_search_for_all_hits_resumes_with_its_leads() {
    let sandbox = with_copies();
    let launch = || sandbox.scan("q.fa db.fa --preset blastn --format json --checkpoint saved");
    let expected = launch().stdout();
    let running = launch().args("-t 1").held_after(1, "saved/0-0.tiles");
    running.signal(Signal::KILL);
    assert_eq!(running.wait().status.code(), None);
    launch().args("--mask none").run().assert_error(&[2], &["other inputs or settings"]);
    launch().unprinted().run().assert_error(&[1], &["standard output"]);
    assert!(launch().ranks(2).stdout() == expected);
}
