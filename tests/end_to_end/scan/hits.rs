//! Which hits are reported, their statistics, and how they are printed and stored.

use serde_json::{Value, json};

use super::{column, database, place, search};
use crate::support::{DNA, PROTEIN, Random, Sandbox, reverse_complement};

fn number(hit: &Value, field: &str) -> f64 {
    hit[field].as_f64().unwrap()
}

/// Two queries with relatives on both strands.
fn dna_search() -> Sandbox {
    let mut random = Random::new(1, DNA);
    let queries = [80, 120].map(|length| random.sequence(length));
    let planted = [queries[0].clone(), reverse_complement(&queries[1])];
    search(&queries, &database(&mut random, &planted, 100, 300))
}

#[test]
fn thresholds_keep_exactly_the_hits_that_meet_them() {
    let mut random = Random::new(2, PROTEIN);
    let queries = [30, 45].map(|length| random.sequence(length));
    let records = database(&mut random, &queries, 9000, 60);
    let sandbox = search(&queries, &records);
    let hits = |flags| sandbox.scan("q.fa db.fa --score-only --top all").args(flags).alignments();
    let all = hits("");
    let letters: usize = records.iter().map(String::len).sum();
    for hit in &all {
        let bits = (0.267 * number(hit, "score") - 0.041f64.ln()) / 2f64.ln();
        let evalue = number(hit, "query_length") * letters as f64 * (-bits).exp2();
        assert!((number(hit, "bit_score") - bits).abs() < 1e-9, "{hit}");
        assert!((number(hit, "evalue") / evalue - 1.0).abs() < 1e-9, "{hit}");
    }
    let those =
        |keep: fn(&Value) -> bool| all.iter().filter(|hit| keep(hit)).cloned().collect::<Vec<_>>();
    for (flags, expected) in [
        ("--min-score 30", those(|hit| number(hit, "score") >= 30.0)),
        ("--min-score 30.5", those(|hit| number(hit, "score") >= 31.0)),
        ("--max-evalue 5", those(|hit| number(hit, "evalue") <= 5.0)),
    ] {
        assert!((100..5000).contains(&expected.len()) && hits(flags) == expected, "{flags}");
    }
    assert_eq!(sandbox.scan("q.fa db.fa --min-score 9999 --format blast6 -o run.h5").stdout(), "");
    assert_eq!(sandbox.result("run.h5")["/alignments/evalue"], json!([]));
}

#[test]
fn statistics_are_absent_where_none_are_published() {
    let sandbox = dna_search();
    for flags in ["--mode global", "--gap-open 7"] {
        let launch = || sandbox.scan("q.fa db.fa").args(flags);
        assert!(launch().alignments().iter().all(|hit| hit.get("evalue").is_none()));
        sandbox.write("hits", launch().args("--format blast6").stdout());
        assert_eq!(sandbox.python("read_blast6.py", "hits")[19].get("evalue"), Some(&Value::Null));
        launch().args("--max-evalue 1").run().assert_error(&[2], &["--max-evalue", "--min-score"]);
    }
}

#[test]
fn biopython_reads_blast6_and_samtools_reads_sam() {
    let sandbox = dna_search();
    let launch = || sandbox.scan("q.fa db.fa --strand both --top 5");
    let hits = launch().alignments();
    assert_eq!([&hits[0]["strand"], &hits[5]["strand"]], ["+", "-"]);
    sandbox.write("hits", launch().args("--format blast6").stdout());
    let read = sandbox.python("read_blast6.py", "hits");
    assert_eq!(read.as_array().unwrap().len(), hits.len());
    for (read, hit) in read.as_array().unwrap().iter().zip(&hits) {
        for (field, value) in read.as_object().unwrap() {
            match hit[field].is_f64() {
                true => assert!(
                    (number(read, field) / number(hit, field) - 1.0).abs() < 0.01,
                    "{read} {hit}"
                ),
                false => assert_eq!(*value, hit[field], "{field} of {hit}"),
            }
        }
    }
    sandbox.write("hits.sam", launch().args("--format sam").stdout());
    let count = |flags| sandbox.tool("samtools", "view -c hits.sam").args(flags).stdout();
    assert_eq!([count(""), count("-F 256")], ["10\n", "2\n"]);
    assert_eq!(launch().args("--format paf").stdout().matches("\tev:Z:").count(), 10);
}

#[test]
fn the_result_file_ties_hits_to_the_table_of_scores() {
    let sandbox = dna_search();
    for flags in ["--strand both", "--preset needle"] {
        let hits = sandbox.scan("q.fa db.fa --top 3 -o run.h5").args(flags).alignments();
        let file = sandbox.result("run.h5");
        assert_eq!(file["/database/name"], (0..100).map(|k| format!("r{k}")).collect::<Value>());
        for (row, hit) in hits.iter().enumerate() {
            let (query, record) = (place(hit, "query"), place(hit, "target"));
            let target = file["/alignments/target_index"][row].as_u64().unwrap() as usize;
            assert_eq!(file["/targets/database_index"][target], record);
            assert_eq!(file["/database/length"][record], hit["target_length"]);
            assert_eq!(file["/scores"][query][record].as_f64(), hit["score"].as_f64());
            for (field, value) in hit.as_object().unwrap() {
                let stored = &file[&format!("/alignments/{field}")][row];
                assert!(
                    stored == value
                        || stored.as_f64().is_some_and(|_| stored.as_f64() == value.as_f64()),
                    "{field}"
                );
            }
        }
        let letters: u64 =
            file["/database/length"].as_array().unwrap().iter().filter_map(Value::as_u64).sum();
        assert_eq!(file.total("cells"), (200 * letters) << u8::from(flags.contains("both")));
        assert_eq!(column(&hits, "query"), json!(["q0", "q0", "q0", "q1", "q1", "q1"]));
    }
}
