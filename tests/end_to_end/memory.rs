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
fn too_little_scratch_space_is_refused_or_met_by_larger_blocks() {
    let sandbox = large_pair();
    let cramped = |args| spilling(&sandbox).args(args).file_size_limit(64);
    cramped("--memory 800K").run().assert_error(&[2], &["--scratch"]);
    assert_eq!(cramped("").alignment(), sandbox.pair("pair.fa").alignment());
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

#[test]
fn the_default_budget_heeds_resource_limits() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    let endless = "{ echo '>endless'; yes ACGTACGTACGTACGTACGTACGTACGTACGT; } | exec \"$@\"";
    for limit in ["-v 1000000", "-d 500000"] {
        let launch =
            sandbox.pair("- pair.fa -t 1").ulimit(limit).under(&["sh", "-c", endless, "sh"]);
        launch.run().assert_error(&[2], &["--memory"]);
    }
    let too_bold = sandbox.pair("- pair.fa -t 1 --memory 100G").ulimit("-d 200000");
    let run = too_bold.under(&["sh", "-c", endless, "sh"]).run();
    run.assert_error(&[1], &["the system refused more memory"]);
}

#[test]
fn optimal_alignments_are_counted_against_the_budget() {
    let mut random = Random::new(3, DNA);
    let (query, target) = random.relatives(5000, 20);
    let sandbox = Sandbox::with_pair(&query, &target);
    let launch = || sandbox.pair("pair.fa --all-optimal 100000 --memory 32M");
    let (run, peak) = launch().run_measuring_memory();
    run.assert_error(&[2], &["--all-optimal", "--memory"]);
    assert!(peak < 64 << 20, "{peak} bytes");
    launch().ranks(2).run().assert_error(&[2], &["--all-optimal"]);

    let (query, target) = random.relatives(300, 30);
    sandbox.fasta("one.fa", &[("one", &target)]);
    sandbox.fasta("many.fa", &vec![("copy", &query[..]); 1000]);
    let many = sandbox.pair("many.fa one.fa --all-optimal 500 --memory 32M -t 1");
    many.run().assert_error(&[2], &["--all-optimal"]);
}

#[test]
fn a_matrix_that_cannot_fit_the_disk_is_refused_before_any_work() {
    let sandbox = large_pair();
    let launch = sandbox.pair("pair.fa --save-matrix 1 -o run.h5").file_size_limit(10_000);
    launch.run().assert_error(&[2], &["run.h5", "takes about", "--save-matrix"]);
    assert_eq!(sandbox.list("."), ["pair.fa", "spill"]);
}

#[test]
fn the_threads_of_a_farm_share_the_scratch_space() {
    // These pairs are too short for a wavefront of several threads, and too long for the budget.
    let (query, target) = Random::new(4, DNA).relatives(2000, 10);
    let sandbox = large_pair();
    sandbox.fasta("queries.fa", &vec![("query", &query[..]); 8]);
    sandbox.fasta("target.fa", &[("target", &target)]);
    let room = |threads: usize| {
        let args = format!("queries.fa target.fa --no-prune --memory 10K -t {threads}");
        let run = sandbox.pair(&args).args("--scratch spill").file_size_limit(1000).run();
        run.assert_error(&[2], &["of room in spill"]);
        run.stderr
            .split("given ")
            .nth(1)
            .unwrap()
            .split('K')
            .next()
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    assert_eq!([room(1), room(2)], [900, 450]);
}
