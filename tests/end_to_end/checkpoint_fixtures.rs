//! Checkpoints that a release wrote resume in every later one.
//!
//! `fixtures/checkpoint-1` holds inputs, and for each job the checkpoint of a run that finished
//! its work but could not print. They are never rewritten: a change of what a checkpoint holds
//! needs a migration.

use crate::support::{Sandbox, checkout};

const JOBS: [(&str, &str); 7] = [
    ("pair", "pair pair.fa --tile 128x128"),
    ("pair-local", "pair pair.fa --tile 128x128 --mode local --match 200 --mismatch 300"),
    ("scan", "scan family.faa family.faa --top 2"),
    ("codon", "codon genes.fa --tile 16x16"),
    ("msa-tree", "msa family.faa --method tree"),
    ("msa-consistency", "msa family.faa --method consistency"),
    ("msa-ccs", "msa family.faa --method ccs --mesh 2x1"),
];

#[test]
fn version_1_resumes_with_nothing_left_to_compute() {
    let sandbox = Sandbox::new();
    let fixtures = checkout().join("tests/fixtures/checkpoint-1/.");
    sandbox.tool("cp", "-R").arg(fixtures).arg(".").stdout();
    for (name, command) in JOBS {
        let job = || sandbox.program(&format!("strandline-{command} --format json"));
        let resumed = || job().arg("--checkpoint").arg(name);

        // Work is logged as it is done, so an empty new log shows that all of it was found.
        let unprinted = resumed().unprinted().run();
        unprinted.assert_error(&[1], &["standard output"]);
        assert!(sandbox.read(&format!("{name}/1-0.tiles")).is_empty(), "{name}");

        assert_eq!(resumed().ranks(2).stdout(), job().stdout(), "{name}");
    }
}
