//! Every score against parasail, and every alignment against `strandline-pair`.

use std::env;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::{column, database, place, search, write_records};
use crate::support::{DNA, PROTEIN, Random, SCORED_MODES, Sandbox, reverse_complement};

#[test]
fn all_scores_equal_parasails_and_the_best_are_reported() {
    let mut random = Random::new(1, PROTEIN);
    let queries = [3, 60, 141].map(|length| random.sequence(length));
    let sandbox = search(&queries, &database(&mut random, &queries, 300, 200));
    for mode in SCORED_MODES {
        let hits =
            sandbox.scan(&format!("q.fa db.fa --mode {mode} --top 7 -o run.h5")).alignments();
        let expected = sandbox.python("parasail_scan.py", &format!("q.fa db.fa {mode}"));
        assert!(sandbox.result("run.h5")["/scores"] == expected, "{mode}");
        for (query, hits) in hits.chunks(7).enumerate() {
            let mut best: Vec<usize> = (0..300).collect();
            best.sort_by_key(|&record| -expected[query][record].as_i64().unwrap());
            assert_eq!(hits.iter().map(|hit| place(hit, "target")).collect::<Vec<_>>(), best[..7]);
        }
        assert_eq!(hits.len(), 21);
    }
}

#[test]
fn hits_are_aligned_as_strandline_pair_aligns_them() {
    let mut random = Random::new(2, DNA);
    let queries = [0, 25, 40, 90].map(|length| random.sequence(length));
    let mut records = database(&mut random, &queries, 150, 120);
    records.push(String::new());
    // Long enough to be cut into windows, and with equally good copies in several of them.
    for copy in [&queries[2], &reverse_complement(&queries[3]), &queries[1][5..]] {
        records.push((0..3).map(|_| random.sequence(9000) + copy).collect());
    }
    let sandbox = search(&queries, &records);
    let modes = SCORED_MODES.map(|mode| format!("--mode {mode}"));
    let others = [
        "--mode lcs",
        "--preset needle",
        "--mode local --preset classic",
        "--mode local --match 900",
    ];
    for flags in modes.iter().map(String::as_str).chain(others) {
        let flags = format!("{flags} --strand both");
        let mut hits = sandbox.scan("q.fa db.fa --top all").args(&flags).alignments();
        assert_eq!(hits.len(), queries.len() * records.len());
        let side = |side, all: &[String]| -> Vec<_> {
            hits.iter().map(|hit| all[place(hit, side)].clone()).collect()
        };
        write_records(&sandbox, "a.fa", "", &side("query", &queries));
        write_records(&sandbox, "b.fa", "", &side("target", &records));
        let scored = sandbox.scan("q.fa db.fa --top all --score-only").args(&flags).alignments();
        for field in ["target", "score", "strand"] {
            assert!(column(&scored, field) == column(&hits, field), "{flags}: {field}");
        }
        for (hit, mut pair) in
            hits.iter_mut().zip(sandbox.pair("a.fa b.fa").args(&flags).alignments())
        {
            for field in ["query", "target", "bit_score", "evalue"] {
                pair[field] = hit[field].take();
                hit[field] = pair[field].clone();
            }
            assert_eq!(*hit, pair, "{flags}");
        }
    }
}

#[test]
fn no_score_saturates_among_short_records() {
    let runs = [12, 24, 2979, 6000].map(|length| "W".repeat(length));
    let mut records = database(&mut Random::new(3, "ACDEFGHIKL"), &["ACD".into()], 200, 50);
    records.splice(100..100, runs.clone());
    let hits = search(&runs[3..], &records).scan("q.fa db.fa --top 4").alignments();
    assert_eq!(column(&hits, "score"), json!([66000, 32769, 264, 132]));
    assert_eq!(column(&hits, "cigar"), json!(["6000=", "2979=", "24=", "12="]));
}

#[test]
fn the_same_file_twice_gives_all_against_all() {
    let mut random = Random::new(4, PROTEIN);
    let records: Vec<_> = (0..70).map(|k| random.sequence(30 + k)).collect();
    let sandbox = search(&[], &records);
    let hits = sandbox.scan("db.fa db.fa --top 1 -o run.h5").alignments();
    assert_eq!((hits.len(), column(&hits, "query")), (70, column(&hits, "target")));
    let scores = sandbox.result("run.h5")["/scores"].clone();
    assert!(
        (0..70).all(|i| (0..70).all(|j| scores[i][j].is_i64() && scores[i][j] == scores[j][i]))
    );
}

#[test]
fn a_deck_gives_a_query_and_copies_of_a_record() {
    let sandbox = Sandbox::new();
    sandbox.write("deck", "1\nGATCGGAATAG\n1\n1\nGACGGATTAG\n1\n40\n");
    let hits =
        sandbox.scan("--deck deck --mode global --preset classic --top 2 -o run.h5").alignments();
    assert_eq!(
        (column(&hits, "target"), column(&hits, "score")),
        (json!(["s1", "s2"]), json!([6, 6]))
    );
    assert_eq!(sandbox.result("run.h5")["/scores"], json!([vec![6; 40]]));
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn every_score_against_the_yeast_proteome_equals_parasails() {
    let data = PathBuf::from(env::var_os("STRANDLINE_DATA").expect("STRANDLINE_DATA is set"));
    let sandbox = Sandbox::new();
    for (name, link) in [("queries_cudasw20.faa", "q.fa"), ("yeast_proteome.faa", "db.fa")] {
        let file =
            data.join("scan").join(name).canonicalize().expect("STRANDLINE_DATA holds scan/");
        std::os::unix::fs::symlink(file, sandbox.path(link)).unwrap();
    }
    sandbox.write("hits", sandbox.scan("q.fa db.fa --format blast6 -o run.h5").stdout());
    let expected: Value = sandbox.python("parasail_scan.py", "q.fa db.fa local");
    assert_eq!(expected[19].as_array().map(Vec::len), Some(6059));
    assert!(sandbox.result("run.h5")["/scores"] == expected);
    assert_eq!(sandbox.python("read_blast6.py", "hits").as_array().map(Vec::len), Some(200));
}
