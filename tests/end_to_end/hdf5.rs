//! The result file, as plain h5py reads it.

use serde_json::json;

use crate::support::reference::Scoring;
use crate::support::{DNA, Random, Sandbox};

#[test]
fn the_result_holds_the_inputs_the_alignment_and_every_rank() {
    let (query, target) = Random::new(1, DNA).relatives(3000, 10);
    let sandbox = Sandbox::new();
    sandbox.fasta("pair.fa", &[("größe <b>first</b>", &query), ("=1+1", &target)]);
    let launch = sandbox.pair("pair.fa -o run.h5 --no-prune --tile 256x256 -t 2 --isa scalar");
    let printed = launch.ranks(3).alignment();
    assert_eq!(sandbox.list("."), ["pair.fa", "run.h5"]);

    let result = sandbox.result("run.h5");
    assert_eq!(result["/@format"], "strandline");
    assert_eq!(result["/@format_version"], 1);
    assert_eq!(result["/@program"], "strandline-pair");
    assert_eq!(result["/@version"], env!("CARGO_PKG_VERSION"));
    assert!(result["/@command"].as_str().unwrap().contains("--tile 256x256"));
    assert!(result["/@created"].is_string());

    assert_eq!(result["/queries/name"], json!(["größe"]));
    assert_eq!(result["/queries/description"], json!(["<b>first</b>"]));
    assert_eq!(result["/queries/sequence"], json!([query]));
    assert_eq!(result["/targets/name"], json!(["=1+1"]));
    assert_eq!(result["/targets/length"], json!([target.len()]));
    for (field, value) in printed.as_object().unwrap() {
        let stored = &result[&format!("/alignments/{field}")][0];
        match value.as_f64() {
            Some(number) => assert!((stored.as_f64().unwrap() - number).abs() < 1e-4, "{field}"),
            None => assert_eq!(stored, value, "{field}"),
        }
    }

    let phases = ["read", "compute", "wait", "spill", "traceback", "write"];
    assert_eq!(result["/timings/phase"], json!(phases));
    assert_eq!(result["/timings/threads"], json!([2, 2, 2]));
    assert_eq!(result["/timings/isa"], json!(["scalar", "scalar", "scalar"]));
    assert_eq!(result.total("cells"), (query.len() * target.len()) as u64);
    assert!(result.total("bytes_sent") > 0 && result.total("peak_memory") > 0);
    for rank in 0..3 {
        assert!(result["/timings/cells"][rank].as_u64() > Some(0), "rank {rank} had no work");
        assert!(result["/timings/seconds"][rank][1].as_f64() > Some(0.0));
        assert!(result["/timings/host"][rank].is_string());
    }
}

#[test]
fn the_result_holds_the_effective_parameters() {
    let sandbox = Sandbox::with_pair("HEAGAWGHEE", "PAWHEAE");
    sandbox.pair("pair.fa --mode local --gap-extend 0.5 -o run.h5").stdout();
    let result = sandbox.result("run.h5");
    assert_eq!(result["/parameters@mode"], "local");
    assert_eq!(result["/parameters@alphabet"], "protein");
    assert_eq!(result["/parameters@gap_open"], 11.0);
    assert_eq!(result["/parameters@gap_extend"], 0.5);
}

#[test]
fn the_saved_matrix_of_the_classic_example_is_the_printed_one() {
    let sandbox = Sandbox::with_pair("AAAC", "AGC");
    sandbox.pair("pair.fa --preset classic --save-matrix 1 -o run.h5").stdout();
    let rows =
        [[0, -2, -4, -6], [-2, 1, -1, -3], [-4, -1, 0, -2], [-6, -3, -2, -1], [-8, -5, -4, -1]];
    assert_eq!(sandbox.result("run.h5")["/matrix/scores"], json!(rows));
}

#[test]
fn the_saved_matrix_equals_a_full_matrix_computation() {
    let (query, target) = Random::new(2, DNA).relatives(600, 15);
    let sandbox = Sandbox::with_pair(&query, &target);
    for (mode, stride, ranks) in
        [("global", 1, 1), ("global", 7, 1), ("global", 1, 3), ("global", 7, 3), ("local", 1, 2)]
    {
        let launch = || sandbox.pair("pair.fa --tile 128x192 -t 2 --mode").arg(mode);
        let saving = launch().args(&format!("--save-matrix {stride} -o run.h5")).ranks(ranks);
        assert_eq!(saving.alignment(), launch().alignment());

        let full = Scoring::default_dna().matrix(&query, &target, mode == "local");
        let sampled: Vec<Vec<_>> =
            full.iter().step_by(stride).map(|row| row.iter().step_by(stride).collect()).collect();
        let result = sandbox.result("run.h5");
        assert!(
            result["/matrix/scores"] == json!(sampled),
            "{mode}, stride {stride}, {ranks} ranks"
        );
        assert_eq!(result["/matrix/scores@stride"], stride);
        assert_eq!(result["/matrix/scores#compression"], "gzip");
    }
}
