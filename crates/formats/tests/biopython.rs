//! Real files give what Biopython reads from them.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Map, Value, json};
use strandline_formats::{Reader, read_matrix};
use strandline_model::{Scoring, Substitution};

#[test]
#[ignore = "needs the example files in $STRANDLINE_DATA/formats, and Biopython"]
fn example_files_agree_with_biopython() {
    let data = std::env::var_os("STRANDLINE_DATA").expect("STRANDLINE_DATA names the data folder");
    let output = Command::new(std::env::var_os("STRANDLINE_PYTHON").unwrap_or("python3".into()))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/biopython.py"))
        .arg(Path::new(&data).join("formats"))
        .stderr(Stdio::inherit())
        .output()
        .unwrap();
    let files: Map<String, Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert!(!files.is_empty());
    for (path, expected) in &files {
        if let Some(scores) = expected["scores"].as_array() {
            check_matrix(path, scores);
        } else if let Some(cause) = expected["error"].as_str() {
            let message = Reader::open(path).unwrap().read_all().unwrap_err().to_string();
            assert!(message.starts_with(path) && message.contains(cause), "{message}");
        } else {
            check_sequences(path, expected);
        }
    }
}

fn check_sequences(path: &str, expected: &Value) {
    let upper = |letters: &[u8]| String::from_utf8(letters.to_ascii_uppercase()).unwrap();
    let records = Reader::open(path).unwrap().read_all().unwrap();
    let rows: Value =
        records.iter().map(|record| json!([record.name, upper(&record.letters)])).collect();
    assert_eq!(rows, expected["records"], "{path}");
    if expected["coding"] != json!([]) {
        let coding = Reader::open(path).unwrap().read_coding().unwrap();
        let features = coding.iter().filter(|cds| cds.genetic_code.is_some());
        let codons =
            features.map(|cds| upper(cds.sequence.letters.as_chunks::<3>().0.as_flattened()));
        assert_eq!(codons.collect::<Value>(), expected["coding"], "{path}");
    }
}

fn check_matrix(path: &str, scores: &[Value]) {
    let matrix = read_matrix(path).unwrap();
    let alphabet = matrix.alphabet();
    let scoring = Scoring::new(alphabet, Substitution::Matrix(matrix), 0.into(), 0.into()).unwrap();
    for entry in scores {
        let codes = alphabet.encode(entry[0].as_str().unwrap().as_bytes()).unwrap();
        assert_eq!(
            entry[1],
            scoring.unscale(scoring.pair(codes[0], codes[1])).to_f64(),
            "{path}: {entry}"
        );
    }
}
