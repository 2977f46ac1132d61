//! Wrong ways to launch under Slurm are explained.

use super::with_pair;

#[test]
#[ignore = "needs make test-slurm"]
fn tasks_that_mpi_does_not_connect_stop_before_writing() {
    let cluster = with_pair(100);
    let srun = ["srun", "--quiet", "--ntasks=2", "--mpi=none", "--kill-on-bad-exit=1"];
    let run = cluster.pair("a.fa b.fa -o run.h5").under(&srun).run();
    assert!(!run.status.success() && run.stdout.is_empty(), "{run}");
    assert_eq!(run.stderr.matches("or with srun --mpi=pmi").count(), 1, "{run}");
    assert!(!cluster.path("run.h5").exists());
}

#[test]
#[ignore = "needs make test-slurm"]
fn open_mpi_under_pmi2_is_pointed_to_pmix() {
    let cluster = with_pair(100);
    let run = cluster.pair("a.fa b.fa").under(&["srun", "--ntasks=2", "--mpi=pmi2"]).run();
    assert!(run.stderr.contains("use srun --mpi=pmix"), "{run}");
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_step_with_fewer_cpus_than_the_job_gave_it_is_noticed() {
    let cluster = with_pair(100);
    // Later versions of Slurm pass the option on, so the mask stands in for the lost CPU.
    let step = ["salloc", "--cpus-per-task=2", "srun", "--cpu-bind=map_cpu:0"];
    let run = cluster.pair("a.fa b.fa").under(&step).run().success();
    assert!(run.stderr.contains("repeat --cpus-per-task=2 after srun"), "{run}");
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_job_with_bad_arguments_fails_with_the_reason() {
    let cluster = with_pair(100);
    let jobs = [
        ("--ntasks=2", "pair", "a.fa missing.fa", "missing.fa"),
        ("", "pair", "", "give the arguments of strandline-pair"),
        ("", "pair-array", "missing.txt results", "cannot read the list missing.txt"),
        ("", "scaling", "sweep a.fa b.fa", "give strong or weak"),
        ("", "scaling", "weak sweep a.fa b.fa --query-range 1-9", "sets --query-range itself"),
    ];
    let submitted = jobs.map(|(options, script, args, reason)| {
        (cluster.submit(cluster.sbatch(options, script).args(args)), reason)
    });
    for (job, reason) in submitted {
        assert_eq!(job.states(), ["FAILED"], "{job}");
        assert!(job.log().contains(reason) && !job.log().contains("requeue"), "{job}");
    }
}
