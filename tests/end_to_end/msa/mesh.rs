//! The methods of Low, Veeravalli and Bader.

use serde_json::json;

use super::{Family, numbers, relatives, texts};
use crate::support::{PROTEIN, Random};

/// Their table 3.
#[test]
fn ten_rows_make_the_papers_counts_of_comparisons() {
    for (count, comparisons) in [(50, 100), (100, 450), (150, 1050), (200, 1900)] {
        let family = Family::of(relatives(&mut Random::new(1, PROTEIN), count, 40));
        for method in ["taylor", "itm", "ccs"] {
            let result = family.align(&format!("--method {method} --mesh 10x10"));
            assert_eq!(result["comparisons"], comparisons, "{method}");
        }
    }
}

/// Their table 5, as a matrix on sequences of one letter each.
#[test]
fn the_papers_scores_give_the_papers_order() {
    let family = Family::of(["A", "B", "C", "D", "E"].map(String::from).into());
    let matrix = "   A   B   C   D   E   X
A 999 393 188 298 200 0
B 393 999 390 401 254 0
C 188 390 999 372 180 0
D 298 401 372 999 320 0
E 200 254 180 320 999 0
X   0   0   0   0   0 0\n";
    family.sandbox.write("table5", matrix);
    let result = family.align("--method taylor --mesh 1x1 --alphabet protein --matrix table5");
    assert_eq!(result["order"], json!([4, 0, 1, 3, 2]));
}

#[test]
fn each_row_keeps_its_share_together_and_its_alignment_intact() {
    let sequences = relatives(&mut Random::new(2, PROTEIN), 21, 80);
    let alone = texts(&Family::of(sequences[7..14].to_vec()).align("--method itm")["rows"]);
    let family = Family::of(sequences);
    for method in ["itm", "ccs"] {
        let result = family.align(&format!("--method {method} --mesh 3x1"));
        let order = numbers(&result["order"]);
        assert!(order.chunks(7).all(|row| row.iter().all(|k| k / 7 == row[0] / 7)), "{order:?}");
        let rows = &texts(&result["rows"])[7..14];
        let is_used =
            |&(column, _): &(usize, char)| rows.iter().any(|row| &row[column..=column] != "-");
        let packed = |row: &String| row.char_indices().filter(is_used).map(|(_, c)| c).collect();
        assert_eq!(rows.iter().map(packed).collect::<Vec<String>>(), alone, "{method}");
    }
}

#[test]
fn only_the_rows_and_the_seed_change_the_result() {
    let family = Family::of(relatives(&mut Random::new(3, PROTEIN), 40, 60));
    let result = |args: &str| family.align(&format!("--method ccs --iterations 12 {args}"));
    let expected = result("--mesh 5x1 --seed 1");
    assert_eq!(result("--mesh 5x7 --seed 1 --partition equal"), expected);
    assert_ne!(result("--mesh 5x1 --seed 2"), expected);
    assert_ne!(result("--mesh 4x1 --seed 1"), expected);
}

#[test]
fn more_iterations_never_score_less() {
    let family = Family::of(relatives(&mut Random::new(4, PROTEIN), 30, 60));
    let score = |count| {
        family.align(&format!("--method itm --mesh 5x1 --iterations {count}"))["score"].as_i64()
    };
    let scores = [1, 2, 3, 5, 8, 30].map(score);
    assert!(scores.is_sorted() && scores[0] < scores[5], "{scores:?}");
}
