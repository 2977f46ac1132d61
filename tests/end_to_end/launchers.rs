//! What `mpirun` does to a run: the network that it uses, and the CPUs that it leaves.

use std::fs;

use crate::support::{DNA, Random, Sandbox};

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
