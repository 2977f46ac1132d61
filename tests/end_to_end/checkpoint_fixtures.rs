//! Checkpoints that a release wrote resume in every later one.
//!
//! `fixtures/checkpoint-1` holds inputs. It and `checkpoint-2` hold for each job the checkpoint of a
//! run that finished its work but could not print. They are never rewritten: a change of what a checkpoint holds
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

const LATER_JOBS: [(&str, &str); 4] = [
    ("pair", "pair pair.fa --tile 64x64 --no-prune"),
    ("pair-local", "pair pair.fa --tile 128x128 --mode local --match 200 --mismatch 300"),
    ("codon", "codon genes.fa --tile 16x16"),
    ("scan", "scan family.faa genes.fa --translate database --hits-per-record 3"),
];

fn assert_all_resume(version: u32, jobs: &[(&str, &str)]) {
    let sandbox = Sandbox::new();
    let fixtures = |path: &str| checkout().join("tests/fixtures").join(path);
    for input in ["pair.fa", "genes.fa", "family.faa"] {
        sandbox.tool("cp", "").arg(fixtures("checkpoint-1").join(input)).arg(".").stdout();
    }
    for (name, command) in jobs {
        let saved = fixtures(&format!("checkpoint-{version}/{name}"));
        sandbox.tool("cp", "-R").arg(saved).arg(".").stdout();
        let job = || sandbox.program(&format!("strandline-{command} --format json"));
        let resumed = || job().arg("--checkpoint").arg(name);

        // Tiles are counted in the result file. Other work is logged as it is done, and -o changes it.
        let has_tiles = command.contains("--tile");
        let unprinted = resumed().args(if has_tiles { "-o run.h5" } else { "" }).unprinted().run();
        unprinted.assert_error(&[1], &["standard output"]);
        assert_eq!(unprinted.stderr.contains("an earlier release wrote it"), version == 1);
        match has_tiles {
            true => assert_eq!(sandbox.result("run.h5").total("tiles"), 0, "{name}"),
            false => assert!(sandbox.read(&format!("{name}/1-0.tiles")).is_empty(), "{name}"),
        }

        assert_eq!(resumed().ranks(2).stdout(), job().stdout(), "{name}");
    }
}

#[test]
fn version_1_resumes_with_nothing_left_to_compute() {
    assert_all_resume(1, &JOBS);
}

#[test]
fn version_2_resumes_with_nothing_left_to_compute() {
    assert_all_resume(2, &LATER_JOBS);
}
