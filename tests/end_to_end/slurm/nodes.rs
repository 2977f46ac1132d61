//! Several nodes: uneven tasks, ways to submit, and the loss of a node.

use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use super::{LAYOUTS, SLOW, with_pair};

#[test]
#[ignore = "needs make test-slurm"]
fn arrays_and_sweeps_run_on_even_and_uneven_nodes() {
    for (layout, most) in LAYOUTS {
        let cluster = with_pair(3000);
        cluster.write("pairs.txt", "a.fa b.fa\n");
        let array = cluster.sbatch(&format!("{layout} --array=1"), "pair-array");
        let sweep = cluster.sbatch(layout, "scaling").args("strong sweep a.fa b.fa");
        for job in [array.args("pairs.txt ."), sweep].map(|sbatch| cluster.submit(sbatch)) {
            job.completes();
            assert!(!job.log().to_lowercase().contains("warning"), "{job}");
        }
        assert!(cluster.read("1.out") == cluster.pair("a.fa b.fa").stdout().as_bytes());
        assert_eq!(cluster.result("1.h5")["/parameters@ranks"], most);
        for ranks in [1, 2, 4].into_iter().filter(|&ranks| ranks < most).chain([most]) {
            assert_eq!(
                cluster.result(&format!("sweep/strong-{ranks}.h5"))["/parameters@ranks"],
                ranks
            );
        }
    }
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_job_may_start_in_another_folder_and_without_the_environment() {
    let cluster = with_pair(3000);
    for folder in ["elsewhere", "marked"] {
        fs::create_dir(cluster.path(folder)).unwrap();
    }
    // The site's TMPDIR must reach the ranks.
    cluster.write("site", format!("export TMPDIR={}\n", cluster.path("marked").display()));
    let options = "--chdir=elsewhere --export=STRANDLINE_SITE=../site --output=../out";
    let sbatch = cluster.sbatch(options, "pair").args("../a.fa ../b.fa -o ../run.h5");
    assert_eq!(cluster.submit(sbatch).states(), ["COMPLETED"]);
    assert!(cluster.read("out") == cluster.pair("a.fa b.fa").stdout().as_bytes());
    assert_eq!(cluster.result("run.h5")["/parameters@scratch"], json!(cluster.path("marked")));
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_ram_disk_that_slurm_offers_is_not_spilled_to() {
    let (cluster, in_memory) = (with_pair(40_000), tempfile::tempdir_in("/dev/shm").unwrap());
    let sbatch = cluster.sbatch("", "pair").args("a.fa b.fa --no-prune --tile 512x512 --memory 5M");
    cluster.submit(sbatch.args("-o run.h5").env("SLURM_TMPDIR", in_memory.path())).completes();
    let result = cluster.result("run.h5");
    assert_eq!(result["/parameters@scratch"], json!(in_memory.path()));
    assert_eq!(result.total("bytes_spilled"), 0);
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_step_of_one_task_runs_program_after_program() {
    let cluster = with_pair(100);
    let twice = ["srun", "--ntasks=1", "--mpi=pmix", "bash", "-c", "\"$@\" && \"$@\"", "bash"];
    let printed = cluster.pair("a.fa b.fa").under(&twice).stdout();
    assert_eq!(printed, cluster.pair("a.fa b.fa").stdout().repeat(2));
}

/// The daemons of one node of the local Slurm and all that they started. Dropping them kills them.
struct Node(Vec<Pid>);

impl Node {
    fn freeze(name: &str, job: &str) -> Self {
        let dir = env::var("STRANDLINE_LOCAL_SLURM").unwrap();
        let daemon =
            fs::read_to_string(format!("{dir}/{name}.pid")).unwrap().trim().parse().unwrap();
        let marks = [
            format!("SLURM_CONF={dir}/slurm.conf"),
            format!("SLURMD_NODENAME={name}"),
            format!("SLURM_JOB_ID={job}"),
        ];
        let task_and_parent = |entry: fs::DirEntry| {
            let variables = fs::read_to_string(entry.path().join("environ")).ok()?;
            let is_its = marks.iter().all(|mark| variables.split('\0').any(|own| own == mark));
            let status = fs::read_to_string(entry.path().join("status")).ok().filter(|_| is_its)?;
            let parent = status.lines().find_map(|line| line.strip_prefix("PPid:\t"))?;
            Some([entry.file_name().to_str()?.parse().ok()?, parent.parse().ok()?])
        };
        let tasks = fs::read_dir("/proc").unwrap().flatten().filter_map(task_and_parent).flatten();
        let node = Self(tasks.chain([daemon]).filter_map(Pid::from_raw).collect());
        assert_eq!(node.0.len(), 3, "a rank, the daemon of its step, and that of the node");
        node.0.iter().for_each(|&process| kill_process(process, Signal::STOP).unwrap());
        node
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.0.iter().for_each(|&process| _ = kill_process(process, Signal::KILL));
    }
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_job_that_loses_a_node_is_requeued_and_resumes_on_fewer() {
    let cluster = with_pair(60_000);
    let sbatch = cluster.sbatch("--partition=spare --nodes=2-3", "pair");
    let sbatch = sbatch.args("a.fa b.fa -o run.h5 --stall-timeout 10").args(SLOW);
    let job = cluster.submit(sbatch);
    job.wait_until(|| cluster.size_of("run.h5.ckpt") > 100_000);
    let lost = Node::freeze("n7", &job.id);
    job.wait_until(|| job.log().contains("requeueing"));
    drop(lost);
    // Slurm would notice by itself, after minutes.
    job.control("scontrol update NodeName=n7 State=DOWN Reason=lost");

    assert!(job.completes() == cluster.pair("a.fa b.fa --format json").stdout(), "{job}");
    for event in
        ["3 rank(s)", "for 10 s from rank 2 on", "2 rank(s)", "resuming from the checkpoint"]
    {
        assert!(job.log().contains(event), "{event}: {job}");
    }
    assert_eq!(cluster.result("run.h5")["/parameters@ranks"], 2);
}
