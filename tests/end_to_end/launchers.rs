//! What `mpirun` does to a run: the network that it uses, and the CPUs that it leaves.

use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{DNA, Random, Sandbox, launcher_is_mpich};

fn bytes_through_loopback() -> u64 {
    let devices = fs::read_to_string("/proc/net/dev").unwrap();
    let counters = devices.lines().find_map(|line| line.trim().strip_prefix("lo:")).unwrap();
    counters.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn large_borders_travel_over_tcp_with_open_mpi() {
    let (query, target) = Random::new(1, DNA).relatives(80_000, 5);
    let sandbox = Sandbox::with_pair(&query[..6000], &target);
    // Borders of 80 kB are past the size that MPI sends without waiting for the receiver.
    let args = "pair.fa --mode semiglobal --no-prune --tile 256x40000 -t 1 -o run.h5";
    let expected = sandbox.pair(args).alignment();
    let before = bytes_through_loopback();
    assert_eq!(sandbox.pair(args).ranks(3).over_tcp().alignment(), expected);
    let carried = bytes_through_loopback() - before;
    let sent = sandbox.result("run.h5").total("bytes_sent");
    assert!(sent > 3_000_000 && carried > sent / 10 * 9, "{carried} of {sent} bytes");
}

#[test]
fn open_mpi_binding_a_rank_to_one_core_is_explained() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    let cores = sandbox.tool("lscpu", "--parse=core").stdout();
    let has_several =
        cores.lines().any(|core| core == "1") && sandbox.tool("nproc", "").stdout() != "1\n";
    let warnings = |args| {
        let launch = sandbox.pair(args).ranks(1).without("OMPI_MCA_hwloc_base_binding_policy");
        launch.run().success().stderr
    };
    assert_eq!(warnings("pair.fa").contains("add --bind-to none"), has_several);
    assert!(warnings("pair.fa -t 64").contains("--map-by slot:PE=64"));
    assert_eq!(warnings("pair.fa -t 1"), "");
    assert_eq!(sandbox.pair("pair.fa").ranks(1).run().success().stderr, "");
}

#[test]
fn a_job_of_several_nodes_without_a_launcher_is_warned() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    let warnings = |args| sandbox.pair(args).env("SLURM_JOB_NUM_NODES", "4").run().success().stderr;
    assert!(warnings("pair.fa").contains("the job has 4 nodes"));
    assert_eq!(warnings("pair.fa --mpi never"), "");
}

#[test]
fn mpi_is_asked_before_an_unknown_launcher_is_refused() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    let task = |args| sandbox.pair(args).env("SLURM_STEP_NUM_TASKS", "4").env("SLURM_PROCID", "0");
    task("pair.fa").run().assert_error(&[2], &["try --mpi always", "give --mpi never"]);
    // Only a started MPI would look at this setting, and it then ends the run itself.
    let run = task("pair.fa --mpi always").env("OMPI_MCA_pml", "no-such-layer").run();
    assert!(launcher_is_mpich() || !run.stderr.contains("tasks were started"), "{run}");
    assert!(!run.status.success(), "{run}");
}

#[test]
fn a_rank_whose_fellows_never_start_gives_up_and_says_why() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    let only_first = "[ ${OMPI_COMM_WORLD_RANK:-$PMI_RANK} != 0 ] || exec \"$@\"; exec sleep 600";
    let launch = sandbox.pair("pair.fa --stall-timeout 2").under(&["sh", "-c", only_first, "sh"]);
    let run = launch.ranks(2).run();
    assert!(!run.status.success(), "{run}");
    run.assert_message(&["not all ranks started within 2 s", "--mpi never"]);
}

#[test]
fn a_frozen_rank_is_named_but_a_busy_one_is_waited_for() {
    let (query, target) = Random::new(2, DNA).relatives(10_000, 10);
    let sandbox = Sandbox::with_pair(&query, &target);
    let launch = || sandbox.pair("pair.fa --no-prune --tile 128x128 -t 1 --checkpoint saved");
    let running = launch().args("--stall-timeout 8").ranks(3).held_after(100_000, "saved/");
    // All ranks now hang in a write, or wait for one that does, for longer than the timeout.
    std::thread::sleep(Duration::from_secs(11));
    let is_rank_2 = |rank: &Pid| {
        let variables = fs::read(format!("/proc/{}/environ", rank.as_raw_pid())).unwrap();
        variables.split(|&byte| byte == 0).any(|variable| variable.ends_with(b"_RANK=2"))
    };
    kill_process(running.ranks().into_iter().find(is_rank_2).unwrap(), Signal::STOP).unwrap();
    let run = running.wait_held();
    assert!(run.status.code() == Some(75) || launcher_is_mpich(), "{run}");
    assert!(run.stderr.contains("nothing was heard for 8 s from rank 2 on "), "{run}");
    assert!(launch().stdout() == sandbox.pair("pair.fa").stdout());
}

#[test]
fn output_past_open_mpi_keeps_its_place_in_a_file_and_its_tags() {
    let sandbox = Sandbox::with_pair("GATTACA", "GATCACA");
    let (launch, script) =
        (|| sandbox.pair("pair.fa --format paf"), "{ echo a; \"$@\"; echo z; } > out");
    launch().ranks(2).under(&["sh", "-c", script, "sh"]).stdout();
    assert_eq!(sandbox.read("out"), format!("a\n{}z\n", launch().stdout()).as_bytes());
    if !launcher_is_mpich() {
        let tagged = launch().under(&["mpirun", "-n", "2", "--tag-output"]).stdout();
        assert!(tagged.contains("<stdout>:"), "{tagged}");
    }
}
