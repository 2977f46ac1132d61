//! Bad input gives one clear error, no hits and no result file.

use super::{database, search};
use crate::support::{DNA, PROTEIN, Random, Sandbox};

fn sandbox(alphabet: &'static str) -> Sandbox {
    let mut random = Random::new(1, alphabet);
    let queries = [random.sequence(40)];
    search(&queries, &database(&mut random, &queries, 30_000, 20))
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, args: &str, ranks: usize, words: &[&str]) {
    let (before, launch) = (sandbox.list("."), sandbox.scan(args).args("-t 2 -o run.h5"));
    let launch = if ranks > 1 { launch.ranks(ranks) } else { launch };
    launch.run().assert_error(&[2], words);
    assert_eq!(sandbox.list("."), before);
}

#[test]
fn an_empty_database_or_a_query_of_the_wrong_alphabet_is_refused() {
    let sandbox = sandbox(PROTEIN);
    sandbox.write("empty.fa", "");
    sandbox.fasta("dna.fa", &[("gene", "ACGTTGCAACGTAGCTAGCT")]);
    assert_refused(&sandbox, "q.fa empty.fa", 1, &["empty.fa", "is empty"]);
    assert_refused(&sandbox, "empty.fa db.fa", 1, &["empty.fa", "is empty"]);
    assert_refused(&sandbox, "dna.fa db.fa", 2, &["dna.fa: record 1 (gene)", "db.fa", "protein"]);
    assert_refused(&sandbox, "q.fa db.fa --format sam", 1, &["SAM", "protein"]);
    assert_refused(&sandbox, "q.fa db.fa --groups 3", 2, &["--groups 3", "2 rank"]);
}

#[test]
fn the_first_damage_far_into_the_file_is_named() {
    let sandbox = sandbox(DNA);
    let sound = String::from_utf8(sandbox.read("db.fa")).unwrap();
    let damaged = sound.replace(">r20000\n", ">r20000\nAC&").replace(">r29000\n", ">r29000\n%");
    sandbox.write("damaged.fa", damaged);
    sandbox.write("foreign.fa", sound.replace(">r25000\n", ">r25000\nL"));
    sandbox.tool("gzip", "-k db.fa").stdout();
    let packed = sandbox.read("db.fa.gz");
    sandbox.write("cut.gz", &packed[..packed.len() * 9 / 10]);
    for ranks in [1, 3] {
        let words = ["damaged.fa: record 20001 (r20000), line 40002", "'&'"];
        assert_refused(&sandbox, "q.fa damaged.fa", ranks, &words);
        assert_refused(&sandbox, "q.fa cut.gz", ranks, &["cut.gz: record 2", "cut off"]);
    }
    assert_refused(&sandbox, "q.fa foreign.fa", 1, &["record 25001 (r25000)", "not DNA"]);
}

#[test]
fn gaps_in_many_slices_give_one_warning() {
    let sandbox = sandbox(DNA);
    let sound = String::from_utf8(sandbox.read("db.fa")).unwrap();
    sandbox.write("gapped.fa", sound.replace("9000\n", "9000\n-"));
    let outcome = sandbox.scan("q.fa gapped.fa -t 2").run().success();
    assert_eq!(outcome.stderr.matches("gaps removed").count(), 1, "{outcome}");
    assert!(outcome.stderr.contains("record 9001 (r9000)"), "{outcome}");
    assert_eq!(outcome.stdout, sandbox.scan("q.fa db.fa").stdout());
}

#[test]
fn hits_beyond_the_budget_are_refused() {
    let sandbox = search(&["ACGT".into()], &vec!["ACGT".repeat(25_000); 200]);
    assert_refused(&sandbox, "q.fa db.fa --top all --memory 16M", 1, &["--memory", "--top"]);
}

#[test]
fn a_full_disk_leaves_no_result_file() {
    let sandbox = sandbox(DNA);
    let outcome = sandbox.scan("q.fa db.fa -t 2 -o run.h5").file_size_limit(300).run();
    outcome.assert_error(&[1], &["run.h5", "cannot write"]);
    assert_eq!(sandbox.list("."), ["db.fa", "q.fa"]);
}
