//! Where sequences come from, and which records are paired.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::support::{DNA, Random, Sandbox};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn related_pair() -> Sandbox {
    let (query, target) = Random::new(1, DNA).relatives(500, 10);
    let sandbox = Sandbox::with_pair(&query, &target);
    sandbox.fasta("query.fa", &[("query", &query)]);
    sandbox.fasta("target.fa", &[("target", &target)]);
    sandbox
}

#[test]
fn two_files_and_standard_input_equal_one_file() {
    let sandbox = related_pair();
    let expected = sandbox.pair("pair.fa").alignment();
    assert_eq!(sandbox.pair("query.fa target.fa").alignment(), expected);
    assert_eq!(sandbox.pair("-").stdin("pair.fa").alignment(), expected);
    assert_eq!(sandbox.pair("query.fa -").stdin("target.fa").alignment(), expected);
    assert_eq!(sandbox.pair("-").stdin("pair.fa").ranks(3).alignment(), expected);
}

#[test]
fn no_program_reads_standard_input_twice() {
    for command in ["pair - -", "codon - -", "scan - -", "msa - --matrix -"] {
        let sandbox = related_pair();
        let run = sandbox.program(&format!("strandline-{command}")).stdin("pair.fa").run();
        run.assert_error(&[2], &["only once"]);
    }
}

#[test]
fn gzip_is_recognised_by_content_and_read_to_its_last_member() {
    let sandbox = related_pair();
    let members = [gzip(&sandbox.read("query.fa")), gzip(&sandbox.read("target.fa"))].concat();
    sandbox.write("packed", &members);
    let expected = sandbox.pair("pair.fa").alignment();
    assert_eq!(sandbox.pair("packed").alignment(), expected);
    assert_eq!(sandbox.pair("-").stdin("packed").alignment(), expected);

    sandbox.write("cut.gz", &members[..members.len() - 30]);
    sandbox.pair("cut.gz").run().assert_error(&[2], &["cut.gz"]);
}

#[test]
fn records_are_paired_in_order_or_picked_by_name() {
    let sandbox = Sandbox::new();
    sandbox.fasta("q.fa", &[("a first", "ACGT"), ("b", "ACGTAC"), ("c", "GGCA")]);
    sandbox.fasta("t.fa", &[("x", "ACGT"), ("y", "ACGTAC"), ("z last", "GGCT")]);
    let pairs = |args: &str| -> Vec<String> {
        let summary =
            |a: &serde_json::Value| format!("{} {} {}", a["query"], a["target"], a["score"]);
        sandbox.pair(args).alignments().iter().map(|a| summary(a).replace('"', "")).collect()
    };
    assert_eq!(pairs("q.fa t.fa"), ["a x 8", "b y 12", "c z 2"]);
    assert_eq!(pairs("q.fa t.fa --query-id b --target-id x"), ["b x 0"]);
    assert_eq!(pairs("q.fa --query-id b --target-id a"), ["b a 0"]);
    let several = || sandbox.pair("q.fa t.fa");
    assert_eq!(several().ranks(2).stdout(), several().stdout());
}

#[test]
fn gaps_in_the_input_are_removed_with_one_warning() {
    let sandbox = Sandbox::with_pair("AC--GT", "A.CG-T");
    let launch = || sandbox.pair("pair.fa --format json");
    for run in [launch().run().success(), launch().ranks(2).run().success()] {
        assert!(run.stdout.contains("\"4=\""), "{run}");
        assert_eq!(run.stderr.to_lowercase().matches("warn").count(), 1, "{run}");
    }
}
