//! Checkpoints that a release wrote resume in every later one.
//!
//! `fixtures/checkpoint-1` holds inputs. It and the later folders hold for each job the checkpoint
//! of a run that finished its work but could not print. They are never rewritten: a change of what
//! a checkpoint holds needs a migration.

use crate::support::{Sandbox, checkout};

const JOBS: [(&str, &str); 7] = [
    ("pair", "pair pair.fa --tile 128x128"),
    ("pair-local", "pair pair.fa --tile 128x128 --mode local --match 200 --mismatch 300"),
    ("scan", "scan family.faa family.faa --top 2"),
    ("codon", "codon genes.fa --tile 16x16"),
    ("msa-consistency", "msa family.faa --method consistency"),
    ("msa-dna-consistency", "msa family.fa --method consistency"),
    ("msa-ccs", "msa family.faa --method ccs --mesh 2x1"),
];

const LATER_JOBS: [(&str, &str); 7] = [
    ("pair", "pair pair.fa --tile 64x64 --no-prune"),
    ("pair-local", "pair pair.fa --tile 128x128 --mode local --match 200 --mismatch 300"),
    ("codon", "codon genes.fa --tile 16x16"),
    ("scan", "scan family.faa genes.fa --translate database --hits-per-record 3"),
    ("msa-tree", "msa family.faa"),
    ("msa-fragments", "msa fragments.faa"),
    ("msa-dna", "msa family.fa"),
];

/// A sandbox with the inputs, and the checkpoint of that `version` for each of the `jobs`.
fn with_fixtures(version: u32, jobs: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let fixtures = |path: &str| checkout().join("tests/fixtures").join(path);
    for input in ["pair.fa", "genes.fa", "family.fa", "family.faa", "fragments.faa"] {
        sandbox.tool("cp", "").arg(fixtures("checkpoint-1").join(input)).arg(".").stdout();
    }
    for (name, _) in jobs {
        let saved = fixtures(&format!("checkpoint-{version}/{name}"));
        sandbox.tool("cp", "-R").arg(saved).arg(".").stdout();
    }
    sandbox
}

fn assert_all_resume(version: u32, jobs: &[(&str, &str)]) {
    let sandbox = with_fixtures(version, jobs);
    for (name, command) in jobs {
        let job = || sandbox.program(&format!("strandline-{command} --format json"));
        let resumed = || job().arg("--checkpoint").arg(name);

        // Tiles are counted in the result file. Other work is logged as it is done, and -o changes it.
        let has_tiles = command.contains("--tile");
        let unprinted = resumed().args(if has_tiles { "-o run.h5" } else { "" }).unprinted().run();
        unprinted.assert_error(&[1], &["standard output"]);
        assert_eq!(unprinted.stderr.contains("an earlier release wrote it"), version < 4);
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

const TREE_JOBS: [(&str, &str); 3] =
    [("msa-tree", "family.faa"), ("msa-fragments", "fragments.faa"), ("msa-dna", "family.fa")];

/// The first of [`TREE_JOBS`] resume, and each keeps some work if that `is_reused`.
fn assert_tree_is_partly_redone(version: u32, is_reused: &[bool]) {
    let jobs = &TREE_JOBS[..is_reused.len()];
    let sandbox = with_fixtures(version, jobs);
    for (&(name, input), &is_reused) in jobs.iter().zip(is_reused) {
        let job = |checkpoint: &str| sandbox.msa(input).args("-t 1 --checkpoint").arg(checkpoint);
        let fresh = format!("fresh-{name}");
        let [resumed, _] = [name, &fresh].map(|checkpoint| job(checkpoint).unprinted().run());
        resumed.assert_error(&[1], &["standard output", "that part is done again"]);
        let [redone, all] = [format!("{name}/1-0.tiles"), format!("{fresh}/0-0.tiles")]
            .map(|log| sandbox.read(&log).len());
        assert!(redone > 0 && (redone < all) == is_reused, "{name}: {redone} of {all}");
        assert_eq!(job(name).ranks(2).stdout(), sandbox.msa(input).stdout(), "{name}");
    }
}

#[test]
fn version_1_of_the_tree_method_keeps_only_its_joins_of_whole_proteins() {
    assert_tree_is_partly_redone(1, &[true, false, false]);
}

#[test]
fn versions_2_and_3_resume_with_only_rejoining_and_fragments_left_to_compute() {
    for version in [2, 3] {
        assert_all_resume(version, &LATER_JOBS[..4]);
        assert_tree_is_partly_redone(version, &[true, false]);
    }
}

#[test]
fn version_4_resumes_with_nothing_left_to_compute() {
    assert_all_resume(4, &LATER_JOBS);
}

#[test]
fn the_former_default_gap_cost_is_another_job_than_the_current_one() {
    let sandbox = with_fixtures(4, &TREE_JOBS[2..]);
    let former = sandbox.msa("family.fa --gap-open 15 --checkpoint msa-dna").run();
    former.assert_error(&[2], &["other inputs or settings"]);
}
