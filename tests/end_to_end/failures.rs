//! Bad flags, bad input and lost ranks end the whole job with one message and no result.

use std::fs;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{DNA, Random, Sandbox, instruction_sets};

/// Checks that `args` are refused alone and on three ranks, by a message that mentions `words`.
#[track_caller]
fn assert_refused(args: &str, words: &[&str]) {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    sandbox.fasta("one.fa", &[("gene", "GATTACAGATTACA")]);
    sandbox.fasta("three.fa", &[("a", "ACGT"), ("b", "ACGT"), ("c", "ACGT")]);
    sandbox.fasta("protein.fa", &[("enzyme", "MKWVTFISLLFLFSSAYS")]);
    sandbox.fasta("damaged.fa", &[("fine", "ACGT"), ("broken", "ACG$T")]);
    sandbox.write("empty.fa", "");
    sandbox.write("paper.pdf", b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj\n\0\x01\x02");
    fs::create_dir(sandbox.path("folder")).unwrap();

    let before = sandbox.list(".");
    let launch = || sandbox.pair(args).args(if args.contains("-o ") { "" } else { "-o run.h5" });
    launch().run().assert_error(&[2], words);
    launch().ranks(3).run().assert_error(&[2], words);
    assert_eq!(sandbox.list("."), before, "{args} left a file behind");
}

#[test]
fn malformed_flags_are_refused() {
    assert_refused("", &["QUERY"]);
    assert_refused("pair.fa --colour", &["--colour"]);
    assert_refused("pair.fa --mode sideways", &["sideways", "semiglobal"]);
    assert_refused("pair.fa --tile 0x5", &["--tile"]);
    assert_refused("pair.fa --memory lots", &["--memory"]);
    assert_refused("pair.fa --tie-break up,up,left", &["--tie-break"]);
    assert_refused("pair.fa --save-matrix 0", &["--save-matrix"]);
}

#[test]
fn flags_that_do_not_fit_the_job_are_refused() {
    assert_refused("pair.fa --matrix BLOSUM63", &["BLOSUM63", "BLOSUM62"]);
    assert_refused("pair.fa --matrix NUC.4.4 --match 3", &["--matrix"]);
    assert_refused("protein.fa protein.fa --strand both", &["--strand"]);
    assert_refused("pair.fa --partition speed --speeds 1,2", &["--speeds"]);
    let foreign = if instruction_sets().contains(&"neon") { "avx2" } else { "neon" };
    assert_refused(&format!("pair.fa --isa {foreign}"), &[foreign]);
}

#[test]
fn files_that_hold_no_sequences_are_refused() {
    for file in ["missing.fa", "empty.fa", "paper.pdf", "folder"] {
        assert_refused(&format!("one.fa {file}"), &[file]);
    }
}

#[test]
fn unusable_records_are_named() {
    assert_refused("damaged.fa", &["damaged.fa", "broken", "$"]);
    assert_refused("one.fa protein.fa", &["protein.fa", "--alphabet"]);
    assert_refused("three.fa protein.fa --query-id c", &["three.fa", "record 3"]);
    assert_refused("one.fa protein.fa --alphabet dna", &["protein.fa", "enzyme"]);
}

#[test]
fn records_that_cannot_be_paired_get_a_remedy() {
    assert_refused("one.fa", &["one.fa"]);
    assert_refused("three.fa", &["three.fa", "--query-id"]);
    assert_refused("pair.fa three.fa", &["three.fa", "--target-id"]);
    assert_refused("three.fa one.fa --query-id nobody", &["three.fa", "nobody"]);
}

#[test]
fn unusable_folders_are_reported() {
    // Nobody, not even root, can create anything below a regular file.
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    for flag in ["-o", "--checkpoint"] {
        let launch = || sandbox.pair("pair.fa").arg(flag).arg("pair.fa/below");
        launch().run().assert_error(&[1, 2], &["pair.fa/below"]);
        launch().ranks(2).run().assert_error(&[1, 2], &["pair.fa/below"]);
    }
}

#[test]
fn a_failed_write_keeps_the_earlier_result() {
    let (query, target) = Random::new(1, DNA).relatives(1500, 20);
    let sandbox = Sandbox::with_pair(&query, &target);
    sandbox.pair("pair.fa -o run.h5").stdout();
    let earlier = sandbox.read("run.h5");
    for (flags, limit) in [("", 1), ("--save-matrix 1", 100)] {
        let run = sandbox.pair("pair.fa -o run.h5").args(flags).file_size_limit(limit).run();
        assert!(matches!(run.status.code(), Some(1 | 2)), "{run}");
        run.assert_message(&["run.h5"]);
        assert!(sandbox.read("run.h5") == earlier);
        assert_eq!(sandbox.list("."), ["pair.fa", "run.h5"]);
    }
}

#[test]
fn a_killed_rank_ends_the_job() {
    // Far more work than the time limit allows, so only the kill can end it.
    let (query, target) = Random::new(2, DNA).relatives(2_000_000, 10);
    let sandbox = Sandbox::with_pair(&query, &target);
    let args = "pair.fa --isa scalar --no-prune --score-only -t 1 --tile 4096x4096 -o run.h5";
    for victim in [0, 2] {
        let launch = sandbox.pair(args).env("OMPI_MCA_odls_base_sigkill_timeout", "1");
        let mut job = launch.ranks(3).spawn();
        job.wait_for_ranks(3, has_joined_its_job);
        kill_process(job.ranks()[victim], Signal::KILL).unwrap();
        let run = job.wait();
        assert!(!run.status.success() && !run.stdout.contains("query"), "{run}");
        // MPICH kills the other ranks outright, and does the explaining itself.
        if !run.stdout.contains("BAD TERMINATION") {
            run.assert_message(&["loss of a rank", "--checkpoint"]);
        }
        assert_eq!(sandbox.list("."), ["pair.fa"]);
    }
}

#[test]
fn a_run_that_is_killed_while_it_tries_or_writes_its_result_leaves_nothing() {
    let (query, target) = Random::new(4, DNA).relatives(3000, 5);
    let sandbox = Sandbox::with_pair(&query, &target);
    sandbox.write("run.h5", "an earlier result");
    // The trial writes less than a kilobyte, and the records are more.
    for bytes in [1, 5000] {
        let running = sandbox.pair("pair.fa -o run.h5").held_after(bytes, "");
        running.signal(Signal::KILL);
        assert_eq!(running.wait().status.code(), None);
        assert_eq!(sandbox.list("."), ["pair.fa", "run.h5"]);
        assert_eq!(sandbox.read("run.h5"), b"an earlier result");
    }
}

/// Once connected, the ranks of a host share a file in memory.
fn has_joined_its_job(rank: &Pid) -> bool {
    let descriptors = fs::read_dir(format!("/proc/{rank}/fd")).into_iter().flatten().flatten();
    let mut files = descriptors.filter_map(|descriptor| fs::read_link(descriptor.path()).ok());
    files.any(|file| file.to_string_lossy().starts_with("/memfd:strandline"))
}

#[test]
fn a_path_that_one_rank_cannot_reach_ends_the_job_unless_it_does_not_need_it() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    for folder in ["elsewhere", "spill"] {
        fs::create_dir(sandbox.path(folder)).unwrap();
    }
    let astray = |rank: usize, flags: &str| {
        let script = format!(
            "[ ${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}} = {rank} ] && cd elsewhere; exec \"$@\""
        );
        sandbox.pair("pair.fa").args(flags).under(&["sh", "-c", &script, "sh"]).ranks(3)
    };
    astray(0, "-o run.h5").run().assert_error(&[2], &["pair.fa"]);
    astray(2, "-o run.h5 --scratch spill").run().assert_error(&[2], &["spill"]);
    astray(1, "-o run.h5 --checkpoint saved").run().assert_error(&[2], &["saved"]);
    assert!(!sandbox.path("run.h5").exists() && sandbox.list("elsewhere").is_empty());
    assert_eq!(astray(1, "").stdout(), sandbox.pair("pair.fa").stdout());
}

#[test]
fn a_closed_pipe_ends_quietly_and_the_result_file_is_still_written() {
    let (query, target) = Random::new(3, DNA).relatives(100_000, 1);
    let sandbox = Sandbox::with_pair(&query, &target);
    let into_head = ["bash", "-o", "pipefail", "-c", "\"$@\" | head -c 1", "bash"];
    let run = sandbox.pair("pair.fa -o run.h5 -q").under(&into_head).run().success();
    assert_eq!((run.stdout.len(), &run.stderr[..]), (1, ""));
    assert_eq!(sandbox.list("."), ["pair.fa", "run.h5"]);
}

#[test]
fn an_input_is_never_overwritten() {
    assert_refused("pair.fa -o pair.fa", &["pair.fa", "overwrite"]);
}
