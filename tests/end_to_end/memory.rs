//! Peak memory, and borders that spill to scratch files.

use std::fs;

use crate::support::{DNA, Launch, Random, Sandbox};

#[test]
fn a_40000_by_36000_alignment_peaks_below_64_mb() {
    let (query, target) = Random::new(1, DNA).relatives(40_000, 15);
    let sandbox = Sandbox::with_pair(&query, &target[..36_000]);
    for flags in ["", "--no-prune", "--no-prune --mode local"] {
        let launch = sandbox.pair("pair.fa --format json -t 2").args(flags);
        let (run, peak) = launch.run_measuring_memory();
        assert!(run.success().stdout.contains("cigar"));
        assert!(peak < 64_000_000, "{peak} bytes with {flags:?}");
    }
}

/// A pair whose borders, on the grid of [`spilling`], are several times the budget.
fn large_pair() -> Sandbox {
    let (query, target) = Random::new(2, DNA).relatives(30_000, 10);
    let sandbox = Sandbox::with_pair(&query, &target);
    fs::create_dir(sandbox.path("spill")).unwrap();
    sandbox
}

fn spilling(sandbox: &Sandbox) -> Launch {
    sandbox.pair("pair.fa --no-prune --tile 256x256 -t 2 --memory 4M --scratch spill")
}

#[test]
fn a_tiny_budget_spills_and_changes_nothing() {
    let sandbox = large_pair();
    let expected = sandbox.pair("pair.fa -o run.h5").alignment();
    assert_eq!(sandbox.result("run.h5").total("bytes_spilled"), 0);
    for launch in [spilling(&sandbox), spilling(&sandbox).ranks(2)] {
        assert_eq!(launch.args("-o run.h5").alignment(), expected);
        assert!(sandbox.result("run.h5").total("bytes_spilled") > 0);
        assert_eq!(sandbox.list("spill"), [""; 0]);
    }
}

#[test]
fn too_little_scratch_space_is_refused_or_met_by_a_coarser_grid() {
    let sandbox = large_pair();
    spilling(&sandbox).file_size_limit(64).run().assert_error(&[2], &["--scratch"]);
    let any_grid = sandbox.pair("pair.fa --no-prune -t 1 --memory 4M --scratch spill");
    assert_eq!(any_grid.file_size_limit(64).alignment(), sandbox.pair("pair.fa").alignment());
    assert_eq!(sandbox.list("spill"), [""; 0]);
}

#[test]
fn scratch_space_that_fills_up_is_reported() {
    let sandbox = large_pair();
    let running = spilling(&sandbox).held_after(100_000, "spill/");
    running.limit_file_size(0);
    running.wait().assert_error(&[1], &["spill"]);
    assert_eq!(sandbox.list("spill"), [""; 0]);
}

#[test]
fn an_impossible_budget_is_refused() {
    let sandbox = large_pair();
    let launch = || sandbox.pair("pair.fa --memory 1K -o run.h5");
    launch().run().assert_error(&[2], &["--memory"]);
    launch().ranks(2).run().assert_error(&[2], &["--memory"]);
    assert_eq!(sandbox.list("."), ["pair.fa", "spill"]);
}
