//! Matrices of identities and of distances.

use serde_json::Value;

use crate::support::{DNA, Random, Sandbox};

fn family(count: usize) -> Sandbox {
    let mut random = Random::new(1, DNA);
    let ancestor = random.sequence(240);
    let member = |index| format!(">m{index}\n{}\n", &random.mutate(&ancestor, 15)[index % 30..]);
    let sandbox = Sandbox::new();
    sandbox.write("f.fa", (0..count).map(member).collect::<String>());
    sandbox
}

/// The numbers of each line after the header.
fn table(text: &str) -> Vec<Vec<f64>> {
    let row =
        |line: &str| line.split_whitespace().skip(1).map(|cell| cell.parse().unwrap()).collect();
    text.lines().skip(1).map(row).collect()
}

#[test]
fn each_pair_has_the_identity_of_its_hit_with_the_earlier_record_as_query() {
    let sandbox = family(12);
    for (identity, mode) in [("columns", "global"), ("shorter", "local"), ("ungapped", "overlap")] {
        let job = || sandbox.scan(&format!("f.fa f.fa --identity {identity} --mode {mode}"));
        let matrix = table(&job().args("--format matrix").stdout());
        let distances = table(&job().args("--format phylip").stdout());
        for hit in job().args("--top all").alignments() {
            let place = |side: &str| hit[side].as_str().unwrap()[1..].parse::<usize>().unwrap();
            let count = |field: &str| hit[field].as_f64().unwrap();
            let expected = count("matches")
                / match identity {
                    "columns" => count("alignment_length"),
                    "shorter" => count("query_length").min(count("target_length")),
                    _ => count("matches") + count("mismatches"),
                }
                .max(1.0);
            assert!((count("identity") - expected).abs() < 1e-12, "{hit}");
            let (row, column) = (place("query"), place("target"));
            if row <= column {
                assert_eq!([matrix[row][column], matrix[column][row]], [expected; 2], "{hit}");
                assert!((distances[column][row] - (1.0 - expected)).abs() < 1e-6, "{hit}");
            }
        }
    }
}

#[test]
fn a_matrix_is_the_same_however_it_is_shared_and_in_the_result_file() {
    let sandbox = family(90);
    sandbox.fasta("two.fa", &[("=a", "ACGTACGTAC"), ("b", "")]);
    for (files, rows) in [("f.fa f.fa", 90), ("two.fa f.fa", 2)] {
        let job = |flags| sandbox.scan(files).args("--format matrix --mode global").args(flags);
        let expected = job("-t 1").stdout();
        assert!(job("-t 2 -o run.h5 --checkpoint saved").ranks(3).stdout() == expected);
        assert!(expected.starts_with("query\tm0\tm1\t") && table(&expected).len() == rows);
        let stored = sandbox.result("run.h5")["/identity"].clone();
        let last = |row: &Value| row[89].as_f64().unwrap();
        assert!((last(&stored[1]) - table(&expected)[1][89]).abs() < 1e-6);
        assert!(rows > 2 || expected.contains("\n'=a\t"));
    }
}

#[test]
fn a_matrix_that_would_mislead_is_refused_or_warned_of() {
    let sandbox = family(3);
    sandbox.fasta("other.fa", &[("a", "ACGT")]);
    sandbox.scan("f.fa other.fa --format phylip").run().assert_error(&[2], &["same file twice"]);
    let said = |flags| sandbox.scan("f.fa f.fa --format matrix").args(flags).run().success().stderr;
    assert!(said("").contains("--mode global") && said("--mode local").is_empty());
}
